// Package formattest runs a format's reader on files held in memory, and checks what all readers must keep to.
package formattest

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"maps"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
	"github.com/eegdb/eegdb/internal/timeline"
)

// Files maps paths to contents. It is a format.Disk.
type Files map[string]string

// Companion implements format.Disk.
func (f Files) Companion(path string) (*io.SectionReader, error) {
	data, ok := f[filepath.ToSlash(path)]
	if !ok {
		return nil, fs.ErrNotExist
	}
	return io.NewSectionReader(strings.NewReader(data), 0, int64(len(data))), nil
}

func (f Files) peek(path string, size int) []byte {
	data := f[filepath.ToSlash(path)]
	return []byte(data[:min(size, len(data))])
}

// ReadDir implements format.Disk.
func (f Files) ReadDir(path string) ([]fs.DirEntry, error) {
	tree := fstest.MapFS{}
	for name := range f {
		tree[name] = &fstest.MapFile{}
	}
	return tree.ReadDir(filepath.ToSlash(path))
}

// With returns a copy of f in which path holds data.
func (f Files) With(path, data string) Files {
	f = maps.Clone(f)
	f[path] = data
	return f
}

// Input returns the input for the file at path.
func (f Files) Input(path string) *format.Input {
	file, _ := f.Companion(path)
	return &format.Input{Path: path, File: file, Head: []byte(f[path][:min(len(f[path]), textfile.HeadBytes)]), Peek: f.peek, Disk: f}
}

// File returns the input for a recording of one file.
func File[T string | []byte](data T) *format.Input { return Files{"file": string(data)}.Input("file") }

// Result is a recording with each channel's values, in the file's unit.
type Result struct {
	*format.Recording
	Values [][]float64
}

// Wants implements format.Sink.
func (r *Result) Wants(int) bool { return true }

// Ints implements format.Sink.
func (r *Result) Ints(channel int, raw []int32) error { return collect(r, channel, raw) }

// Floats implements format.Sink.
func (r *Result) Floats(channel int, raw []float64) error { return collect(r, channel, raw) }

func collect[T int32 | float64](r *Result, channel int, raw []T) error {
	c := r.Channels[channel]
	for _, v := range raw {
		r.Values[channel] = append(r.Values[channel], c.Offset+float64(c.Scale*float64(v)))
	}
	return nil
}

// Spans returns the first channel's segments as intervals, rounded to microseconds.
func (r *Result) Spans() [][2]float64 {
	var spans [][2]float64
	for _, v := range timeline.Intervals(r.Channels[0].Segments, r.Channels[0].RateHz) {
		spans = append(spans, [2]float64{math.Round(v.Onset*1e6) / 1e6, math.Round(v.End*1e6) / 1e6})
	}
	return spans
}

// Warned reports whether a warning contains text.
func (r *Result) Warned(text string) bool {
	return strings.Contains(strings.Join(r.Warnings, "\n"), text)
}

// Try reads in and, if that succeeds, checks that the result is consistent.
func Try(t testing.TB, f format.Format, in *format.Input) (*Result, error) {
	t.Helper()
	if !f.Detect(in) {
		return nil, errors.New("not detected")
	}
	rec, err := f.Open(in)
	if err != nil {
		return nil, err
	}
	r := &Result{Recording: rec, Values: make([][]float64, len(rec.Channels))}
	if err := rec.Read(r); err != nil {
		return nil, err
	}
	for i, c := range rec.Channels {
		var next int64
		var end float64
		for _, s := range c.Segments {
			if s.First != next || s.Len <= 0 || !(s.Onset >= end) {
				t.Fatalf("channel %d has segments out of order: %v", i, c.Segments)
			}
			next, end = s.First+s.Len, s.Interval(c.RateHz).End
		}
		if n := int64(len(r.Values[i])); next != n || c.Samples != 0 && c.Samples != n || format.CheckRate(c.RateHz) != nil {
			t.Fatalf("channel %d has %d samples but is described as %+v", i, n, c)
		}
	}
	if sampled := func(c format.Channel) bool { return len(c.Segments) > 0 }; slices.ContainsFunc(rec.Channels, sampled) && !slices.ContainsFunc(rec.Channels, func(c format.Channel) bool {
		return !sampled(c) || c.Segments[0].Onset == 0
	}) {
		t.Fatalf("no channel starts at time zero: %+v", rec.Channels)
	}
	for _, a := range rec.Annotations {
		if math.IsNaN(a.Onset) || math.IsInf(a.Onset+a.Duration, 0) || !(a.Duration >= 0) || strings.ToValidUTF8(a.Text, "") != a.Text {
			t.Fatalf("annotation %+v", a)
		}
	}
	return r, nil
}

// Read is Try for a file that must be read.
func Read(t testing.TB, f format.Format, in *format.Input) *Result {
	t.Helper()
	r, err := Try(t, f, in)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// Refused checks that a small file is refused with a message that contains fault, and at little cost.
func Refused(t testing.TB, f format.Format, in *format.Input, fault string) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := Try(t, f, in)
	runtime.ReadMemStats(&after)
	if err == nil || !strings.Contains(err.Error(), fault) {
		t.Errorf("got %v, want an error with %q", err, fault)
	}
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 32<<20 {
		t.Errorf("%d MiB were allocated to refuse it", allocated>>20)
	}
}

// Fuzz mutates a recording of one file.
func Fuzz[T string | []byte](f *testing.F, reader format.Format, seeds ...T) {
	for _, seed := range seeds {
		f.Add([]byte(seed), true)
	}
	f.Fuzz(func(t *testing.T, data []byte, withRate bool) {
		in := File(bytes.Clone(data))
		if withRate {
			in.RateHz = 400
		}
		_, _ = Try(t, reader, in)
	})
}
