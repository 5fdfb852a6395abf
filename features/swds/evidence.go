package swds

import (
	"math"
	"math/cmplx"

	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/dsp/rough"
	"github.com/eegdb/eegdb/internal/dsp/vec"
)

// leastPeak is the least energy of a possible spike, in times the background.
const leastPeak = 1.44

// spike is a peak of the envelope, which may or may not prove to be a spike.
type spike struct {
	// at is its place in samples, and turn the radians that its phase advances in a sample.
	at, turn float64
	// height is the logarithm of the envelope, and strength that of its ratio to the background.
	height, strength float64
	// size is the logarithm of the waveform's range, over three times the background's RMS.
	size float64
	// phase is a unit vector that says which way the spike points and leans.
	phase complex128
}

// possibleSpikes returns the peaks in a span that have least times the background's energy.
func (t *trace) possibleSpikes(span scan.Span, least float32) []spike {
	peaks, power := t.peaks[:0], t.power
	reach := int(0.6 * t.fastest())
	from, to := max(span.Lo, 1)-1, min(span.Hi+1, len(power))
	if from >= to {
		return nil
	}
	t.crests = vec.Crests(t.crests[:0], power[from:to], power[from:to], power[from:to])
	for _, i := range t.crests {
		i += from
		level := t.spikeLevel.near[i/cell]
		if !(power[i] > least*level) {
			continue
		}
		// The top of the parabola through three values of the envelope.
		a, b, c := math.Sqrt(float64(power[i-1])), math.Sqrt(float64(power[i])), math.Sqrt(float64(power[i+1]))
		offset := (a - c) / (2 * (a - 2*b + c))
		top := b - (a-c)*offset/4

		z := t.analytic(i)
		turn := rough.Angle(t.analytic(i+1)*cmplx.Conj(z) + z*cmplx.Conj(t.analytic(i-1)))
		lo, hi := int32(math.MaxInt32), int32(math.MinInt32)
		for _, v := range scan.Around(t.waves, i, reach) {
			lo, hi = min(lo, scan.Key(v)), max(hi, scan.Key(v))
		}
		peaks = append(peaks, spike{
			at: float64(i) + offset, turn: turn, phase: z * rough.Unit(turn*offset) * complex(1/b, 0),
			height: rough.Log(top), strength: rough.Log(top*top/float64(level)) / 2,
			size: rough.Log(float64(scan.Value(hi)-scan.Value(lo)) / (3 * math.Sqrt(float64(t.waveLevel.near[i/cell])))),
		})
	}
	t.peaks = peaks
	return peaks
}

// fastest and slowest return the periods of the stated range of rates, in samples.
func (p *Params) fastest() float64 { return scan.Rate / p.MaxHz }
func (p *Params) slowest() float64 { return scan.Rate / p.MinHz }

// Single cycles stray further than a discharge's rate does. A pause stands for a spike that is left out.
func (p *Params) shortestCycle() float64 { return 0.77 * p.fastest() }
func (p *Params) longestCycle() float64  { return 1.32 * p.slowest() }
func (p *Params) longestPause() float64  { return 2.48 * p.slowest() }

// impossible is the evidence for two spikes that cannot follow each other.
var impossible = math.Inf(-1)

// evidence weighs the claim that b is the spike after a in a discharge, much as a log likelihood
// ratio would: about 7 for a perfect cycle, and below 0 for most pairs of peaks in sleep.
// docs/methods/detectors.md says where the weights come from. No term rewards more than a good
// discharge has, so that nothing gets in on size alone.
// It may return impossible in place of anything up to needed.
func (t *trace) evidence(a, b *spike, needed float64) float64 {
	period := b.at - a.at
	isPause := period > t.longestCycle()
	if isPause && min(a.strength, b.strength) < 0.8 {
		return impossible
	}
	size := min((a.size+b.size)/2-1.2, 0)
	alignment := real(a.phase * cmplx.Conj(b.phase))
	relief := func() float64 {
		between := t.power[int(a.at+0.3*period+0.5) : int(a.at+0.7*period+0.5)+1]
		return (a.height + b.height - rough.Log(float64(mean(between)))) / 2
	}
	if isPause {
		sum := 5 + 3.5*(alignment-1) + 3*size + 8*min(relief()-1.5, 0)
		if sum < needed {
			return impossible
		}
		return sum + 12*(modulus(t.coherence(a, b, 1.87*t.fastest()))-1)
	}
	ofSpikes := 6.5 + 1.7*size + 1.5*min(alignment, 0) - 4.5*min(math.Abs(a.height-b.height), 0.15)
	// How many times faster the spike turns than the rhythm does: 1 for a sine.
	sharpness, logPeriod := rough.Log(max((a.turn+b.turn)*period*(1/(4*math.Pi)), 0.1)), rough.Log(period)
	slowness := max(logPeriod-t.logSlow, 0)
	// A fast rhythm has more cycles in which to gather evidence.
	haste := max(t.logFast-logPeriod, 0)
	// The tape also holds fewer of its harmonics, which blunts its spikes. Only cycles more alike
	// than a spindle's are excused for that.
	mostBlunting := max(logFewHarmonics-logPeriod, 0)
	ofSpikes -= 18*slowness + 1.8*haste
	given := func(relief, likeness float64) float64 {
		blunting := mostBlunting * max(likeness-0.94, 0) * (1 / 0.06)
		return ofSpikes + 2.8*min(relief+3*blunting-1.8, 0) + 6.7*min(sharpness+1.5*blunting-1, 0) + 9.5*(likeness-1) + 18*max(likeness-0.9, 0)
	}
	// Most pairs would fail even with cycles exactly alike, and are spared the comparison.
	depth := relief()
	if depth < 0.15 || given(depth, 1) < needed {
		return impossible
	}
	if likeness := modulus(t.coherence(a, b, period)); likeness >= 0.45 {
		return given(depth, likeness)
	}
	return impossible
}

var logFewHarmonics = math.Log(scan.Rate / fewHarmonicsHz)

func modulus(z complex128) float64 { return math.Sqrt(real(z)*real(z) + imag(z)*imag(z)) }

// coherence returns the correlation of so many samples around a with those around b.
func (t *trace) coherence(a, b *spike, length float64) complex128 {
	lag, lo := int(b.at-a.at+0.5), int(a.at-0.4*length)
	from := max(lo, 0)
	n := max(min(lo+int(length+0.5), len(t.re)-lag)-from, 0)
	aRe, aIm, aPower, bRe, bIm, bPower := t.re[from:][:n], t.im[from:][:n], t.power[from:][:n], t.re[from+lag:][:n], t.im[from+lag:][:n], t.power[from+lag:][:n]
	var re, im, early, late float32
	for i := range aRe {
		re += aRe[i]*bRe[i] + aIm[i]*bIm[i]
		im += aRe[i]*bIm[i] - aIm[i]*bRe[i]
		early, late = early+aPower[i], late+bPower[i]
	}
	scale := 1 / math.Sqrt(float64(early)*float64(late))
	return complex(scale*float64(re), scale*float64(im))
}
