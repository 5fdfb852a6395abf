package queries

import (
	"github.com/eegdb/eegdb/internal/stat/agreement"
	"github.com/eegdb/eegdb/internal/timeline"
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

func matchEvents(found, reference []interval, minIoU float64) (matches []eventMatch, err error) {
	convert := func(events []interval) (set []timeline.Interval) {
		for _, e := range events {
			set = append(set, timeline.Interval{Onset: e.OnsetS, End: e.EndS})
		}
		return set
	}
	pairs, err := agreement.Match(convert(found), convert(reference), minIoU)
	for _, p := range pairs {
		a, b := found[p.Found], reference[p.True]
		matches = append(matches, eventMatch{p.Found + 1, p.True + 1, p.IoU, a.OnsetS - b.OnsetS, a.EndS - b.EndS})
	}
	return matches, err
}
