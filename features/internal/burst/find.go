package burst

import (
	"cmp"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/base/evidence"
	"github.com/eegdb/eegdb/internal/timeline"
)

const (
	// An event must also stand out from this many seconds on each side of it. That keeps a
	// change of state, or a steady rhythm, from counting.
	localS = 10
	// An event's spectrum is taken where its energy is above this share of its peak.
	crest = 0.65
	// A greater ridge within this many scales of the band makes the event part of that rhythm.
	rivals = 3
	// slack is how far outside the core, in frames, events are looked for, so that each
	// stretch resolves the neighbours of its own events in the same way.
	slack = scan.StepS * frameRate
)

// candidate is an oscillation that has passed every test. Its peak is a frame.
type candidate struct {
	shape
	peak  int
	share float64
}

// find is the default method.
func (f *finder) find(r Rule) outcome {
	var found []candidate
	out := outcome{readings: f.Readings(f.weigh(r)...)}
	floor := float32(r.Release * r.Threshold)
	for _, usable := range f.Usable {
		for i := (max(usable.Lo, f.Core.Lo) + frame - 1) / frame; f.Log != nil && i*frame < min(usable.Hi, f.Core.Hi); i++ {
			f.Log.Curve("relative_energy", f.Time(float64(i*frame)), float64(f.excess[i]), r.Threshold)
			f.Log.Curve("floating_threshold", f.Time(float64(i*frame)), float64(floor), evidence.None)
		}
		end := min((usable.Hi+frame-1)/frame, f.Core.Hi/frame+slack)
		for i := max((usable.Lo+frame-1)/frame, f.Core.Lo/frame-slack); i < end; i++ {
			run := scan.Span{Lo: i}
			for i < end && f.excess[i] >= floor {
				i++
			}
			if run.Hi = i; run.Hi > run.Lo {
				found = f.resolve(found, r, run, usable)
			}
		}
	}
	slices.SortFunc(found, func(a, b candidate) int { return cmp.Compare(a.rise, b.rise) })
	for i := range found {
		c := &found[i]
		// Neighbours whose feet overlap part half-way.
		if i+1 < len(found) && c.to > found[i+1].from && c.fall <= found[i+1].rise {
			next := &found[i+1]
			c.to = (max(c.fall, next.from) + min(c.to, next.rise)) / 2
			next.from = c.to + 1e-6
		}
		if c.peak*frame >= f.Core.Lo && c.peak*frame < f.Core.Hi {
			out.events = append(out.events, f.event(c.shape, float64(f.excess[c.peak]), c.share, r))
		}
	}
	return out
}

// resolve appends the events in a run of frames above the floating threshold. The highest
// peak is measured first; what it leaves on each side is another event only past a valley.
func (f *finder) resolve(events []candidate, r Rule, run, room scan.Span) []candidate {
	if run.Lo >= run.Hi {
		return events
	}
	peak := run.Lo
	for i := run.Lo; i < run.Hi; i++ {
		if f.excess[i] > f.excess[peak] {
			peak = i
		}
	}
	height := f.excess[peak]
	if !(height >= float32(r.Threshold)) {
		return events
	}
	// The event holds while its energy stays above the floating threshold, or a tenth of its peak.
	body := f.above(peak, height/10, run)
	e, extent, fault := f.judge(r, peak, body, room)
	if fault == "" {
		events = append(events, e)
	} else if f.Log != nil && f.InCore(float64(peak*frame)) {
		f.Log.Candidate(f.Time(float64(extent.Lo)), f.Time(float64(extent.Hi)), float64(height), r.Threshold, fault)
	}
	taken := scan.Span{Lo: min(peak, extent.Lo/frame), Hi: max(peak, extent.Hi/frame) + 1}
	for taken.Lo > run.Lo && f.excess[taken.Lo-1] <= f.excess[taken.Lo] {
		taken.Lo--
	}
	for taken.Hi < run.Hi && f.excess[taken.Hi] <= f.excess[taken.Hi-1] {
		taken.Hi++
	}
	events = f.resolve(events, r, scan.Span{Lo: run.Lo, Hi: taken.Lo}, scan.Span{Lo: room.Lo, Hi: extent.Lo})
	return f.resolve(events, r, scan.Span{Lo: taken.Hi, Hi: run.Hi}, scan.Span{Lo: extent.Hi, Hi: room.Hi})
}

// above returns the frames around peak, within limits, whose excess is at least floor.
func (f *finder) above(peak int, floor float32, limits scan.Span) scan.Span {
	span := scan.Span{Lo: peak, Hi: peak + 1}
	for span.Lo > limits.Lo && f.excess[span.Lo-1] >= floor {
		span.Lo--
	}
	for span.Hi < limits.Hi && f.excess[span.Hi] >= floor {
		span.Hi++
	}
	return span
}

