package powerlaw

import (
	"math"
	"math/bits"
	"sort"
)

// Options say which law to fit. The zero value is the continuous law of Clauset et al.
type Options struct {
	// Step makes the law discrete, on the multiples of Step.
	Step float64
	// Xmin fixes the tail's start. With 0, it is the value that gives the least KS distance.
	Xmin float64
	// Bounded ends the law at Xmax or, when that is 0, at the largest complete value.
	// Only a bounded law can have an exponent of −1 or above.
	Bounded bool
	Xmax    float64
	// MinTail is the least number of complete values to fit; at least 2 are always needed.
	MinTail int
}

// Fit is a fitted law with a density proportional to x^Exponent from Xmin to Xmax.
type Fit struct {
	Exponent   float64
	Xmin, Xmax float64 // Xmax is infinite unless the law is bounded
	NTail      int     // complete values in that range
	Share      float64 // of all values that lie in it, allowing for the censored ones
	StdError   float64 // of the exponent, given Xmin
	KS         float64 // Kolmogorov–Smirnov distance within that range

	law     law
	options Options
}

// LeastSpan is the ratio of a range's ends below which a slope says nothing of scaling.
const LeastSpan = 10

// boundedCandidates limits the starts tried for a bounded law, whose exponent has no closed form.
const boundedCandidates = 64

// steepest bounds the search for an exponent; nothing near it is a power law in any useful sense.
const steepest = 500

// Estimate fits a law. Values that are not positive and finite lie outside any law and are
// ignored. It reports false when no tail holds MinTail complete values, two of them different.
func Estimate(observations []Observation, o Options) (Fit, bool) {
	return newSample(observations, o.Step).estimate(o)
}

func (s *sample) estimate(o Options) (Fit, bool) {
	if len(s.x) < 2 {
		return Fit{}, false
	}
	unit, l := 1.0, law{lo: o.Xmin, hi: math.Inf(1), discrete: o.Step > 0}
	if l.discrete {
		unit, l.lo = o.Step, math.Ceil(o.Xmin/o.Step-1e-9)
	}
	switch {
	case o.Bounded && o.Xmax == 0:
		l.hi = s.x[len(s.x)-1]
	case o.Bounded && l.discrete:
		l.hi = math.Floor(o.Xmax/unit + 1e-9)
	case o.Bounded:
		l.hi = o.Xmax
	}
	first, end := s.within(l.lo, l.hi)
	starts := sort.Search(max(end-1, 0), func(i int) bool { return s.count[i]-s.count[end] < o.MinTail })
	if o.Xmin == 0 && o.Bounded {
		// Over a narrow range any density is near a power law, so the law must span a decade and hold half the values.
		_, wide := s.within(0, l.hi/LeastSpan)
		full := sort.Search(end, func(i int) bool { return 2*(s.count[i]-s.count[end]) < s.count[0]-s.count[end] })
		starts = min(starts, max(wide, 1), full)
	}
	if first >= starts {
		return Fit{}, false
	}

	best, ks := Fit{KS: math.Inf(1), options: o}, distance{sample: s, end: end}
	try := func(first int, lo float64) {
		l.lo = lo
		var stdError float64
		l.alpha, stdError = s.exponent(l, first, end)
		if d := ks.measure(l, first, best.KS); d < best.KS || d == best.KS && lo < best.law.lo {
			best.law, best.KS, best.StdError, best.NTail = l, d, stdError, s.count[first]-s.count[end]
			best.Share = s.survival[first] - s.beyond(l, end)
		}
	}
	if o.Xmin > 0 {
		try(first, l.lo)
	} else {
		// Coarse to fine, so that a good distance is known early and most starts are given up at once.
		try(0, s.x[0])
		for stride := 1 << bits.Len(uint(starts)); stride >= 1; stride /= 2 {
			if o.Bounded && starts/stride > boundedCandidates {
				break
			}
			for i := stride; i < starts; i += 2 * stride {
				try(i, s.x[i])
			}
		}
	}
	best.Exponent, best.Xmin, best.Xmax = -best.law.alpha, inUnits(best.law.lo, unit), inUnits(best.law.hi, unit)
	return best, best.NTail > 0
}

// inUnits multiplies so that 3 steps of 0.1 are 0.3.
func inUnits(steps, unit float64) float64 {
	if unit < 1 {
		return steps / (1 / unit)
	}
	return steps * unit
}

