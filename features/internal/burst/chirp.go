package burst

import (
	"math"
	"math/cmplx"

	"github.com/eegdb/eegdb/features/internal/scan"
)

// A sweep with a greater standard error is not given. Up to there the fit loses lossPerHz of it for each hertz of error.
const mostErrorHz, lossPerHz = 2.8, 0.09

// sweep returns an event's change in frequency from start to end, or NaN if noise hides it. excess is its
// energy over the background's.
func (s shape) sweep(excess float64) float64 {
	// The standard error of the fit in hertz, as measured on chirps in 1/f noise.
	errorHz := 5.5 / ((s.to - s.from) / scan.Rate * math.Sqrt(excess))
	if !(errorHz <= mostErrorHz) {
		return math.NaN()
	}
	// Noise at the event's own frequency has no sweep, and so draws the fit towards none.
	limit := 0.9 * s.meanHz
	return min(max(s.slope*(s.to-s.from)*(1+lossPerHz*errorHz), -limit), limit)
}

// fitChirp returns the slope, in hertz a sample, of the linear chirp that best fits the samples within
// half of middle, starting from hz. A wavelet's ridge will not do: it halves the sweep of a few cycles.
func (p *probe) fitChirp(x []float32, middle, half, hz, slope float64) float64 {
	const rounds, overhang = 12, 1.2
	// The window is a half-sine a little longer than the event, on which u runs from −1 to 1.
	reach := overhang * half
	lo, hi := max(int(math.Ceil(middle-reach)), 0), min(int(middle+reach), len(x)-1)
	p.withoutSlowWaves(x, lo, hi, hz)
	for i := range p.wave {
		p.wave[i] *= math.Cos(math.Pi / 2 * (float64(lo+i) - middle) / reach)
	}
	// meanU2 and meanU4 are the means of u² and u⁴ under the window's square.
	const meanU2, meanU4 = 0.1307, 0.0411
	// The phase is a·u + b·u².
	perHz := 2 * math.Pi * reach / scan.Rate
	a, b := hz*perHz, slope*reach*perHz/2
	for range rounds {
		u, du := (float64(lo)-middle)/reach, 1/reach
		carrier, turn, bend := cmplx.Rect(1, -(a+b*u)*u), cmplx.Rect(1, -(a+b*(2*u+du))*du), cmplx.Rect(1, -2*b*du*du)
		var s0, s1, s2 complex128
		for _, sample := range p.wave {
			v := complex(sample, 0) * carrier
			s0, s1, s2 = s0+v, s1+v*complex(u, 0), s2+v*complex(u*u, 0)
			u, carrier, turn = u+du, carrier*turn, turn*bend
		}
		if s0 == 0 {
			break
		}
		// Fisher scoring, in steps of a radian at most.
		stepA, stepB := imag(s1/s0)/meanU2, imag(s2/s0)/(meanU4-meanU2*meanU2)
		a, b = a+min(max(stepA, -1), 1), b+min(max(stepB, -1), 1)
		if math.Abs(stepA)+math.Abs(stepB) < 0.005 {
			break
		}
	}
	return 2 * b / (reach * perHz)
}

// withoutSlowWaves fills wave with x[lo:hi+1] less its Gaussian running mean. That filter is flat around
// hz: one with a slope there, such as a difference, would turn a lopsided envelope into a sweep.
func (p *probe) withoutSlowWaves(x []float32, lo, hi int, hz float64) {
	sigma := 0.65 * scan.Rate / hz
	weights, total := []float64{1}, 1.0
	for j := 1.0; j <= 3*sigma; j++ {
		weights = append(weights, math.Exp(-j*j/(2*sigma*sigma)))
		total += 2 * weights[int(j)]
	}
	p.wave = p.wave[:0]
	for i := lo; i <= hi; i++ {
		slow := float64(x[i])
		for j := 1; j < len(weights); j++ {
			slow += weights[j] * float64(x[max(i-j, 0)]+x[min(i+j, len(x)-1)])
		}
		p.wave = append(p.wave, float64(x[i])-slow/total)
	}
}
