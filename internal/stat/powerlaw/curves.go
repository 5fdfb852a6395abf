package powerlaw

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// curve is a density on x ≥ 1, up to a constant factor.
type curve struct {
	logDensity func(x, logX float64) float64
	// logMass is the logarithm of its integral from a to b, which may be infinite.
	logMass func(a, b float64) float64
}

// logDifference returns ln(exp(larger) − exp(smaller)).
func logDifference(larger, smaller float64) float64 {
	return larger + math.Log(-math.Expm1(smaller-larger))
}

// power is x^−p[0].
func power(p []float64) curve {
	rate := 1 - p[0]
	return curve{
		func(_, logX float64) float64 { return (rate - 1) * logX },
		func(a, b float64) float64 { return rate*math.Log(a) + math.Log(expIntegral(rate, math.Log(b/a))) },
	}
}

// exponential decays at the rate exp(p[0]).
func exponential(p []float64) curve {
	rate := math.Exp(p[0])
	return curve{
		func(x, _ float64) float64 { return -rate * (x - 1) },
		func(a, b float64) float64 { return -rate*(a-1) + math.Log(expIntegral(-rate, b-a)) },
	}
}

// lognormal is exp(−slope·u − bend·u²)/x with u = ln x, slope p[0] and bend exp(p[1]).
// In this form it tends smoothly to a power law as the bend vanishes.
func lognormal(p []float64) curve {
	slope, bend := p[0], math.Exp(max(p[1], -20))
	root := math.Sqrt(bend)
	// logBeyond integrates from u upward (side 1) or downward (side −1).
	logBeyond := func(u, side float64) float64 {
		if math.IsInf(u, 1) {
			return math.Inf(-1)
		}
		return -slope*u - bend*u*u + math.Log(math.SqrtPi/(2*root)) + logErfcx(side*(root*u+slope/(2*root)))
	}
	return curve{
		func(_, u float64) float64 { return -(slope+1)*u - bend*u*u },
		func(a, b float64) float64 {
			// The side away from the peak holds less, so less cancels.
			a, b = math.Log(a), math.Log(b)
			if bend*(a+b)+slope < 0 {
				return logDifference(logBeyond(b, -1), logBeyond(a, -1))
			}
			return logDifference(logBeyond(a, 1), logBeyond(b, 1))
		},
	}
}

// truncated is x^−p[0] times an exponential of rate exp(p[1]).
func truncated(p []float64) curve {
	alpha, rate := p[0], math.Exp(max(p[1], -200))
	logAbove := func(x float64) float64 {
		if math.IsInf(x, 1) {
			return math.Inf(-1)
		}
		return (1-alpha)*math.Log(x) + logExpInt(alpha, rate*x)
	}
	return curve{
		func(x, logX float64) float64 { return -alpha*logX - rate*x },
		func(a, b float64) float64 {
			if rate*b <= 1 {
				return (1-alpha)*math.Log(a) + math.Log(expIntSeries(alpha, rate*a, b/a))
			}
			return logDifference(logAbove(a), logAbove(b))
		},
	}
}

// logErfcx returns ln(exp(z²)·erfc(z)).
func logErfcx(z float64) float64 {
	if z < 25 {
		return z*z + math.Log(math.Erfc(z))
	}
	w := 1 / (2 * z * z)
	return math.Log((1 - w*(1-3*w*(1-5*w))) / (z * math.SqrtPi))
}

// logExpInt returns the logarithm of the integral of t^−alpha·exp(−z·t) from 1 on, for z > 0.
func logExpInt(alpha, z float64) float64 {
	if alpha < 0 && z < 2-alpha {
		// Where the continued fraction converges badly, the upper incomplete gamma function does not.
		logGamma, _ := math.Lgamma(1 - alpha)
		return (alpha-1)*math.Log(z) + logGamma + math.Log(mathext.GammaIncRegComp(1-alpha, z))
	}
	if z >= 1 {
		return math.Log(expIntFraction(alpha, z)) - z
	}
	return math.Log(expIntSeries(alpha, z, 1/z) + math.Pow(z, alpha-1)/math.E*expIntFraction(alpha, 1))
}

// expIntSeries returns that integral from 1 to end, for z·end ≤ 1, by expanding the exponential.
func expIntSeries(alpha, z, end float64) float64 {
	width, logZ := math.Log(end), math.Log(z)
	sum, factor := 0.0, 1.0
	for k := 0.0; k < 20; k++ {
		// z^k times the integral of t^(k−alpha), taken from its larger end so as not to overflow.
		rate := k + 1 - alpha
		term := factor * math.Exp(max(rate, 0)*width+k*logZ) * expIntegral(-math.Abs(rate), width)
		if sum += term; math.Abs(term) < 1e-15*sum {
			break
		}
		factor /= -(k + 1)
	}
	return sum
}

// expIntFraction returns exp(z) times that integral, by its continued fraction and Lentz's method.
func expIntFraction(alpha, z float64) float64 {
	b := z + alpha
	c, d := math.MaxFloat64, 1/b
	value := d
	for i := 1.0; i < 500; i++ {
		a := -i * (alpha - 1 + i)
		b += 2
		c, d = b+a/c, 1/(a*d+b)
		if value *= c * d; math.Abs(c*d-1) < 1e-13 {
			break
		}
	}
	return value
}
