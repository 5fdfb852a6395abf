package artifacts

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/timeline"
)

func extract(t *testing.T, channel features.Channel) (rows []Row, result features.Result) {
	t.Helper()
	result, err := Extractor{}.Extract(t.Context(), features.Input{
		Channel: channel, Workers: 2, Progress: func(float64) {},
		Emit: func(_ string, more any) error { rows = append(rows, more.([]Row)...); return nil },
	}, Extractor{}.Defaults(features.Rat))
	if err != nil {
		t.Fatal(err)
	}
	return rows, result
}

func TestEachReason(t *testing.T) {
	var rate float64
	random := rand.New(rand.NewPCG(1, 1))
	for name, c := range map[string]struct {
		reason string
		limit  float64
		change func(i int, t, x float64) float64
	}{
		"missing":              {"nan", 0, func(int, float64, float64) float64 { return math.NaN() }},
		"every other missing":  {"nan", 0, func(i int, _, x float64) float64 { return x / float64(i%2) }},
		"zeros":                {"flat", 0, func(int, float64, float64) float64 { return 0 }},
		"amplifier noise":      {"flat", 0, func(int, float64, float64) float64 { return 0.3 * random.NormFloat64() }},
		"at the stated limit":  {"clipped", 2000, func(int, float64, float64) float64 { return 2000 - random.Float64() }},
		"at an unstated limit": {"clipped", 0, func(int, float64, float64) float64 { return -1500 }},
		"a huge swing":         {"huge", 0, func(_ int, t, x float64) float64 { return x + 6000*math.Sin(2*math.Pi*2*t) }},
		"a huge sine":          {"huge", 0, func(_ int, t, x float64) float64 { return x + 2500*math.Sin(2*math.Pi*10*t) }},
		"muscle":               {"broadband", 0, func(_ int, _, x float64) float64 { return x + 12*math.Sqrt(rate)*random.NormFloat64() }},
	} {
		for _, rate = range []float64{250, 512.62, 2000} {
			signal := simulate.New(simulate.Noise(1, 120, rate)).Samples()
			for i := int(50 * rate); i < int(55*rate); i++ {
				signal.Values[i] = float32(c.change(i, float64(i)/rate, float64(signal.Values[i])))
			}
			rows, result := extract(t, features.Channel{Min: -c.limit, Max: c.limit, Signal: signal})
			if len(rows) != 1 || rows[0].Reason != c.reason || rows[0].OnsetS > 50 || rows[0].OnsetS+rows[0].DurationS < 55 || rows[0].DurationS > 6 {
				t.Errorf("%s at %g Hz: got %+v", name, rate, rows)
			} else if left := timeline.Total(result.Analyzed); math.Abs(left+rows[0].DurationS-120) > 0.01 {
				t.Errorf("%s at %g Hz: %g s are analysed", name, rate, left)
			}
		}
	}
}

func TestArtefactsAreFoundAndEventsSpared(t *testing.T) {
	config := simulate.Rat(2, 2.5*3600, 400)
	config.SWDs.SpikeUV, config.SWDs.SpikeWidthS = 2500, 0.01
	recording := simulate.New(config)
	_, result := extract(t, recording.Channel())
	for kind, want := range map[simulate.Kind]float64{
		simulate.Chewing: 1, simulate.Scratching: 1, simulate.Flat: 1, simulate.Clipped: 1,
		simulate.SWD: 0, simulate.Spindle: 0, simulate.ThetaBurst: 0, simulate.WakingTheta: 0,
	} {
		planted := recording.Intervals(kind)
		if got := timeline.Total(timeline.Intersect(planted, result.Events)) / timeline.Total(planted); !(math.Abs(got-want) <= 0.02*want) {
			t.Errorf("%.3f of the time of %s is left out, want %g", got, kind, want)
		}
	}
	for _, pop := range recording.Intervals(simulate.Pop) {
		if len(timeline.Overlapping(result.Events, pop)) == 0 {
			t.Errorf("missed the pop at %.1f s", pop.Onset)
		}
	}
}

func TestTonesInSilenceAreSpared(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	for _, rate := range []float64{250, 1024} {
		for _, noiseUV := range []float64{0, 0.01, 2} {
			for _, c := range []struct{ hz, sigmaS float64 }{{2.5, 0.6}, {10, 0.2}, {40, 0.04}} {
				signal := features.Samples{RateHz: rate, Values: make([]float32, int(30*rate))}
				for i := range signal.Values {
					u := float64(i)/rate - 15
					tone := 200 * math.Exp(-u*u/(2*c.sigmaS*c.sigmaS)) * math.Cos(2*math.Pi*c.hz*u)
					signal.Values[i] = float32(math.Round(100*(tone+noiseUV*random.NormFloat64())) / 100)
				}
				rows, result := extract(t, features.Channel{Signal: signal})
				if len(timeline.Overlapping(result.Events, features.Interval{Onset: 15 - 3*c.sigmaS, End: 15 + 3*c.sigmaS})) > 0 {
					t.Errorf("%+v at %g Hz in %g µV of noise: left out %+v", c, rate, noiseUV, rows)
				}
			}
		}
	}
}

func TestAbruptOrBroadBurstsAreNoTones(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 1))
	for name, burst := range map[string]func(t float64) float64{
		"pop":          func(t float64) float64 { return math.Exp(-t / 0.05) },
		"bump":         func(t float64) float64 { return math.Sin(math.Pi * t) },
		"abrupt mains": func(t float64) float64 { return math.Sin(2 * math.Pi * 50 * t) },
		"noise":        func(t float64) float64 { return math.Sin(math.Pi*t) * random.NormFloat64() },
	} {
		x := make([]float32, 800)
		for i := range 400 {
			x[200+i] = float32(100 * burst(float64(i)/400))
		}
		if isTone(x) {
			t.Errorf("%s passes as a tone", name)
		}
	}
}

func TestASmoothBurstIsJudgedAlikeAtAnyGain(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 1))
	brain := simulate.New(simulate.Noise(1, 60, 400)).Samples().Values
	for _, c := range []struct {
		name       string
		background func(i int) float64
		artefacts  int
	}{
		{"white noise", func(int) float64 { return random.NormFloat64() }, 0},
		{"weak EEG", func(i int) float64 { return float64(brain[i]) / 20 }, 1},
	} {
		for _, gain := range []float64{0.01, 1, 3, 1000} {
			signal := features.Samples{RateHz: 400, Values: make([]float32, len(brain))}
			for i := range signal.Values {
				u := float64(i)/400 - 30
				signal.Values[i] = float32(gain * (400*math.Exp(-u*u/0.08)*math.Cos(2*math.Pi*12*u) + c.background(i)))
			}
			if rows, _ := extract(t, features.Channel{Unit: "uV", Signal: signal}); len(rows) != c.artefacts {
				t.Errorf("in %s at gain %g: got %+v, want %d artefacts", c.name, gain, rows, c.artefacts)
			}
		}
	}
}
