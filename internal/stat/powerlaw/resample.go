package powerlaw

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"github.com/eegdb/eegdb/internal/base/parallel"
)

// normal95 is the half-width of a normal 95 % interval, in standard errors.
const normal95 = 1.959963984540054

// leastForInterval is the number of resamples below which their 95th centile means nothing.
const leastForInterval = 40

// Resampled is what refitting synthetic samples says about a fit.
type Resampled struct {
	// P is the share of samples that fit their law no better than the data do; NaN without samples.
	P float64
	// Low and High bound the exponent's 95 % interval: as far out as 95 % of the refitted
	// exponents lie, which allows for the choice of xmin, and never narrower than the normal one.
	Low, High float64
}

// Resample refits n synthetic samples, xmin included. Each follows the fitted law within its
// range and the data outside it, and is censored at the observations' own limits. The result
// depends on the seed, not on the order of the observations or the number of cores.
func Resample(ctx context.Context, observations []Observation, fit Fit, n int, seed uint64) (Resampled, error) {
	s, draw, unit := newSample(observations, fit.options.Step), fit.law.sampler(), cmp.Or(fit.options.Step, 1)
	var limits []float64
	for _, o := range observations {
		if o.X > 0 {
			limits = append(limits, o.Limit)
		}
	}
	slices.Sort(limits)

	refit := func(_, job int) (Fit, error) {
		random := rand.New(rand.NewPCG(seed, uint64(job)))
		synthetic := make([]Observation, len(limits))
		for i, limit := range limits {
			x := s.quantile(random.Float64())
			if x >= fit.law.lo && x <= fit.law.hi {
				x = draw(random)
			}
			synthetic[i] = Observation{min(x*unit, limit), limit}
		}
		again, _ := Estimate(synthetic, fit.options)
		return again, nil
	}
	var worse int
	var misses []float64
	err := parallel.Ordered(ctx, n, runtime.GOMAXPROCS(0), refit, func(again Fit) error {
		if again.NTail > 0 {
			misses = append(misses, math.Abs(again.Exponent-fit.Exponent))
			if again.KS >= fit.KS {
				worse++
			}
		}
		return nil
	})

	result, width := Resampled{P: math.NaN()}, normal95*fit.StdError
	if len(misses) > 0 {
		result.P = float64(worse+1) / float64(len(misses)+1)
	}
	if len(misses) >= leastForInterval {
		slices.Sort(misses)
		width = max(width, misses[len(misses)*95/100])
	}
	result.Low, result.High = fit.Exponent-width, fit.Exponent+width
	if !fit.options.Bounded {
		result.High = min(result.High, -1)
	}
	return result, err
}
