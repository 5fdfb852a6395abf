// Package laminar judges whether the pauses between events follow the power laws of intermittency.
package laminar

import (
	"context"
	"math"

	"github.com/eegdb/eegdb/internal/stat/powerlaw"
)

// The laws that can be fitted.
const (
	// Auto is Unbounded unless long phases are too rare for it; see Analyze.
	Auto      = "auto"
	Unbounded = "unbounded"
	Bounded   = "bounded"
)

// The exponents that theory or the published studies name.
const (
	OnOff      = -1.5
	Coexisting = -2.0
	Reciprocal = -1.0
)

const (
	significant = 0.05
	// plausible is the goodness of fit below which Clauset et al. rule a power law out.
	plausible = 0.1
	// telling is the number of phases from which it says something that an exponential fits them all.
	telling = 100
)

// Resolution returns the grid that the lengths were rounded to, in seconds, or 0 if it is too fine to matter.
func Resolution(lengths []float64) float64 {
	return powerlaw.Step(powerlaw.Complete(lengths), 1, 0.5, 0.25, 0.2, 0.1, 0.05)
}

// Options control an analysis. Lengths are in seconds.
type Options struct {
	Law string
	// Xmin and Xmax fix the law's range; 0 finds it. Xmax implies a bounded law.
	Xmin, Xmax float64
	// Resolution is the grid that lengths are rounded to; 0 for none.
	Resolution float64
	// MinPhases is the least number of complete phases in the law's range.
	MinPhases int
	Resamples int
	Seed      uint64
}

// Result is the fit to one set of phases.
type Result struct {
	Law string
	powerlaw.Fit
	powerlaw.Resampled
	powerlaw.Rivals
	// UnboundedExponent is the exponent of the unbounded law, whichever law leads.
	UnboundedExponent float64

	longest float64
	// poisson is set if one exponential fits all the phases, and they are many.
	poisson bool
}

// Analyze fits and tests a power law. It returns nil when too few phases lie in the law's range.
//
// With Auto, a bounded law is tried where long phases are too rare for an unbounded one. It leads if it
// is plausible, if it fits better, or if the unbounded law has been driven into the last decade.
func Analyze(ctx context.Context, phases []powerlaw.Observation, o Options) (*Result, error) {
	options := powerlaw.Options{Step: o.Resolution, Xmin: o.Xmin, MinTail: o.MinPhases}
	open, ok := powerlaw.Estimate(phases, options)
	if !ok {
		return nil, nil
	}
	var longest float64
	var complete int
	for _, p := range phases {
		if !p.Censored() {
			longest, complete = max(longest, p.X), complete+1
		}
	}
	poisson := complete >= telling && powerlaw.Memoryless(phases, o.Resolution)
	tested := func(law string, fit powerlaw.Fit) (*Result, error) {
		resampled, err := powerlaw.Resample(ctx, phases, fit, o.Resamples, o.Seed)
		if err != nil {
			return nil, err
		}
		return &Result{law, fit, resampled, powerlaw.Compare(phases, fit), open.Exponent, longest, poisson}, nil
	}

	forced := o.Law == Bounded || o.Xmax > 0
	if o.Law == Unbounded && !forced {
		return tested(Unbounded, open)
	}
	options.Bounded, options.Xmax = true, o.Xmax
	closed, ok := powerlaw.Estimate(phases, options)
	switch {
	case forced && !ok:
		return nil, nil
	case forced:
		return tested(Bounded, closed)
	case !ok || 2*closed.NTail < open.NTail || !fallsOff(phases, closed, o.Resolution):
		return tested(Unbounded, open)
	}
	bounded, err := tested(Bounded, closed)
	if err != nil || bounded.P >= plausible && bounded.Exponential.LogRatio > 0 {
		return bounded, err
	}
	unbounded, err := tested(Unbounded, open)
	if err != nil {
		return nil, err
	}
	better := bounded.P > unbounded.P || !(bounded.P < unbounded.P) && bounded.KS < unbounded.KS
	if bounded.Exponential.LogRatio > 0 && (better || unbounded.narrow()) {
		return bounded, nil
	}
	return unbounded, nil
}

func (r Result) narrow() bool { return min(r.longest, r.Xmax) < powerlaw.LeastSpan*r.Xmin }

// fallsOff reports whether long phases are rarer than an unbounded law from the same start allows.
func fallsOff(phases []powerlaw.Observation, closed powerlaw.Fit, step float64) bool {
	open, ok := powerlaw.Estimate(phases, powerlaw.Options{Step: step, Xmin: closed.Xmin})
	return ok && powerlaw.Compare(phases, open).Truncated.P < significant
}

// Compatible reports whether the law stands and its 95 % interval holds the exponent.
// It returns nil where that is so but an exponential would fit as well.
func (r Result) Compatible(exponent float64) *bool {
	compatible := r.objection() == "" && r.holds(exponent)
	if compatible && !r.beatsExponential() {
		return nil
	}
	return &compatible
}

func (r Result) holds(exponent float64) bool { return r.Low <= exponent && exponent < r.High }

func (r Result) beatsExponential() bool {
	return r.Exponential.LogRatio > 0 && r.Exponential.P < significant
}

// objection says what rules the law out, if anything does.
func (r Result) objection() string {
	loses := func(rival powerlaw.Ratio) bool { return rival.LogRatio < 0 && rival.P < significant }
	switch {
	// The search for xmin can retreat into a tail so short that no test tells the two laws apart there.
	case r.poisson && !r.beatsExponential():
		return "one exponential fits all the phases"
	case loses(r.Exponential):
		return "an exponential fits better"
	case loses(r.Lognormal):
		return "a lognormal fits better"
	case r.P < plausible:
		return "the fit is poor"
	}
	return ""
}

// Verdict says in words what the tests together support.
func (r Result) Verdict() string {
	switch {
	case r.objection() != "":
		return "not a power law: " + r.objection()
	case r.Unconverged != "":
		return "undecided: the fit of the " + r.Unconverged + " did not converge"
	case !r.beatsExponential():
		return "undecided: an exponential fits as well"
	case r.narrow():
		return "undecided: the law spans less than a decade"
	case math.IsNaN(r.P):
		return "undecided: the fit was not tested"
	}
	onOff, coexisting, reciprocal := r.holds(OnOff), r.holds(Coexisting), r.holds(Reciprocal)
	switch {
	case onOff && (coexisting || reciprocal):
		return "power law: exponent too uncertain to name"
	case onOff:
		return "on-off intermittency"
	case coexisting:
		return "power law near -2"
	case reciprocal:
		return "power law near -1"
	}
	return "power law with another exponent"
}
