package inference

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

var nan = math.NaN()

// compare takes a list a group, with a place in it for every animal.
func compare(t testing.TB, test string, groups ...[]float64) []Comparison {
	t.Helper()
	var observations []Observation
	for g, values := range groups {
		for animal, v := range values {
			observations = append(observations, Observation{fmt.Sprint("g", g), fmt.Sprint(animal), v})
		}
	}
	comparisons, err := Compare(observations, test, 3, 0.95)
	if err != nil {
		t.Fatal(err)
	}
	return comparisons
}

func normals(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

func TestMissingValuesLeaveWithTheirPartners(t *testing.T) {
	got, _ := Wilcoxon([]float64{nan, 5, 7, 9, 100, 4}, []float64{50, 1, 2, 3, nan, 5})
	want, _ := Wilcoxon([]float64{5, 7, 9, 4}, []float64{1, 2, 3, 5})
	if got != want || got.N != 4 {
		t.Errorf("Wilcoxon gave %+v, want %+v", got, want)
	}
	got, _ = Friedman([][]float64{{nan, 1, 2, 3}, {0, 2, 3, 1}, {9, 3, 4, 5}})
	want, _ = Friedman([][]float64{{1, 2, 3}, {2, 3, 1}, {3, 4, 5}})
	if got != want || got.N != 3 {
		t.Errorf("Friedman gave %+v, want %+v", got, want)
	}
	if got := Holm([]float64{0.02, nan, 0.01}); got[0] != 0.02 || !math.IsNaN(got[1]) || got[2] != 0.02 {
		t.Errorf("Holm gave %v", got)
	}
}

func TestEqualValuesGiveNoEvidence(t *testing.T) {
	zeros := make([]float64, 60)
	for _, x := range [][]float64{zeros[:5], zeros} {
		signed, _ := Wilcoxon(x, x)
		blocks, _ := Friedman([][]float64{x, x, x})
		for i, got := range []Test{MannWhitney(x, x), KruskalWallis([][]float64{x, x, x}), signed, blocks} {
			if math.Abs(got.PValue-1) > 1e-12 || got.PAsymptotic != 1 {
				t.Errorf("test %d of %d zeros gave %+v", i, len(x), got)
			}
		}
	}
}

func TestTwoSampleProperties(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		draw := func() []float64 {
			values := normals(random, 1+random.IntN(12))
			for i := range values {
				values[i] = math.Round(2 * values[i])
			}
			return values
		}
		x, y, wins := draw(), draw(), 0.0
		for _, a := range x {
			for _, b := range y {
				if a > b {
					wins++
				} else if a == b {
					wins += 0.5
				}
			}
		}
		forth, back := MannWhitney(x, y), MannWhitney(y, x)
		if forth.Statistic != wins || AUC(x, y) != wins/float64(len(x)*len(y)) || math.Abs(forth.PValue-back.PValue) > 1e-12 {
			t.Fatalf("%v against %v: %+v, reversed %+v, with %v wins", x, y, forth, back, wins)
		}
	}
}

// Without ties the tests of several groups, given two, must equal those of two.
func TestExactTestsAgreeWithEachOther(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 20 {
		x, y := normals(random, 2+random.IntN(12)), normals(random, 2+random.IntN(12))
		if a, b := KruskalWallis([][]float64{x, y}).PValue, MannWhitney(x, y).PValue; math.Abs(a-b) > 1e-12 {
			t.Errorf("%v against %v: Kruskal-Wallis %v, Mann-Whitney %v", x, y, a, b)
		}
	}
}

func TestBothWaysOfDealingRanksAgree(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	for range 30 {
		sizes := []int{1 + random.IntN(3), 4, 5 + random.IntN(3)}
		values := normals(random, sizes[0]+sizes[1]+sizes[2])
		for i := range values {
			values[i] = math.Round(2 * values[i])
		}
		ranks := doubled(Ranks(values))
		dense, sparse := dealToThree(ranks, sizes), dealToAny(ranks, sizes)
		for state, count := range sparse {
			if key := (sums{state[0] % oneDealt, state[1] % oneDealt, state[2] % oneDealt}); dense[key] != count || len(dense) != len(sparse) {
				t.Fatalf("ranks %v in groups of %v reach %v in %v ways or %v", ranks, sizes, key, dense[key], count)
			}
		}
	}
}

