package accuracy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/swds"
	"github.com/eegdb/eegdb/internal/stat/agreement"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
	"github.com/eegdb/eegdb/internal/timeline"
)

// exactly fails unless found and truth pair off, with edges good to a fifth of a second.
func exactly(t *testing.T, what string, found []Event, truth ...features.Interval) {
	t.Helper()
	if !slices.EqualFunc(found, truth, func(e Event, v features.Interval) bool {
		return math.Abs(e.Onset-v.Onset) < 0.2 && math.Abs(e.End-v.End) < 0.2
	}) {
		t.Errorf("%s: found %.2f, want %.2f", what, intervals(found), truth)
	}
}

func TestDischargesOfAnyShapeRateAndLength(t *testing.T) {
	for name, shape := range dischargeShapes {
		for _, hz := range []float64{5.5, 8, 11} {
			s := pink(1, 128, 400)
			truth := []features.Interval{s.repeat(10, 1, hz, 600, shape), s.repeat(20, 1, hz, -600, shape), s.repeat(30, 6, hz, 600, shape), s.repeat(38, 4, hz, -2000, shape)}
			found := detect(t, "swds", s.channel())
			exactly(t, fmt.Sprint(name, " at ", hz), found, truth...)
			for _, e := range found {
				if math.Abs(e.MeanHz-hz) > 0.2 || !(e.Score > 0.5 && e.Score <= 1) {
					t.Errorf("%s at %g Hz: %+v", name, hz, e)
				}
			}
		}
	}
}

func TestDischargesThatFillTheRecord(t *testing.T) {
	spike := dischargeShapes["spike"]
	for _, c := range []struct{ totalS, everyS, lastsS float64 }{
		{20, 20, 8}, {20, 20, 15}, {30, 10, 6}, {640, 20, 8}, {640, 10, 7}, {1280, 1280, 400},
	} {
		s := pink(2, c.totalS, 400)
		var truth []features.Interval
		for onset := 2.0; onset < c.totalS; onset += c.everyS {
			truth = append(truth, s.repeat(onset, c.lastsS, 7, 500, spike))
		}
		exactly(t, fmt.Sprint(c), detect(t, "swds", s.channel()), truth...)
	}
	s := pink(2, 16, 400)
	whole := s.repeat(0, 16, 7, 500, spike)
	exactly(t, "nothing else", detect(t, "swds", s.channel()), whole)
}

func TestDischargeSlowsDown(t *testing.T) {
	s := pink(3, 64, 400)
	// From 10 Hz to 7 Hz in 6 s: 51 cycles, and 9.75 and 7.25 Hz over the first and last second.
	s.add(20, 6, func(t float64) float64 { return 800 * dischargeShapes["spike"](math.Mod(10*t-t*t/4, 1), 10-t/2) })
	found := collect(t, features.Rat, s.channel(), 1).Rows["swds"].([]swds.Row)
	if len(found) != 1 {
		t.Fatalf("found %+v", found)
	}
	near(t, "start", found[0].StartHz, 9.75, 0.15)
	near(t, "mean", found[0].MeanHz, 8.5, 0.1)
	near(t, "end", found[0].EndHz, 7.25, 0.15)
	near(t, "cycles", float64(found[0].Cycles), 51, 0)
	near(t, "amplitude", found[0].AmplitudeUV, 800*1.35, 110)
}

func TestLookalikesAreNeitherDischargesNorSpindles(t *testing.T) {
	var noise *rand.Rand
	bursts := func(phase, _ float64) float64 { return 2 * bell(phase-0.5, 0.12) * noise.NormFloat64() }
	var spindles, hours float64
	for name, c := range map[string]struct {
		shape waveform
		hz    []float64
	}{
		"sine":           {harmonics(0, 1), []float64{6, 8, 10, 13}},
		"arched theta":   {harmonics(0, 1, 0.4), []float64{6, 7.5, 9}},
		"sawtooth theta": {harmonics(math.Pi/2, 1, 0.35, 0.12), []float64{6, 7, 8}},
		"chewing":        {bursts, []float64{4, 5.5, 7}},
		"scratching":     {func(p, hz float64) float64 { return bursts(p, hz) + math.Cos(2*math.Pi*p) }, []float64{7, 9, 11}},
		"mains":          {harmonics(0, 1, 0, 0.2), []float64{50, 60}},
	} {
		for _, hz := range c.hz {
			s := pink(5, 256, 400)
			noise = s.random
			for i, uV := range []float64{150, 250, 500, 1000} {
				s.repeat(20+60*float64(i), 8, hz, uV, c.shape)
			}
			found := collect(t, features.Rat, s.channel(), 1).Outcomes
			if events := found["swds"].Events; len(events) > 0 {
				t.Errorf("%s at %g Hz: discharges %.1f", name, hz, events)
			}
			spindles, hours = spindles+float64(len(found["spindles"].Events)), hours+256.0/3600
		}
	}
	near(t, "spindles an hour, as allowed in plain noise", spindles/hours, 0, 5)
}

func TestPopsAreNoEvents(t *testing.T) {
	s := pink(6, 4096, 250)
	for onset := 5.0; onset < 4090; onset += 0.1 + 5*s.random.ExpFloat64() {
		height, decayS := 1500*s.random.NormFloat64(), 0.01+0.2*s.random.Float64()
		s.add(onset, 2, func(t float64) float64 { return height * math.Exp(-t/decayS) })
	}
	found := collect(t, features.Rat, s.channel(), 1).Outcomes
	near(t, "discharges among 800 pops", float64(len(found["swds"].Events)), 0, 0)
	near(t, "spindles", float64(len(found["spindles"].Events)), 0, 16)
	near(t, "theta bursts", float64(len(found["theta_bursts"].Events)), 0, 16)
}

