package emd

import (
	"math"
	"slices"
)

// reflected is the number of knots mirrored beyond each end (Rilling, Flandrin and Gonçalvès 2003).
const reflected = 2

// spline is a natural cubic spline whose knots lie at fractional sample numbers.
type spline struct {
	knots []knot
}

type knot struct {
	at, value float64
	// curve is a sixth of the second derivative; carry and perWidth are the solver's.
	curve, carry, perWidth float64
}

func (s *spline) reset() { s.knots = s.knots[:0] }

func (s *spline) add(at, value float64) { s.knots = append(s.knots, knot{at: at, value: value}) }

// reflect mirrors the outer knots about 0 and last, so that the spline never extrapolates.
func (s *spline) reflect(last float64) {
	n := len(s.knots)
	count := min(reflected, n)
	var head [reflected]knot
	for i := range count {
		s.add(2*last-s.knots[n-1-i].at, s.knots[n-1-i].value)
		head[count-1-i] = knot{at: -s.knots[i].at, value: s.knots[i].value}
	}
	s.knots = slices.Insert(s.knots, 0, head[:count]...)
}

// fit solves the tridiagonal system for the curvatures by the Thomas algorithm.
func (s *spline) fit() {
	k := s.knots
	width := k[1].at - k[0].at
	k[0].perWidth = 1 / width
	slope := (k[1].value - k[0].value) / width
	for i := 1; i < len(k)-1; i++ {
		nextWidth := k[i+1].at - k[i].at
		k[i].perWidth = 1 / nextWidth
		nextSlope := (k[i+1].value - k[i].value) * k[i].perWidth
		pivot := 1 / (2*(width+nextWidth) - width*k[i-1].carry)
		k[i].carry, k[i].curve = nextWidth*pivot, (nextSlope-slope-width*k[i-1].curve)*pivot
		width, slope = nextWidth, nextSlope
	}
	for i := len(k) - 2; i > 0; i-- {
		k[i].curve -= k[i].carry * k[i+1].curve
	}
}

// addTo adds weight times the spline to every sample of x.
func (s *spline) addTo(x []float32, weight float64) {
	i := 0
	for j := range len(s.knots) - 1 {
		left, right := &s.knots[j], &s.knots[j+1]
		end := min(int(math.Ceil(right.at)), len(x))
		c0, c2, c3 := weight*left.value, weight*3*left.curve, weight*(right.curve-left.curve)*left.perWidth
		c1 := weight * ((right.value-left.value)*left.perWidth - (right.at-left.at)*(2*left.curve+right.curve))
		for u := float64(i) - left.at; i < end; i, u = i+1, u+1 {
			x[i] += float32(c0 + u*(c1+u*(c2+u*c3)))
		}
	}
}
