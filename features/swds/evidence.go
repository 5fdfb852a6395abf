package swds

import (
	"math"
	"math/cmplx"

	"github.com/eegdb/eegdb/features/internal/scan"
)

// The rate of a window may lie this far outside the stated range: discharges start fast.
const slowSlack, fastSlack = 0.88, 1.2

func (p *Params) inRange(hz float64) bool { return hz >= slowSlack*p.MinHz && hz <= fastSlack*p.MaxHz }

// window returns the number of frames in which evidence is weighed: five of the slowest cycles.
func (p *Params) window() int { return int(math.Round(5.5 / p.MinHz * scan.Rate / frame)) }

// spikiness returns the modulus of the complex skewness of the spike filter's output. It is
// large only if the harmonics keep their phase to each other: near 0 for a sine, and for
// noise even when that comes in rhythmic bursts, as in chewing.
func (t *trace) spikiness(span scan.Span) float64 {
	// In double precision, because cubes of samples can overflow.
	var re, im, power float64
	for i := span.Lo; i < span.Hi; i++ {
		p := float64(t.envelope[i]) * float64(t.envelope[i])
		re, im, power = re+p*float64(t.re[i]), im+p*float64(t.im[i]), power+p
	}
	if power == 0 {
		return 0
	}
	return math.Hypot(re, im) / power * math.Sqrt(float64(span.Hi-span.Lo)/power)
}

// allowance makes up for the spikiness that a fast discharge loses, having fewer than five
// harmonics on the tape.
func (p *Params) allowance(hz float64) float64 {
	const fiveHarmonicsHz = 9
	return max(min(hz, p.MaxHz)/fiveHarmonicsHz, 1)
}

// beat returns the period of the envelope, in samples, and how alike successive cycles are:
// the mean of the envelope's and the waveform's correlation with itself one period later.
// The period is 0 if there is none.
func (t *trace) beat(span scan.Span) (period, likeness float64) {
	// Periods that are too short are tried too, lest their multiples be taken for the rhythm.
	shortest := max(int(scan.Rate/(2*t.MaxHz)), 3)
	longest := min(int(scan.Rate/(slowSlack*t.MinHz))+1, (span.Hi-span.Lo)/2)
	if longest <= shortest {
		return 0, 0
	}
	correlations := make([]float64, longest+2)
	autocorrelate(correlations, t.ripple(span), shortest-1)
	for lag := longest; lag >= shortest; lag-- {
		offset, peak, ok := vertex(correlations[lag-1], correlations[lag], correlations[lag+1])
		if !ok || peak <= 0 {
			continue
		}
		// Noise may favour two cycles over one; the waveform, which then repeats twice, tells.
		if peak > 0.8*likeness || peak > 0.4*likeness && real(t.coherence(span, lag)) > 0.4 {
			period, likeness = float64(lag)+offset, peak
		}
	}
	if period == 0 {
		return 0, 0
	}
	return period, (min(likeness, 1) + cmplx.Abs(t.coherence(span, int(math.Round(period))))) / 2
}

// ripple returns the envelope less its running mean, which waxing and waning would add to
// every correlation.
func (t *trace) ripple(span scan.Span) []float32 {
	reach := int(0.8 * scan.Rate / t.MinHz)
	x := t.envelope[span.Lo:span.Hi]
	t.scratch = scan.Zeroed(t.scratch, len(x))
	var sum float32
	lo, hi := 0, 0
	for i, v := range x {
		for ; hi < min(i+reach+1, len(x)); hi++ {
			sum += x[hi]
		}
		for ; lo < i-reach; lo++ {
			sum -= x[lo]
		}
		t.scratch[i] = v - sum/float32(hi-lo)
	}
	return t.scratch
}

// autocorrelate sets dst[lag], for every lag from first on, to the correlation of x with itself.
func autocorrelate(dst []float64, x []float32, first int) {
	// early and late are the energies of the two parts that overlap.
	early, late := dot(x[:len(x)-first], x), dot(x[first:], x[first:])
	for lag := first; lag < min(len(dst), len(x)); lag++ {
		if early > 0 && late > 0 {
			dst[lag] = dot(x[lag:], x) / math.Sqrt(early*late)
		}
		head, tail := float64(x[lag]), float64(x[len(x)-1-lag])
		early, late = early-tail*tail, late-head*head
	}
}

// dot returns the dot product of a with the start of b. Four sums keep the processor busy.
func dot(a, b []float32) float64 {
	var s0, s1, s2, s3 float32
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
	}
	for i, v := range a {
		s0 += v * b[i]
	}
	return float64(s0 + s1 + s2 + s3)
}

// coherence returns the waveform's correlation with itself lag samples later.
func (t *trace) coherence(span scan.Span, lag int) complex128 {
	var re, im, early, late float32
	for i := span.Lo; i+lag < span.Hi; i++ {
		a, b, c, d := t.re[i], t.im[i], t.re[i+lag], t.im[i+lag]
		re, im, early, late = re+a*c+b*d, im+a*d-b*c, early+a*a+b*b, late+c*c+d*d
	}
	scale := 1 / math.Sqrt(float64(early)*float64(late))
	return complex(scale*float64(re), scale*float64(im))
}

// vertex returns the top of the parabola through three values, if the middle one is a peak.
func vertex(a, b, c float64) (offset, peak float64, ok bool) {
	if b <= a || b < c {
		return 0, 0, false
	}
	offset = (a - c) / (2 * (a - 2*b + c))
	return offset, b - (a-c)*offset/4, true
}

// score weighs a window of frames from 0 to 1: the geometric mean of its harmonic energy
// (a half at four times the background), its rhythm and its spikiness.
func (t *trace) score(lo, hi int) float64 {
	span := scan.Span{Lo: lo * frame, Hi: min(hi*frame, len(t.envelope))}
	_, harmonics := t.excess(lo, hi)
	_, likeness := t.beat(span)
	return math.Cbrt(harmonics / (harmonics + 4) * likeness * min(t.spikiness(span), 1))
}
