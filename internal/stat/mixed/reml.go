package mixed

import (
	"errors"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// The places of the two variances.
const (
	animal = iota
	residual
)

// stratum is a part of the data whose rotated values are independent and have one variance: size times the
// animals' plus the residual one. Differences within animals have size 0, and an animal's mean the number of its values.
type stratum struct {
	size, count float64
	// products holds the sums of products of the columns of [x y].
	products *mat.SymDense
}

func (s stratum) slope(variance int) float64 { return [2]float64{s.size, 1}[variance] }

func (s stratum) variance(v [2]float64) float64 { return s.size*v[animal] + v[residual] }

func stratify(x *mat.Dense, y []float64, animals [][]int) []stratum {
	n, p := x.Dims()
	within, means := mat.NewDense(n, p+1, nil), map[int][]float64{}
	within.Augment(x, mat.NewVecDense(n, y))
	for _, places := range animals {
		mean := make([]float64, p+1)
		for _, i := range places {
			floats.AddScaled(mean, 1/float64(len(places)), within.RawRowView(i))
		}
		for _, i := range places {
			floats.Sub(within.RawRowView(i), mean)
		}
		means[len(places)] = append(means[len(places)], mean...)
	}
	strata := []stratum{{0, float64(n - len(animals)), new(mat.SymDense)}}
	strata[0].products.SymOuterK(1, within.T())
	for _, size := range slices.Sorted(maps.Keys(means)) {
		count := len(means[size]) / (p + 1)
		s := stratum{float64(size), float64(count), new(mat.SymDense)}
		s.products.SymOuterK(s.size, mat.NewDense(count, p+1, means[size]).T())
		strata = append(strata, s)
	}
	return strata
}

// estimate is the generalised least-squares fit at given variances.
type estimate struct {
	strata    []stratum
	variances [2]float64
	// beta is fitted to y less its mean, which is centre.
	beta   *mat.VecDense
	centre float64
	factor mat.Cholesky
	// misfit is the weighted sum of squared residuals, and df the number of values less that of columns.
	misfit, df float64

	covariance *mat.SymDense
	// slopes are the derivatives of the weighted products by each variance.
	slopes [2]*mat.SymDense
	// uncertainty is the covariance of the two variances; nil if the animals' is zero.
	uncertainty *mat.Dense
}

func (e *estimate) weighted(weight func(s stratum, variance float64) float64) *mat.SymDense {
	sum := mat.NewSymDense(e.strata[0].products.SymmetricDim(), nil)
	for _, s := range e.strata {
		floats.AddScaled(sum.RawSymmetric().Data, weight(s, s.variance(e.variances)), s.products.RawSymmetric().Data)
	}
	return sum
}

// ofX returns the part of some products that is among the columns of x.
func ofX(products *mat.SymDense) mat.Symmetric {
	return products.SliceSym(0, products.SymmetricDim()-1)
}

// solve fits at these variances, and returns the REML deviance with their common scale at its best; +Inf if it cannot.
func (e *estimate) solve(variances [2]float64) float64 {
	e.variances = variances
	products := e.weighted(func(_ stratum, variance float64) float64 { return 1 / variance })
	p := products.SymmetricDim() - 1
	xy := mat.NewVecDense(p, mat.Col(nil, p, products)[:p])
	if e.beta = mat.NewVecDense(p, nil); !e.factor.Factorize(ofX(products)) || e.factor.SolveVecTo(e.beta, xy) != nil {
		return math.Inf(1)
	}
	if e.misfit = products.At(p, p) - mat.Dot(e.beta, xy); !(e.misfit > 1e-11*products.At(p, p)) {
		return math.Inf(1)
	}
	deviance := e.factor.LogDet() + e.df*math.Log(e.misfit)
	for _, s := range e.strata {
		deviance += s.count * math.Log(s.variance(variances))
	}
	return deviance
}

// differentiate fills in the covariance and the slopes, after solve.
func (e *estimate) differentiate() {
	e.covariance = new(mat.SymDense)
	_ = e.factor.InverseTo(e.covariance) // solve has checked the condition
	for j := range e.slopes {
		e.slopes[j] = e.weighted(func(s stratum, variance float64) float64 { return -s.slope(j) / (variance * variance) })
	}
}

// residualWeights returns (−β, 1), which turns a row of [x y] into its residual.
func (e *estimate) residualWeights() *mat.VecDense {
	return mat.NewVecDense(e.beta.Len()+1, append(floats.ScaleTo(make([]float64, e.beta.Len()), -1, e.beta.RawVector().Data), 1))
}

// traceOfProduct returns tr(ab).
func traceOfProduct(a, b mat.Matrix) (trace float64) {
	n, _ := a.Dims()
	for i := range n {
		for j := range n {
			trace += a.At(i, j) * b.At(j, i)
		}
	}
	return trace
}

// rising reports whether the deviance grows with the ratio of the variances at that ratio.
func (e *estimate) rising(ratio float64) bool {
	if math.IsInf(e.solve([2]float64{ratio, 1}), 1) {
		return true
	}
	e.differentiate()
	z := e.residualWeights()
	slope := traceOfProduct(e.covariance, ofX(e.slopes[animal])) + e.df*mat.Inner(z, e.slopes[animal], z)/e.misfit
	for _, s := range e.strata {
		slope += s.count * s.size / s.variance(e.variances)
	}
	return slope >= 0
}

var (
	errNoError     = errors.New("the values leave no scatter to test against: there are too few animals for so many groups, or they all agree exactly")
	errInseparable = errors.New("too few animals have several values to tell differences between animals from scatter within them; use fewer factors")
)

// bestRatio returns the animals' variance over the residual one. A coarse search guards against a second minimum.
func (e *estimate) bestRatio() (float64, error) {
	ratios := []float64{0}
	for ratio := 1e-4; ratio < 1e10; ratio *= 3 {
		ratios = append(ratios, ratio)
	}
	var deviances []float64
	for _, ratio := range ratios {
		if deviance := e.solve([2]float64{ratio, 1}); !math.IsInf(deviance, 1) {
			deviances = append(deviances, deviance)
		} else {
			break
		}
	}
	if len(deviances) < 3 {
		return 0, errNoError
	}
	best := floats.MinIdx(deviances)
	switch flat := deviances[:min(len(deviances), 15)]; {
	case slices.Max(flat)-slices.Min(flat) < 1e-7:
		return 0, errInseparable
	case best == len(deviances)-1:
		return 0, errNoError
	case best == 0 && e.rising(0):
		return 0, nil
	}
	low, high := ratios[max(best-1, 0)], ratios[best+1]
	for range 36 {
		if middle := (low + high) / 2; e.rising(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return (low + high) / 2, nil
}

func fitREML(x *mat.Dense, y []float64, animals [][]int) (*estimate, error) {
	n, p := x.Dims()
	e := &estimate{centre: stat.Mean(y, nil), df: float64(n - p)}
	centred := slices.Clone(y)
	floats.AddConst(-e.centre, centred)
	if e.strata = stratify(x, centred, animals); n <= p || slices.Min(y) == slices.Max(y) {
		return nil, errNoError
	}
	var ratio float64
	if len(animals) < n {
		var err error
		if ratio, err = e.bestRatio(); err != nil {
			return nil, err
		}
	}
	if math.IsInf(e.solve([2]float64{ratio, 1}), 1) {
		return nil, errNoError
	}
	scale := e.misfit / e.df
	e.solve([2]float64{ratio * scale, scale})
	if e.differentiate(); ratio == 0 {
		return e, nil
	}
	h := e.curvature()
	determinant := h[0][0]*h[1][1] - h[0][1]*h[1][0]
	if !(determinant > 0) {
		return nil, errInseparable
	}
	e.uncertainty = mat.NewDense(2, 2, []float64{h[1][1], -h[0][1], -h[1][0], h[0][0]})
	e.uncertainty.Scale(2/determinant, e.uncertainty)
	return e, nil
}

// curvature returns the second derivatives, by the two variances, of the REML deviance
// Σ count·log(variance) + log|G_xx| + z'Gz, where G holds the weighted products and z is residualWeights.
func (e *estimate) curvature() (h [2][2]float64) {
	z, p := e.residualWeights(), e.beta.Len()
	var relative [2]mat.Dense
	var pull [2]mat.VecDense
	for j, slope := range e.slopes {
		relative[j].Mul(e.covariance, ofX(slope))
		pull[j].MulVec(slope, z)
	}
	for j := range 2 {
		for k := range 2 {
			second := e.weighted(func(s stratum, variance float64) float64 {
				return 2 * s.slope(j) * s.slope(k) / (variance * variance * variance)
			})
			h[j][k] = traceOfProduct(e.covariance, ofX(second)) - traceOfProduct(&relative[j], &relative[k]) +
				mat.Inner(z, second, z) - 2*mat.Inner(pull[j].SliceVec(0, p), e.covariance, pull[k].SliceVec(0, p))
			for _, s := range e.strata {
				h[j][k] -= s.count * s.slope(j) * s.slope(k) / math.Pow(s.variance(e.variances), 2)
			}
		}
	}
	return h
}

// linear returns l'β, its standard error, and Satterthwaite's degrees of freedom: twice its variance squared,
// over the variance of that variance.
func (e *estimate) linear(l mat.Vector) (value, se, df float64) {
	var v mat.VecDense
	v.MulVec(e.covariance, l)
	variance, df := mat.Dot(l, &v), e.df
	if e.uncertainty != nil {
		gradient := mat.NewVecDense(2, []float64{mat.Inner(&v, ofX(e.slopes[animal]), &v), mat.Inner(&v, ofX(e.slopes[residual]), &v)})
		df = 2 * variance * variance / mat.Inner(gradient, e.uncertainty, gradient)
	}
	return mat.Dot(l, e.beta), math.Sqrt(variance), df
}
