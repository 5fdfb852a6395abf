package swds

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/scan"
)

// edgeS is the time at each end of a discharge that gives its start and end frequency.
const edgeS = 1

// cycleSlack, in periods, keeps pauses out of the rate, and jumps between the peaks of a cycle that has two.
const cycleSlack = 0.25

// spike is a peak of the envelope. Its place and the period around it are in samples.
type spike struct {
	at, period float64
	height     float32
}

// spikes returns one peak a cycle: the highest first, then those far enough from any taken.
func (t *trace) spikes(span scan.Span, seeds []seed) []spike {
	if len(seeds) == 0 {
		return nil
	}
	var peaks []spike
	for i := max(span.Lo, 1); i < min(span.Hi, len(t.envelope)-1); i++ {
		if offset, height, ok := vertex(float64(t.envelope[i-1]), float64(t.envelope[i]), float64(t.envelope[i+1])); ok {
			peaks = append(peaks, spike{float64(i) + offset, t.periodAt(seeds, i), float32(height)})
		}
	}
	slices.SortStableFunc(peaks, func(a, b spike) int { return cmp.Compare(b.height, a.height) })
	var spikes []spike
	taken := make([]bool, span.Hi-span.Lo+1)
	for _, s := range peaks {
		if at := s.at - float64(span.Lo); !taken[int(at+0.5)] {
			spikes = append(spikes, s)
			for i := max(int(math.Ceil(at-0.62*s.period)), 0); i <= min(int(at+0.62*s.period), len(taken)-1); i++ {
				taken[i] = true
			}
		}
	}
	slices.SortFunc(spikes, func(a, b spike) int { return cmp.Compare(a.at, b.at) })
	return spikes
}

// periodAt returns the median period of the seeds nearest to sample i.
func (t *trace) periodAt(seeds []seed, i int) float64 {
	k := sort.Search(len(seeds)-1, func(k int) bool { return (seeds[k].Lo+seeds[k].Hi)*frame/2 >= i })
	t.scratch = t.scratch[:0]
	for _, s := range seeds[max(k-2, 0):min(k+3, len(seeds))] {
		t.scratch = append(t.scratch, float32(s.period))
	}
	return float64(t.quantiles.Of(t.scratch, 0.5))
}

// cycle is a spike in the recording's own time and unit.
type cycle struct {
	timeS float64
	// periodS is the time since the spike before; 0 if that is not about one period.
	periodS    float64
	peakToPeak float32
}

// discharge is a measured train. It holds the cycles and scores of one stretch's core only,
// until extend adds the next stretch's.
type discharge struct {
	features.Interval
	cycles []cycle
	scores []float32
}

func (t *trace) measure(trains []train) ([]discharge, error) {
	var out []discharge
	inCore := func(at float64) bool { return at >= float64(t.Core.Lo) && at < float64(t.Core.Hi) }
	for _, tr := range trains {
		if tr.to <= float64(t.Core.Lo) || tr.from >= float64(t.Core.Hi) {
			continue
		}
		d := discharge{Interval: t.Interval(tr.from, tr.to)}
		if tr.given != nil {
			d.Interval = *tr.given
		}
		lo, hi := int(tr.from)/frame, (int(tr.to)+frame-1)/frame
		window := min(t.window(), hi-lo)
		for at := lo; at+window <= hi; at += max(window/2, 1) {
			if inCore(float64(at * frame)) {
				d.scores = append(d.scores, float32(t.score(at, at+window)))
			}
		}
		// Amplitudes come from the recorder's own samples: the tape rounds spikes off.
		span := scan.Span{Lo: int(math.Ceil(tr.from)), Hi: int(tr.to)}
		raw, err := t.Raw(span, t.scratch)
		if err != nil {
			return nil, err
		}
		t.scratch = raw
		place := func(at float64) int {
			return min(max(int((at-float64(span.Lo))/float64(span.Hi-span.Lo)*float64(len(raw))), 0), len(raw))
		}
		for i, s := range tr.spikes {
			if !inCore(s.at) {
				continue
			}
			c := cycle{timeS: t.Time(s.at), peakToPeak: scan.Missing}
			if i > 0 && math.Abs(s.at-tr.spikes[i-1].at-s.period) < cycleSlack*s.period {
				c.periodS = (s.at - tr.spikes[i-1].at) / scan.Rate
			}
			if x := raw[place(s.at-0.3*s.period):place(s.at+0.7*s.period)]; len(x) > 0 {
				c.peakToPeak = slices.Max(x) - slices.Min(x)
			}
			d.cycles = append(d.cycles, c)
		}
		out = append(out, d)
	}
	return out, nil
}

func (d *discharge) extend(next discharge) {
	d.End, d.cycles, d.scores = next.End, append(d.cycles, next.cycles...), append(d.scores, next.scores...)
}

func (d *discharge) row(channel features.Channel) Row {
	var quantiles scan.Quantiles
	amplitudes := make([]float32, len(d.cycles))
	for i, c := range d.cycles {
		amplitudes[i] = c.peakToPeak
	}
	edge := min(edgeS, d.Duration()/2)
	return Row{
		OnsetS: d.Onset, DurationS: d.Duration(), Cycles: len(d.cycles),
		MeanHz: d.rate(d.Onset, d.End), StartHz: d.rate(d.Onset, d.Onset+edge), EndHz: d.rate(d.End-edge, d.End),
		AmplitudeUV: scan.Microvolts(channel, float64(quantiles.Of(amplitudes, 0.5))),
		Score:       float64(mean(d.scores)),
	}
}

// rate returns the cycles a second among those that end in a stretch of time; NaN if none does.
func (d *discharge) rate(from, to float64) float64 {
	var count, total float64
	for _, c := range d.cycles {
		if c.periodS > 0 && c.timeS >= from && c.timeS <= to {
			count, total = count+1, total+c.periodS
		}
	}
	return count / total
}
