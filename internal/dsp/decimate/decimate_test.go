package decimate

import (
	"math"
	"slices"
	"testing"

	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/timeline"
)

func readAll(t *testing.T, s *Signal) []float32 {
	t.Helper()
	last := s.Segments()[len(s.Segments())-1]
	y := make([]float32, last.First+last.Len)
	if err := s.ReadAt(y, 0); err != nil {
		t.Fatal(err)
	}
	return y
}

func TestLowTonesPassAndNoHighOneFoldsOntoThem(t *testing.T) {
	for _, rate := range []float64{1600, 2000, 24414.0625, 30_000} {
		low := rate / float64(Factor(rate))
		for hz, gain := range map[float64]float64{0: 1, 8: 1, 100: 1, KeptHz: 1, low - KeptHz: 0, low - 8: 0, rate/2 - 10: 0} {
			x := make([]float32, int(6*rate))
			for i := range x {
				x[i] = float32(math.Cos(2 * math.Pi * hz * float64(i) / rate))
			}
			s := New(timeline.Samples{Values: x, RateHz: rate})
			y := readAll(t, s)
			for i := reach; i < len(y)-reach; i++ {
				if want := gain * math.Cos(2*math.Pi*hz*float64(i)/low); math.Abs(float64(y[i])-want) > 1e-4 {
					t.Fatalf("%g Hz sampled at %g Hz: sample %d is %g, not %g", hz, rate, i, y[i], want)
				}
			}
			was := vec.Kernels
			vec.Kernels = false
			portable := readAll(t, s)
			if vec.Kernels = was; !slices.Equal(portable, y) {
				t.Fatalf("%g Hz sampled at %g Hz: the portable path differs", hz, rate)
			}
		}
	}
}

func TestSegmentsStayApartAndSteadyValuesSteady(t *testing.T) {
	x := slices.Concat(slices.Repeat([]float32{3}, 403), []float32{9, 9}, slices.Repeat([]float32{-7}, 800))
	x[805] = float32(math.NaN())
	s := New(timeline.Samples{Values: x, RateHz: 4000, Runs: []timeline.Segment{{Len: 403}, {First: 403, Len: 2, Onset: 1}, {First: 405, Len: 800, Onset: 2}}})
	if want := []timeline.Segment{{Len: 100}, {First: 100, Len: 200, Onset: 2}}; !slices.Equal(s.Segments(), want) {
		t.Fatalf("got the segments %v", s.Segments())
	}
	y := readAll(t, s)
	if slices.Min(y[:100]) != slices.Max(y[:100]) || math.Abs(float64(y[0]-3)) > 1e-5 || math.Abs(float64(y[100]+7)) > 1e-5 {
		t.Errorf("got %v", y[:101])
	}
	for i, v := range y {
		if math.IsNaN(float64(v)) != (i > 200-reach && i <= 200+reach) {
			t.Errorf("sample %d is %g", i, v)
		}
	}
}
