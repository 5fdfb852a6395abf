package marklist

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/text/vocabulary"
)

// Annotation is a note in a recording, as package ingest gives it.
type Annotation struct {
	Onset, Duration float64
	Text            string
}

// instantS is the longest annotation that counts as an instant, to which some formats give the length of a sample.
const instantS = 0.02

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
		if a.Duration <= instantS {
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

// WithStages turns the sleep stages among a recording's annotations into bouts, if options.Stages asks for that.
// Otherwise they keep their text as their kind, and a warning says how to ask.
func WithStages(marks []Mark, options Options) (_ []Mark, warnings []string, err error) {
	l, file := &layout{}, &File{}
	if l.codes, err = parseStages(options.Stages); err != nil {
		return nil, nil, err
	}
	var stages, others []Mark
	isWorded := false
	for _, m := range marks {
		label := description(m.Label)
		if !l.codes.isStage(label) {
			others = append(others, m)
			continue
		}
		isWorded = isWorded || vocabulary.Stage(label) == kinds.Wake && m.Kind != kinds.Wake
		if m.Label = label; m.Duration <= instantS {
			m.Duration = options.EpochS
		}
		stages = append(stages, m)
	}
	switch {
	case len(options.Stages) == 0 && isWorded:
		return marks, []string{"its sleep stages keep their own names; add --stages usual to import them as wake, nrem and rem"}, nil
	case len(options.Stages) == 0:
		return marks, nil, nil
	case len(stages) == 0:
		return nil, nil, errors.New("none of its annotations is a sleep stage; name them, as in --stages Awake=wake,Deep=nrem, or leave out --stages")
	case slices.ContainsFunc(stages, func(m Mark) bool { return m.Duration == 0 && vocabulary.Stage(l.codes.word(m.Label)) != kinds.Artifact }):
		return nil, nil, errors.New("its sleep stages have no durations; give the length of an epoch, as in --epoch-s 4")
	}
	marks = append(others, l.bouts(file, stages)...)
	slices.SortStableFunc(marks, byOnset)
	return marks, file.Warnings, nil
}

// description drops the type that BrainVision puts before a text that someone typed.
func description(text string) string {
	if kind, rest, ok := strings.Cut(text, "/"); ok && slices.Contains([]string{"comment", "userdefined", "annotation", "marker", "stimulus"}, vocabulary.Key(kind)) {
		text = rest
	}
	return strings.TrimSpace(text)
}
