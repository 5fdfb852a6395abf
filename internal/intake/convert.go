package intake

import (
	"context"
	"path/filepath"
	"slices"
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
		total += j.source.Size
	}
	var read atomic.Int64
	var group errgroup.Group
	group.SetLimit(f.Jobs)
	for _, j := range jobs {
		group.Go(func() error {
			var before int64
			if j.err = ctx.Err(); j.err == nil {
				j.err = f.stage(ctx, j, func(done, _ int64) {
					f.progress(hashingShare + (1-hashingShare)*float64(read.Add(done-before))/float64(total))
					before = done
				})
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	f.dropFailed()
	return nil
}

func (f *flow) stage(ctx context.Context, j *job, progress func(done, total int64)) error {
	batch, err := f.Warehouse.NewRecordingBatch()
	if err != nil {
		return &ingest.Error{Path: j.source.Path, Err: err}
	}
	defer batch.Discard()
	options := j.options.forReader()
	options.Progress = progress
	// Inspect saw the options that make no difference, and says so.
	warnings := j.info.Warnings
	if j.info, err = j.source.Convert(ctx, batch.Dir(), options); err != nil {
		return err
	}
	for i, warning := range slices.Concat(j.info.Warnings, warnings) {
		if i < len(j.info.Warnings) || !slices.Contains(j.info.Warnings, warning) {
			f.warn("%s: %s", j.source.Path, warning)
		}
	}
	if len(j.info.Channels) == 0 {
		return nil
	}
	r := j.recording
	r.Format, r.Duration, r.Segments, r.Facts, r.Replace, r.Channels = j.source.Format, j.info.Duration(), j.info.Segments, j.facts, j.action == Replaced, nil
	for _, c := range j.info.Channels {
		r.Channels = append(r.Channels, warehouse.Channel{Name: c.Label, Index: c.Index, Unit: c.Unit, Rate: c.RateHz, Samples: c.Samples, Path: c.File, SHA256: c.SHA256})
	}
	if marks := f.annotationMarks(j.source.Path, j.info.Annotations); len(marks) > 0 {
		r.Marks = []warehouse.MarkList{{Source: warehouse.AnnotationSource, Origin: filepath.Base(j.path), Marks: marks}}
	}
	if j.facts.PrimaryChannel == "" && j.action != Restored {
		f.warn("%s: no channel looks like EEG; name one in a sheet, in a column primary_channel", j.source.Path)
	}
	if err := batch.StageRecording(r); err != nil {
		return &ingest.Error{Path: j.source.Path, Err: err}
	}
	return nil
}
