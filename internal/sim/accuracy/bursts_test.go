package accuracy

import (
	"fmt"
	"math"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/spindles"
	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/stat/agreement"
)

func TestSpindleDurationAndSweep(t *testing.T) {
	for _, duration := range []float64{0.35, 0.6, 1.2} {
		for _, change := range []float64{1.6, -0.7} {
			s := pink(8, 2048, 250)
			var planted []simulate.Event
			for onset := 3.0; onset < 2040; onset += 5.03 {
				planted = append(planted, simulate.Event{Interval: s.spindle(onset, duration, 11, change, 130), MeanHz: 11})
			}
			var r Recovery
			r.Add(detect(t, "spindles", s.channel()), planted)
			what := fmt.Sprintf("%g s, %+g Hz: ", duration, change)
			atLeast(t, what+"F1", r.F1(), 0.95)
			near(t, what+"duration ratio", r.DurationRatio(), 1, 0.1)
			near(t, what+"frequency", r.Mean(func(e Event, _ simulate.Event) float64 { return e.MeanHz }), 11, 0.05)
			near(t, what+"sweep", r.Mean(func(e Event, _ simulate.Event) float64 { return e.EndHz - e.StartHz }), change, 0.3)
		}
	}
}

func TestEachFrequencyLandsInItsTableAndClass(t *testing.T) {
	for hz, want := range map[float64]string{
		3.5: "", 5.4: "theta", 7.5: "theta", 8.3: "slow", 9.7: "slow", 10.3: "transitional",
		11.7: "transitional", 12.3: "fast", 15.6: "fast", 19: "",
	} {
		s := pink(9, 64, 400)
		s.spindle(30, 0.9, hz, 0, 300)
		found, got := collect(t, features.Rat, s.channel(), 1), ""
		rows, _ := found.Rows["spindles"].([]spindles.Row)
		for _, row := range rows {
			got += row.Class
			near(t, "frequency", row.MeanHz, hz, 0.02*hz)
		}
		for range found.Outcomes["theta_bursts"].Events {
			got += "theta"
		}
		if got != want {
			t.Errorf("%g Hz gave %q, want %q", hz, got, want)
		}
	}
}

func TestSpindlesNeitherSplitNorMerge(t *testing.T) {
	s := pink(10, 128, 400)
	// The first dips in its middle; the others are 0.4 s apart.
	s.add(20, 1.6, func(t float64) float64 {
		return 250 * (bell(t-0.5, 0.22) + bell(t-1.1, 0.22)) * harmonics(0, 1)(11*t, 11)
	})
	truth := []features.Interval{{Onset: 20.13, End: 21.47}, s.spindle(60, 0.6, 12, 0, 300), s.spindle(61, 0.6, 12, 0, 200)}
	exactly(t, "spindles", detect(t, "spindles", s.channel()), truth...)
}

func TestDenseSpindles(t *testing.T) {
	s := pink(11, 256, 400)
	var truth []features.Interval
	for onset := 2.0; onset < 250; onset += 2 + s.random.Float64() {
		truth = append(truth, s.spindle(onset, 0.8, 9+5*s.random.Float64(), 0, 150))
	}
	atLeast(t, "F1", agreement.ByEvent(intervals(detect(t, "spindles", s.channel())), truth).F1(), 0.95)
}

func TestLevelsFollowDrift(t *testing.T) {
	for _, drift := range []float64{8, 1.0 / 8} {
		config := simulate.Rat(6, 4*3600, 400)
		config.Drift, config.Artifacts = drift, []simulate.Kind{simulate.Chewing, simulate.Scratching, simulate.Flat}
		config.SWDs.SpikeUV = 700
		recording := simulate.New(config)
		found := collect(t, features.Rat, inMemory(recording), 2).Outcomes
		for extractor, target := range map[string]float64{"swds": 0.97, "spindles": 0.9} {
			atLeast(t, extractor, agreement.ByEvent(found[extractor].Events, recording.Intervals(kinds[extractor])).F1(), target)
		}
		levels := found["swds"].Levels["harmonic_energy"].([]any)
		// Energy goes with the square of the gain; sleep and waking differ by less than three times.
		if ratio := levels[len(levels)-1].(float64) / levels[0].(float64) / (drift * drift); ratio < 1.0/3 || ratio > 3 {
			t.Errorf("with a drift of %g the stored levels are %v", drift, levels)
		}
	}
}