func TestPartlyPairedTestHoldsItsLevelAndCoverage(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	const trials = 2000
	rejected, covered := 0, 0
	for range trials {
		a, b := normals(random, 11), normals(random, 11)
		for i, own := range normals(random, 11) {
			a[i], b[i] = a[i]+3*own, b[i]+3*own
		}
		copy(a, []float64{nan, nan, nan})
		copy(b[7:], []float64{nan, nan, nan, nan})
		c := compare(t, "auto", a, b)[0]
		if c.PValue < 0.05 {
			rejected++
		}
		if c.EffectLow <= 0 && 0 <= c.EffectHigh {
			covered++
		}
	}
	// Three standard errors of a 5 % share of the trials are 1.5 %.
	if rejected > 0.065*trials || rejected < 0.02*trials || covered != trials-rejected {
		t.Errorf("of %d trials with no effect, %d were significant and %d intervals held 0", trials, rejected, covered)
	}
}

func TestCompareChoosesOrExplains(t *testing.T) {
	none := []float64{nan, nan, nan}
	for name, c := range map[string]struct {
		test         string
		groups       [][]float64
		want, reason string
	}{
		"independent": {"auto", [][]float64{{1, 2, 3}, slices.Concat(none, []float64{4, 5, 7}), slices.Concat(none, none, []float64{6, 8, 9})}, "kruskal_wallis", ""},
		"a gap":       {"auto", [][]float64{{1, 2, 3, 4}, {2, 5, 4, nan}, {5, 5, 9, 7}}, "linear_model", ""},
		"whole only":  {"friedman", [][]float64{{1, 2, 3, 4}, {2, 5, 4, nan}, {5, 5, 9, 7}}, "friedman", "1 of 4 animals"},
		"small group": {"auto", [][]float64{{1, 2, 3}, {2, 5, 4}, {5, 5, 9}, {1}}, "friedman", "too few animals: g3"},
		"two left":    {"auto", [][]float64{{1, 2, 3}, {2, 5, 4}, {1}}, "", "too few animals"},
		"unlinked":    {"auto", [][]float64{{1, 2, 3}, {2, 5, 4}, slices.Concat(none, []float64{4, 5, 7})}, "", "share no animal"},
		"no error":    {"linear_model", [][]float64{{1, 2, 3}, {2, 3, 4}}, "", "changes alike"},
		"all equal":   {"linear_model", [][]float64{{0.1, 0.1, 0.1}, {0.1, 0.1, 0.1}}, "", "changes alike"},
		"no pairs":    {"wilcoxon", [][]float64{{1, 2, 3}, slices.Concat(none, []float64{4, 5, 7})}, "", "0 in both groups"},
	} {
		got := compare(t, c.test, c.groups...)[0]
		if got.Test != c.want || !strings.Contains(got.Reason, c.reason) || math.IsNaN(got.PValue) != (c.want == "") {
			t.Errorf("%s: %+v", name, got)
		}
		if c.want != "" && !(got.EffectLow <= got.Effect && got.Effect <= got.EffectHigh) {
			t.Errorf("%s: %+v", name, got.Estimate)
		}
	}
	if _, err := Compare([]Observation{{"a", "rat", 1}, {"a", "rat", 2}}, "auto", 3, 0.95); err == nil {
		t.Error("an animal was taken twice in one group")
	}
}

func TestRoundingErrorsDoNotBreakTies(t *testing.T) {
	tenth := 0.1
	got := compare(t, "auto", []float64{tenth + 0.2, 100.3, 5.1, 9}, []float64{0.3, 100.1, 5.3, 2})[0]
	want := compare(t, "auto", []float64{3, 1003, 51, 90}, []float64{3, 1001, 53, 20})[0]
	if got.Statistic != want.Statistic || got.PValue != want.PValue {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

// BenchmarkExactLimits times the largest samples that get an exact p, with some ties.
func BenchmarkExactLimits(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	groups := func(sizes ...int) (list [][]float64) {
		for _, n := range sizes {
			values := normals(random, n)
			for i := range values {
				values[i] = math.Round(4 * values[i])
			}
			list = append(list, values)
		}
		return list
	}
	for _, sizes := range [][]int{{49, 49}, {8, 500}} {
		g := groups(sizes...)
		b.Run(fmt.Sprint("mann_whitney", sizes), func(b *testing.B) {
			for b.Loop() {
				MannWhitney(g[0], g[1])
			}
		})
	}
	for _, sizes := range [][]int{{29, 31}, {10, 10, 10}, {9, 10, 11}, {4, 4, 4, 4}, {2, 3, 5, 6}, {1, 2, 2, 3, 4}, {1, 1, 2, 2, 3, 3}} {
		g := groups(sizes...)
		b.Run(fmt.Sprint("kruskal_wallis", sizes), func(b *testing.B) {
			for b.Loop() {
				KruskalWallis(g)
			}
		})
	}
	for k, n := range friedmanExactUpTo {
		g := groups(slices.Repeat([]int{n}, k)...)
		b.Run(fmt.Sprint("friedman", k), func(b *testing.B) {
			for b.Loop() {
				_, _ = Friedman(g)
			}
		})
	}
}
