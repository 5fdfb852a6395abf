package swds

import (
	"math"
	"math/cmplx"

	"github.com/eegdb/eegdb/features/internal/scan"
)

const (
	// The rate of a run may lie this far outside the stated range: discharges start fast.
	slowSlack, fastSlack = 0.88, 1.2
	// The third to fifth harmonic must have this share of the fundamental's energy; sawtoothed theta
	// has up to 0.015. The second must have leastSecond; a clipped sine has odd harmonics only.
	leastUpper, leastSecond = 0.028, 0.07
	// Above fewHarmonicsHz the tape lacks the fifth harmonic, and the second stands in for it.
	fewHarmonicsHz, secondsWorth = 9.5, 0.3
	// leastCycles is the least share of a run's links that are cycles, not pauses.
	leastCycles = 0.4
)

// faultOfShape tests what shows only in a whole run of spikes: its rate, that its cycles share a
// shape, and that the shape has harmonics. Theta, chewing and heartbeats fail one of these.
func (t *trace) faultOfShape(spikes []spike) string {
	var harmonics [5]complex128
	var likeness, sameness, cycles float64
	for i := 1; i < len(spikes); i++ {
		a, b := &spikes[i-1], &spikes[i]
		if period := b.at - a.at; period <= t.longestCycle() {
			t.addHarmonics(&harmonics, a.at, period)
			coherence := t.coherence(a, b, period)
			likeness, sameness, cycles = likeness+cmplx.Abs(coherence), sameness+real(coherence), cycles+1
		}
	}
	if cycles < max(2, leastCycles*float64(len(spikes)-1)) {
		return "too few whole cycles"
	}
	hz := scan.Rate / t.period(spikes)
	var energy [len(harmonics)]float64
	for k, line := range harmonics {
		height := cmplx.Abs(line) / t.evening(float64(k+1)*hz)
		energy[k] = height * height
	}
	upper := energy[2] + energy[3] + energy[4]
	if hz > fewHarmonicsHz {
		upper += secondsWorth * energy[1]
	}
	switch {
	case !(hz >= slowSlack*t.MinHz && hz <= fastSlack*t.MaxHz):
		return "rate out of range"
	case !(upper >= leastUpper*energy[0] && energy[1] >= leastSecond*energy[0]):
		return "too blunt for spikes"
	case !(likeness/cycles >= t.MinRhythm && max(polarity(spikes), sameness/cycles) >= t.MinSpikiness):
		return "cycles not alike"
	}
	return ""
}

// addHarmonics adds the Fourier series of one cycle. Only what keeps step with the spikes adds up.
func (t *trace) addHarmonics(sums *[5]complex128, from, period float64) {
	first := int(math.Ceil(from))
	back, step := cmplx.Rect(1, -2*math.Pi*(float64(first)-from)/period), cmplx.Rect(1, -2*math.Pi/period)
	for i := first; float64(i) < from+period; i, back = i+1, back*step {
		z := t.analytic(i) * complex(1/period, 0)
		for k := 0; k < len(sums) && float64(k+1) < 0.48*period; k++ {
			z *= back
			sums[k] += z
		}
	}
}

// polarity is 1 if all spikes point and lean the same way, and near 0 for bursts of noise.
func polarity(spikes []spike) float64 {
	var sum complex128
	var total float64
	for _, s := range spikes {
		weight := math.Exp(s.height - spikes[0].height)
		sum, total = sum+complex(weight, 0)*s.phase, total+weight
	}
	return cmplx.Abs(sum) / total
}

// period returns the median length of the cycles among spikes, in samples, or the longest allowed if there is none.
func (t *trace) period(spikes []spike) float64 {
	t.scratch = t.scratch[:0]
	for i := 1; i < len(spikes); i++ {
		if period := math.Abs(spikes[i].at - spikes[i-1].at); period <= t.longestCycle() {
			t.scratch = append(t.scratch, float32(period))
		}
	}
	if len(t.scratch) == 0 {
		return t.longestCycle()
	}
	return float64(t.quantiles.Of(t.scratch, 0.5))
}

// height returns the median height of spikes.
func (t *trace) height(spikes []spike) float64 {
	t.scratch = t.scratch[:0]
	for _, s := range spikes {
		t.scratch = append(t.scratch, float32(s.height))
	}
	return float64(t.quantiles.Of(t.scratch, 0.5))
}

// risesAbove reports whether a run has more energy than the quiet parts of the minutes around it.
// A heartbeat that never stops does not.
func (t *trace) risesAbove(c chain) bool {
	energy := mean(t.power[int(c.first()):int(c.last())])
	return t.brief || energy >= float32(max(t.Threshold/2, t.Threshold-2))*t.spikeLevel.far.At(c.first()/scan.Rate)
}
