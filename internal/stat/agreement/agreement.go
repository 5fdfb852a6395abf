// Package agreement scores found intervals against true ones, for the query score, calibration and the published accuracy.
package agreement

import (
	"slices"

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

// ByEvent tallies the events that Pairs matches.
func ByEvent(found, truth []timeline.Interval) Tally {
	return Tally{float64(len(Pairs(found, truth))), float64(len(found)), float64(len(truth))}
}

// Pairs is Match at MinOverlap, for sets that are each disjoint, in the order of found.
func Pairs(found, truth []timeline.Interval) []Pair {
	pairs, _ := Match(found, truth, MinOverlap) // disjoint sets cannot overlap by the hundred
	slices.SortFunc(pairs, func(a, b Pair) int { return a.Found - b.Found })
	return pairs
}
