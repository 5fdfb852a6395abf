package agreement

import (
	"cmp"
	"errors"
	"iter"
	"slices"

	"github.com/eegdb/eegdb/internal/timeline"
)

// Pair holds the indices of a found interval and of its true one, and their intersection over union.
type Pair struct {
	Found, True int
	IoU         float64
}

// maxOverlaps limits the mean number of events that each one overlaps, which bounds time and memory.
const maxOverlaps = 100

// Match pairs intervals one to one: the largest intersection over union first, and of equal ones the earliest.
func Match(found, truth []timeline.Interval, minIoU float64) ([]Pair, error) {
	var candidates []Pair
	budget := maxOverlaps * (len(found) + len(truth))
	for f, t := range overlapping(found, truth) {
		if budget--; budget < 0 {
			return nil, errors.New("events overlap by the hundred; match one recording and kind at a time")
		}
		a, b := found[f], truth[t]
		shared, whole := min(a.End, b.End)-max(a.Onset, b.Onset), max(a.End, b.End)-min(a.Onset, b.Onset)
		iou := 1.0
		if whole > 0 {
			iou = shared / whole
		}
		// Events that only touch share nothing, but an instant may lie within an event.
		if iou >= minIoU-1e-9 && (shared > 0 || a.Duration() == 0 || b.Duration() == 0) {
			candidates = append(candidates, Pair{f, t, iou})
		}
	}
	slices.SortFunc(candidates, func(a, b Pair) int {
		return cmp.Or(cmp.Compare(b.IoU, a.IoU), cmp.Compare(found[a.Found].Onset, found[b.Found].Onset),
			cmp.Compare(truth[a.True].Onset, truth[b.True].Onset), a.Found-b.Found, a.True-b.True)
	})
	var pairs []Pair
	foundTaken, trueTaken := make([]bool, len(found)), make([]bool, len(truth))
	for _, c := range candidates {
		if !foundTaken[c.Found] && !trueTaken[c.True] {
			pairs, foundTaken[c.Found], trueTaken[c.True] = append(pairs, c), true, true
		}
	}
	return pairs, nil
}

// overlapping yields the places of the pairs that overlap or touch, in one sweep over the onsets.
func overlapping(a, b []timeline.Interval) iter.Seq2[int, int] {
	type event struct {
		timeline.Interval
		side, place int
	}
	var events []event
	for side, list := range [][]timeline.Interval{a, b} {
		for place, e := range list {
			if e.End >= e.Onset {
				events = append(events, event{e, side, place})
			}
		}
	}
	slices.SortFunc(events, func(x, y event) int { return cmp.Compare(x.Onset, y.Onset) })
	return func(yield func(int, int) bool) {
		var open [2][]event
		for _, e := range events {
			other := 1 - e.side
			open[other] = slices.DeleteFunc(open[other], func(o event) bool { return o.End < e.Onset })
			for _, o := range open[other] {
				var places [2]int
				if places[e.side], places[other] = e.place, o.place; !yield(places[0], places[1]) {
					return
				}
			}
			open[e.side] = append(open[e.side], e)
		}
	}
}
