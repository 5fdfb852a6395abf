// Package inference holds the tests between groups of animals. All p-values are two-sided.
//
// NaN stands for a missing value. Tests leave it out, with its partner if the samples are paired,
// and a result that cannot be had is NaN.
package inference

import (
	"cmp"
	"math"
	"slices"
)

// Test is the outcome of a rank test.
type Test struct {
	Statistic float64
	// PValue is exact, given the ties, if Exact is set, and else PAsymptotic.
	PValue      float64
	PAsymptotic float64
	Exact       bool
	// N counts the values, or the pairs or blocks, that were used.
	N int
}

func untestable(n int) Test {
	return Test{Statistic: math.NaN(), PValue: math.NaN(), PAsymptotic: math.NaN(), N: n}
}

// Ranks returns the rank of each value, from 1; equal values share the mean of their ranks.
func Ranks(values []float64) []float64 {
	order := sortedOrder(values)
	ranks := make([]float64, len(values))
	for start := 0; start < len(order); {
		end := start + 1
		for end < len(order) && values[order[end]] == values[order[start]] {
			end++
		}
		for _, i := range order[start:end] {
			ranks[i] = float64(start+end+1) / 2
		}
		start = end
	}
	return ranks
}

func sortedOrder(values []float64) []int {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	return order
}

// spread returns the sum of squared deviations of ranks from their mean, which ties lower.
func spread(ranks []float64) float64 {
	mean, sum := float64(len(ranks)+1)/2, 0.0
	for _, r := range ranks {
		sum += (r - mean) * (r - mean)
	}
	return sum
}

// doubled returns twice the ranks, which are whole numbers, in rising order.
func doubled(ranks []float64) []int {
	twice := make([]int, len(ranks))
	for i, r := range ranks {
		twice[i] = int(2 * r)
	}
	slices.Sort(twice)
	return twice
}

func present(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), math.IsNaN)
}

// Median returns the middle of the values that are present.
func Median(values []float64) float64 {
	sorted := present(values)
	slices.Sort(sorted)
	return middle(sorted)
}

func middle(sorted []float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// Holm adjusts p-values for their number by Holm's step-down method. NaNs stay, and do not count.
func Holm(p []float64) []float64 {
	adjusted, largest := slices.Clone(p), 0.0
	for place, i := range sortedOrder(p) {
		if !math.IsNaN(p[i]) {
			largest = max(largest, min(1, float64(len(p)-place)*p[i]))
			adjusted[i] = largest
		}
	}
	return adjusted
}
