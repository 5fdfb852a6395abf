package intake

import (
	"context"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/eegdb/eegdb/ingest"
	"github.com/eegdb/eegdb/ingest/marklist"
	"github.com/eegdb/eegdb/warehouse"
)

func toStored(marks []marklist.Mark) []warehouse.Mark {
	stored := make([]warehouse.Mark, len(marks))
	for i, m := range marks {
		stored[i] = warehouse.Mark{Kind: m.Kind, Onset: m.Onset, Duration: m.Duration, Channel: m.Channel, Label: m.Label}
	}
	return stored
}

func (d Destination) annotationMarks(path string, annotations []ingest.Annotation) []warehouse.Mark {
	return toStored(d.annotated(path, annotations))
}

func (d Destination) annotated(path string, annotations []ingest.Annotation) []marklist.Mark {
	notes := make([]marklist.Annotation, len(annotations))
	for i, a := range annotations {
		notes[i] = marklist.Annotation(a)
	}
	marks, faults := marklist.FromAnnotations(notes)
	for _, fault := range faults {
		d.warn("%s: annotation %d: %s; it is kept as an instant", path, fault.Line, fault.Message)
	}
	return marks
}

var marksSuffix = regexp.MustCompile(`(?i)[-_. ](?:annotations?|events|marks|markers|hypnogram|swds?|scoring|scores?|stages?)$`)

// recordingFor returns the known recording that a file of marks is named after, or else its stem.
func recordingFor(stem string, known func(name string) bool) string {
	if base := marksSuffix.ReplaceAllString(stem, ""); !known(stem) {
		for _, name := range []string{base, base + "_eeg", base + "_ieeg"} {
			if known(name) {
				return name
			}
		}
	}
	return stem
}

// nameAnnotationFiles gives each file without signals to the recording that it is named after.
func (f *flow) nameAnnotationFiles() {
	signals := map[string]bool{}
	for _, j := range f.jobs {
		signals[j.name] = signals[j.name] || len(j.info.Channels) > 0
	}
	known := func(name string) bool { return signals[name] || f.held.Recordings[name] != nil }
	for _, j := range f.jobs {
		if len(j.info.Channels) > 0 {
			continue
		}
		if !j.named {
			j.name = recordingFor(j.name, known)
		}
		if !known(j.name) {
			f.warn("%s holds only annotations and there is no recording %q; it is added without a signal (--recording names another)", j.source.Path, j.name)
		}
	}
}

// align moves annotations from their own file's start to the recording's.
func (d Destination) align(path string, marks []warehouse.Mark, fileStart time.Time, recording *warehouse.Recording) {
	if recording == nil || recording.StartedAt == nil || fileStart.IsZero() {
		return
	}
	shift := math.Round(fileStart.Sub(*recording.StartedAt).Seconds()*1e6) / 1e6
	switch {
	case math.Abs(shift) < 1e-5:
	case math.Abs(shift) > recording.Duration:
		d.warn("%s starts at %s and %s at %s; its times are taken to count from the recording's start", path, fileStart.Format(time.DateTime), recording.Name, recording.StartedAt.Format(time.DateTime))
	default:
		d.warn("%s starts %g s after %s, and its times are moved by that", path, shift, recording.Name)
		for i := range marks {
			marks[i].Onset += shift
		}
	}
}

func (f *flow) putAnnotationFiles(ctx context.Context, tx *warehouse.Tx, now warehouse.Holdings) error {
	var imports []*Import
	jobs := slices.DeleteFunc(slices.Clone(f.jobs), func(j *job) bool { return len(j.info.Channels) > 0 })
	for _, j := range jobs {
		marks := f.annotationMarks(j.source.Path, j.info.Annotations)
		f.align(j.source.Path, marks, j.info.Start, now.Recordings[j.name])
		imports = append(imports, &Import{Path: j.source.Path, Recording: j.name,
			MarkList: warehouse.MarkList{Source: warehouse.AnnotationSource, Origin: filepath.Base(j.path), Marks: marks}})
	}
	if err := f.putLists(ctx, tx, imports); err != nil {
		return err
	}
	for i, j := range jobs {
		j.action = imports[i].Action
	}
	return nil
}
