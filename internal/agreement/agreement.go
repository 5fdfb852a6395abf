// Package agreement scores found intervals against true ones, as the query score does.
package agreement

import (
	"cmp"
	"slices"
	"sort"

	"github.com/eegdb/eegdb/internal/timeline"
)

// MinOverlap is the least intersection over union of a matched pair.
const MinOverlap = 0.2

// Tally counts events, or seconds.
type Tally struct{ Shared, Found, True float64 }

// Plus pools two tallies.
func (t Tally) Plus(u Tally) Tally {
	return Tally{t.Shared + u.Shared, t.Found + u.Found, t.True + u.True}
}

// Sensitivity is the share of the truth that was found; NaN without any.
func (t Tally) Sensitivity() float64 { return t.Shared / t.True }

// Precision is the share of what was found that is true; NaN if nothing was.
func (t Tally) Precision() float64 { return t.Shared / t.Found }

// F1 is their harmonic mean; NaN only if there is nothing on either side.
func (t Tally) F1() float64 { return 2 * t.Shared / (t.Found + t.True) }

// ByTime tallies seconds. Both sets must be sorted and disjoint.
func ByTime(found, truth []timeline.Interval) Tally {
	return Tally{timeline.Total(timeline.Intersect(found, truth)), timeline.Total(found), timeline.Total(truth)}
}

// ByEvent tallies the events that Match pairs.
func ByEvent(found, truth []timeline.Interval) Tally {
	return Tally{float64(len(Match(found, truth))), float64(len(found)), float64(len(truth))}
}

// Pair holds the indices of a found interval and of its true one.
type Pair struct{ Found, True int }

// Match pairs intervals one to one, the best overlap first and of equal ones the earliest.
// Both sets must be sorted and disjoint.
func Match(found, truth []timeline.Interval) []Pair {
	type candidate struct {
		Pair
		overlap float64
	}
	var candidates []candidate
	for i, f := range found {
		for j := sort.Search(len(truth), func(j int) bool { return truth[j].End > f.Onset }); j < len(truth) && truth[j].Onset < f.End; j++ {
			t := truth[j]
			overlap := (min(f.End, t.End) - max(f.Onset, t.Onset)) / (max(f.End, t.End) - min(f.Onset, t.Onset))
			if overlap >= MinOverlap-1e-9 {
				candidates = append(candidates, candidate{Pair{i, j}, overlap})
			}
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.overlap, a.overlap) })
	var pairs []Pair
	foundTaken, trueTaken := make([]bool, len(found)), make([]bool, len(truth))
	for _, c := range candidates {
		if !foundTaken[c.Found] && !trueTaken[c.True] {
			pairs, foundTaken[c.Found], trueTaken[c.True] = append(pairs, c.Pair), true, true
		}
	}
	slices.SortFunc(pairs, func(a, b Pair) int { return cmp.Compare(a.Found, b.Found) })
	return pairs
}
