package armodel

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// dependent is the share of a regressor's norm below which what is new in it is the rounding
// of single-precision samples.
const dependent = 1e-6

// regression is a least-squares fit that grows a regressor at a time. It orthogonalises them,
// since the normal equations lose too much on oversampled signals.
type regression struct {
	basis    [][]float64 // orthonormal; slices past its length are spare
	residual []float64
}

// start makes r the fit of y by a constant.
func (r *regression) start(y []float64) {
	r.basis, r.residual = r.basis[:0], append(r.residual[:0], y...)
	r.add()
}

// copyOf makes r the same fit as other.
func (r *regression) copyOf(other *regression) {
	r.basis, r.residual = r.basis[:0], append(r.residual[:0], other.residual...)
	for _, q := range other.basis {
		copy(r.push(), q)
	}
}

// push lengthens the basis and returns the new vector, whose values are stale.
func (r *regression) push() []float64 {
	k, n := len(r.basis), len(r.residual)
	if k == cap(r.basis) {
		r.basis = append(r.basis, nil)
	}
	r.basis = r.basis[:k+1]
	if cap(r.basis[k]) < n {
		r.basis[k] = make([]float64, n)
	}
	r.basis[k] = r.basis[k][:n]
	return r.basis[k]
}

// add brings in the product of the factors as a regressor, unless the fit already spans it.
func (r *regression) add(factors ...[]float64) {
	q := r.push()
	earlier := r.basis[:len(r.basis)-1]
	for i := range q {
		q[i] = 1
	}
	for _, factor := range factors {
		floats.Mul(q, factor)
	}
	original := math.Sqrt(floats.Dot(q, q))
	norm := original
	for range 2 {
		for _, e := range earlier {
			floats.AddScaled(q, -floats.Dot(q, e), e)
		}
		// A second pass is needed only when the first cancelled many digits.
		if norm = math.Sqrt(floats.Dot(q, q)); norm > 1e-3*original {
			break
		}
	}
	if !(norm > dependent*original) {
		r.basis = earlier
		return
	}
	floats.Scale(1/norm, q)
	floats.AddScaled(r.residual, -floats.Dot(r.residual, q), q)
}

func (r *regression) coefficients() int { return len(r.basis) }

func (r *regression) squares() float64 { return floats.Dot(r.residual, r.residual) }

// size is a residual's sum of squares and its degrees of freedom.
type size struct {
	squares float64
	freedom int
}

func (r *regression) size() size { return size{r.squares(), len(r.residual) - len(r.basis)} }

// variance returns the unbiased estimate of the noise's variance.
func (r *regression) variance() float64 {
	s := r.size()
	return s.squares / float64(s.freedom)
}

func (r *regression) schwarz() float64 {
	n := float64(len(r.residual))
	return n/2*math.Log(r.variance()) + math.Log(n)/2*float64(r.coefficients())
}
