package ingest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/signalfile"
)

var storedAs = map[format.Kind]signalfile.Kind{
	format.ShortInts: signalfile.Int16, format.Ints: signalfile.Int32, format.Singles: signalfile.Float32, format.Doubles: signalfile.Float64,
}

// Convert writes one Parquet file a channel into dir, which it creates, and syncs the files
// to disk. The same source and options give the same bytes. On failure it leaves no file.
func (s Source) Convert(ctx context.Context, dir string, opts Options) (Recording, error) {
	rec, err := s.convert(ctx, dir, opts)
	if ctx.Err() != nil && err != nil {
		err = ctx.Err() // a reader may take the cut for damage
	}
	if err != nil {
		return Recording{}, fileError(s.Path, err)
	}
	return rec, nil
}

func (s Source) convert(ctx context.Context, dir string, opts Options) (_ Recording, err error) {
	files := &disk{ctx: ctx}
	defer files.close()
	rec, kept, err := s.open(files, opts)
	if err != nil {
		return Recording{}, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return Recording{}, err
	}
	writers := make(channelWriters, len(rec.Channels))
	defer func() {
		if err != nil {
			writers.abort()
		}
	}()
	for _, i := range kept {
		if writers[i], err = signalfile.Create(filepath.Join(dir, fileName(rec.Channels[i].Index)), storedAs[rec.Channels[i].Kind]); err != nil {
			return Recording{}, err
		}
	}
	if opts.Progress != nil {
		var done int64
		files.onRead = func(bytes int) {
			done = min(done+int64(bytes), s.Size)
			opts.Progress(done, s.Size)
		}
	}
	if err := errors.Join(rec.Read(writers), s.checkUnchanged()); err != nil {
		return Recording{}, err
	}
	sums := make([]string, len(kept))
	for n, i := range kept {
		c := &rec.Channels[i]
		if c.Samples = writers[i].Len(); c.Samples == 0 {
			return Recording{}, fmt.Errorf("channel %q has no samples", c.Label)
		}
		if err := ctx.Err(); err != nil {
			return Recording{}, err
		}
		sums[n], err = writers[i].Finish(signalfile.Meta{
			Label: c.Label, Unit: c.Unit, RateHz: c.RateHz, Scale: c.Scale, Offset: c.Offset, Min: c.Min, Max: c.Max, Segments: c.Segments,
		})
		if err != nil {
			return Recording{}, err
		}
	}
	out := describe(rec, kept)
	for n := range out.Channels {
		out.Channels[n].File, out.Channels[n].SHA256 = fileName(out.Channels[n].Index), sums[n]
	}
	if opts.Progress != nil {
		opts.Progress(s.Size, s.Size)
	}
	return out, nil
}

// fileName uses the channel's index, so no label ever reaches a path.
func fileName(index int) string { return fmt.Sprintf("%03d.parquet", index) }

// channelWriters is a format.Sink; channels that are not kept have no writer.
type channelWriters []*signalfile.Writer

func (w channelWriters) Wants(channel int) bool { return w[channel] != nil }

func (w channelWriters) Ints(channel int, raw []int32) error {
	if w[channel] == nil {
		return nil
	}
	return w[channel].WriteInts(raw)
}

func (w channelWriters) Floats(channel int, raw []float64) error {
	if w[channel] == nil {
		return nil
	}
	return w[channel].WriteFloats(raw)
}

func (w channelWriters) abort() {
	for _, writer := range w {
		if writer != nil {
			writer.Abort()
		}
	}
}
