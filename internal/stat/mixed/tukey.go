package mixed

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// tukeyP is the chance that the largest of n differences, which are all the pairs of some means, reaches t.
func tukeyP(t, n, df float64) float64 {
	return rangeTail(math.Sqrt2*t, (1+math.Sqrt(1+8*n))/2, df)
}

// dunnettP is the same for n differences from one control, by the approximation that R's emmeans calls dunnettx:
// a weighted mean of Tukey's p and Šidák's.
func dunnettP(t, n, df float64) float64 {
	sidak := -math.Expm1(n * math.Log1p(-studentP(t, df)))
	return ((n-1)*tukeyP(t, n, df) + sidak) / n
}

// rangeTail is the chance that the range of k normal values exceeds q estimates of their SD. k need not be whole.
// Both integrands are smooth and vanish at their ends, where the trapezoid rule converges very fast.
func rangeTail(q, k, df float64) float64 {
	// u is the logarithm of the estimate over the true SD.
	step := min(0.5/math.Sqrt(2*df), 0.15)
	var sum, weights float64
	for _, direction := range []float64{1, -1} {
		for u := min(direction, 0) * step; ; u += direction * step {
			weight := math.Exp(df * (u - math.Expm1(2*u)/2))
			if weight < 1e-16 {
				break
			}
			sum, weights = sum+weight*normalRangeTail(q*math.Exp(u), k), weights+weight
		}
	}
	return sum / weights
}

func normalRangeTail(width, k float64) float64 {
	const step = 0.25
	if width > 14 {
		return 0
	}
	var within float64
	for top := -7.0; top <= 8.5; top += step {
		within += distuv.UnitNormal.Prob(top) * math.Pow(max(distuv.UnitNormal.CDF(top)-distuv.UnitNormal.CDF(top-width), 0), k-1)
	}
	return max(1-k*step*within, 0)
}

// critical returns the t between low and high at which a falling tail equals alpha, by the secant method on its logarithm.
func critical(tail func(t float64) float64, alpha, low, high float64) float64 {
	excess := func(t float64) float64 { return math.Log(tail(t) / alpha) }
	a, b := low, high
	atA, atB := excess(a), excess(b)
	for i := 0; i < 30 && math.Abs(atB) > 1e-9 && atA != atB; i++ {
		a, atA, b = b, atB, min(max(b-atB*(b-a)/(atB-atA), low), high)
		atB = excess(b)
	}
	return b
}