// judge measures the candidate at a peak, and returns the samples that it takes up, without its feet,
// and why it is no event, if it is none.
func (f *finder) judge(r Rule, peak int, body, room scan.Span) (e candidate, extent scan.Span, fault string) {
	extent = scan.Span{Lo: max(body.Lo*frame, room.Lo), Hi: min(body.Hi*frame, room.Hi)}
	hz, share := f.skeleton(r, f.above(peak, f.excess[peak]*crest, body), rivals)
	switch {
	case !(hz > 0.9*r.MinHz && hz < 1.1*r.MaxHz):
		return e, extent, "frequency out of range"
	case !(share >= r.MinShare):
		return e, extent, "too much energy outside the band"
	case float64(body.Hi-body.Lo) > (r.MaxDurationS+r.SmoothS)*frameRate:
		return e, extent, "too long"
	case !f.standsOut(r, peak, hz):
		return e, extent, "no louder than the seconds around it"
	}
	e = candidate{f.probe.measure(f.Samples, hz, r.EdgeOmega0, extent, room), peak, share}
	extent = scan.Span{Lo: int(e.rise), Hi: int(math.Ceil(e.fall))}
	switch {
	case e.cut:
		fault = "cut short by its neighbour"
	case !(e.meanHz >= r.MinHz && e.meanHz <= r.MaxHz):
		fault = "frequency out of range"
	case !(e.fall-e.rise >= r.MinDurationS*scan.Rate):
		fault = "too short"
	case !(e.to-e.from <= r.MaxDurationS*scan.Rate):
		fault = "too long"
	}
	return e, extent, fault
}

// standsOut compares a peak with the median energy just before and just after it. It does so
// at the event's own frequency, since a steady rhythm that wavers also lifts the scales beside it.
// Much quieter time, as waking beside sleep, is passed over.
func (f *finder) standsOut(r Rule, peak int, hz float64) bool {
	const reach = localS * frameRate
	lo, hi := r.band(f.hz)
	energy := f.smoothed[min(max(int(math.Round(f.place(hz))), lo), hi-1)]
	limit := energy[peak] / float32(r.Contrast*r.Threshold)
	quiet := f.quiet[peak/cellFrames]
	// The median is under the limit if most values are.
	for _, step := range []int{-1, 1} {
		var over, under int
		for i, seen := peak, 0; seen <= reach && i >= 0 && i < len(energy) && (i-peak)*step < scan.ReachS*frameRate; i += step {
			if f.loudness[i/cellFrames] < quiet {
				continue
			}
			if seen++; energy[i] > limit {
				over++
			} else if energy[i] <= limit {
				under++
			}
		}
		if over > under && over > reach/4 {
			return false
		}
	}
	return true
}

// event turns a shape into an Event. The score is the geometric mean of its share of the
// energy and its strength, which is a half at the threshold.
func (f *finder) event(s shape, excess, share float64, r Rule) Event {
	change := s.sweep(excess)
	return Event{
		Interval: f.Interval(s.from, s.to), MeanHz: s.meanHz, StartHz: s.meanHz - change/2, EndHz: s.meanHz + change/2,
		Amplitude: s.amplitude, Score: math.Sqrt(share * excess / (excess + r.Threshold)), excess: excess,
	}
}

// given measures the intervals that a published method chose, and keeps their edges.
func (f *finder) given(r Rule, found []features.Interval) outcome {
	var out outcome
	f.weigh(r)
	core := features.Interval{Onset: f.Time(float64(f.Core.Lo)), End: f.Time(float64(f.Core.Hi))}
	for _, v := range timeline.Overlapping(found, core) {
		spans := f.Spans([]features.Interval{v})
		if len(spans) == 0 || spans[0].Lo < f.Core.Lo || spans[0].Lo >= f.Core.Hi {
			continue
		}
		span := spans[0]
		frames := scan.Span{Lo: span.Lo / frame, Hi: (span.Hi + frame - 1) / frame}
		var excess float32
		for _, x := range f.excess[frames.Lo:frames.Hi] {
			if x > excess {
				excess = x
			}
		}
		hz, share := f.skeleton(r, frames, 0)
		if math.IsNaN(hz) {
			hz = f.loudestHz(r, (frames.Lo+frames.Hi)/2)
		}
		e := f.event(f.probe.measure(f.Samples, hz, r.EdgeOmega0, span, span), float64(excess), share, r)
		e.Interval = v
		out.events = append(out.events, e)
	}
	return out
}
