package inference

import (
	"encoding/binary"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// exactWithTies is the most ranks for which Nulls works out a distribution for each pattern of ties.
const exactWithTies = 24

// Nulls gives the p of many two-sample rank tests on the same animals, and keeps the exact
// distributions that they share. The zero value is ready.
type Nulls struct{ known map[string][]float64 }

// P takes the ranks of the pairs' non-zero differences, the ranks of the unpaired values, of which
// first belong to the first sample, and the sum of the positive signed ranks and U. It returns the
// p of MannWhitney or Wilcoxon, but is asymptotic where more than 24 ranks have ties.
func (n *Nulls) P(signed, pooled []float64, first int, statistic float64) float64 {
	null := nullModel{signed, pooled, first}
	if !null.small() || len(signed)+len(pooled) > exactWithTies && (tied(signed) || tied(pooled)) {
		mean, sd := null.moments()
		distance := math.Abs(statistic - mean)
		if len(pooled) > 0 {
			distance -= 0.5
		}
		if distance <= 0 {
			return 1
		}
		return 2 * distuv.UnitNormal.CDF(-distance/sd)
	}
	key := binary.AppendUvarint(nil, uint64(first))
	for _, ranks := range [][]float64{signed, pooled} {
		if key = binary.AppendUvarint(key, uint64(len(ranks))); tied(ranks) {
			for _, rank := range doubled(ranks) {
				key = binary.AppendUvarint(key, uint64(rank))
			}
		}
		key = append(key, 0)
	}
	chances, ok := n.known[string(key)]
	if !ok {
		if chances = null.distribution(); n.known == nil || len(n.known) > 10_000 {
			n.known = map[string][]float64{}
		}
		n.known[string(key)] = chances
	}
	at := int(2 * statistic)
	return min(1, 2*floats.Sum(chances[:at+1]), 2*floats.Sum(chances[at:]))
}

func tied(ranks []float64) bool {
	n := float64(len(ranks))
	return spread(ranks) < n*(n*n-1)/12-0.25
}
