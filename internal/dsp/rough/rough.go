// Package rough has elementary functions that are good to about single precision. Those of the
// library branch on their argument, which in a loop over noise costs more than the arithmetic.
package rough

import "math"

// Log is math.Log to 1e-8.
func Log(x float64) float64 {
	if !(x >= 1e-300 && x <= 1e300) {
		return math.Log(x)
	}
	// x is 2^exponent times a mantissa from 1/√2 to √2.
	const rootHalf = 0x3fe6a09e667f3bcd
	bits := int64(math.Float64bits(x))
	exponent := (bits - rootHalf) >> 52
	mantissa := math.Float64frombits(uint64(bits - exponent<<52))
	t := (mantissa - 1) / (mantissa + 1)
	s := t * t
	return float64(exponent)*math.Ln2 + t*(2+s*(2.0/3)+s*s*(2.0/5+s*(2.0/7)+s*s*(2.0/9)))
}

// Unit returns exp(ix) for x within ±π/2, to 1e-7.
func Unit(x float64) complex128 {
	s := x * x
	sin := x * (1 - s*(1.0/6-s*(1.0/120-s*(1.0/5040-s*(1.0/362880-s*(1.0/39916800))))))
	cos := 1 - s*(1.0/2-s*(1.0/24-s*(1.0/720-s*(1.0/40320-s*(1.0/3628800-s*(1.0/479001600))))))
	return complex(cos, sin)
}

// Angle is cmplx.Phase to 1e-6, for a number that is not zero.
func Angle(z complex128) float64 {
	x, y := math.Abs(real(z)), math.Abs(imag(z))
	// Turned back by an eighth and then halved, the angle has a tangent t within ±0.42.
	t := (y - x) / (x + y + math.Sqrt(2*(x*x+y*y)) + 1e-300)
	s := t * t
	inQuadrant := math.Pi/4 + 2*t*(1-s*(1.0/3-s*(1.0/5-s*(1.0/7-s*(1.0/9-s*(1.0/11-s*(1.0/13)))))))
	return math.Copysign(math.Pi/2-math.Copysign(math.Pi/2-inQuadrant, real(z)), imag(z))
}

// Exp is math.Exp to a share of 1e-8.
func Exp(x float64) float64 {
	if !(x > -700 && x < 700) {
		return math.Exp(x)
	}
	whole := math.Floor(x*math.Log2E + 0.5)
	r := x - whole*math.Ln2
	s := r * r
	series := 1 + r + s*(1.0/2+r*(1.0/6)) + s*s*(1.0/24+r*(1.0/120)+s*(1.0/720+r*(1.0/5040)))
	return series * math.Float64frombits(uint64(int64(whole)+1023)<<52)
}