// altered returns real cases with their samples changed.
func altered(cases []Case, change func(s *synthetic)) []Case {
	cases = slices.Clone(cases)
	for i, c := range cases {
		s := &synthetic{Samples: c.Channel.Signal.(features.Samples)}
		s.Values = slices.Clone(s.Values)
		change(s)
		cases[i].Channel = s.channel()
	}
	return cases
}

func TestRealDischargesSurviveBadRecording(t *testing.T) {
	cases := must(WAGRij(t.Context(), realdata.Path(t)))
	for name, change := range map[string]func(t, x float64) float64{
		"50 Hz mains": func(t, x float64) float64 { return x + 500*math.Sin(2*math.Pi*50*t) },
		"60 Hz mains": func(t, x float64) float64 { return x + 500*math.Sin(2*math.Pi*60*t) },
		"clipped":     func(_, x float64) float64 { return min(max(x, -600), 600) },
		"offset":      func(t, x float64) float64 { return x + 50000 + 100*t },
		"in volts":    func(_, x float64) float64 { return x * 1e-6 },
		"coarse":      func(_, x float64) float64 { return 40 * math.Round(x/40) },
		"swaying":     func(t, x float64) float64 { return x + 400*math.Sin(2*math.Pi*0.3*t) },
	} {
		changed := altered(cases, func(s *synthetic) { s.set(0, 100, change) })
		atLeast(t, name, must(Detector{Extractor: "swds"}.Score(t.Context(), changed, agreement.ByTime))[Pooled].F1(), 0.88)
	}
}

func TestShortClipsOfRealRats(t *testing.T) {
	for _, lengthS := range []float64{12.5, 20, 30} {
		var pooled agreement.Tally
		for _, c := range must(WAGRij(t.Context(), realdata.Path(t))) {
			whole := c.Channel.Signal.(features.Samples)
			for onset := 0.0; int((onset+lengthS)*400) <= len(whole.Values); onset += 6.25 {
				clip := features.Samples{Values: whole.Values[int(onset*400):][:int(lengthS*400)], RateHz: 400}
				clip.Runs = []features.Segment{{Len: int64(len(clip.Values)), Onset: onset}}
				truth := timeline.Intersect(c.Truth, timeline.Intervals(clip.Runs, 400))
				pooled = pooled.Plus(agreement.ByTime(intervals(detect(t, "swds", features.Channel{Signal: clip})), truth))
			}
		}
		atLeast(t, fmt.Sprint("F1 on clips of ", lengthS, " s"), pooled.F1(), 0.88)
	}
}

// A rat that is mostly quiet has a low background, so that only shape can reject its theta and sleep.
func TestRealThetaAndSleepOverAQuietBackground(t *testing.T) {
	cases := must(NoSWD(t.Context(), realdata.Path(t)))
	cases = append(cases, must(WAGRij(t.Context(), realdata.Path(t)))...)
	for _, c := range altered(cases, func(s *synthetic) {
		for _, v := range slices.Backward(s.Values[len(s.Values)-int(20*s.RateHz):]) {
			s.Values = append(s.Values, v/4)
		}
		s.Values = slices.Repeat(s.Values, 2)
	}) {
		length := float64(c.Channel.Segments()[0].Len) / c.Channel.Rate() / 2
		for _, e := range detect(t, "swds", c.Channel) {
			if e.End < length && len(timeline.Overlapping(c.Truth, e.Interval)) == 0 {
				t.Errorf("%s: false discharge %+v", c.Name, e)
			}
		}
	}
}

func TestHumanDischarge(t *testing.T) {
	s := pink(7, 128, 200)
	truth := s.repeat(40, 8, 3, 600, spikeAndWave(0.015, 0.8))
	exactly(t, "3 Hz", must(Detector{Extractor: "swds", Profile: features.Human}.Detect(t.Context(), s.channel())), truth)
}

func TestBluntSlowAndFaintDischarges(t *testing.T) {
	for name, c := range map[string]struct {
		shape  waveform
		hz, uV float64
	}{
		"three harmonics, all under the harmonic band": {harmonics(0, 1, 0.5, 0.25), 5.5, 300},
		"harmonics that do not peak together": {func(phase, hz float64) float64 {
			return harmonics(0, 1, 0.65)(phase, hz) - harmonics(0, 0, 0, 0.45, 0.3)(phase, hz)
		}, 8, 200},
		"faint": {dischargeShapes["four harmonics"], 8, 3 * backgroundUV},
	} {
		s := pink(12, 256, 400)
		var truth []features.Interval
		for onset := 5.0; onset < 245; onset += 20 {
			truth = append(truth, s.repeat(onset, 5, c.hz, c.uV, c.shape))
		}
		found := detect(t, "swds", s.channel())
		atLeast(t, name, agreement.ByEvent(intervals(found), truth).F1(), 0.97)
		for _, e := range found {
			if math.Abs(e.MeanHz-c.hz) > 0.3 {
				t.Errorf("%s: %+v", name, e)
			}
		}
	}
}

func TestOneSecondDischargesThatWaxAndWane(t *testing.T) {
	s := pink(13, 256, 400)
	var truth []features.Interval
	for onset := 3.0; onset < 250; onset += 5 {
		hz, start := 6+5*s.random.Float64(), s.random.Float64()
		truth = append(truth, s.add(onset, 1, func(t float64) float64 {
			return 500 * min(t/0.12, (1-t)/0.12, 1) * dischargeShapes["spike"](math.Mod(start+t*hz, 1), hz)
		}))
	}
	atLeast(t, "F1", agreement.ByEvent(intervals(detect(t, "swds", s.channel())), truth).F1(), 0.97)
}
