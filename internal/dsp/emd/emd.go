// Package emd is the empirical mode decomposition of Huang et al. (1998).
//
// Each mode is sifted a fixed number of times (Wu and Huang 2009). A stopping rule would
// look at the whole input; with a fixed count a sample depends on nearby extrema alone,
// which is what lets a long signal be decomposed piece by piece.
package emd

import "slices"

// Sifts is the usual number of siftings of a mode.
const Sifts = 10

// Decompose returns up to maxModes modes of x, fastest first, and what remains.
// Together they sum to x, which must be finite.
func Decompose(x []float32, maxModes, sifts int) (modes [][]float32, residue []float32) {
	var s Sifter
	residue = slices.Clone(x)
	for len(modes) < maxModes {
		mode := slices.Clone(residue)
		if !s.FirstMode(mode, sifts) {
			break
		}
		for i, v := range mode {
			residue[i] -= v
		}
		modes = append(modes, mode)
	}
	return modes, residue
}

// Sifter holds scratch space. The zero value is ready; each goroutine needs its own.
type Sifter struct {
	upper, lower spline
	turns        []int32
}

// FirstMode replaces x with its fastest mode. If x does not oscillate, that is zero, and it returns false.
func (s *Sifter) FirstMode(x []float32, sifts int) bool {
	for sift := range sifts {
		if !s.findExtrema(x) {
			if sift == 0 {
				clear(x)
			}
			return sift > 0
		}
		for _, envelope := range []*spline{&s.upper, &s.lower} {
			envelope.reflect(float64(len(x) - 1))
			envelope.fit()
			envelope.addTo(x, -0.5)
		}
	}
	return true
}

// findExtrema sets the envelopes' knots, and reports whether there are enough to sift.
func (s *Sifter) findExtrema(x []float32) bool {
	// Turns are collected without a branch: their places cannot be predicted.
	s.turns = slices.Grow(s.turns[:0], len(x))[:len(x)]
	count, was := 0, 0
	if len(x) > 1 && x[1] > x[0] {
		was = 1
	}
	rising := was == 1
	for i := 2; i < len(x); i++ {
		now := 0
		if x[i] > x[i-1] {
			now = 1
		}
		if x[i] == x[i-1] {
			now = was
		}
		s.turns[count] = int32(i - 1)
		count, was = count+(now^was), now
	}
	s.upper.reset()
	s.lower.reset()
	for _, i := range s.turns[:count] {
		// The vertex of a parabola through three samples frees the knot from the sampling grid.
		before, here, after := float64(x[i-1]), float64(x[i]), float64(x[i+1])
		shift := (before - after) / (2 * (before - 2*here + after))
		envelope := &s.lower
		if rising {
			envelope = &s.upper
		}
		envelope.add(float64(i)+shift, here-(before-after)*shift/4)
		rising = !rising
	}
	return count >= 3
}
