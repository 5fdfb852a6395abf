package inference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Normality is the outcome of a test of normality.
type Normality struct {
	Statistic, PValue float64
	N                 int
}

// ShapiroWilk tests at least three values, not all equal, for normality by Royston's (1995)
// approximation. That was fitted up to 5,000 values, so above them there is W but no p.
func ShapiroWilk(values []float64) Normality {
	x := present(values)
	slices.Sort(x)
	n := len(x)
	if n < 3 || x[0] == x[n-1] || math.IsInf(x[n-1]-x[0], 0) {
		return Normality{math.NaN(), math.NaN(), n}
	}
	r := stat.Correlation(x, shapiroWeights(n), nil)
	w := min(r*r, 1)
	return Normality{w, shapiroP(w, float64(n)), n}
}

func shapiroWeights(n int) []float64 {
	scores := make([]float64, n)
	for i := range scores {
		scores[i] = distuv.UnitNormal.Quantile((float64(i+1) - 0.375) / (float64(n) + 0.25))
	}
	if n == 3 {
		return scores
	}
	corrections := [][]float64{
		{0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056},
		{0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633},
	}
	if n <= 5 {
		corrections = corrections[:1]
	}
	// The outermost weights are corrected, and the others scaled to keep the sum of squares at 1.
	norm, outer := floats.Norm(scores, 2), 0.0
	for i, correction := range corrections {
		weight := scores[n-1-i]/norm + polynomial(1/math.Sqrt(float64(n)), correction...)
		scores[i], scores[n-1-i], outer = -weight, weight, outer+2*weight*weight
	}
	inner := scores[len(corrections) : n-len(corrections)]
	floats.Scale(math.Sqrt(1-outer)/floats.Norm(inner, 2), inner)
	return scores
}

func shapiroP(w, n float64) float64 {
	y := math.Log(1 - w)
	var mean, logSD float64
	switch {
	case n == 3:
		return max(0, 6/math.Pi*(math.Asin(math.Sqrt(w))-math.Pi/3))
	case n <= 11:
		y = -math.Log(polynomial(n, -2.273, 0.459) - y)
		mean, logSD = polynomial(n, 0.544, -0.39978, 0.025054, -6.714e-4), polynomial(n, 1.3822, -0.77857, 0.062767, -0.0020322)
	case n <= 5000:
		mean, logSD = polynomial(math.Log(n), -1.5861, -0.31082, -0.083751, 0.0038915), polynomial(math.Log(n), -0.4803, -0.082676, 0.0030302)
	default:
		return math.NaN()
	}
	return distuv.UnitNormal.CDF((mean - y) / math.Exp(logSD))
}

// polynomial takes its coefficients from the constant up.
func polynomial(x float64, coefficients ...float64) (y float64) {
	for _, c := range slices.Backward(coefficients) {
		y = y*x + c
	}
	return y
}
