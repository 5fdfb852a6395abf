package fit

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/timeline"
)

const maxFolds = 5

// part is some time of one recording.
type part struct {
	recording int
	features.Interval
}

// fold is the data that is left out of one fit.
type fold struct {
	name  string
	parts []part
}

// split deals the data into folds by the widest unit of which at least two have marks, so
// that every fit has marks to learn from.
func split(recordings []Recording) (by string, folds []fold, err error) {
	if folds = deal(recordings, func(r Recording) string { return r.Subject }); folds != nil {
		return "animal", folds, nil
	}
	if folds = deal(recordings, func(r Recording) string { return r.Name }); folds != nil {
		return "recording", folds, nil
	}
	marked := slices.IndexFunc(recordings, func(r Recording) bool { return len(r.scoredMarks()) > 1 })
	if marked < 0 {
		return "", nil, errors.New("it takes at least two marks to fit on some and score on others; mark more events")
	}
	// Folds hold equal numbers of marks, and part in the middle of a pause.
	r, marks := recordings[marked], recordings[marked].scoredMarks()
	n, from := min(len(marks), maxFolds), r.Scored.Onset
	for k := range n {
		to := r.Scored.End
		if next := (k + 1) * len(marks) / n; next < len(marks) {
			to = (marks[next-1].End + marks[next].Onset) / 2
		}
		folds = append(folds, fold{fmt.Sprintf("%s %.0f-%.0f s", r.Name, from, to), []part{{marked, features.Interval{Onset: from, End: to}}}})
		from = to
	}
	for i, other := range recordings {
		if f := &folds[i%n]; i != marked {
			f.name, f.parts = f.name+", "+other.Name, append(f.parts, part{i, other.Scored})
		}
	}
	return "time", folds, nil
}

// deal gives whole groups to the folds in turn, those with marks first. It returns nil if
// fewer than two have any.
func deal(recordings []Recording, group func(Recording) string) []fold {
	var order []string
	for _, withMarks := range []bool{true, false} {
		for _, r := range recordings {
			if (len(r.scoredMarks()) > 0) == withMarks && !slices.Contains(order, group(r)) {
				order = append(order, group(r))
			}
		}
		if len(order) < 2 {
			return nil
		}
	}
	folds := make([]fold, min(len(order), maxFolds))
	for k, name := range order {
		f := &folds[k%len(folds)]
		f.name = strings.TrimPrefix(f.name+", "+name, ", ")
	}
	for i, r := range recordings {
		f := &folds[slices.Index(order, group(r))%len(folds)]
		f.parts = append(f.parts, part{i, r.Scored})
	}
	return folds
}

func (r Recording) scoredMarks() []features.Interval { return startingIn(r.Marks, r.Scored) }

// startingIn returns the members of a sorted, disjoint set whose onset lies in v.
func startingIn(set []features.Interval, v features.Interval) []features.Interval {
	if set = timeline.Overlapping(set, v); len(set) > 0 && set[0].Onset < v.Onset {
		return set[1:]
	}
	return set
}
