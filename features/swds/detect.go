package swds

import (
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/timeline"
)

const (
	// A recording under briefS may be discharge from end to end, with no background to rise
	// above. That shows in windows that are clearly rhythmic and spiky, yet under faintExcess
	// times the level, and cover filledShare of it.
	briefS, faintExcess, filledShare = 120, 4, 0.1
	clearRhythm, clearSpikiness      = 0.7, 0.65
	// harmonicShare is the share of the threshold that the harmonics must reach on their own.
	harmonicShare = 0.8
	// leastHarmonics is the least ratio of harmonic to rhythm energy. Theta with a faint third
	// harmonic has less, and the bluntest real discharges about 0.1.
	leastHarmonics = 0.035
	// A discharge needs one seed whose rhythm times spikiness is convincing times the least
	// allowed, or seeds that go on for as long again as the window.
	convincing = 1.55
	// floorShare is the share of the threshold below which no discharge goes on.
	floorShare = 0.75
	// growS is how far a discharge can reach beyond its nearest seed, in seconds.
	growS = 10
	// edgeShare is the least height of the first and last spike, as a share of the typical one.
	edgeShare = 0.4
)

// seed is a window that is a discharge on its own evidence.
type seed struct {
	scan.Span      // in frames
	excess, period float64
	// shape is its rhythm times its spikiness.
	shape float64
}

// train is a discharge within a stretch, in samples.
type train struct {
	from, to float64
	spikes   []spike
	// given is the interval that a published method asked for.
	given *features.Interval
}

// discharges is the default method: seeds grow while the energy holds, and are then cut back
// to their first and last spike.
func (t *trace) discharges() []train {
	var trains []train
	filled := t.brief && t.filled()
	for _, usable := range t.Usable {
		frames := framesIn(usable)
		var found []train
		for seeds := t.seeds(frames, filled); len(seeds) > 0; {
			span, n := t.grow(seeds[0], frames), 1
			for ; n < len(seeds); n++ {
				next := t.grow(seeds[n], frames)
				if seeds[n].Lo > span.Hi && next.Lo > span.Hi {
					break
				}
				span = scan.Span{Lo: min(span.Lo, next.Lo), Hi: max(span.Hi, next.Hi)}
			}
			samples := scan.Span{Lo: max((span.Lo-1)*frame, usable.Lo), Hi: min((span.Hi+1)*frame, usable.Hi)}
			// A discharge that falls just short may be long enough with the spikes of its waxing and waning.
			for _, least := range []float32{edgeShare, edgeShare / 2} {
				if tr, ok := t.trim(samples, seeds[:n], usable, least); ok && t.convinces(seeds[:n]) {
					found = t.appendJoined(found, tr)
					break
				}
			}
			seeds = seeds[n:]
		}
		trains = append(trains, found...)
	}
	return trains
}

func framesIn(samples scan.Span) scan.Span {
	return scan.Span{Lo: (samples.Lo + frame - 1) / frame, Hi: samples.Hi / frame}
}

// filled reports whether the background level is itself that of a discharge.
func (t *trace) filled() bool {
	var covered, all int
	for _, usable := range t.Usable {
		frames, end := framesIn(usable), 0
		for _, s := range t.seeds(frames, true) {
			if s.excess < faintExcess {
				covered, end = covered+s.Hi-max(s.Lo, end), s.Hi
			}
		}
		all += frames.Hi - frames.Lo
	}
	return float64(covered) >= filledShare*float64(all)
}

// seeds returns the windows that pass every test. With byShape, a clear one needs no energy.
func (t *trace) seeds(frames scan.Span, byShape bool) []seed {
	var seeds []seed
	window, ok := t.window(), false
	for lo := frames.Lo; lo+window <= frames.Hi; lo++ {
		both, harmonics := t.excess(lo, lo+window)
		worthTrying := (ok || lo%stride == 0) && both >= floorShare*t.Threshold && harmonics >= hintShare*t.Threshold
		var s seed
		switch ok = false; {
		case both >= t.Threshold && harmonics >= harmonicShare*t.Threshold:
			s, ok = t.plainSeed(lo, both, t.MinRhythm, t.MinSpikiness)
		case byShape:
			s, ok = t.plainSeed(lo, both, max(t.MinRhythm, clearRhythm), max(t.MinSpikiness, clearSpikiness))
		}
		if !ok && worthTrying {
			s, ok = t.lockedSeed(lo, both)
		}
		if ok {
			seeds = append(seeds, s)
		}
	}
	return seeds
}

// plainSeed tests a window for lasting harmonics, spike shape and a steady period.
func (t *trace) plainSeed(lo int, both, rhythm, spikiness float64) (seed, bool) {
	hi := lo + t.window()
	if !t.lasts(t.harmonics, lo, leastHarmonics*mean(t.rhythm[lo:hi])) {
		return seed{}, false
	}
	span := scan.Span{Lo: lo * frame, Hi: hi * frame}
	skew := t.spikiness(span)
	if skew*t.allowance(t.MaxHz) < spikiness {
		return seed{}, false
	}
	period, likeness := t.beat(span)
	skew *= t.allowance(scan.Rate / period)
	return seed{scan.Span{Lo: lo, Hi: hi}, both, period, likeness * skew}, skew >= spikiness && likeness >= rhythm && t.inRange(scan.Rate/period)
}

