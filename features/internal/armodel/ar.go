// Package armodel fits polynomial autoregressive models to short windows and measures Granger
// causality between them, after Filina (2011).
package armodel

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
)

// autocorrelationLags is how far the residual's autocorrelation is searched.
const autocorrelationLags = 20

// guardLags of a driver are fitted and not tested, after Toda and Yamamoto. Without them the
// F test rejects too often on short windows of rhythmic signals.
const guardLags = 2

// Limits bound the models that are tried.
type Limits struct {
	Order  int // own lags
	Degree int // of the polynomial in them
	Lags   int // of another channel
}

// heldBack is the number of first samples that no model predicts, so that all predict the same ones.
func (l Limits) heldBack() int { return max(l.Order, l.Lags+guardLags) }

// MinSamples returns the shortest window that the limits allow.
func (l Limits) MinSamples() int { return l.heldBack() + 2*(1+2*l.heldBack()) }

// Model is the best model of one window by Schwarz's criterion.
type Model struct {
	Order, Degree, Coefficients int
	// NoiseVariance is in the signal's unit squared; Error is its share of the window's variance.
	NoiseVariance, Error float64
	// Autocorrelation is the residual's largest, in magnitude, at lags from 1 to 20.
	Autocorrelation float64
}

// Coupling is what another channel's past adds to a Model.
type Coupling struct {
	// Lags is the number of its lags that Schwarz's criterion chose.
	Lags int
	// Improvement is the fall in the noise's variance, as a share of the model's own.
	Improvement float64
	// Selected tests those lags against the model, as published. It rejects too often, because
	// the same data chose the lags, and too few own lags leave the residual coloured.
	Selected Test
	// Fixed gives both channels every lag held back, and tests the driver's but for the guard lags.
	Fixed Test
}

// Test is an F test of added regressors.
type Test struct {
	F, P           float64
	Added, Freedom int
}

// Fitter holds the last window's model and reusable space. The zero value is ready.
type Fitter struct {
	limits              Limits
	own, driver         []float64
	chosen, full, trial regression
}

// standardize copies x into dst with mean 0 and variance 1, and returns the variance it had.
func standardize(dst []float64, x []float32) ([]float64, float64) {
	dst = dst[:0]
	for _, v := range x {
		dst = append(dst, float64(v))
	}
	mean, variance := stat.MeanVariance(dst, nil)
	floats.AddConst(-mean, dst)
	floats.Scale(1/math.Sqrt(variance), dst)
	return dst, variance
}

// lagged returns the values lag samples before each predicted one.
func (f *Fitter) lagged(x []float64, lag int) []float64 {
	return x[f.limits.heldBack()-lag : len(x)-lag]
}

// addLag adds every product of up to degree own lags of which the oldest is lag.
func (f *Fitter) addLag(r *regression, lag, degree int, factors ...[]float64) {
	factors = append(factors, f.lagged(f.own, lag))
	r.add(factors...)
	for next := 1; next <= lag && len(factors) < degree; next++ {
		f.addLag(r, next, degree, factors...)
	}
}

// terms returns the number of coefficients of a full polynomial.
func terms(order, degree int) int {
	n := 1
	for k := 1; k <= degree; k++ {
		n = n * (order + k) / k
	}
	return n
}

// Fit chooses among the models with at most √len(x) coefficients. It reports false for a
// window that is too short, flat, not finite, or free of noise.
func (f *Fitter) Fit(x []float32, limits Limits) (Model, bool) {
	if len(x) < limits.MinSamples() {
		return Model{}, false
	}
	var variance float64
	f.limits, f.full.basis = limits, f.full.basis[:0]
	if f.own, variance = standardize(f.own, x); !(variance > 0) || math.IsInf(variance, 1) {
		return Model{}, false
	}
	var m Model
	least := math.Inf(1)
	for degree := 1; degree <= limits.Degree; degree++ {
		f.trial.start(f.lagged(f.own, 0))
		for order := 1; order <= limits.Order && float64(terms(order, degree)) <= math.Sqrt(float64(len(x))); order++ {
			f.addLag(&f.trial, order, degree)
			if s := f.trial.schwarz(); s < least {
				least, m = s, Model{Order: order, Degree: degree, Coefficients: f.trial.coefficients(), Error: f.trial.variance()}
				f.chosen.residual = append(f.chosen.residual[:0], f.trial.residual...)
			}
		}
		if m.Degree == degree {
			// The chosen model's basis is the start of this one.
			f.chosen.basis, f.trial.basis = f.trial.basis[:m.Coefficients], f.chosen.basis
		}
	}
	m.NoiseVariance = m.Error * variance
	residual, squares := f.chosen.residual, f.chosen.squares()
	for lag := 1; lag <= min(autocorrelationLags, len(residual)-1); lag++ {
		m.Autocorrelation = max(m.Autocorrelation, math.Abs(floats.Dot(residual[lag:], residual[:len(residual)-lag]))/squares)
	}
	return m, m.Error > dependent*dependent
}

// Couple adds linear lags of driver, a window as long as the one last fitted, to that window's
// model. It reports false when the driver is flat, not finite, or a copy of the window.
func (f *Fitter) Couple(driver []float32) (Coupling, bool) {
	var variance float64
	if f.driver, variance = standardize(f.driver, driver); !(variance > 0) || math.IsInf(variance, 1) {
		return Coupling{}, false
	}
	if f.full.coefficients() == 0 {
		f.full.copyOf(&f.chosen)
		for lag := 1; lag <= f.limits.heldBack(); lag++ {
			f.full.add(f.lagged(f.own, lag))
		}
	}
	var c Coupling
	f.trial.copyOf(&f.full)
	var guarded size
	for lag := f.limits.heldBack(); lag >= 1; lag-- {
		if lag == f.limits.heldBack()-guardLags {
			guarded = f.trial.size()
		}
		f.trial.add(f.lagged(f.driver, lag))
	}
	if c.Fixed = test(guarded, f.trial.size()); c.Fixed.Added == 0 || c.Fixed.Freedom < 1 {
		return Coupling{}, false
	}
	f.trial.copyOf(&f.chosen)
	least := math.Inf(1)
	for lag := 1; lag <= f.limits.Lags; lag++ {
		f.trial.add(f.lagged(f.driver, lag))
		if s := f.trial.schwarz(); s < least && f.trial.coefficients() > f.chosen.coefficients() {
			least, c.Lags, c.Selected = s, lag, test(f.chosen.size(), f.trial.size())
			c.Improvement = 1 - f.trial.variance()/f.chosen.variance()
		}
	}
	return c, c.Lags > 0
}

func test(small, large size) Test {
	t := Test{Added: small.freedom - large.freedom, Freedom: large.freedom}
	if t.Added == 0 || t.Freedom < 1 {
		return t
	}
	left := min(large.squares/small.squares, 1)
	t.F = (1/left - 1) * float64(t.Freedom) / float64(t.Added)
	t.P = mathext.RegIncBeta(float64(t.Freedom)/2, float64(t.Added)/2, left)
	return t
}
