package edfwrite_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/ingest"
	"github.com/eegdb/eegdb/internal/file/edfwrite"
	"github.com/eegdb/eegdb/internal/file/signalfile"
)

func sine(name string, rate float64, stretches ...features.Interval) features.Channel {
	s := features.Samples{RateHz: rate}
	for _, v := range stretches {
		run := features.Segment{First: int64(len(s.Values)), Len: int64(math.Round(v.Duration() * rate)), Onset: v.Onset}
		for i := range run.Len {
			s.Values = append(s.Values, float32(123.456*math.Sin(float64(run.First+i))))
		}
		s.Runs = append(s.Runs, run)
	}
	return features.Channel{Name: name, Unit: "uV", Signal: s}
}

func roundTrip(t *testing.T, f edfwrite.File) (ingest.Recording, string) {
	t.Helper()
	dir := t.TempDir()
	path := filepath.Join(dir, "rat.edf")
	if err := edfwrite.Create(path, f); err != nil {
		t.Fatal(err)
	}
	source, err := ingest.Identify(path)
	if err != nil {
		t.Fatal(err)
	}
	got, err := source.Convert(t.Context(), dir, ingest.Options{})
	if err != nil || len(got.Warnings) > 0 {
		t.Fatalf("error %v, warnings %q", err, got.Warnings)
	}
	return got, dir
}

func TestSignalsGapsAndAnnotationsComeBack(t *testing.T) {
	stretches := []features.Interval{{End: 200}, {Onset: 230.25, End: 280.25}}
	f := edfwrite.File{
		Subject: "крыса 1", Start: time.Date(2024, 5, 6, 21, 30, 15, 250e6, time.UTC),
		Signals:     []features.Channel{sine("FrL", 400, stretches...), sine("OcR", 512.62, stretches...)},
		Annotations: []edfwrite.Annotation{{Onset: 240.5, Text: "свет"}, {Onset: 1.125, Duration: 2.5, Text: "swd\x14x"}},
	}
	got, dir := roundTrip(t, f)
	want := []ingest.Annotation{{Onset: 1.125, Duration: 2.5, Text: "swd x"}, {Onset: 240.5, Text: "свет"}}
	if !got.Start.Equal(f.Start) || !slices.Equal(got.Segments, stretches) || !slices.Equal(got.Annotations, want) {
		t.Errorf("got %+v", got)
	}
	for i, c := range got.Channels {
		written := f.Signals[i].Signal.(features.Samples)
		file, err := signalfile.Open(filepath.Join(dir, c.File))
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		values := make([]float32, c.Samples)
		if err := file.ReadAt(values, 0); err != nil {
			t.Fatal(err)
		}
		// Half a step of the 16-bit range is 0.002.
		if c.Label != f.Signals[i].Name || math.Abs(c.RateHz-written.RateHz) > 1e-9 ||
			!slices.EqualFunc(values, written.Values, func(a, b float32) bool { return math.Abs(float64(a-b)) < 0.0021 }) {
			t.Errorf("channel %+v differs from what was written", c)
		}
	}
}

func TestAnnotationsAloneComeBack(t *testing.T) {
	var f edfwrite.File
	for i := range 1000 {
		f.Annotations = append(f.Annotations, edfwrite.Annotation{Onset: float64(i) * 7.5, Duration: 0.5, Text: fmt.Sprint("event ", i)})
	}
	got, _ := roundTrip(t, f)
	if len(got.Channels) > 0 || !slices.EqualFunc(got.Annotations, f.Annotations, func(a ingest.Annotation, b edfwrite.Annotation) bool {
		return edfwrite.Annotation(a) == b
	}) {
		t.Errorf("%d channels and %d annotations came back", len(got.Channels), len(got.Annotations))
	}
}

func TestWhatEDFCannotHoldIsRefusedAndLeavesNoFile(t *testing.T) {
	second := features.Interval{End: 1}
	withNaN := sine("a", 400, second)
	withNaN.Signal.(features.Samples).Values[7] = float32(math.NaN())
	for want, signals := range map[string][]features.Channel{
		"missing values":    {withNaN},
		"whole EDF records": {sine("a", 400, features.Interval{End: 1.0025})},
		"the same time":     {sine("a", 400, second), sine("b", 400, features.Interval{End: 2})},
	} {
		dir := t.TempDir()
		err := edfwrite.Create(filepath.Join(dir, "x.edf"), edfwrite.File{Signals: signals})
		if left, _ := os.ReadDir(dir); err == nil || !strings.Contains(err.Error(), want) || len(left) > 0 {
			t.Errorf("got %v and files %v, want %q and none", err, left, want)
		}
	}
}
