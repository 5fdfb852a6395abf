package inference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"
)

// friedmanExactUpTo gives, for each number of conditions, the most animals for which p is exact.
var friedmanExactUpTo = map[int]int{2: 50, 3: 30, 4: 15, 5: 7, 6: 3}

// Friedman tests conditions that were each measured on the same animals, in the same order.
// An animal with a missing value is left out. The statistic is chi-square, corrected for ties.
func Friedman(conditions [][]float64) (Test, error) {
	if len(conditions) < 2 || slices.ContainsFunc(conditions, func(c []float64) bool { return len(c) == 0 }) {
		return untestable(0), nil
	}
	animals := make([][]float64, len(conditions[0]))
	for _, condition := range conditions {
		if len(condition) != len(animals) {
			return Test{}, misaligned(len(animals), len(condition))
		}
		for i, v := range condition {
			animals[i] = append(animals[i], v)
		}
	}
	return friedman(complete(animals)), nil
}

// complete returns the animals that have every value.
func complete(animals [][]float64) [][]float64 {
	return slices.DeleteFunc(slices.Clone(animals), func(values []float64) bool { return slices.ContainsFunc(values, math.IsNaN) })
}

func friedman(animals [][]float64) Test {
	if len(animals) == 0 {
		return untestable(0)
	}
	k := len(animals[0])
	statistic, between := friedmanStatistic(animals)
	t := chiSquareTest(statistic, k, len(animals))
	if t.Exact = len(animals) <= friedmanExactUpTo[k]; t.Exact {
		t.PValue = friedmanExactP(animals, between)
	}
	return t
}

// friedmanStatistic also returns the sum of squared deviations of the conditions' rank sums.
func friedmanStatistic(animals [][]float64) (statistic, between float64) {
	k, within := len(animals[0]), 0.0
	excess := make([]float64, k)
	for _, values := range animals {
		ranks := Ranks(values)
		floats.Add(excess, ranks)
		within += spread(ranks)
	}
	floats.AddConst(-float64(len(animals)*(k+1))/2, excess)
	if between = floats.Dot(excess, excess); between == 0 {
		return 0, 0
	}
	return float64(k-1) * between / within, between
}

// friedmanExactP orders each animal's ranks in every way, merging those that give the same sorted sums.
func friedmanExactP(animals [][]float64, between float64) float64 {
	k := len(animals[0])
	ways := map[sums]float64{{}: 1}
	for _, values := range animals {
		ranks, orders := doubled(Ranks(values)), map[sums]bool{}
		for _, places := range combin.Permutations(k, k) {
			var order sums
			for i, place := range places {
				order[i] = int32(ranks[place])
			}
			orders[order] = true
		}
		next := make(map[sums]float64, len(ways))
		for order := range orders {
			for state, count := range ways {
				for i := range k {
					state[i] += order[i]
				}
				slices.Sort(state[:k])
				next[state] += count
			}
		}
		ways = next
	}
	mean := float64(len(animals)*(k+1)) / 2
	return tailChance(ways, between, func(state sums) (score float64) {
		for _, sum := range state[:k] {
			score += (float64(sum)/2 - mean) * (float64(sum)/2 - mean)
		}
		return score
	})
}
