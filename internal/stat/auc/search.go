package auc

import (
	"math"
	"slices"

	"github.com/eegdb/eegdb/internal/stat/inference"
)

// search finds, for each labeling, the most extreme statistic of any cell (Westfall and Young 1993).
//
// With few animals, most labelings separate the sides fully in some cell, so ranks alone can single out
// none. The statistic is therefore the ranks' plus a fraction, smaller than their least step, that grows with |t|.
type search struct {
	*design
	labelings [][]float32
	// ranked and graded have a row an animal and a column for each cell of the block. graded is nil for ranks alone.
	ranked, graded [][]float32
	// observed has an entry a cell, and largest one a labeling.
	observed, largest []float64

	column, ofRanks, ofGrades []float32
	roots                     []float64
}

func newSearch(d *design, labelings [][]float32, cells int, ranksOnly bool) *search {
	n := len(d.pairs) + len(d.singles)
	s := &search{
		design: d, labelings: labelings, observed: make([]float64, cells), largest: make([]float64, len(labelings)),
		column: make([]float32, n), ofRanks: make([]float32, blockCells), ofGrades: make([]float32, blockCells), roots: make([]float64, d.nA+d.nB),
	}
	for range n {
		if s.ranked = append(s.ranked, make([]float32, blockCells)); !ranksOnly {
			s.graded = append(s.graded, make([]float32, blockCells))
		}
	}
	return s
}

// scaled returns the rates on the scale on which equal ranks are told apart. The root evens out the scatter of counts.
func (s *search) scaled(rates []float64) []float64 {
	if s.graded == nil {
		return rates
	}
	for i, rate := range rates {
		s.roots[i] = math.Sqrt(rate)
	}
	return s.roots
}

// score enters the block's cell k, and returns its p.
func (s *search) score(k int, rates, ranks []float64, nulls *inference.Nulls) float64 {
	p := s.design.score(s.column, rates, ranks, nulls)
	for i, score := range s.column {
		s.ranked[i][k] = score
	}
	if s.graded != nil {
		for i, grade := range s.grades(s.scaled(rates)) {
			s.graded[i][k] = float32(grade)
		}
	}
	return p
}

// grades returns each pair's difference and each single's distance from the singles' mean, scaled so that
// no weighted sum reaches a half. The sum of their squares is then fixed, so that a sum's size orders as |t| does.
func (s *search) grades(roots []float64) []float64 {
	var grades []float64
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
	for i := range grades {
		if squares > 0 {
			grades[i] *= 0.49 / math.Sqrt(squares*float64(len(grades)))
		}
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

func (s *search) adjust(cells []Cell) {
	// Rounding in the grades must not part a labeling from its mirror image.
	const slack = 1e-6
	if slices.Sort(s.largest); len(s.largest) == 0 {
		return
	}
	for i := range cells {
		milder, _ := slices.BinarySearch(s.largest, s.observed[i]-slack)
		cells[i].Adjusted = max(float64(len(s.largest)-milder)/float64(len(s.largest)), cells[i].P)
	}
}
