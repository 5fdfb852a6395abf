// Package powerlaw fits power laws by maximum likelihood and judges the fit, after Clauset,
// Shalizi and Newman (2009). It adds right-censored values and laws with an upper bound.
package powerlaw

import (
	"math"
	"math/rand/v2"
	"sort"
)

// law has a density proportional to x^−alpha from lo to hi, which may be infinite.
// A discrete law lives on the whole numbers of that range, both ends included.
type law struct {
	alpha, lo, hi float64
	discrete      bool
}

// mass returns the integral or the sum of (t/lo)^−alpha over t from x to hi.
func (l law) mass(x float64) float64 {
	if !l.discrete {
		return l.integral(x)
	}
	var sum float64
	for ; x < 12+math.Abs(l.alpha)/2 && x <= l.hi; x++ {
		sum += l.weight(x)
	}
	if x > l.hi {
		return sum
	}
	// Euler–Maclaurin, good to 1e-9 from here on.
	sum += l.integral(x) + l.weight(x)*(0.5+l.bernoulli(x))
	if !math.IsInf(l.hi, 1) {
		sum += l.weight(l.hi) * (0.5 - l.bernoulli(l.hi))
	}
	return sum
}

func (l law) weight(x float64) float64 { return math.Exp(-l.alpha * math.Log(x/l.lo)) }

func (l law) integral(x float64) float64 {
	return x * l.weight(x) * expIntegral(1-l.alpha, math.Log(l.hi/x))
}

func (l law) bernoulli(x float64) float64 {
	a, inverse := l.alpha, 1/(x*x)
	return a / (12 * x) * (1 - (a+1)*(a+2)*inverse/60*(1-(a+3)*(a+4)*inverse/42))
}

// expIntegral returns the integral of exp(rate·u) over u from 0 to width, which may be infinite.
func expIntegral(rate, width float64) float64 {
	if rate == 0 {
		return width
	}
	return math.Expm1(rate*width) / rate
}

// quantile inverts the distribution function of the continuous law.
func (l law) quantile(p float64) float64 {
	rate, width := 1-l.alpha, math.Log(l.hi/l.lo)
	if rate == 0 {
		return l.lo * math.Exp(p*width)
	}
	return min(l.lo*math.Exp(math.Log1p(p*math.Expm1(rate*width))/rate), math.MaxFloat64)
}

// sampler returns a function that draws from the law.
func (l law) sampler() func(*rand.Rand) float64 {
	if !l.discrete {
		return func(r *rand.Rand) float64 { return l.quantile(r.Float64()) }
	}
	// Past the table, rounding the continuous law is right to a few parts in a million.
	cumulative := make([]float64, int(min(256, l.hi-l.lo+1)))
	total := l.mass(l.lo)
	for i := range cumulative {
		cumulative[i] = 1 - l.mass(l.lo+float64(i+1))/total
	}
	rest := law{alpha: l.alpha, lo: l.lo + float64(len(cumulative)) - 0.5, hi: l.hi + 0.5}
	return func(r *rand.Rand) float64 {
		if i := sort.SearchFloat64s(cumulative, r.Float64()); i < len(cumulative) {
			return l.lo + float64(i)
		}
		return math.Round(rest.quantile(r.Float64()))
	}
}
