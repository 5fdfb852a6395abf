package epoch

import (
	"math"
	"math/cmplx"

	"github.com/eegdb/eegdb/internal/dsp/fft"
	"github.com/eegdb/eegdb/internal/dsp/vec"
)

// plan takes the periodogram of an epoch at multiples of StepHz, whatever the sampling rate. It does so
// as a convolution with a chirp (Bluestein 1970), which needs only transforms of a power of two.
// One epoch goes through it as the real part, and another as the imaginary part.
type plan struct {
	samples, bins int
	// chirp is the window times exp(−iπαj²), and kernel the transform of exp(+iπαj²), with α = StepHz/rate.
	chirpRe, chirpIm, kernelRe, kernelIm []float32
	// turns undoes the chirp at each bin, and scales the squared modulus to a one-sided density.
	turns []complex128
}

func newPlan(rate float64, o Options) *plan {
	p := &plan{samples: int(math.Round(LengthS * rate)), bins: int(min(o.MaxHz, rate/2)/StepHz) + 1}
	size := fft.Size(p.samples + 2*p.bins - 2)
	turn := func(j int) (sin, cos float64) { return math.Sincos(math.Pi * StepHz / rate * float64(j) * float64(j)) }
	var energy float64
	for j := range p.samples {
		sin, cos := turn(j)
		weight := tukey(float64(j)/float64(p.samples), o.Taper)
		p.chirpRe, p.chirpIm = append(p.chirpRe, float32(weight*cos)), append(p.chirpIm, float32(-weight*sin))
		energy += weight * weight
	}
	for k := range p.bins {
		sides := 2.0
		if k == 0 || float64(k)*StepHz == rate/2 {
			sides = 1
		}
		sin, cos := turn(k)
		p.turns = append(p.turns, complex(cos, -sin)*complex(math.Sqrt(sides/(energy*rate))/2, 0))
	}
	p.kernelRe, p.kernelIm = make([]float32, size), make([]float32, size)
	for j := 2 - p.samples - p.bins; j < p.bins; j++ {
		sin, cos := turn(j)
		p.kernelRe[(j+size)%size], p.kernelIm[(j+size)%size] = float32(cos/float64(size)), float32(sin/float64(size))
	}
	new(fft.FFT).Forward(p.kernelRe, p.kernelIm)
	return p
}

// tukey is a window on [0, 1) whose cosine flanks take up taper of it. With 1 it is Hann's.
func tukey(u, taper float64) float64 {
	flank := math.Sin(math.Pi / 2 * min(2*min(u, 1-u)/taper, 1))
	return flank * flank
}

// scratch is one goroutine's working space.
type scratch struct {
	fft             fft.FFT
	samples, re, im []float32
}

// load puts x less its mean in dst, which is then filled up with zeros. It fails if a sample is missing.
func load(dst, x []float32) bool {
	mean := vec.Sum(x) / float64(len(x))
	if math.IsNaN(mean) || math.IsInf(mean, 0) {
		return false
	}
	vec.Shift(dst[:len(x)], x, -float32(mean))
	clear(dst[len(x):])
	return true
}

// densities fills in the one-sided periodograms of the epochs in s.re and s.im.
func (p *plan) densities(s *scratch, first, second []float32) {
	re, im := s.re, s.im
	vec.Rotate(re[:p.samples], im, p.chirpRe, p.chirpIm)
	s.fft.Forward(re, im)
	vec.Rotate(re, im, p.kernelRe, p.kernelIm)
	s.fft.Inverse(re, im)
	for k, turn := range p.turns {
		mirror := -k & (len(re) - 1)
		up, down := turn*complex(float64(re[k]), float64(im[k])), cmplx.Conj(turn*complex(float64(re[mirror]), float64(im[mirror])))
		sum, difference := up+down, up-down
		first[k] = float32(real(sum)*real(sum) + imag(sum)*imag(sum))
		second[k] = float32(real(difference)*real(difference) + imag(difference)*imag(difference))
	}
}
