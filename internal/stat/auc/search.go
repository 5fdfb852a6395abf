package auc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegdb/eegdb/internal/stat/inference"
)

// search finds, for each labeling, the most extreme statistic of any cell that one worker is given (Westfall and Young 1993).
//
// With few animals, most labelings separate the sides fully in some cell, so ranks alone can single out
// none. The statistic is therefore the ranks' plus a fraction, smaller than their least step, that grows with |t|.
type search struct {
	*design
	labelings [][]float32
	tested    bool
	nulls     inference.Nulls
	// ranked and graded have a row an animal and a column for each cell of the block. graded is nil for ranks alone.
	ranked, graded [][]float32
	// observed, which all workers share, has an entry a cell, and largest one a labeling.
	observed, largest []float64

	column, ofRanks, ofGrades []float32
}

func newSearch(d *design, labelings [][]float32, observed []float64, tested, ranksOnly bool) *search {
	n := len(d.pairs) + len(d.singles)
	s := &search{
		design: d, labelings: labelings, tested: tested, observed: observed, largest: make([]float64, len(labelings)),
		column: make([]float32, n), ofRanks: make([]float32, blockCells), ofGrades: make([]float32, blockCells),
	}
	for range n {
		if s.ranked = append(s.ranked, make([]float32, blockCells)); !ranksOnly {
			s.graded = append(s.graded, make([]float32, blockCells))
		}
	}
	return s
}

// scale puts rates, in place, on the scale on which equal ranks are told apart. The root evens out the scatter of counts.
func scale(rates []float64, ranksOnly bool) []float64 {
	if !ranksOnly {
		for i, rate := range rates {
			rates[i] = math.Sqrt(rate)
		}
	}
	return rates
}

// through fills in the means and p of the block of cells that begins at first, and returns what each cell's rates have beaten.
func (s *search) through(block []Cell, first int) [][]float64 {
	rates, beaten := make([]float64, s.nA+s.nB), make([][]float64, len(block))
	for k := range block {
		c := &block[k]
		s.rates(rates, *c)
		ranks := inference.Ranks(rates)
		beaten[k], c.MeanA, c.MeanB = s.beaten(ranks), mean(rates[:s.nA]), mean(rates[s.nA:])
		if s.tested {
			c.P = s.score(k, rates, ranks)
		}
	}
	s.relabel(first, len(block))
	return beaten
}

// score enters the block's cell k, and returns its p. It spoils the rates.
func (s *search) score(k int, rates, ranks []float64) float64 {
	p := s.design.score(s.column, rates, ranks, &s.nulls)
	for i, score := range s.column {
		s.ranked[i][k] = score
	}
	if s.graded != nil {
		for i, grade := range s.grades(scale(rates, false)) {
			s.graded[i][k] = float32(grade)
		}
	}
	return p
}

// grades returns each pair's difference and each single's distance from the singles' mean, scaled so that
// no weighted sum reaches a half. The sum of their squares is then fixed, so that a sum's size orders as |t| does.
func (s *search) grades(roots []float64) []float64 {
	grades := make([]float64, 0, len(s.column))
	var mean, squares float64
	for _, p := range s.pairs {
		grades = append(grades, roots[p[0]]-roots[p[1]])
	}
	for _, place := range s.singles {
		mean += roots[place] - roots[s.singles[0]]
	}
	for _, place := range s.singles {
		grades = append(grades, roots[place]-roots[s.singles[0]]-mean/float64(len(s.singles)))
	}
	for _, grade := range grades {
		squares += grade * grade
	}
	if squares > 0 {
		floats.Scale(0.49/math.Sqrt(squares*float64(len(grades))), grades)
	}
	return grades
}

// relabel takes the block of n cells that begins at first through every labeling.
func (s *search) relabel(first, n int) {
	for i, weights := range s.labelings {
		statistics(s.ofRanks[:n], weights, s.ranked)
		top := largestMagnitude(s.ofRanks[:n])
		if i > 0 && float64(top)+0.5 <= s.largest[i] {
			continue
		}
		if s.graded != nil {
			statistics(s.ofGrades[:n], weights, s.graded)
		}
		for k, ofRanks := range s.ofRanks[:n] {
			statistic := math.Abs(float64(ofRanks)) + math.Abs(float64(s.ofGrades[k]))
			if statistic > s.largest[i] {
				s.largest[i] = statistic
			}
			if i == 0 {
				s.observed[first+k] = statistic
			}
		}
	}
}

// largestOf returns each labeling's most extreme statistic over all the workers, some of which may have had no work.
func largestOf(searches []*search, labelings int) []float64 {
	largest := make([]float64, labelings)
	for _, s := range searches {
		for i := 0; s != nil && i < labelings; i++ {
			largest[i] = max(largest[i], s.largest[i])
		}
	}
	return largest
}

func adjust(cells []Cell, observed, largest []float64) {
	// Rounding in the grades must not part a labeling from its mirror image.
	const slack = 1e-6
	if slices.Sort(largest); len(largest) == 0 {
		return
	}
	for i := range cells {
		milder, _ := slices.BinarySearch(largest, observed[i]-slack)
		cells[i].Adjusted = max(float64(len(largest)-milder)/float64(len(largest)), cells[i].P)
	}
}
