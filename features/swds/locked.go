package swds

import (
	"math"
	"math/cmplx"

	"github.com/eegdb/eegdb/features/internal/scan"
)

const (
	// A window is tried for locked harmonics if its energy reaches floorShare of the threshold
	// and its harmonics hintShare of it; outside a run of seeds, only every stride-th is.
	hintShare, stride = 0.35, 3
	// The locked harmonics from the third up must have this share of the threshold, and this
	// share of the fundamental's energy. Sawtoothed theta has up to 0.015.
	lockedShare, leastUpper = 0.2, 0.03
	// leastSecond is the second harmonic's least share. A clipped sine has odd harmonics only.
	leastSecond = 0.01
	// rhythmWorth is the spikiness that a unit of rhythm, beyond the least, stands in for.
	rhythmWorth = 1.5
	// A window this rhythmic is convincing on its own, if noise cannot have made up its harmonics.
	clockwork = 0.85
)

// lockedSeed tests a window that failed as a plain seed. A blunt, slow or faint discharge has
// little energy in the harmonic band, or little skew, but its harmonics keep step with its
// fundamental, which lifts them out of the noise.
func (t *trace) lockedSeed(lo int, both float64) (seed, bool) {
	frames := scan.Span{Lo: lo, Hi: lo + t.window()}
	span := scan.Span{Lo: frames.Lo * frame, Hi: frames.Hi * frame}
	if !t.lasts(t.harmonics, lo, 0) || !t.lasts(t.rhythm, lo, 0) {
		return seed{}, false
	}
	period, likeness := t.beat(span)
	if likeness < t.MinRhythm || !t.inRange(scan.Rate/period) {
		return seed{}, false
	}
	skew := t.spikiness(span) * t.allowance(scan.Rate/period)
	if skew+rhythmWorth*(likeness-t.MinRhythm) < 0.9*t.MinSpikiness {
		return seed{}, false
	}
	first, second, upper := t.locked(span, period)
	level := float64(t.harmonicLevel.At(float64(span.Lo+span.Hi) / 2 / scan.Rate))
	s := seed{Span: frames, excess: both, period: period}
	if likeness >= clockwork && upper >= leastUpper*first+2*level {
		s.shape = likeness * max(skew, t.MinSpikiness+0.05)
	}
	return s, upper >= lockedShare*t.Threshold*level && upper >= leastUpper*first && second >= leastSecond*first
}

// locked returns the energy that keeps step with the fundamental's phase: in the fundamental,
// in the second harmonic, and in the next three together.
func (t *trace) locked(span scan.Span, period float64) (first, second, upper float64) {
	// The phase is that of the signal shifted down to 0 Hz and averaged over two cycles, which
	// follows a drifting rate and is blind to the harmonics.
	reach := int(math.Round(period))
	lo, hi := max(span.Lo-reach, 0), min(span.Hi+reach, len(t.re))
	turn, carrier := cmplx.Rect(1, 2*math.Pi/period), complex(1, 0)
	t.sums = append(t.sums[:0], 0)
	for i := lo; i < hi; i, carrier = i+1, carrier*turn {
		t.sums = append(t.sums, t.sums[i-lo]+t.analytic(i)*cmplx.Conj(carrier))
	}
	var lines [5]complex128
	var total float64
	carrier = cmplx.Rect(1, 2*math.Pi*float64(span.Lo-lo)/period)
	for i := span.Lo; i < span.Hi; i, carrier = i+1, carrier*turn {
		phase := carrier * (t.sums[min(i+reach, hi)-lo] - t.sums[max(i-reach, lo)-lo])
		size := math.Sqrt(real(phase)*real(phase) + imag(phase)*imag(phase))
		if size == 0 {
			continue
		}
		u := (float64(i-span.Lo) + 0.5) / float64(span.Hi-span.Lo)
		weight, back := u*(1-u), complex(real(phase)/size, -imag(phase)/size)
		z := t.analytic(i) * complex(weight, 0)
		for k := range lines {
			z *= back
			lines[k] += z
		}
		total += weight
	}
	var energy [len(lines)]float64
	for k, line := range lines {
		if hz := float64(k+1) * scan.Rate / period; hz < scan.Rate/2 {
			height := cmplx.Abs(line) / total / t.evening(hz)
			energy[k] = height * height
		}
	}
	return energy[0], energy[1], energy[2] + energy[3] + energy[4]
}

func (t *trace) analytic(i int) complex128 { return complex(float64(t.re[i]), float64(t.im[i])) }
