package timefreq

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/eegdb/eegdb/internal/dsp/fft"
	"github.com/eegdb/eegdb/internal/timeline"
)

// The limits of a Welch spectrum, in samples.
const (
	MaxWindow          = 1 << 20
	MaxSpectrumSamples = 400_000_000
)

// Spectrum is a one-sided power spectral density, in the channel's unit squared per hertz.
type Spectrum struct {
	// Density[k] is at k·StepHz.
	Density []float64
	StepHz  float64
	// Windows is the number of periodograms averaged.
	Windows int
}

// Welch returns the mean periodogram (Welch 1967) of half-overlapping Hann windows of
// windowS seconds (zero: 2), each less its mean, as scipy.signal.welch does. Windows start
// afresh after a gap, and those with a missing sample are left out.
// So are those that touch leftOut, which is sorted and disjoint.
func Welch(ctx context.Context, signal timeline.Signal, v timeline.Interval, windowS float64, leftOut ...timeline.Interval) (Spectrum, error) {
	rate := signal.Rate()
	windowS = cmp.Or(windowS, 2)
	length := math.Round(windowS * rate)
	if !(length >= 4 && length <= MaxWindow) {
		return Spectrum{}, fmt.Errorf("window_s is %g; at %g Hz it must lie between %.3g and %.0f", windowS, rate, 4/rate, math.Floor(MaxWindow/rate))
	}
	parts, err := pieces(signal, v, MaxSpectrumSamples)
	if err != nil {
		return Spectrum{}, err
	}
	n := int(length)
	hop := n - n/2
	out := Spectrum{Density: make([]float64, n/2+1), StepHz: rate / length}
	periodogram := newPeriodogram(n, n)
	buffer := make([]float64, n+hop*(1<<16/hop))
	for _, p := range parts {
		for from := p.from; from+int64(n) <= p.to; {
			if err := ctx.Err(); err != nil {
				return Spectrum{}, err
			}
			values := buffer[:min(int64(len(buffer)), p.to-from)]
			if err := readExactly(signal, values, p.segment.First+from); err != nil {
				return Spectrum{}, err
			}
			for ; len(values) >= n; values, from = values[hop:], from+int64(hop) {
				onset := p.segment.Onset + float64(from)/rate
				spoiled := len(timeline.Overlapping(leftOut, timeline.Interval{Onset: onset, End: onset + length/rate})) > 0
				if !spoiled && !slices.ContainsFunc(values[:n], missing[float64]) {
					periodogram.addTo(out.Density, values[:n])
					out.Windows++
				}
			}
		}
	}
	if out.Windows == 0 {
		return Spectrum{}, fmt.Errorf("no window of %g s without a gap, a missing sample or an artefact that is left out fits between %g s and %g s: lengthen the stretch or shorten window_s",
			windowS, v.Onset, v.End)
	}
	periodogram.scale(&out, rate)
	return out, nil
}

// readExactly reads in double precision where the signal can give it, as a stored one can.
func readExactly(signal timeline.Signal, dst []float64, first int64) error {
	if exact, ok := signal.(interface{ ReadFloat64At([]float64, int64) error }); ok {
		return exact.ReadFloat64At(dst, first)
	}
	values := make([]float32, len(dst))
	err := signal.ReadAt(values, first)
	for i, v := range values {
		dst[i] = float64(v)
	}
	return err
}

// periodogram works in double precision: a spectrum spans more decades than single precision holds.
type periodogram struct {
	hann, tapered []float64
	transform     func([]float64) []complex128
}

// newPeriodogram takes windows of some length, padded with zeros to n.
func newPeriodogram(window, n int) *periodogram {
	p := &periodogram{hann: make([]float64, window), tapered: make([]float64, n)}
	for i := range p.hann {
		p.hann[i] = (1 - math.Cos(2*math.Pi*float64(i)/float64(window))) / 2
	}
	rest := n
	for factor := 2; factor < 64; factor++ {
		for rest%factor == 0 {
			rest /= factor
		}
	}
	if rest > 1 {
		p.transform = chirpTransform(n)
		return p
	}
	plan, bins := fourier.NewFFT(n), make([]complex128, n/2+1)
	p.transform = func(x []float64) []complex128 { return plan.Coefficients(bins, x) }
	return p
}

func (p *periodogram) addTo(sum []float64, values []float64) {
	var mean float64
	for _, v := range values {
		mean += v
	}
	mean /= float64(len(values))
	for i, v := range values {
		p.tapered[i] = (v - mean) * p.hann[i]
	}
	for k, c := range p.transform(p.tapered)[:len(sum)] {
		sum[k] += real(c)*real(c) + imag(c)*imag(c)
	}
}

// scale turns a sum of periodograms into a one-sided density.
func (p *periodogram) scale(s *Spectrum, rate float64) {
	for k := range s.Density {
		s.Density[k] /= float64(s.Windows) * rate * 0.375 * float64(len(p.hann))
		if k > 0 && 2*k < len(p.tapered) {
			s.Density[k] *= 2
		}
	}
}

// chirpTransform is Bluestein's transform, less the last step, which turns only phases.
// It serves lengths with a large prime factor, on which gonum's takes quadratic time.
func chirpTransform(n int) func([]float64) []complex128 {
	size := fft.Size(2 * n)
	chirp, kernel, work := make([]complex128, n), make([]complex128, size), make([]complex128, size)
	for i := range chirp {
		chirp[i] = cmplx.Rect(1, -math.Pi*float64(int64(i)*int64(i)%int64(2*n))/float64(n))
		kernel[i] = cmplx.Conj(chirp[i]) / complex(float64(size), 0)
		kernel[(size-i)%size] = kernel[i]
	}
	fourier.CoefficientsRadix2(kernel)
	return func(x []float64) []complex128 {
		clear(work)
		for i, v := range x {
			work[i] = complex(v, 0) * chirp[i]
		}
		for i, c := range fourier.CoefficientsRadix2(work) {
			work[i] = c * kernel[i]
		}
		return fourier.SequenceRadix2(work)
	}
}
