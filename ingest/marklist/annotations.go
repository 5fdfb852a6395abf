package marklist

import (
	"cmp"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/text/vocabulary"
)

// Annotation is a note in a recording, as package ingest gives it.
type Annotation struct {
	Onset, Duration float64
	Text            string
}

// FromAnnotations turns a recording's annotations into marks. Starts and ends of well-known
// kinds, such as swd1 and swd2, are paired; every other annotation is a mark whose kind is its
// text. So is a marker that found no partner, which a fault reports, with the annotation's
// number for its line.
func FromAnnotations(annotations []Annotation) ([]Mark, []Fault) {
	// MNE and EDFbrowser write an annotation's channel after @@.
	annotations, channels := slices.Clone(annotations), make([]string, len(annotations))
	for i := range annotations {
		annotations[i].Text, channels[i], _ = strings.Cut(annotations[i].Text, "@@")
	}
	counts := map[string]int{}
	kinds := make([]string, len(annotations))
	for i, a := range annotations {
		// Some formats give an instant the length of a sample.
		if a.Duration <= 0.02 {
			kinds[i], _ = splitMarker(description(a.Text))
			counts[kinds[i]]++
		}
	}
	meant := misspellings(counts)
	var markers []entry
	for i, a := range annotations {
		if vocabulary.Kind(cmp.Or(meant[kinds[i]], kinds[i])) != "" {
			markers = append(markers, entry{line: i + 1, wording: &wording{label: description(a.Text), channel: channels[i]}, onset: stamp{seconds: a.Onset, form: number, text: clock.FormatTime(max(a.Onset, 0))}})
		}
	}
	var file File
	marks := pair(&file, markers)
	slices.SortStableFunc(file.Faults, func(a, b Fault) int { return a.Line - b.Line })
	paired := map[int]bool{}
	for _, m := range markers {
		paired[m.line] = true
	}
	for _, fault := range file.Faults {
		paired[fault.Line] = false
	}
	for i, a := range annotations {
		if text := strings.TrimSpace(a.Text); !paired[i+1] {
			marks = append(marks, Mark{Kind: cmp.Or(vocabulary.Kind(description(text)), text, "annotation"), Onset: a.Onset, Duration: a.Duration, Channel: channels[i], Label: a.Text})
		}
	}
	slices.SortStableFunc(marks, func(a, b Mark) int { return cmp.Compare(a.Onset, b.Onset) })
	return marks, file.Faults
}

// description drops the type that BrainVision puts before a text that someone typed.
func description(text string) string {
	if kind, rest, ok := strings.Cut(text, "/"); ok && slices.Contains([]string{"comment", "userdefined", "annotation", "marker", "stimulus"}, vocabulary.Key(kind)) {
		text = rest
	}
	return strings.TrimSpace(text)
}
