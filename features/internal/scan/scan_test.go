package scan

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/timeline"
)

func TestQuantileAgainstSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.OneOf(rapid.Float32Range(-100, 100), rapid.SampledFrom([]float32{0, 1, Missing}))
		values, q := rapid.SliceOf(value).Draw(t, "values"), rapid.Float64Range(0, 1).Draw(t, "q")
		got := float64(new(Quantiles).Of(values, q))
		sorted := slices.DeleteFunc(values, func(v float32) bool { return math.IsNaN(float64(v)) })
		if slices.Sort(sorted); len(sorted) == 0 {
			if !math.IsNaN(got) {
				t.Fatalf("got %g from nothing", got)
			}
			return
		}
		rank, part := math.Modf(q * float64(len(sorted)-1))
		want := (1-part)*float64(sorted[int(rank)]) + part*float64(sorted[min(int(rank)+1, len(sorted)-1)])
		if !(math.Abs(got-want) < 1e-4) {
			t.Fatalf("got %g, want %g", got, want)
		}
	})
}

func TestLevelFollowsARampAndIgnoresBursts(t *testing.T) {
	values := make([]float32, 7200) // one a second
	for i := range values {
		if values[i] = 100 + float32(i)/10; i%100 < 5 {
			values[i] = 1e9
		}
	}
	level := new(Quantiles).Follow(values, StepS, 0.5)
	for _, seconds := range []float64{300, 1234, 6000} {
		if got, want := float64(level.At(seconds)), 100+seconds/10; math.Abs(got-want) > 3 {
			t.Errorf("at %g s: got %g, want %g", seconds, got, want)
		}
	}
}

func TestTapeHoldsTheBandAtAnyRate(t *testing.T) {
	wanted := func(t float64) float64 { return math.Sin(2*math.Pi*7*t) + math.Cos(2*math.Pi*31*t) }
	for _, rate := range []float64{100, 173.61, 250, 400, 512.62, 2000} {
		// The second segment runs on into a second stretch.
		first, second := int64(20*rate), int64(20*rate)
		if rate < 200 {
			second = int64(4000 * rate)
		}
		signal := features.Samples{RateHz: rate, Runs: []features.Segment{{Len: first}, {First: first, Len: second, Onset: 77.7}}}
		for _, s := range signal.Runs {
			for i := range s.Len {
				at := s.Onset + float64(i)/rate
				signal.Values = append(signal.Values, float32(300+wanted(at)+math.Sin(2*math.Pi*50*at)))
			}
		}
		whole := timeline.Intervals(signal.Runs, rate)
		tape, err := NewTape(signal, whole)
		if err != nil {
			t.Fatal(err)
		}
		var seconds, worst float64
		err = Each(t.Context(), tape, features.Input{Workers: 1, Progress: func(float64) {}}, func(s *Stretch) (int, error) {
			for _, span := range s.Usable {
				for i := max(span.Lo, s.Core.Lo); i < min(span.Hi, s.Core.Hi); i++ {
					if seconds += 1.0 / Rate; i > span.Lo+2*Rate && i < span.Hi-2*Rate {
						worst = max(worst, math.Abs(float64(s.Samples[i])-wanted(s.Time(float64(i)))))
					}
				}
			}
			return 0, nil
		}, func(int) error { return nil })
		if err != nil || !(worst < 0.01) || math.Abs(seconds-timeline.Total(whole)) > 0.02 {
			t.Errorf("at %g Hz: %g s with an error of %g, %v", rate, seconds, worst, err)
		}
	}
}
