// Package laminar judges whether the pauses between events follow the power laws of intermittency.
package laminar

import (
	"context"
	"fmt"
	"math"

	"github.com/eegdb/eegdb/internal/powerlaw"
)

// The laws that can be fitted.
const (
	// Auto is Bounded where the phases fall off before a power law would and the bounded law
	// fits them plausibly or better, and otherwise Unbounded.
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
	// leastSpan is the ratio of the longest phase to xmin below which a slope says nothing of scaling.
	leastSpan = 10
)

// resolutions are the grids that mark lists are rounded to, in seconds. Finer ones do not matter.
var resolutions = []float64{1, 0.5, 0.25, 0.2, 0.1, 0.05}

// Options control an analysis. Lengths are in seconds.
type Options struct {
	Law string
	// Xmin and Xmax fix the law's range; 0 finds it. Xmax implies a bounded law.
	Xmin, Xmax float64
	// Resolution is the grid that lengths are rounded to: 0 for none, NaN to detect it.
	Resolution float64
	// MinPhases is the least number of complete phases in the law's range.
	MinPhases int
	Resamples int
	Seed      uint64
}

// Result is the fit to one set of phases.
type Result struct {
	// Reason says why there is no fit; the other fields are then unset.
	Reason     string
	Law        string
	Resolution float64
	powerlaw.Fit
	powerlaw.Resampled
	powerlaw.Rivals
	// UnboundedExponent is the exponent of the unbounded law, whichever law leads.
	UnboundedExponent float64

	longest float64
}

// Analyze fits and tests a power law.
func Analyze(ctx context.Context, phases []powerlaw.Observation, o Options) (Result, error) {
	r := Result{Law: Unbounded, Resolution: o.Resolution}
	if math.IsNaN(o.Resolution) {
		r.Resolution = powerlaw.Step(phases, resolutions...)
	}
	var complete int
	for _, p := range phases {
		if !p.Censored() {
			complete++
			r.longest = max(r.longest, p.X)
		}
	}
	if complete < o.MinPhases {
		return Result{Reason: fmt.Sprintf("too few phases: %d complete, and min_phases is %d", complete, o.MinPhases)}, nil
	}
	options := powerlaw.Options{Step: r.Resolution, Xmin: o.Xmin, MinTail: o.MinPhases}
	open, ok := powerlaw.Estimate(phases, options)
	r.UnboundedExponent = open.Exponent

	candidates := []powerlaw.Fit{open}
	options.Bounded, options.Xmax = true, o.Xmax
	if o.Law == Bounded || o.Xmax > 0 {
		candidates[0], ok = powerlaw.Estimate(phases, options)
	} else if ok && o.Law == Auto {
		if closed, found := powerlaw.Estimate(phases, options); found && 2*closed.NTail >= open.NTail && fallsOff(phases, closed, r.Resolution) {
			candidates = []powerlaw.Fit{closed, open}
		}
	}
	if !ok {
		return Result{Reason: fmt.Sprintf("too few phases: the law's range needs %d, of more than one length", o.MinPhases)}, nil
	}
	for i, fit := range candidates {
		resampled, err := powerlaw.Resample(ctx, phases, fit, o.Resamples, o.Seed)
		if err != nil {
			return Result{}, err
		}
		// The unbounded law has the last word unless it is known to fit worse.
		if i == 0 || !(resampled.P < r.P) {
			r.Fit, r.Resampled = fit, resampled
		}
		if r.P >= plausible {
			break
		}
	}
	if !math.IsInf(r.Xmax, 1) {
		r.Law = Bounded
	}
	r.Rivals = powerlaw.Compare(phases, r.Fit)
	return r, nil
}

// fallsOff reports whether long phases are rarer than an unbounded law from the same start allows.
func fallsOff(phases []powerlaw.Observation, closed powerlaw.Fit, step float64) bool {
	open, ok := powerlaw.Estimate(phases, powerlaw.Options{Step: step, Xmin: closed.Xmin})
	return ok && powerlaw.Compare(phases, open).Truncated.P < significant
}

// Compatible reports whether the exponent lies in the fit's 95 % interval.
func (r Result) Compatible(exponent float64) bool { return r.Low <= exponent && exponent <= r.High }

// Verdict says in words what the tests together support.
func (r Result) Verdict() string {
	beats := func(rival powerlaw.Ratio) bool { return rival.LogRatio > 0 && rival.P < significant }
	loses := func(rival powerlaw.Ratio) bool { return rival.LogRatio < 0 && rival.P < significant }
	switch {
	case loses(r.Exponential):
		return "not a power law: an exponential fits better"
	case loses(r.Lognormal):
		return "not a power law: a lognormal fits better"
	case r.P < plausible:
		return "not a power law: the fit is poor"
	case !beats(r.Exponential):
		return "undecided: an exponential fits as well"
	case min(r.longest, r.Xmax) < leastSpan*r.Xmin:
		return "undecided: the law spans less than a decade"
	case math.IsNaN(r.P):
		return "undecided: the fit was not tested"
	}
	onOff, coexisting, reciprocal := r.Compatible(OnOff), r.Compatible(Coexisting), r.Compatible(Reciprocal)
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
