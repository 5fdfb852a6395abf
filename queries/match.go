package queries

import (
	"cmp"
	"errors"
	"slices"
)

// interval is an event as match_events takes it.
type interval struct{ OnsetS, EndS float64 }

// eventMatch is a pair of events, by their places in the lists, from 1 as in SQL.
type eventMatch struct {
	Found, Reference int
	IoU              float64 `db:"iou"`
	// The errors are the found event's time less the reference's.
	OnsetErrorS, EndErrorS float64
}

// maxOverlaps limits the mean number of events that each one overlaps, which bounds time and memory.
const maxOverlaps = 100

// matchEvents pairs events one to one: the largest intersection over union first, and of equal ones the earliest.
func matchEvents(found, reference []interval, minIoU float64) ([]eventMatch, error) {
	var candidates []eventMatch
	budget := maxOverlaps * (len(found) + len(reference))
	for f, r := range overlapping(found, reference) {
		if budget--; budget < 0 {
			return nil, errors.New("events overlap by the hundred; match one recording and kind at a time")
		}
		a, b := found[f], reference[r]
		shared, whole := min(a.EndS, b.EndS)-max(a.OnsetS, b.OnsetS), max(a.EndS, b.EndS)-min(a.OnsetS, b.OnsetS)
		iou := 1.0
		if whole > 0 {
			iou = shared / whole
		}
		// Events that only touch share nothing, but an instant may lie within an event.
		if iou >= minIoU-1e-9 && (shared > 0 || a.EndS == a.OnsetS || b.EndS == b.OnsetS) {
			candidates = append(candidates, eventMatch{f + 1, r + 1, iou, a.OnsetS - b.OnsetS, a.EndS - b.EndS})
		}
	}
	slices.SortFunc(candidates, func(a, b eventMatch) int {
		return cmp.Or(cmp.Compare(b.IoU, a.IoU), cmp.Compare(found[a.Found-1].OnsetS, found[b.Found-1].OnsetS),
			cmp.Compare(reference[a.Reference-1].OnsetS, reference[b.Reference-1].OnsetS), a.Found-b.Found, a.Reference-b.Reference)
	})
	var matches []eventMatch
	foundTaken, referenceTaken := make([]bool, len(found)+1), make([]bool, len(reference)+1)
	for _, c := range candidates {
		if !foundTaken[c.Found] && !referenceTaken[c.Reference] {
			matches, foundTaken[c.Found], referenceTaken[c.Reference] = append(matches, c), true, true
		}
	}
	return matches, nil
}

// overlapping yields the places of the pairs that overlap or touch, in one sweep over the onsets.
func overlapping(a, b []interval) func(yield func(int, int) bool) {
	type event struct {
		interval
		side, place int
	}
	var events []event
	for side, list := range [][]interval{a, b} {
		for place, e := range list {
			if e.EndS >= e.OnsetS {
				events = append(events, event{e, side, place})
			}
		}
	}
	slices.SortFunc(events, func(x, y event) int { return cmp.Compare(x.OnsetS, y.OnsetS) })
	return func(yield func(int, int) bool) {
		var open [2][]event
		for _, e := range events {
			other := 1 - e.side
			open[other] = slices.DeleteFunc(open[other], func(o event) bool { return o.EndS < e.OnsetS })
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
