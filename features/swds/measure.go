package swds

import (
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/scan"
)

// edgeS is the time at each end of a discharge that gives its start and end frequency.
const edgeS = 1

// A cycle counts towards the rate if it is within cycleSlack of the median of the cycles within
// cycleReach spikes of it. That keeps out pauses, and jumps between the peaks of a cycle that has two.
const cycleSlack, cycleReach = 0.25, 5

// cycle is a spike in the recording's own time and unit.
type cycle struct {
	timeS float64
	// periodS is the time since the spike before; 0 if that is not about one period.
	periodS    float64
	peakToPeak float32
}

// discharge is a measured train. It holds the cycles of one stretch's core only, until extend
// adds the next stretch's.
type discharge struct {
	features.Interval
	cycles   []cycle
	evidence float64
	missed   string
}

func (t *trace) measure(trains []train) ([]discharge, error) {
	var out []discharge
	for _, tr := range trains {
		if tr.to <= float64(t.Core.Lo) || tr.from >= float64(t.Core.Hi) {
			continue
		}
		d := discharge{Interval: t.Interval(tr.from, tr.to), evidence: tr.evidence, missed: tr.missed}
		if tr.given != nil {
			d.Interval = *tr.given
		}
		// Amplitudes come from the recorder's own samples: the tape rounds spikes off.
		span := scan.Span{Lo: int(math.Ceil(tr.from)), Hi: int(tr.to)}
		raw, err := t.Raw(span, t.raw)
		if err != nil {
			return nil, err
		}
		t.raw = raw
		place := func(at float64) int {
			return min(max(int((at-float64(span.Lo))/float64(span.Hi-span.Lo)*float64(len(raw))), 0), len(raw))
		}
		for i, s := range tr.spikes {
			if !t.InCore(s.at) {
				continue
			}
			c := cycle{timeS: t.Time(s.at), peakToPeak: scan.Missing}
			period := t.period(tr.spikes[max(i-cycleReach, 0):min(i+cycleReach, len(tr.spikes))])
			if i > 0 && math.Abs(s.at-tr.spikes[i-1].at-period) < cycleSlack*period {
				c.periodS = (s.at - tr.spikes[i-1].at) / scan.Rate
			}
			if x := raw[place(s.at-0.3*period):place(s.at+0.7*period)]; len(x) > 0 {
				c.peakToPeak = slices.Max(x) - slices.Min(x)
			}
			d.cycles = append(d.cycles, c)
		}
		out = append(out, d)
	}
	return out, nil
}

func (d *discharge) extend(next discharge) {
	d.End, d.cycles, d.evidence = next.End, append(d.cycles, next.cycles...), max(d.evidence, next.evidence)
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
		Score:       d.evidence / (d.evidence + usualEvidence),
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
