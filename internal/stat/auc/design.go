// Package auc computes AUC diagrams (Sushkova et al. 2022): for every range of a parameter, the
// ROC AUC between two groups of animals' rates of wave trains in that range.
package auc

import (
	"math"
	"slices"

	"github.com/eegdb/eegdb/internal/stat/inference"
)

// Sample is what one animal gave to one side of the comparison.
type Sample struct {
	Seconds float64
	// Counts holds a histogram for each diagram of the stack: the trains below the first edge,
	// those of each bin, and those from the last edge up.
	Counts [][]int64
}

// Animal has a sample on one side or on both.
type Animal struct{ A, B *Sample }

// design lays the samples out in a row: all of side A, then all of side B.
type design struct {
	seconds []float64
	// below[sample][layer][k] counts the trains below edge k; the last entry counts all.
	below  [][][]int64
	nA, nB int
	// animals holds each one's places in the row, −1 on a side where it has none.
	animals [][2]int
	pairs   [][2]int
	// singles are the places of the animals with one sample, of which the first singlesA are on side A.
	singles  []int
	singlesA int
}

func newDesign(animals []Animal) *design {
	d := &design{animals: make([][2]int, len(animals))}
	for side := range 2 {
		d.nA, d.singlesA = len(d.seconds), len(d.singles)
		for i, animal := range animals {
			sample := [2]*Sample{animal.A, animal.B}[side]
			if d.animals[i][side] = -1; sample == nil {
				continue
			}
			d.animals[i][side] = len(d.seconds)
			if animal.A == nil || animal.B == nil {
				d.singles = append(d.singles, len(d.seconds))
			} else if side == 1 {
				d.pairs = append(d.pairs, d.animals[i])
			}
			d.seconds, d.below = append(d.seconds, sample.Seconds), append(d.below, cumulate(sample.Counts))
		}
	}
	d.nB = len(d.seconds) - d.nA
	// Single animals say nothing of the difference unless both sides have some.
	if d.singlesA == 0 || d.singlesA == len(d.singles) {
		d.singles, d.singlesA = nil, 0
	}
	return d
}

func cumulate(layers [][]int64) [][]int64 {
	out := make([][]int64, len(layers))
	for i, counts := range layers {
		out[i] = slices.Clone(counts)
		for k := 1; k < len(counts); k++ {
			out[i][k] += out[i][k-1]
		}
	}
	return out
}

func (d *design) name() string {
	switch {
	case len(d.pairs) == 0:
		return "independent"
	case len(d.singles) == 0:
		return "paired"
	}
	return "partly paired"
}

// tested returns the number of animals on the smaller side that the test draws on.
func (d *design) tested() int { return len(d.pairs) + min(d.singlesA, len(d.singles)-d.singlesA) }

// rates fills dst with each sample's trains per second in a cell.
func (d *design) rates(dst []float64, c Cell) {
	for i, seconds := range d.seconds {
		below := d.below[i][c.Layer]
		n := below[c.Upper] - below[c.Lower]
		if c.Lower > c.Upper {
			n += below[len(below)-1]
		}
		dst[i] = float64(n) / seconds
	}
}

// score fills dst, which has a place for each pair and then each single, with numbers whose
// weighted sum is twice the test's statistic less its mean; see relabelings. It returns the test's p.
func (d *design) score(dst []float32, rates, ranks []float64, nulls *inference.Nulls) float64 {
	var sizes []float64
	for _, p := range d.pairs {
		if difference := rates[p[0]] - rates[p[1]]; difference != 0 {
			sizes = append(sizes, math.Abs(difference))
		}
	}
	signed, statistic := inference.Ranks(sizes), 0.0
	for i, next := 0, signed; i < len(d.pairs); i++ {
		dst[i] = 0
		if difference := rates[d.pairs[i][0]] - rates[d.pairs[i][1]]; difference != 0 {
			dst[i] = float32(math.Copysign(next[0], difference))
			statistic += max(float64(dst[i]), 0)
			next = next[1:]
		}
	}
	if len(d.singles) < len(rates) {
		alone := make([]float64, len(d.singles))
		for i, place := range d.singles {
			alone[i] = rates[place]
		}
		ranks = inference.Ranks(alone)
	}
	for i, rank := range ranks {
		dst[len(d.pairs)+i] = float32(2*rank - float64(len(ranks)+1))
		if i < d.singlesA {
			statistic += rank - float64(i+1)
		}
	}
	return nulls.P(signed, ranks, d.singlesA, statistic)
}
