package powerlaw

import (
	"math"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/optimize"
)

// Ratio compares the power law with a rival on the same values.
type Ratio struct {
	// LogRatio is the power law's log-likelihood less the rival's: negative favours the rival.
	LogRatio float64
	// P is the chance of so large a ratio, of either sign, if neither law were the better.
	P float64
}

// Rivals holds the comparisons with the usual alternatives.
type Rivals struct {
	Exponential, Lognormal Ratio // Vuong's test
	// Truncated is the power law times exp(−x/Cutoff). It contains the power law, so its
	// ratio is never positive and its P is from chi-squared.
	Truncated                 Ratio
	TruncatedExponent, Cutoff float64
	// Unconverged names a law whose fit did not converge, if there is one. The ratios are then NaN.
	Unconverged string
}

// Compare fits the rivals over the range of fit. Discrete values are taken, by every law
// alike, as continuous ones that were rounded.
func Compare(observations []Observation, fit Fit) Rivals {
	t := newTail(newSample(observations, fit.options.Step), fit.law)
	alpha := t.best("power law", power, fit.law.alpha)[0]
	own := t.logLikelihoods(nil, power([]float64{alpha}))

	var mean, largest float64
	for _, p := range t.points {
		mean += p.weight * (p.x - 1) / t.weight
		largest = max(largest, p.x)
	}
	cut := t.best("power law with a cutoff", truncated, alpha-0.2, -math.Log(largest))
	r := Rivals{
		Exponential:       t.vuong(own, exponential(t.best("exponential", exponential, -math.Log(mean)))),
		Lognormal:         t.vuong(own, lognormal(t.best("lognormal", lognormal, alpha-1.2, -3))),
		Truncated:         Ratio{min(t.vuong(own, truncated(cut)).LogRatio, 0), 1},
		TruncatedExponent: -alpha,
		Cutoff:            math.Inf(1),
	}
	if t.unconverged != "" {
		unknown := Ratio{math.NaN(), math.NaN()}
		return Rivals{unknown, unknown, unknown, math.NaN(), math.NaN(), t.unconverged}
	}
	if r.Truncated.LogRatio < 0 {
		r.Truncated.P = math.Erfc(math.Sqrt(-r.Truncated.LogRatio))
		r.TruncatedExponent, r.Cutoff = -cut[0], math.Exp(-cut[1])*t.lo*fit.Xmin/fit.law.lo
	}
	return r
}

// point is a distinct value, in units of the range's start, with the weight of its observations.
type point struct {
	x, log, weight float64
	censored       bool
}

// tail is the part of a sample that a law covers.
type tail struct {
	points  []point
	weight  float64
	squares float64 // sum of the observations' squared weights
	lo      float64
	// hi and halfStep are in units of lo.
	hi, halfStep float64
	// unconverged names the last law that best failed on.
	unconverged string
}

func newTail(s *sample, l law) tail {
	t := tail{lo: l.lo, hi: l.hi / l.lo}
	if l.discrete {
		t.lo -= 0.5
		t.hi, t.halfStep = (l.hi+0.5)/t.lo, 0.5/t.lo
	}
	add := func(x, weight float64, ties int, censored bool) {
		t.points = append(t.points, point{x / t.lo, math.Log(x / t.lo), weight, censored})
		t.weight += weight
		t.squares += weight * weight / float64(ties)
	}
	first, end := s.within(l.lo, l.hi)
	if math.IsInf(l.hi, 1) {
		for i := first; i < end; i++ {
			add(s.x[i], float64(s.ties(i)), s.ties(i), false)
		}
		for _, x := range s.censored[sort.SearchFloat64s(s.censored, l.lo):] {
			add(x, 1, 1, true)
		}
		return t
	}
	for i := first; i < end; i++ {
		add(s.x[i], s.survival[i]-s.survival[i+1], s.ties(i), false)
	}
	// Unequal weights are worth fewer observations: scale them to that number.
	scale := t.weight / t.squares
	for i := range t.points {
		t.points[i].weight *= scale
	}
	t.weight *= scale
	return t
}

// logLikelihoods fills out with that of each point, and returns it.
func (t tail) logLikelihoods(out []float64, c curve) []float64 {
	total := c.logMass(1, t.hi)
	out = slices.Grow(out[:0], len(t.points))[:len(t.points)]
	for i, p := range t.points {
		switch {
		case p.censored:
			out[i] = c.logMass(p.x, t.hi) - total
		case t.halfStep > 1e-3*p.x:
			out[i] = c.logMass(p.x-t.halfStep, p.x+t.halfStep) - total
		case t.halfStep > 0:
			out[i] = c.logDensity(p.x, p.log) + math.Log(2*t.halfStep) - total
		default:
			out[i] = c.logDensity(p.x, p.log) - total
		}
	}
	return out
}

// maxIterations bounds the search for a law's parameters, which usually takes under 200 steps.
var maxIterations = 5000

// best returns the maximum-likelihood parameters of a family, by the method of Nelder and Mead.
func (t *tail) best(name string, family func([]float64) curve, start ...float64) []float64 {
	scratch := make([]float64, len(t.points))
	loss := func(parameters []float64) float64 {
		var sum float64
		for i, l := range t.logLikelihoods(scratch, family(parameters)) {
			sum -= l * t.points[i].weight
		}
		if math.IsNaN(sum) || math.IsInf(sum, 0) {
			return math.MaxFloat64
		}
		return sum
	}
	settings := &optimize.Settings{
		MajorIterations: maxIterations,
		Converger:       &optimize.FunctionConverge{Absolute: 1e-10, Relative: 1e-13, Iterations: 16},
	}
	var found *optimize.Result
	var err error
	// The optimiser talks over channels, which is slow from a goroutine that DuckDB has tied to its thread.
	var search sync.WaitGroup
	search.Go(func() {
		found, err = optimize.Minimize(optimize.Problem{Func: loss}, start, settings, &optimize.NelderMead{SimplexSize: 0.3137})
	})
	search.Wait()
	if err != nil || found.Status != optimize.FunctionConvergence || found.F == math.MaxFloat64 {
		t.unconverged = name
		return start
	}
	return found.X
}

func (t tail) vuong(own []float64, rival curve) Ratio {
	var sum, squares float64
	for i, l := range t.logLikelihoods(nil, rival) {
		d := own[i] - l
		sum += d * t.points[i].weight
		squares += d * d * t.points[i].weight
	}
	// A rival that has turned into the power law differs from it by rounding alone.
	if math.Abs(sum) < 1e-4 {
		return Ratio{0, 1}
	}
	return Ratio{sum, math.Erfc(math.Abs(sum) / math.Sqrt(2*(squares-sum*sum/t.weight)))}
}