func TestSpindleDurationIsThatOfTheWholeEnvelope(t *testing.T) {
	for name, envelope := range map[string]func(u float64) float64{
		"Hann":        func(u float64) float64 { return math.Pow(math.Sin(math.Pi*u), 2) },
		"Gaussian":    func(u float64) float64 { return bell(u-0.5, 0.25) },
		"flat-topped": func(u float64) float64 { return min(u/0.15, (1-u)/0.15, 1) },
	} {
		s := pink(14, 512, 250)
		var planted []simulate.Event
		for onset := 3.0; onset < 505; onset += 5 {
			duration, hz := 0.4+s.random.Float64(), 8.5+7*s.random.Float64()
			planted = append(planted, simulate.Event{MeanHz: hz, Interval: s.add(onset, duration, func(t float64) float64 {
				return 220 * envelope(t/duration) * math.Sin(2*math.Pi*hz*t)
			})})
		}
		var r Recovery
		r.Add(detect(t, "spindles", s.channel()), planted)
		atLeast(t, name+" F1", r.F1(), 0.95)
		near(t, name+" duration ratio", r.DurationRatio(), 1, 0.2)
	}
}

func TestShortSlowSpindlesKeepTheirFrequency(t *testing.T) {
	s := pink(15, 512, 250)
	var planted []simulate.Event
	for onset := 3.0; onset < 505; onset += 3 {
		planted = append(planted, simulate.Event{Interval: s.spindle(onset, 0.3, 9, 0, 500), MeanHz: 9})
	}
	var r Recovery
	r.Add(detect(t, "spindles", s.channel()), planted)
	near(t, "frequency", r.Mean(func(e Event, _ simulate.Event) float64 { return e.MeanHz }), 9, 0.07)
}

// The estimator assumes none of these envelopes. Where faint ends go unseen, so does their part of the sweep.
func TestSweepDependsOnNeitherLengthNorNoiseNorEnvelope(t *testing.T) {
	for name, envelope := range map[string]func(u float64) float64{
		"Hann":        func(u float64) float64 { return math.Pow(math.Sin(math.Pi*u), 2) },
		"flat-topped": func(u float64) float64 { return min(u/0.15, (1-u)/0.15, 1) },
		"lopsided":    func(u float64) float64 { return min(u/0.25, (1-u)/0.75) },
	} {
		for _, c := range []struct{ duration, uV float64 }{{0.35, 90}, {0.35, 300}, {0.6, 120}, {1.2, 100}} {
			s := pink(19, 4096, 125)
			var planted []simulate.Event
			for onset := 3.0; onset < 4090; onset += 4.03 {
				start, hz := s.random.Float64(), 10+3*s.random.Float64()
				planted = append(planted, simulate.Event{Interval: s.add(onset, c.duration, func(t float64) float64 {
					return c.uV * envelope(t/c.duration) * math.Sin(2*math.Pi*(start+(hz+1.6*(t/c.duration-1)/2)*t))
				})})
			}
			var r Recovery
			r.Add(detect(t, "spindles", s.channel()), planted)
			given := r.Mean(func(e Event, _ simulate.Event) float64 {
				if math.IsNaN(e.EndHz) {
					return 0
				}
				return 1
			})
			if what := fmt.Sprintf("%s, %+v: ", name, c); c.uV < 100 && given < 0.25 {
				t.Logf("%sonly %.2f have a sweep", what, given)
			} else {
				near(t, what+"sweep", r.Mean(func(e Event, _ simulate.Event) float64 { return e.EndHz - e.StartHz })/min(r.DurationRatio(), 1), 1.6, 0.35)
			}
		}
	}
}
