package spool

import (
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/eegdb/eegdb/internal/timeline"
)

type counted struct {
	timeline.Samples
	read atomic.Int64
}

func (c *counted) ReadAt(dst []float32, first int64) error {
	c.read.Add(int64(len(dst)))
	return c.Samples.ReadAt(dst, first)
}

func TestEachSampleIsComputedOnce(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	source := &counted{Samples: timeline.Samples{Values: make([]float32, 5*chunk+7), RateHz: 1}}
	for i := range source.Values {
		source.Values[i] = float32(i)
	}
	s, err := New(source)
	if err != nil {
		t.Fatal(err)
	}
	var readers sync.WaitGroup
	for _, first := range []int{4 * chunk, chunk - 1, 0, 3*chunk + 5} {
		readers.Go(func() {
			got := make([]float32, len(source.Values)-first)
			if err := s.ReadAt(got, int64(first)); err != nil || !slices.Equal(got, source.Values[first:]) {
				t.Errorf("reading from %d gave other values, or %v", first, err)
			}
		})
	}
	readers.Wait()
	if n := source.read.Load(); n != int64(len(source.Values)) {
		t.Errorf("%d samples were computed for %d", n, len(source.Values))
	}
	if s.ReadAt(make([]float32, 9), 5*chunk) == nil {
		t.Error("reading past the end gave no error")
	}
	err = s.Close()
	if left, _ := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("closing left %v, %v", left, err)
	}
}
