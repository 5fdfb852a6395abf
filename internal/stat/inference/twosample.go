package inference

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// MannWhitney tests two independent samples. The statistic is U of the first: the number of
// pairs in which its value is the larger, ties counting half.
func MannWhitney(x, y []float64) Test { return twoSamples{x: present(x), y: present(y)}.test() }

// AUC returns the chance that a value of x exceeds one of y, ties counting half.
func AUC(x, y []float64) float64 {
	x, y = present(x), present(y)
	return uStatistic(Ranks(slices.Concat(x, y)), len(x)) / float64(len(x)*len(y))
}

// Wilcoxon tests paired samples by their signed ranks. Zero differences are dropped, and the
// statistic is the smaller of the two rank sums.
func Wilcoxon(x, y []float64) (Test, error) {
	if len(x) == 0 || len(y) == 0 {
		return untestable(0), nil
	}
	if len(x) != len(y) {
		return Test{}, misaligned(len(x), len(y))
	}
	return SignedRank(floats.SubTo(make([]float64, len(x)), x, y)), nil
}

// SignedRank is Wilcoxon on the differences.
func SignedRank(differences []float64) Test {
	return twoSamples{differences: present(differences)}.test()
}

func misaligned(a, b int) error {
	return fmt.Errorf("paired lists must be equally long, not %d and %d; make them from one row an animal, with NULL for a missing value", a, b)
}

// twoSamples holds the differences of the animals measured in both groups and the values of the others.
//
// Its statistic adds the signed-rank sum of the first to U of the second (Dubnicka, Blair and
// Hettmansperger 2002), so it is Wilcoxon's with only pairs and Mann and Whitney's with none.
type twoSamples struct{ differences, x, y []float64 }

func (s twoSamples) hasUnpaired() bool { return len(s.x) > 0 && len(s.y) > 0 }

// n counts the animals that the test draws on.
func (s twoSamples) n() int {
	if s.hasUnpaired() {
		return len(s.differences) + len(s.x) + len(s.y)
	}
	return len(s.differences)
}

func uStatistic(ranks []float64, n int) float64 { return floats.Sum(ranks[:n]) - float64(n*(n+1))/2 }

func (s twoSamples) test() Test {
	if s.n() == 0 {
		return untestable(0)
	}
	var signed, sizes []float64
	for _, d := range s.differences {
		if d != 0 {
			signed, sizes = append(signed, d), append(sizes, math.Abs(d))
		}
	}
	null := nullModel{signed: Ranks(sizes), pooled: Ranks(slices.Concat(s.x, s.y)), first: len(s.x)}
	statistic := uStatistic(null.pooled, null.first)
	for i, d := range signed {
		if d > 0 {
			statistic += null.signed[i]
		}
	}
	mean, sd := null.moments()
	distance := math.Abs(statistic - mean)
	t := Test{Statistic: mean - distance, PAsymptotic: 1, N: s.n()}
	if s.hasUnpaired() {
		t.Statistic, distance = statistic, distance-0.5
	}
	if distance > 0 {
		t.PAsymptotic = 2 * distuv.UnitNormal.CDF(-distance/sd)
	}
	if t.PValue, t.Exact = t.PAsymptotic, null.small(); t.Exact {
		chances, at := null.distribution(), int(2*statistic)
		t.PValue = min(1, 2*floats.Sum(chances[:at+1]), 2*floats.Sum(chances[at:]))
	}
	return t
}

// nullModel gives each signed rank either sign, and draws the first sample's ranks from the pooled ones.
type nullModel struct {
	signed, pooled []float64
	first          int
}

func (m nullModel) moments() (mean, sd float64) {
	n, pairs := float64(len(m.pooled)), float64(m.first*(len(m.pooled)-m.first))
	variance := floats.Dot(m.signed, m.signed) / 4
	if pairs > 0 {
		variance += pairs / (n * (n - 1)) * spread(m.pooled)
	}
	return (floats.Sum(m.signed) + pairs) / 2, math.Sqrt(variance)
}

// small covers the sizes for which R or SciPy gives an exact p.
func (m nullModel) small() bool {
	second := len(m.pooled) - m.first
	fewer, more := min(m.first, second), max(m.first, second)
	return len(m.signed) <= 50 && (fewer == 0 || more < 50 || fewer <= 8 && more <= 500)
}

// distribution returns the chance of each value of twice the statistic.
func (m nullModel) distribution() []float64 {
	chances := uDistribution(doubled(m.pooled), m.first)
	for _, rank := range doubled(m.signed) {
		next := make([]float64, len(chances)+rank)
		floats.AddScaled(next[:len(chances)], 0.5, chances)
		floats.AddScaled(next[rank:], 0.5, chances)
		chances = next
	}
	return chances
}

// uDistribution returns the chance of each value of 2U when n of the sorted, doubled ranks are drawn.
func uDistribution(ranks []int, n int) []float64 {
	if other := len(ranks) - n; other < n {
		chances := uDistribution(ranks, other)
		slices.Reverse(chances)
		return chances
	}
	// ways[k][s] counts the sets of k ranks so far whose sum is s.
	ways := make([][]float64, n+1)
	for k := range ways {
		ways[k] = make([]float64, k*(2*len(ranks)-k+1)+1)
	}
	ways[0][0] = 1
	for i, rank := range ranks {
		for k := min(i+1, n); k >= max(1, n-(len(ranks)-i-1)); k-- {
			low := (k - 1) * k
			high := min((k-1)*rank+1, len(ways[k-1]), len(ways[k])-rank)
			floats.Add(ways[k][low+rank:high+rank], ways[k-1][low:high])
		}
	}
	chances := ways[n][n*(n+1):]
	floats.Scale(1/floats.Sum(chances), chances)
	return chances
}

// Estimate is an effect with its interval.
type Estimate struct {
	Effect, EffectLow, EffectHigh float64
	// Confidence is the interval's level, which a rank method can only meet in steps.
	Confidence float64
}

// shift returns the Hodges-Lehmann estimate of x minus y, with the interval that inverts the test
// for samples without ties. With too few animals for the level, it is the widest interval there is.
func (s twoSamples) shift(confidence float64) Estimate {
	var shifts []float64
	for i, d := range s.differences {
		for _, other := range s.differences[i:] {
			shifts = append(shifts, (d+other)/2)
		}
	}
	for _, x := range s.x {
		for _, y := range s.y {
			shifts = append(shifts, x-y)
		}
	}
	slices.Sort(shifts)

	null := nullModel{signed: untied(len(s.differences)), pooled: untied(len(s.x) + len(s.y)), first: len(s.x)}
	mean, sd := null.moments()
	atMost := func(t int) float64 { return distuv.UnitNormal.CDF((float64(t) + 0.5 - mean) / sd) }
	if null.small() {
		chances := null.distribution()
		floats.CumSum(chances, chances)
		atMost = func(t int) float64 { return chances[2*t] }
	}
	skipped := 0
	for 2*(skipped+1) < len(shifts) && atMost(skipped+1) < (1-confidence)/2-1e-12 {
		skipped++
	}
	return Estimate{middle(shifts), shifts[skipped], shifts[len(shifts)-1-skipped], 1 - 2*atMost(skipped)}
}

func untied(n int) []float64 {
	ranks := make([]float64, n)
	for i := range ranks {
		ranks[i] = float64(i + 1)
	}
	return ranks
}
