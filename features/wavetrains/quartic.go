package wavetrains

import "math"

// quartic is a polynomial, lowest power first, through five values at −2 to 2.
type quartic [5]float64

func (q *quartic) through(a, b, c, d, e float64) {
	odd1, odd2, even1, even2 := d-b, e-a, d+b-2*c, e+a-2*c
	q[0], q[1], q[2] = c, odd1*(2.0/3)-odd2*(1.0/12), even1*(2.0/3)-even2*(1.0/24)
	q[3], q[4] = odd2*(1.0/12)-odd1*(1.0/6), even2*(1.0/24)-even1*(1.0/6)
}

func (q *quartic) at(x float64) float64 { return q[0] + x*(q[1]+x*(q[2]+x*(q[3]+x*q[4]))) }

func (q *quartic) slope(x float64) float64 { return q[1] + x*(2*q[2]+x*(3*q[3]+x*4*q[4])) }

func (q *quartic) curvature(x float64) float64 { return 2*q[2] + x*(6*q[3]+x*12*q[4]) }

// weights are what each of five values at −2 to 2 adds to their quartic at one place.
type weights [5]float32

func (w *weights) set(offset float64) {
	x := float32(offset)
	inner, outer := x*x-1, x*x-4
	w[0], w[4] = inner*x*(x-2)*(1.0/24), inner*x*(x+2)*(1.0/24)
	w[1], w[3] = outer*x*(1-x)*(1.0/6), outer*x*(-1-x)*(1.0/6)
	w[2] = inner * outer * 0.25
}

func (w *weights) dot(x []float32) float32 {
	return w[4]*x[4] + w[3]*x[3] + w[2]*x[2] + w[1]*x[1] + w[0]*x[0]
}

// nearest rounds a position that is not negative.
func nearest(x float64) int { return int(x + 0.5) }

// interpolate returns x at a position between its samples.
func interpolate(x []float32, position float64) float32 {
	var w weights
	i := nearest(position)
	w.set(position - float64(i))
	return w.dot(x[i-2:])
}

// vertex returns the extreme value of the parabola through three evenly spaced values,
// and its offset from the middle one.
func vertex(a, b, c float64) (value, offset float64) {
	offset = (a - c) / (2 * (a + c - 2*b))
	if math.IsNaN(offset) {
		return b, 0
	}
	return b - (a-c)*offset/4, offset
}
