package auc

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/stat/combin"
)

// relabelings returns weights for the scores of design.score: ±1 for a pair, as it is or swapped,
// and 1 or 0 for a single on side A or B. The first is the true labeling. If there are no more
// than n labelings, all are returned; otherwise n random ones follow the true one.
func (d *design) relabelings(n int, seed uint64) [][]float32 {
	pairs, singles := len(d.pairs), len(d.singles)
	labeling := func(swapped func(pair int) bool, sideA []int) []float32 {
		weights := make([]float32, pairs+singles)
		for i := range pairs {
			if weights[i] = 1; swapped(i) {
				weights[i] = -1
			}
		}
		for _, i := range sideA {
			weights[pairs+i] = 1
		}
		return weights
	}
	var all [][]float32
	choices := combin.LogGeneralizedBinomial(float64(singles), float64(d.singlesA))
	if float64(pairs)*math.Ln2+choices <= math.Log(float64(n))+1e-9 {
		for _, sideA := range combin.Combinations(singles, d.singlesA) {
			for swaps := range 1 << pairs {
				all = append(all, labeling(func(pair int) bool { return swaps>>pair&1 == 1 }, sideA))
			}
		}
		return all
	}
	truth := make([]int, d.singlesA)
	for i := range truth {
		truth[i] = i
	}
	all = append(all, labeling(func(int) bool { return false }, truth))
	random := rand.New(rand.NewPCG(seed, 0))
	for range n {
		all = append(all, labeling(func(int) bool { return random.IntN(2) == 1 }, random.Perm(singles)[:d.singlesA]))
	}
	return all
}

// statistics fills dst with one labeling's signed statistic in each cell. scores has a row an animal.
// The sums are of halves below 2²³, so single precision is exact.
func statistics(dst, weights []float32, scores [][]float32) {
	clear(dst)
	for i, weight := range weights {
		if weight != 0 {
			blas32.Implementation().Saxpy(len(dst), weight, scores[i], 1, dst, 1)
		}
	}
}

func largestMagnitude(x []float32) float32 {
	var largest uint32
	for _, v := range x {
		// Without the sign, floats order as their bits do, which compare faster.
		largest = max(largest, math.Float32bits(v)<<1)
	}
	return math.Float32frombits(largest >> 1)
}
