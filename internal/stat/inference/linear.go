package inference

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// linearModel is the least-squares fit of value = animal + group + error.
type linearModel struct {
	// effects sum to zero. inverse times the error variance is their covariance, for any contrast.
	effects   *mat.VecDense
	inverse   mat.SymDense
	residuals []float64
	// animals counts those in at least two groups; the others fit exactly and tell nothing.
	animals           int
	explained, misfit float64
	df, residualDF    float64
}

// fitLinear takes a row an animal and a column a group. Its errors are reasons for the user.
func fitLinear(animals [][]float64) (*linearModel, error) {
	k := len(animals[0])
	m := &linearModel{effects: mat.NewVecDense(k, nil), df: float64(k - 1), residualDF: float64(1 - k)}
	// Taking out each animal's mean leaves k equations. Adding 1 throughout makes the effects sum to zero.
	normal, totals := mat.NewSymDense(k, nil), mat.NewVecDense(k, nil)
	for i := range k {
		for j := range i + 1 {
			normal.SetSym(i, j, 1)
		}
	}
	for _, row := range animals {
		groups, values := centred(row)
		for n, i := range groups {
			totals.SetVec(i, totals.AtVec(i)+values[n])
			normal.SetSym(i, i, normal.At(i, i)+1)
			for _, j := range groups[:n+1] {
				normal.SetSym(i, j, normal.At(i, j)-1/float64(len(groups)))
			}
		}
		if len(groups) > 1 {
			m.animals, m.residualDF = m.animals+1, m.residualDF+float64(len(groups)-1)
		}
	}
	var factor mat.Cholesky
	if !factor.Factorize(normal) || factor.Cond() > 1e10 || factor.InverseTo(&m.inverse) != nil {
		return nil, errors.New("this test compares each animal with itself, but some of the groups share no animal with the others; use the query model instead")
	}
	m.effects.MulVec(&m.inverse, totals)
	m.explained = mat.Dot(m.effects, totals)
	for _, row := range animals {
		if _, residuals := centred(floats.SubTo(make([]float64, k), row, m.effects.RawVector().Data)); len(residuals) > 1 {
			m.residuals = append(m.residuals, residuals...)
		}
	}
	switch m.misfit = floats.Dot(m.residuals, m.residuals); {
	case m.residualDF < 1:
		return nil, errors.New("too few animals are in more than one group to estimate the error")
	case m.misfit <= 1e-20*m.explained:
		return nil, errors.New("every animal changes alike, so there is no error to test against")
	}
	return m, nil
}

// centred returns the places of the values that are present, and those values less their mean.
func centred(row []float64) (places []int, values []float64) {
	for i, v := range row {
		if !math.IsNaN(v) {
			places, values = append(places, i), append(values, v)
		}
	}
	if len(values) > 0 {
		// Subtracting a value first makes equal values exactly zero.
		floats.AddConst(-values[0], values)
		floats.AddConst(-stat.Mean(values, nil), values)
	}
	return places, values
}

// groupTest returns F for the groups, its p, and partial eta squared with the interval from the noncentral F.
func (m *linearModel) groupTest(confidence float64) (f, p float64, eta Estimate) {
	f = m.explained / m.df / (m.misfit / m.residualDF)
	share := m.explained / (m.explained + m.misfit)
	bound := func(chance float64) float64 {
		low, high := 0.0, 1.0
		for range 40 {
			mid := (low + high) / 2
			if noncentralBetaCDF(share, m.df/2, m.residualDF/2, mid/(1-mid)*(m.df+m.residualDF+1)) > chance {
				low = mid
			} else {
				high = mid
			}
		}
		return low
	}
	p = mathext.RegIncBeta(m.residualDF/2, m.df/2, m.misfit/(m.explained+m.misfit))
	return f, p, Estimate{share, bound((1 + confidence) / 2), bound((1 - confidence) / 2), confidence}
}

// noncentralBetaCDF sums the Poisson mixture around its mode, in strides when that is wide and smooth.
func noncentralBetaCDF(x, a, b, noncentrality float64) float64 {
	poisson := distuv.Poisson{Lambda: noncentrality / 2}
	reach, stride := 10*poisson.StdDev()+20, max(1, math.Floor(poisson.StdDev()/10))
	var sum, weights float64
	for j := max(0, math.Floor(poisson.Lambda-reach)); j < poisson.Lambda+reach; j += stride {
		weight := poisson.Prob(j)
		sum, weights = sum+weight*mathext.RegIncBeta(a+j, b, x), weights+weight
	}
	return sum / weights
}

// contrast returns t, its p and the estimate for group a minus group b.
func (m *linearModel) contrast(a, b int, confidence float64) (t, p float64, difference Estimate) {
	d := m.effects.AtVec(a) - m.effects.AtVec(b)
	se := math.Sqrt(m.misfit / m.residualDF * (m.inverse.At(a, a) + m.inverse.At(b, b) - 2*m.inverse.At(a, b)))
	student := distuv.StudentsT{Sigma: 1, Nu: m.residualDF}
	margin := student.Quantile((1+confidence)/2) * se
	return d / se, 2 * student.CDF(-math.Abs(d/se)), Estimate{d, d - margin, d + margin, confidence}
}
