package burst

import (
	"math"
	"math/cmplx"

	"github.com/eegdb/eegdb/features/internal/scan"
)

// fitChirp returns the change in frequency, from middle−half to middle+half, of the linear
// chirp that best fits the samples there, starting from the skeleton's hz and change. The
// skeleton alone will not do: a wavelet halves the sweep of an event of a few cycles.
func fitChirp(x []float32, middle, half, hz, change float64) float64 {
	const rounds = 6
	// The window is a half-sine a little longer than the event, on which u runs from −1 to 1.
	// meanU2 and meanU4 are the means of u² and u⁴ under its square.
	const overhang, meanU2, meanU4 = 1.2, 0.1307, 0.0411
	reach := overhang * half
	lo, hi := max(int(math.Ceil(middle-reach)), 1), min(int(middle+reach), len(x)-2)
	// The phase is a·u + b·u².
	perHz := 2 * math.Pi * reach / scan.Rate
	a, b := hz*perHz, change*overhang*perHz/4
	for range rounds {
		u, du := (float64(lo)-middle)/reach, 1/reach
		carrier, turn, bend := cmplx.Rect(1, -(a+b*u)*u), cmplx.Rect(1, -(a+b*(2*u+du))*du), cmplx.Rect(1, -2*b*du*du)
		window, advance := cmplx.Rect(1, math.Pi/2*u), cmplx.Rect(1, math.Pi/2*du)
		var s0, s1, s2 complex128
		for i := lo; i <= hi; i++ {
			// The difference keeps slow waves out, and shifts every frequency's phase alike.
			v := complex(real(window)*float64(x[i+1]-x[i-1]), 0) * carrier
			s0, s1, s2 = s0+v, s1+v*complex(u, 0), s2+v*complex(u*u, 0)
			u, carrier, turn, window = u+du, carrier*turn, turn*bend, window*advance
		}
		if s0 == 0 {
			break
		}
		// Fisher scoring, in steps of a radian at most.
		stepA, stepB := imag(s1/s0)/meanU2, imag(s2/s0)/(meanU4-meanU2*meanU2)
		a, b = a+min(max(stepA, -1), 1), b+min(max(stepB, -1), 1)
		if math.Abs(stepA)+math.Abs(stepB) < 0.01 {
			break
		}
	}
	return min(max(4*b/(overhang*perHz), -0.6*hz), 0.6*hz)
}
