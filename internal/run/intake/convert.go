package intake

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/eegdb/eegdb/ingest"
	"github.com/eegdb/eegdb/warehouse"
)

// convert turns the new files into Parquet, staging each as it is finished.
func (f *flow) convert(ctx context.Context) error {
	jobs := slices.DeleteFunc(slices.Clone(f.jobs), func(j *job) bool { return j.action == Unchanged })
	var total int64
	for _, j := range jobs {
		for _, part := range j.files() {
			total += part.source.Size
		}
	}
	warnings := &fileWarnings{to: f.Destination, paths: map[string][]string{}}
	defer warnings.flush()
	var read atomic.Int64
	var group errgroup.Group
	group.SetLimit(f.Jobs)
	for _, j := range jobs {
		group.Go(func() error {
			if j.err = ctx.Err(); j.err == nil {
				j.err = f.stage(ctx, j, warnings, func(bytes int64) {
					f.progress(hashingShare + (1-hashingShare)*float64(read.Add(bytes))/float64(total))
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

func (j *job) files() []*job {
	if len(j.parts) > 0 {
		return j.parts
	}
	return []*job{j}
}

// convertFile writes one file's channels into dir, and passes its warnings on.
func (f *flow) convertFile(ctx context.Context, j *job, dir string, warnings *fileWarnings, read func(bytes int64)) (err error) {
	options, before := j.options.forReader(), int64(0)
	options.Progress = func(done, _ int64) { read(done - before); before = done }
	// Inspect saw the options that make no difference, and says so.
	inspected := j.info.Warnings
	if j.info, err = j.source.Convert(ctx, dir, options); err != nil {
		return err
	}
	for i, warning := range slices.Concat(j.info.Warnings, inspected) {
		if i < len(j.info.Warnings) || !slices.Contains(j.info.Warnings, warning) {
			warnings.add(j.source.Path, warning)
		}
	}
	for _, c := range j.info.Channels {
		if size, implausible := implausibleRange(dir, c); implausible {
			warnings.add(j.source.Path, fmt.Sprintf("the amplitude of channel %q, about %.0e µV, cannot be that of EEG, so the unit is wrong; events are still found, but do not use their microvolts", c.Label, size))
			break
		}
	}
	if _, zone := localStart(j.info, f.timeZone); zone == utc && f.timeZone == nil && (j.row == nil || j.row.StartTime == nil) {
		warnings.add(j.source.Path, "its start is in UTC, which may not be the lab's clock; set the zone, as in `eegdb settings time_zone=Europe/Amsterdam`, before you use times of day")
	}
	return nil
}

func (f *flow) stage(ctx context.Context, j *job, warnings *fileWarnings, read func(bytes int64)) error {
	batch, err := f.Warehouse.NewRecordingBatch()
	if err != nil {
		return &ingest.Error{Path: j.source.Path, Err: err}
	}
	defer batch.Discard()
	convert := func(part *job, dir string) error { return f.convertFile(ctx, part, dir, warnings, read) }
	r := j.recording
	if len(j.parts) > 0 {
		joined, err := f.stitch(ctx, j, batch.Dir(), convert)
		if err != nil {
			return err
		}
		if r.Marks = joined.marks; len(joined.files) > 1 {
			r.Files = joined.files
		}
	} else if err := convert(j, batch.Dir()); err != nil || len(j.info.Channels) == 0 {
		return err
	} else if marks := f.ownAnnotations(j); len(marks) > 0 {
		r.Marks = []warehouse.MarkList{{Source: warehouse.AnnotationSource, Origin: filepath.Base(j.path), Marks: marks}}
	}
	// Some formats show their start, or its fraction of a second, only once they are read to the end.
	start, zone := localStart(j.info, f.timeZone)
	if !start.IsZero() && j.action != Restored && j.extends == nil && (j.ownStart || j.facts.StartedAt == nil && f.held.Cohort[j.name].StartedAt == nil) {
		j.facts.StartedAt, j.facts.StartZone = &start, zone
	}
	r.Format, r.Duration, r.Segments, r.Facts, r.Replace, r.Channels = j.source.Format, j.info.Duration(), j.info.Segments, j.facts, j.action == Replaced, nil
	if r.Simulated = j.info.Simulated; j.extends != nil {
		r.Extends = j.extends.SignalKey()
	}
	for _, c := range j.info.Channels {
		r.Channels = append(r.Channels, warehouse.Channel{Name: c.Label, Index: c.Index, Unit: c.Unit, Rate: c.RateHz, Samples: c.Samples, Path: c.File, SHA256: c.SHA256})
	}
	if j.facts.PrimaryChannel == "" && j.action != Restored && j.extends == nil {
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
