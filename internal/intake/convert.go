package intake

import (
	"cmp"
	"context"
	"maps"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/eegdb/eegdb/ingest"
	"github.com/eegdb/eegdb/warehouse"
)

// convert turns the new files into Parquet, staging each as it is finished.
func (f *flow) convert(ctx context.Context) error {
	jobs := slices.DeleteFunc(slices.Clone(f.jobs), func(j *job) bool { return j.action == Unchanged })
	var total int64
	for _, j := range jobs {
		total += j.source.Size
	}
	warnings := &fileWarnings{to: f.Destination, paths: map[string][]string{}}
	defer warnings.flush()
	var read atomic.Int64
	var group errgroup.Group
	group.SetLimit(f.Jobs)
	for _, j := range jobs {
		group.Go(func() error {
			var before int64
			if j.err = ctx.Err(); j.err == nil {
				j.err = f.stage(ctx, j, warnings, func(done, _ int64) {
					f.progress(hashingShare + (1-hashingShare)*float64(read.Add(done-before))/float64(total))
					before = done
				})
			}
			return ctx.Err()
		})
	}
	if err := cmp.Or(group.Wait(), f.created()); err != nil {
		return err
	}
	f.dropFailed()
	return nil
}

func (f *flow) stage(ctx context.Context, j *job, warnings *fileWarnings, progress func(done, total int64)) error {
	batch, err := f.Warehouse.NewRecordingBatch()
	if err != nil {
		return &ingest.Error{Path: j.source.Path, Err: err}
	}
	defer batch.Discard()
	options := j.options.forReader()
	options.Progress = progress
	// Inspect saw the options that make no difference, and says so.
	inspected := j.info.Warnings
	if j.info, err = j.source.Convert(ctx, batch.Dir(), options); err != nil {
		return err
	}
	for i, warning := range slices.Concat(j.info.Warnings, inspected) {
		if i < len(j.info.Warnings) || !slices.Contains(j.info.Warnings, warning) {
			warnings.add(j.source.Path, warning)
		}
	}
	if len(j.info.Channels) == 0 {
		return nil
	}
	r := j.recording
	r.Format, r.Duration, r.Segments, r.Facts, r.Replace, r.Channels = j.source.Format, j.info.Duration(), j.info.Segments, j.facts, j.action == Replaced, nil
	// Some formats show their start only once they are read to the end.
	if j.facts.StartedAt == nil && !j.info.Start.IsZero() && j.action != Restored && f.held.Cohort[j.name].StartedAt == nil {
		j.facts.StartedAt = new(j.info.Start.Truncate(time.Microsecond))
		r.Facts = j.facts
	}
	for _, c := range j.info.Channels {
		r.Channels = append(r.Channels, warehouse.Channel{Name: c.Label, Index: c.Index, Unit: c.Unit, Rate: c.RateHz, Samples: c.Samples, Path: c.File, SHA256: c.SHA256})
	}
	if marks := f.annotationMarks(j.source.Path, j.info.Annotations); len(marks) > 0 {
		r.Marks = []warehouse.MarkList{{Source: warehouse.AnnotationSource, Origin: filepath.Base(j.path), Marks: marks}}
	}
	if j.facts.PrimaryChannel == "" && j.action != Restored {
		f.warn("%s: no channel looks like EEG; name one in a sheet, in a column primary_channel", j.source.Path)
	}
	if err := f.created(); err != nil {
		return err
	}
	if err := batch.StageRecording(r); err != nil {
		return &ingest.Error{Path: j.source.Path, Err: err}
	}
	return nil
}

// fileWarnings keeps a warning that a whole folder shares from burying the others.
type fileWarnings struct {
	to    Destination
	mu    sync.Mutex
	paths map[string][]string // by warning
}

// add gives a warning at once for the first file that has it.
func (w *fileWarnings) add(path, warning string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.paths[warning] = append(w.paths[warning], path); len(w.paths[warning]) == 1 {
		w.to.warn("%s: %s", path, warning)
	}
}

// flush names the other files, in one line for each warning.
func (w *fileWarnings) flush() {
	for _, warning := range slices.Sorted(maps.Keys(w.paths)) {
		if others := w.paths[warning][1:]; len(others) > 0 {
			w.to.warn("%s: %s", list(slices.Sorted(slices.Values(others))), warning)
		}
	}
}
