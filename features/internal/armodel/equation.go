package armodel

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// Equation is a model written out: the sum of its terms, each a coefficient times a product of past samples.
type Equation struct {
	// Lags lists each term's factors; the first term has none.
	Lags         [][]int
	Coefficients []float64
}

// Solve returns the equation of a model that Fit chose for x, in x's own unit, and the first sample that it predicts.
func Solve(x []float64, m Model, limits Limits) (e Equation, first int, err error) {
	e.Lags = [][]int{nil}
	var addTerms func(lags []int)
	addTerms = func(lags []int) {
		e.Lags = append(e.Lags, lags)
		for next := 1; next <= lags[len(lags)-1] && len(lags) < m.Degree; next++ {
			addTerms(append(lags[:len(lags):len(lags)], next))
		}
	}
	for lag := 1; lag <= m.Order; lag++ {
		addTerms([]int{lag})
	}
	first = limits.heldBack()
	design := mat.NewDense(len(x)-first, len(e.Lags), nil)
	design.Apply(func(i, k int, _ float64) float64 { return product(x[:first+i], e.Lags[k]) }, design)
	// Products of microvolts differ by many orders of magnitude, so the columns are scaled first.
	norms := make([]float64, len(e.Lags))
	for k := range norms {
		norms[k] = mat.Norm(design.ColView(k), 2)
	}
	design.Apply(func(_, k int, v float64) float64 { return v / norms[k] }, design)
	var solution mat.VecDense
	if err := solution.SolveVec(design, mat.NewVecDense(len(x)-first, x[first:])); err != nil {
		return e, 0, err
	}
	for k, norm := range norms {
		e.Coefficients = append(e.Coefficients, solution.AtVec(k)/norm)
	}
	return e, first, nil
}

func product(past []float64, lags []int) float64 {
	value := 1.0
	for _, lag := range lags {
		value *= past[len(past)-lag]
	}
	return value
}

// Predict returns the sample that the model expects after the past ones.
func (e Equation) Predict(past []float64) (next float64) {
	for k, lags := range e.Lags {
		next += e.Coefficients[k] * product(past, lags)
	}
	return next
}

// Term writes a term, as x[n-2]·x[n-1].
func (e Equation) Term(k int) string {
	if k == 0 {
		return "constant"
	}
	var factors []string
	for _, lag := range e.Lags[k] {
		factors = append(factors, fmt.Sprintf("x[n-%d]", lag))
	}
	return strings.Join(factors, "·")
}
