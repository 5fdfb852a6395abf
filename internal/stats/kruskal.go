package stats

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// kruskalExactUpTo gives, for each number of groups, the most values for which p is exact.
var kruskalExactUpTo = map[int]int{2: 60, 3: 30, 4: 16, 5: 12, 6: 12}

// sums holds a rank sum for each of a few groups. It is an array so that it can key a map.
type sums [6]int32

// KruskalWallis tests independent samples. The statistic is H, corrected for ties. Empty samples are left out.
func KruskalWallis(samples [][]float64) Test {
	var groups [][]float64
	for _, sample := range samples {
		if values := present(sample); len(values) > 0 {
			groups = append(groups, values)
		}
	}
	ranks := Ranks(slices.Concat(groups...))
	if len(groups) < 2 {
		return untestable(len(ranks))
	}
	t := chiSquareTest(kruskalH(groups), len(groups), len(ranks))
	if t.Exact = len(ranks) <= kruskalExactUpTo[len(groups)]; t.Exact {
		t.PValue = kruskalExactP(groups, ranks, t.Statistic)
	}
	return t
}

func chiSquareTest(statistic float64, groups, n int) Test {
	p := distuv.ChiSquared{K: float64(groups - 1)}.Survival(statistic)
	return Test{Statistic: statistic, PValue: p, PAsymptotic: p, N: n}
}

func kruskalH(groups [][]float64) float64 {
	ranks := Ranks(slices.Concat(groups...))
	n, between, rest := float64(len(ranks)), 0.0, ranks
	for _, g := range groups {
		excess := floats.Sum(rest[:len(g)]) - float64(len(g))*(n+1)/2
		between, rest = between+excess*excess/float64(len(g)), rest[len(g):]
	}
	if between == 0 {
		return 0
	}
	return (n - 1) * between / spread(ranks)
}

// kruskalExactP deals the ranks to the groups in every way, merging deals that give the same counts and sums.
func kruskalExactP(groups [][]float64, ranks []float64, h float64) float64 {
	// A state packs a group's count above its doubled rank sum.
	const one = 1 << 16
	sizes := make([]int32, len(groups))
	for i, g := range groups {
		sizes[i] = int32(len(g))
	}
	slices.Sort(sizes)
	ways := map[sums]float64{{}: 1}
	for _, rank := range doubled(ranks) {
		next := make(map[sums]float64, len(ways))
		for state, count := range ways {
			for g, size := range sizes {
				if state[g]/one == size {
					continue
				}
				dealt := state
				dealt[g] += one + int32(rank)
				// Groups of one size are interchangeable, so keep them sorted.
				for i := g; i+1 < len(sizes) && sizes[i+1] == size && dealt[i] > dealt[i+1]; i++ {
					dealt[i], dealt[i+1] = dealt[i+1], dealt[i]
				}
				next[dealt] += count
			}
		}
		ways = next
	}
	n := float64(len(ranks))
	return tailChance(ways, h*spread(ranks)/(n-1), func(state sums) (between float64) {
		for g, size := range sizes {
			excess := float64(state[g]%one)/2 - float64(size)*(n+1)/2
			between += excess * excess / float64(size)
		}
		return between
	})
}

// tailChance returns the share of the ways whose score reaches the observed one.
func tailChance(ways map[sums]float64, observed float64, score func(sums) float64) float64 {
	var tail, rest []float64
	for state, count := range ways {
		if score(state) >= observed*(1-1e-12) {
			tail = append(tail, count)
		} else {
			rest = append(rest, count)
		}
	}
	// Sorting keeps the map's order out of the rounding.
	slices.Sort(tail)
	slices.Sort(rest)
	return floats.Sum(tail) / (floats.Sum(tail) + floats.Sum(rest))
}
