package laminar

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/stat/powerlaw"
)

var defaults = Options{Law: Auto, MinPhases: 20, Resamples: 60, Seed: 1}

func analyzed(t *testing.T, n int, seed uint64, draw func(*rand.Rand) float64) *Result {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, uint64(n)))
	lengths := make([]float64, n)
	for i := range lengths {
		lengths[i] = draw(random)
	}
	o := defaults
	o.Resolution = Resolution(lengths)
	r, err := Analyze(t.Context(), powerlaw.Complete(lengths), o)
	if r == nil {
		t.Fatal("no fit", err)
	}
	return r
}

func TestPoissonEventsAreNotIntermittent(t *testing.T) {
	for name, draw := range map[string]func(*rand.Rand) float64{
		"exact":      func(r *rand.Rand) float64 { return 30 * r.ExpFloat64() },
		"rounded":    func(r *rand.Rand) float64 { return math.Ceil(30 * r.ExpFloat64()) },
		"refractory": func(r *rand.Rand) float64 { return 2 + 30*r.ExpFloat64() },
	} {
		for n, seeds := range map[int]uint64{20: 100, 30: 100, 60: 60, 200: 20, 3000: 4} {
			for seed := range seeds {
				if r := analyzed(t, n, seed, draw); strings.HasPrefix(r.Verdict(), "on-off") {
					t.Errorf("%s, %d phases, seed %d: %+v", name, n, seed, r)
				}
			}
		}
	}
}

func TestManyPoissonEventsRuleThePowerLawOut(t *testing.T) {
	const seeds = 40
	var ruledOut int
	for seed := range uint64(seeds) {
		r := analyzed(t, 500, seed, func(r *rand.Rand) float64 { return 30 * r.ExpFloat64() })
		if compatible := r.Compatible(OnOff); strings.HasPrefix(r.Verdict(), "not a power law") && compatible != nil && !*compatible {
			ruledOut++
		}
	}
	t.Logf("ruled out in %d of %d", ruledOut, seeds)
	if ruledOut < seeds*85/100 {
		t.Error("too rarely")
	}
}

func TestPlantedLawsAreNamed(t *testing.T) {
	onOff := func(r *rand.Rand) float64 { return 2 * math.Pow(1-r.Float64(), -2) }
	for _, c := range []struct {
		name, verdict string
		exponent      float64
		draw          func(*rand.Rand) float64
	}{
		{"on-off", "on-off intermittency", OnOff, onOff},
		{"rounded", "on-off intermittency", OnOff, func(r *rand.Rand) float64 { return math.Round(onOff(r)) }},
		{"bounded", "on-off intermittency", OnOff, func(r *rand.Rand) float64 { return 2 * math.Pow(1-0.93*r.Float64(), -2) }},
		{"coexisting", "power law near -2", Coexisting, func(r *rand.Rand) float64 { return 2 / (1 - r.Float64()) }},
		{"reciprocal", "power law near -1", Reciprocal, func(r *rand.Rand) float64 { return 2 * math.Pow(200, r.Float64()) }},
	} {
		const seeds = 40
		var named, covered int
		for seed := range uint64(seeds) {
			r := analyzed(t, 400, seed, c.draw)
			if r.Verdict() == c.verdict {
				named++
			}
			if r.holds(c.exponent) {
				covered++
			}
		}
		t.Logf("%s: named in %d and covered in %d of %d", c.name, named, covered, seeds)
		// The goodness of fit rejects a tenth of true laws, and the interval misses a twentieth.
		if named < seeds*65/100 || covered < seeds*85/100 {
			t.Errorf("%s: too rarely", c.name)
		}
	}
}

// Animals whose laws end at different lengths blur the end of the pooled one. The
// fit must keep to the bulk, though the blur steepens it a little.
func TestBlurredEndKeepsTheExponent(t *testing.T) {
	for seed := range uint64(10) {
		r := analyzed(t, 1500, seed, func(r *rand.Rand) float64 { return 1.5 * math.Pow(130+120*r.Float64(), r.Float64()) })
		if r.Law != Bounded || r.Share < 0.5 || math.Abs(r.Exponent-Reciprocal) > 0.25 {
			t.Errorf("seed %d: %+v", seed, r)
		}
	}
}

func TestTooFewPhases(t *testing.T) {
	same := make([]float64, 50)
	for i := range same {
		same[i] = 5
	}
	for _, lengths := range [][]float64{nil, {1, 2, 3}, same} {
		if r, err := Analyze(t.Context(), powerlaw.Complete(lengths), defaults); err != nil || r != nil {
			t.Errorf("%v: %+v, %v", lengths, r, err)
		}
	}
}
