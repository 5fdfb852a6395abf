package published

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/timeline"
)

func TestMCAReturnsAPulseTrainsPeriod(t *testing.T) {
	for _, rate := range []float64{250, 400, 512.62} {
		bank, err := DefaultMCA().bank(rate)
		if err != nil {
			t.Fatal(err)
		}
		// Lobes that miss the train's harmonics shift G's peak a little.
		for _, train := range []struct{ hz, expectedHz, tolerance float64 }{{7, 7, 0.005}, {9, 9, 0.005}, {6.3, 7, 0.03}, {8, 7, 0.03}} {
			hz, c := train.hz, newCorrelator(train.expectedHz, bank.Rate(0))
			x := make([]float32, int(20*rate))
			for i := range x {
				fromPulse := math.Remainder(float64(i)/rate, 1/hz) / 0.01
				x[i] = float32(300 - 1000*math.Exp(-fromPulse*fromPulse/2))
			}
			filtered := bank.Transform(x)[0].Re
			var periods []float64
			for at := 800; at < 1000; at++ {
				periods = append(periods, c.period(filtered, at))
			}
			slices.Sort(periods)
			if !(math.Abs(periods[100]*hz-1) < train.tolerance && periods[0]*hz > 0.95 && periods[199]*hz < 1.05) {
				t.Errorf("%g Hz sampled at %g Hz: periods from %.4f to %.4f s, median %.4f s, want %.4f s", hz, rate, periods[0], periods[199], periods[100], 1/hz)
			}
		}
	}
}

// The paper's equations 13, 14 and 16, as plain sums on a fine grid of lags.
func TestMCAAgreesWithThePlainFormulas(t *testing.T) {
	const rate, f, size = 400.0, 7.0, 512
	x := simulate.New(simulate.Noise(1, 30, rate)).Samples().Values
	c, agreed := newCorrelator(f, rate), 0
	for at := 1000; at < 11000; at += 100 {
		g := make([]float64, 430) // by millisecond
		for hz := rate / size; hz < 3.5*f; hz += rate / size {
			future, past := complex(float64(x[at])/2, 0), complex(float64(x[at])/2, 0)
			for i := 1; i < size; i++ {
				w := cmplx.Exp(complex(-f, -2*math.Pi*hz) * complex(float64(i)/rate, 0))
				future, past = future+w*complex(float64(x[at+i]), 0), past+w*complex(float64(x[at-i]), 0)
			}
			for k := 1.0; k <= 3; k++ {
				if xi := hz/f - k; math.Abs(xi) < 0.5 {
					for ms := range g {
						g[ms] += math.Cos(math.Pi*xi) * real(future*past*cmplx.Rect(1, 2*math.Pi*hz*float64(ms)/1000))
					}
				}
			}
		}
		want := math.Inf(1)
		for ms := 1; ms < len(g)-1; ms++ {
			if lag := float64(ms) / 1000; g[ms] > max(0, g[ms-1], g[ms+1]) && math.Abs(lag-1/f) < math.Abs(want-1/f) {
				want = lag
			}
		}
		if math.Abs(c.period(x, at)-want) < 0.001 {
			agreed++
		}
	}
	// A maximum that is barely one may show on the fine grid alone.
	if agreed < 98 {
		t.Errorf("%d of 100 periods agree", agreed)
	}
}

func TestMCACoversDischargesAndKeepsOutOfGaps(t *testing.T) {
	config := simulate.Rat(1, 600, 400)
	config.SWDs.PerHour = 60
	r := simulate.New(config)
	signal, truth := r.Samples(), r.Intervals(simulate.SWD)
	found, err := DefaultMCA().Detect(t.Context(), signal, 1, nil)
	if err != nil {
		t.Fatal(err)
	}
	hit := timeline.Total(timeline.Intersect(found, truth))
	if covered, other := hit/timeline.Total(truth), (timeline.Total(found)-hit)/600; covered < 0.95 || other > 0.35 {
		t.Errorf("covers %.2f of the discharges and %.2f of the rest", covered, other)
	}
	if again, _ := DefaultMCA().Detect(t.Context(), signal, 3, nil); !slices.Equal(found, again) {
		t.Error("three workers find other events than one")
	}

	split := int64((truth[2].Onset + truth[2].End) / 2 * 400)
	signal.Runs = []features.Segment{{Len: split}, {First: split, Len: 240000 - split, Onset: float64(split)/400 + 0.2}}
	found, err = DefaultMCA().Detect(t.Context(), signal, 2, nil)
	if outside := timeline.Subtract(found, timeline.Intervals(signal.Runs, 400)); err != nil || len(outside) > 0 {
		t.Errorf("events reach into %v; error %v", outside, err)
	}
}

func TestMCAFindsNothingInSilenceAndSkipsLowRates(t *testing.T) {
	silence := features.Samples{Values: make([]float32, 8000), RateHz: 400}
	if found, err := DefaultMCA().Detect(t.Context(), silence, 1, nil); err != nil || len(found) > 0 {
		t.Errorf("found %v; error %v", found, err)
	}
	silence.RateHz = 50
	if _, err := DefaultMCA().Detect(t.Context(), silence, 1, nil); !errors.As(err, new(features.Skip)) {
		t.Errorf("got %v, want a skip", err)
	}
}

func BenchmarkMCAHour(b *testing.B) {
	signal := simulate.New(simulate.Rat(1, 3600, 400)).Samples()
	for b.Loop() {
		if _, err := DefaultMCA().Detect(b.Context(), signal, 1, nil); err != nil {
			b.Fatal(err)
		}
	}
}
