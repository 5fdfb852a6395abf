package queries

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/eegdb/eegdb/internal/stat/laminar"
	"github.com/eegdb/eegdb/internal/stat/powerlaw"
)

// powerLawTail is the least number of values that power_law fits.
const powerLawTail = 10

type powerLawFit struct {
	Exponent float64
	Xmin     float64
	NTail    int
	StdError float64
	KS       float64
	Discrete bool
}

// powerLaw fits whole numbers by the discrete law, which for large ones is the continuous law.
func powerLaw(values []float64) (*powerLawFit, error) { return powerLawAs(values, "auto") }

func powerLawAs(values []float64, kind string) (*powerLawFit, error) {
	return powerLawFrom(values, kind, math.NaN())
}

func powerLawFrom(values []float64, kind string, xmin float64) (*powerLawFit, error) {
	observations := powerlaw.Complete(values)
	o := powerlaw.Options{Step: powerlaw.Step(observations, 1), MinTail: powerLawTail}
	switch strings.ToLower(kind) {
	case "auto":
	case "continuous":
		o.Step = 0
	case "discrete":
		if o.Step == 0 {
			return nil, errors.New("the discrete law needs whole numbers; round the values or use 'continuous'")
		}
	default:
		return nil, fmt.Errorf("the second argument must be 'auto', 'continuous' or 'discrete', not %q", kind)
	}
	if xmin <= 0 {
		return nil, errors.New("xmin must be above 0, or NULL to search for it")
	}
	o.Xmin = zeroIfNull(xmin)
	fit, ok := powerlaw.Estimate(observations, o)
	if !ok {
		return nil, nil
	}
	return &powerLawFit{fit.Exponent, fit.Xmin, fit.NTail, fit.StdError, fit.KS, o.Step > 0}, nil
}

func zeroIfNull(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

func nullIfInfinite(x float64) float64 {
	if math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
}

func laminarResolution(lengths []float64) float64 { return laminar.Resolution(lengths) }

// laminarFit is described by the columns of laminar_fit.sql.
type laminarFit struct {
	Exponent, CILow, CIHigh       float64
	Verdict, Law                  string
	Xmin, Xmax                    float64
	NTail                         int
	TailShare, StdError, KS, GofP float64
	OnOff                         *bool `db:"compatible_minus_1_5"`
	Coexisting                    *bool `db:"compatible_minus_2"`
	Reciprocal                    *bool `db:"compatible_minus_1"`
	ExponentialLR, ExponentialP   float64
	LognormalLR, LognormalP       float64
	TruncatedLR, TruncatedP       float64
	TruncatedExponent, CutoffS    float64
	UnboundedExponent             float64
}

// laminarLaw takes each phase's length and how long it could be watched, NULL for no limit.
func laminarLaw(ctx context.Context, lengths, limits []float64, law string, xmin, xmax, resolution float64, minPhases, resamples int, seed int64) (*laminarFit, error) {
	if len(limits) != len(lengths) {
		return nil, fmt.Errorf("%d lengths have %d limits", len(lengths), len(limits))
	}
	if law != laminar.Auto && law != laminar.Unbounded && law != laminar.Bounded {
		return nil, fmt.Errorf("the law must be 'auto', 'unbounded' or 'bounded', not %q", law)
	}
	phases := powerlaw.Complete(lengths)
	for i, limit := range limits {
		if !math.IsNaN(limit) {
			phases[i].Limit = limit
		}
	}
	r, err := laminar.Analyze(ctx, phases, laminar.Options{
		Law: law, Xmin: zeroIfNull(xmin), Xmax: zeroIfNull(xmax), Resolution: zeroIfNull(resolution),
		MinPhases: minPhases, Resamples: resamples, Seed: uint64(seed),
	})
	if r == nil {
		return nil, err
	}
	return &laminarFit{
		Exponent: r.Exponent, CILow: r.Low, CIHigh: r.High, Verdict: r.Verdict(), Law: r.Law,
		Xmin: r.Xmin, Xmax: nullIfInfinite(r.Xmax), NTail: r.NTail, TailShare: r.Share, StdError: r.StdError, KS: r.KS, GofP: r.P,
		OnOff: r.Compatible(laminar.OnOff), Coexisting: r.Compatible(laminar.Coexisting), Reciprocal: r.Compatible(laminar.Reciprocal),
		ExponentialLR: r.Exponential.LogRatio, ExponentialP: r.Exponential.P,
		LognormalLR: r.Lognormal.LogRatio, LognormalP: r.Lognormal.P,
		TruncatedLR: r.Truncated.LogRatio, TruncatedP: r.Truncated.P,
		TruncatedExponent: r.TruncatedExponent, CutoffS: nullIfInfinite(r.Cutoff), UnboundedExponent: r.UnboundedExponent,
	}, nil
}
