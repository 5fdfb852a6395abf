package published

import (
	"math"
	"slices"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/timeline"
)

var methods = map[string]Method{"wavelet": WaveletSpindles, "theta": WaveletTheta, "emd": EMD, "combined": Combined}

type burst struct{ onset, end, hz, amplitude float64 }

// withBursts returns weak noise with tones that start and stop abruptly.
func withBursts(seconds, rate float64, bursts ...burst) features.Samples {
	config := simulate.Noise(1, seconds, rate)
	config.Gain = 0.02
	s := simulate.New(config).Samples()
	for _, b := range bursts {
		for i := int(b.onset * rate); i < int(b.end*rate); i++ {
			s.Values[i] += float32(b.amplitude * math.Sin(2*math.Pi*b.hz*float64(i)/rate))
		}
	}
	return s
}

func detect(t testing.TB, method Method, signal features.Signal, workers int, excluded ...features.Interval) []features.Interval {
	t.Helper()
	allowed := timeline.Subtract(timeline.Intervals(signal.Segments(), signal.Rate()), excluded)
	found, _, err := DefaultGrubov().Detect(t.Context(), method, Search{Signal: signal, Allowed: allowed, Workers: workers})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func wantEvents(t *testing.T, name string, got []features.Interval, want ...float64) {
	t.Helper()
	var edges []float64
	for _, v := range got {
		edges = append(edges, v.Onset, v.End)
	}
	// Averaging over 0.5 s moves an edge by up to half of that.
	if !slices.EqualFunc(edges, want, func(a, b float64) bool { return math.Abs(a-b) < 0.27 }) {
		t.Errorf("%s: edges %.2f, want %v", name, edges, want)
	}
}

func TestThresholdsFollowThePapers(t *testing.T) {
	at := func(share float64) float64 { return 100 * math.Sqrt(share) }
	for _, rate := range []float64{50, 400, 512.62} {
		signal := withBursts(60, rate,
			burst{5, 7, 13, at(1)}, burst{10, 12, 13, at(0.35)}, burst{15, 17, 13, at(0.28)}, burst{20, 22, 13, at(0.15)},
			// A dip to 0.16 stays above the floating threshold of 0.12; one to 0.08 does not.
			burst{25, 30, 13, at(1)}, burst{27, 28, 13, at(0.16) - at(1)},
			burst{35, 40, 13, at(1)}, burst{37, 38, 13, at(0.08) - at(1)},
			burst{45, 47, 7, 100})
		for _, name := range []string{"wavelet", "combined"} {
			wantEvents(t, name, detect(t, methods[name], signal, 1), 5, 7, 10.2, 12, 25, 30, 35, 37.2, 38, 40)
		}
		wantEvents(t, "theta", detect(t, WaveletTheta, signal, 1), 45, 47)
		// emd has one threshold, 0.2, and no test of frequency.
		wantEvents(t, "emd", detect(t, EMD, signal, 1), 5, 7, 10, 12, 15, 17, 25, 27, 28, 30, 35, 37, 38, 40, 45, 47)
	}
}

func TestExcludedTimeSetsNoLevelAndHoldsNoEvent(t *testing.T) {
	signal := withBursts(60, 400, burst{5, 7, 13, 100}, burst{20, 25, 13, 1500})
	for _, name := range []string{"wavelet", "emd", "combined"} {
		wantEvents(t, name, detect(t, methods[name], signal, 1, features.Interval{Onset: 20, End: 25}), 5, 7)
	}
}

func TestEventsCrossChunksButNotGaps(t *testing.T) {
	signal := withBursts(2*chunkS, 100, burst{100, 102, 13, 100}, burst{chunkS - 1, chunkS + 1, 13, 100})
	p := DefaultGrubov()
	p.TypicalQuantile = 1
	for _, name := range []string{"wavelet", "emd", "combined"} {
		for _, c := range []struct {
			runs []features.Segment
			want []float64
		}{
			{nil, []float64{100, 102, chunkS - 1, chunkS + 1}},
			{[]features.Segment{{Len: 100 * chunkS}, {First: 100 * chunkS, Len: 100 * chunkS, Onset: 700}}, []float64{100, 102, chunkS - 1, chunkS, 700, 701}},
		} {
			signal.Runs = c.runs
			allowed := timeline.Intervals(signal.Segments(), 100)
			found, _, err := p.Detect(t.Context(), methods[name], Search{Signal: signal, Allowed: allowed, Workers: 2})
			if err != nil {
				t.Fatal(err)
			}
			wantEvents(t, name, found, c.want...)
		}
	}
}

func TestWorkersDoNotChangeEvents(t *testing.T) {
	signal := simulate.New(simulate.Rat(1, 1500, 250)).Samples()
	for name, method := range methods {
		if one := detect(t, method, signal, 1); len(one) == 0 || !slices.Equal(one, detect(t, method, signal, 3)) {
			t.Errorf("%s: three workers do not find the %d events of one", name, len(one))
		}
	}
}

func BenchmarkHour(b *testing.B) {
	signal := simulate.New(simulate.Rat(1, 3600, 400)).Samples()
	for name, method := range methods {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				detect(b, method, signal, 1)
			}
		})
	}
}