// exponent returns the maximum-likelihood alpha of the values x[first:end], and its standard error.
func (s *sample) exponent(l law, first, end int) (alpha, stdError float64) {
	n, logLo := float64(s.count[first]-s.count[end]), math.Log(l.lo)
	if !math.IsInf(l.hi, 1) {
		// Censored values hand their weight on to the longer complete ones.
		meanLog := (s.weightedLog[first]-s.weightedLog[end])/(s.survival[first]-s.survival[end]) - logLo
		return maximize(1.5, math.Inf(-1), func(alpha float64) float64 {
			l.alpha = alpha
			return -n * (alpha*meanLog + math.Log(l.mass(l.lo)))
		})
	}
	c := sort.SearchFloat64s(s.censored, l.lo)
	m := float64(len(s.censored) - c)
	sumLog := s.sumLog[first] + s.censoredSumLog[c] - (n+m)*logLo
	if !l.discrete {
		return 1 + n/sumLog, math.Sqrt(n) / sumLog
	}
	guess := 1 + n/(sumLog-(n+m)*math.Log1p(-0.5/l.lo))
	return maximize(min(guess, steepest), 1, func(alpha float64) float64 {
		l.alpha = alpha
		// Censored values are not on the grid, so their chance comes from the integral.
		return -alpha*sumLog - m*math.Log(alpha-1) - (n+m)*math.Log(l.mass(l.lo)/l.lo)
	})
}

// maximize finds the top of a concave log-likelihood above floor by Newton's method,
// and returns it with the standard error that the curvature gives.
func maximize(x, floor float64, f func(float64) float64) (top, stdError float64) {
	value := f(x)
	for range 60 {
		h := 2e-4 * min(x-floor, max(1, math.Abs(x)))
		above, below := f(x+h), f(x-h)
		curvature := (2*value - above - below) / (h * h)
		if !(curvature > 0) {
			return x, math.Inf(1)
		}
		stdError = 1 / math.Sqrt(curvature)
		step := (above - below) / (2 * h) / curvature
		for ; math.Abs(step) > h/4; step /= 2 {
			if x+step > floor && math.Abs(x+step) <= steepest {
				if next := f(x + step); next > value {
					value = next
					break
				}
			}
		}
		if x += step; math.Abs(step) <= h/4 {
			break
		}
	}
	return x, stdError
}

// distance measures the KS distance of x[first:end] from one law after another. Both curves are
// monotone, so their ends bound the gap between them, and few points need a visit.
type distance struct {
	*sample
	end    int
	widest int // where the last law's gap was widest: the next one's is usually there too

	law                 law
	first               int
	total, worst, limit float64
}

// measure returns the distance, or some value above limit if the distance exceeds it.
func (d *distance) measure(l law, first int, limit float64) float64 {
	d.law, d.first, d.total, d.worst, d.limit = l, first, l.mass(l.lo), 0, limit
	if !(d.total > 0) || math.IsInf(d.total, 1) {
		return math.NaN()
	}
	if d.widest > first {
		if d.visit(d.widest); d.worst > limit {
			return d.worst
		}
	}
	d.bisect(first, d.end-1, d.visit(first), d.visit(d.end-1))
	return d.worst
}

// observed returns the share of the tail at or above x[i].
func (d *distance) observed(i int) float64 {
	beyond := d.beyond(d.law, d.end)
	return (d.survival[i] - beyond) / (d.survival[d.first] - beyond)
}

// visit notes the gaps on both sides of the step at x[i], and returns the law's share at or above it.
func (d *distance) visit(i int) float64 {
	from := d.law.mass(d.x[i]) / d.total
	above := from
	if d.law.discrete {
		above -= d.law.weight(d.x[i]) / d.total
	}
	if gap := max(math.Abs(d.observed(i)-from), math.Abs(d.observed(i+1)-above)); gap > d.worst {
		d.worst, d.widest = gap, i
	}
	return from
}

func (d *distance) bisect(a, b int, atA, atB float64) {
	if b-a < 2 || d.worst > d.limit || max(d.observed(a+1)-atB, atA-d.observed(b)) <= d.worst {
		return
	}
	middle := (a + b) / 2
	atMiddle := d.visit(middle)
	d.bisect(a, middle, atA, atMiddle)
	d.bisect(middle, b, atMiddle, atB)
}