// convinces keeps a sharp spindle that just scrapes through one window from counting.
func (t *trace) convinces(seeds []seed) bool {
	return len(seeds) >= t.window() ||
		slices.ContainsFunc(seeds, func(s seed) bool { return s.shape >= convincing*t.MinRhythm*t.MinSpikiness })
}

// lasts reports whether a band's energy holds, and stays above floor, through the window at lo,
// or through the shortest discharge if that is less. Any short burst in a quiet window is skewed,
// a sharp spindle too.
func (t *trace) lasts(energy []float32, lo int, floor float32) bool {
	window := t.window()
	length := min(window, int(math.Round(t.MinDurationS*scan.Rate/frame)))
	x := energy[lo+(window-length)/2:][:length]
	third := max(length*3/10, 1)
	least := min(mean(x[:third]), mean(x[third:length-third]), mean(x[length-third:]))
	return least >= 0.35*mean(x) && least >= floor
}

// grow extends a seed, in frames, while the energy stays above the floating threshold.
func (t *trace) grow(s seed, frames scan.Span) scan.Span {
	floor := max(t.Release*s.excess, min(floorShare*t.Threshold, s.excess/2))
	reach, gap := t.window()/5, int(t.MaxGapS*scan.Rate/frame)/2
	walk := func(from, step int) int {
		last := from
		for i := from + step; i >= frames.Lo && i < frames.Hi && (i-last)*step <= gap+1 && (i-from)*step <= growS*scan.Rate/frame; i += step {
			if both, _ := t.excess(max(i-reach, frames.Lo), min(i+reach+1, frames.Hi)); both >= floor {
				last = i
			}
		}
		return last
	}
	return scan.Span{Lo: walk(s.Lo, -1), Hi: walk(s.Hi-1, 1) + 1}
}

// trim finds the spikes in a span and drops, at its ends, stray ones and those under least times
// the typical height.
func (t *trace) trim(span scan.Span, seeds []seed, usable scan.Span, least float32) (train, bool) {
	spikes := t.spikes(span, seeds)
	// Each end is judged by the spikes of the seeds near it, as a long discharge may wax or wane.
	near := 3 * t.window()
	first, last := seeds[0].Lo, seeds[len(seeds)-1].Hi
	head, tail := t.typical(spikes, first, min(first+near, last)), t.typical(spikes, max(last-near, first), last)
	edge := func(s, inner spike, typical float32) bool {
		return s.height >= least*typical && inner.height >= least*typical/2 && math.Abs(s.at-inner.at) < 1.5*s.period
	}
	for len(spikes) > 1 && !edge(spikes[0], spikes[1], head) {
		spikes = spikes[1:]
	}
	for n := len(spikes); n > 1 && !edge(spikes[n-1], spikes[n-2], tail); n-- {
		spikes = spikes[:n-1]
	}
	if len(spikes) < 3 {
		return train{}, false
	}
	// A cycle starts a little before its spike and ends with the wave after it.
	start, end := spikes[0], spikes[len(spikes)-1]
	tr := train{from: max(start.at-0.3*start.period, float64(usable.Lo)), to: min(end.at+0.7*end.period, float64(usable.Hi)), spikes: spikes}
	return tr, tr.to-tr.from+end.period >= t.MinDurationS*scan.Rate
}

// typical returns the median height of the spikes in the frames [lo, hi).
func (t *trace) typical(spikes []spike, lo, hi int) float32 {
	t.scratch = t.scratch[:0]
	for _, s := range spikes {
		if s.at >= float64(lo*frame) && s.at < float64(hi*frame) {
			t.scratch = append(t.scratch, s.height)
		}
	}
	return t.quantiles.Of(t.scratch, 0.5)
}

// appendJoined adds next to trains, as part of the last one if the pause between them is short.
func (t *trace) appendJoined(trains []train, next train) []train {
	for len(trains) > 0 && next.from-trains[len(trains)-1].to < t.MaxGapS*scan.Rate {
		last := trains[len(trains)-1]
		later := slices.DeleteFunc(next.spikes, func(s spike) bool { return s.at < last.to })
		next = train{from: min(last.from, next.from), to: max(last.to, next.to), spikes: append(last.spikes, later...)}
		trains = trains[:len(trains)-1]
	}
	return append(trains, next)
}

// given finds the spikes in intervals that a published method chose.
func (t *trace) given(found []features.Interval) []train {
	var trains []train
	all := features.Interval{Onset: t.Time(float64(t.Core.Lo)), End: t.Time(float64(t.Core.Hi))}
	for _, v := range timeline.Overlapping(found, all) {
		for _, span := range t.Spans([]features.Interval{v}) {
			var seeds []seed
			for lo, window := span.Lo, t.window()*frame; lo == span.Lo || lo+window <= span.Hi; lo += window / 2 {
				part := scan.Span{Lo: lo, Hi: min(lo+window, span.Hi)}
				if period, _ := t.beat(part); period > 0 {
					seeds = append(seeds, seed{Span: scan.Span{Lo: part.Lo / frame, Hi: part.Hi / frame}, period: period})
				}
			}
			trains = append(trains, train{float64(span.Lo), float64(span.Hi), t.spikes(span, seeds), &v})
		}
	}
	return trains
}
