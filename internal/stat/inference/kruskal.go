package inference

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

func kruskalExactP(groups [][]float64, ranks []float64, h float64) float64 {
	sizes := make([]int, len(groups))
	for i, g := range groups {
		sizes[i] = len(g)
	}
	slices.Sort(sizes)
	deal := dealToAny
	if len(groups) == 3 {
		deal = dealToThree
	}
	n := float64(len(ranks))
	return tailChance(deal(doubled(ranks), sizes), h*spread(ranks)/(n-1), func(state sums) (between float64) {
		for g, size := range sizes {
			excess := float64(state[g]%oneDealt)/2 - float64(size)*(n+1)/2
			between += excess * excess / float64(size)
		}
		return between
	})
}

// oneDealt lets a state hold a group's count above its doubled rank sum.
const oneDealt = 1 << 16

// dealToAny counts the ways to reach each set of rank sums when sorted ranks are dealt to groups of sorted sizes.
func dealToAny(ranks, sizes []int) map[sums]float64 {
	ways := map[sums]float64{{}: 1}
	for _, rank := range ranks {
		next := make(map[sums]float64, len(ways))
		for state, count := range ways {
			for g, size := range sizes {
				if int(state[g]/oneDealt) == size {
					continue
				}
				dealt := state
				dealt[g] += oneDealt + int32(rank)
				// Groups of one size are interchangeable, so keep them sorted.
				for i := g; i+1 < len(sizes) && sizes[i+1] == size && dealt[i] > dealt[i+1]; i++ {
					dealt[i], dealt[i+1] = dealt[i+1], dealt[i]
				}
				next[dealt] += count
			}
		}
		ways = next
	}
	return ways
}

// dealToThree is dealToAny on dense tables, which three groups of ten need. The third group takes what is left.
func dealToThree(ranks, sizes []int) map[sums]float64 {
	n := len(ranks)
	// The doubled sum of k ranks is k(k+1) plus a number below span(k).
	span := func(k int) int { return 2*k*(n-k) + 1 }
	tables := make([][][]float64, sizes[0]+1)
	for a := range tables {
		for b := range sizes[1] + 1 {
			tables[a] = append(tables[a], make([]float64, span(a)*span(b)))
		}
	}
	tables[0][0][0] = 1
	for i, rank := range ranks {
		for a := sizes[0]; a >= 0; a-- {
			for b := min(sizes[1], i+1-a); b >= max(0, i+1-a-sizes[2]); b-- {
				if a > 0 {
					addShifted(tables[a][b], tables[a-1][b], (rank-2*a)*span(b))
				}
				for row := 0; b > 0 && row < span(a); row++ {
					addShifted(tables[a][b][row*span(b):][:span(b)], tables[a][b-1][row*span(b-1):][:span(b-1)], rank-2*b)
				}
			}
		}
	}
	ways, a, b := map[sums]float64{}, sizes[0], sizes[1]
	for place, count := range tables[a][b] {
		if first, second := place/span(b)+a*(a+1), place%span(b)+b*(b+1); count > 0 {
			ways[sums{int32(first), int32(second), int32(n*(n+1) - first - second)}] = count
		}
	}
	return ways
}

// addShifted adds src[i] to dst[i+shift] wherever both exist.
func addShifted(dst, src []float64, shift int) {
	if from, to := max(0, -shift), min(len(src), len(dst)-shift); from < to {
		floats.Add(dst[from+shift:to+shift], src[from:to])
	}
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
