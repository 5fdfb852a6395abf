package mixed

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// A thousand studies would leave the rate uncertain by 1.4 points either way.
func TestNullStudiesAreRejectedAtTheStatedRate(t *testing.T) {
	const studies = 5000
	for name, keep := range map[string]func(*rand.Rand, int, int, int, int) bool{
		"balanced": firstBin,
		"unbalanced": func(r *rand.Rand, rat, strain, dose, bin int) bool {
			return bin == 0 && (rat < 4 || rat != 5 && r.Float64() < 0.75)
		},
	} {
		rejected, warned := map[string]int{}, 0
		for seed := range uint64(studies) {
			m := fit(t, study(seed, 6, 1, 0, keep), 2, 0, "none")
			for _, term := range m.Terms() {
				if term.P < 0.05 {
					rejected[term.Name]++
				}
			}
			warned += min(len(m.Warnings), 1)
		}
		t.Logf("%s: of %d studies %v are rejected, and %d draw a warning", name, studies, rejected, warned)
		for _, term := range []string{"dose", "strain", "dose:strain"} {
			if n := rejected[term]; n < 0.03*studies || n > 0.07*studies || warned > 0.04*studies {
				t.Errorf("%s: %s is rejected in %d of %d studies, and %d draw a warning", name, term, n, studies, warned)
			}
		}
	}
}

func TestResidualsSpeakAgainstAWrongModel(t *testing.T) {
	skewed, sessions := study(1, 8, 0.5, 0.3, all), study(2, 8, 1, 0, all)
	r := rand.New(rand.NewPCG(1, 1))
	var day float64
	for i := range skewed {
		if skewed[i].Value = math.Exp(skewed[i].Value - 20); i%2 == 0 {
			day = 2 * r.NormFloat64()
		}
		sessions[i].Value += day
	}
	for want, m := range map[string]*Model{"not normal": fit(t, skewed, 3, 0, "none"), "": fit(t, skewed, 3, 0, "log"), "rise and fall together": fit(t, sessions, 3, 0, "none")} {
		if got := strings.Join(m.Warnings, "; "); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("the warnings are %q, want %q", got, want)
		}
	}
}

func TestTheUnitChangesNoTest(t *testing.T) {
	rows := study(3, 5, 1, 0.5, ragged)
	want := fit(t, rows, 3, 1, "none").Terms()
	for _, scale := range []float64{1e-9, 1e9} {
		scaled := study(3, 5, 1, 0.5, ragged)
		for i := range scaled {
			scaled[i].Value = scale * (scaled[i].Value + 1000)
		}
		for i, term := range fit(t, scaled, 3, 1, "none").Terms() {
			if math.Abs(term.F/want[i].F-1) > 1e-7 || math.Abs(term.DF2/want[i].DF2-1) > 1e-7 {
				t.Errorf("times %g, %v becomes %v", scale, want[i], term)
			}
		}
	}
}

func TestDataThatAllowNoModelGiveTheReason(t *testing.T) {
	rows := func(text string, values ...float64) (list []Observation) {
		for i, word := range strings.Fields(text) {
			list = append(list, Observation{word[:1], []string{word[1:]}, nil, values[i]})
		}
		return list
	}
	for _, c := range []struct {
		rows            []Observation
		transform, want string
	}{
		{rows("1a 2a", 1, 2), "none", "nothing to compare"},
		{rows("1a 2b", 1, 2), "none", "no scatter"},
		{rows("1a 2a 3b 4b", 0, 0, 0, 0), "none", "no scatter"},
		{rows("1a 1b 2a 2b 3a 3b", 1, 2, 5, 6, 8, 9), "none", "no scatter"},
		{rows("1a 2a 3b 4b", -1, 0, 2, 3), "log", "negative"},
		{rows("1a 2b", math.NaN(), math.NaN()), "none", "no animal has a value"},
	} {
		if _, err := Fit(c.rows, Spec{Factors: []string{"group"}, Transform: c.transform}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v gave %v, want %q", c.rows, err, c.want)
		}
	}
}
