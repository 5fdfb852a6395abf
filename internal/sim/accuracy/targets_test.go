package accuracy

import (
	"math"
	"slices"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/stat/agreement"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func atLeast(t *testing.T, what string, got, want float64) {
	t.Helper()
	if t.Logf("%s: %.3f", what, got); !(got >= want) {
		t.Errorf("%s is %.3f, want at least %g", what, got, want)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if t.Logf("%s: %.3f", what, got); !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.3f, want %g ± %g", what, got, want, tolerance)
	}
}

// collect runs all four extractors.
func collect(t testing.TB, profile features.Profile, channel features.Channel, workers int) extractors.Found {
	t.Helper()
	pass := extractors.Pass{Channel: channel, Workers: workers}
	found, err := pass.Collect(t.Context(), extractors.Config{Profile: profile}, "theta_bursts")
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func inMemory(recording *simulate.Recording) features.Channel {
	channel := recording.Channel()
	channel.Signal = recording.Samples()
	return channel
}

func TestDischargesOfRealRats(t *testing.T) {
	cases := must(WAGRij(t.Context(), realdata.Path(t)))
	tallies := must(Detector{Extractor: "swds"}.Score(t.Context(), cases, agreement.ByTime))
	atLeast(t, "F1 of ati4x1", tallies["ati4x1"].F1(), 0.85)
	atLeast(t, "F1 of ati4x3", tallies["ati4x3"].F1(), 0.85)
	atLeast(t, "pooled F1", tallies[Pooled].F1(), 0.90)
	counts := map[string]float64{}
	for _, c := range cases {
		for name, outcome := range collect(t, features.Rat, c.Channel, 1).Outcomes {
			counts[name] += float64(len(outcome.Events))
		}
	}
	near(t, "artefacts", counts["artifacts"], 0, 0)
	atLeast(t, "spindles", counts["spindles"], 10)
	atLeast(t, "theta bursts", counts["theta_bursts"], 2)
}

func TestNoDischargeInRealThetaOrHumanSleep(t *testing.T) {
	for profile, cases := range map[features.Profile][]Case{
		features.Rat:   must(NoSWD(t.Context(), realdata.Path(t))),
		features.Mouse: must(NoSWD(t.Context(), realdata.Path(t))),
		features.Human: must(Dreams(realdata.Path(t))),
	} {
		tallies := must(Detector{Extractor: "swds", Profile: profile}.Score(t.Context(), cases, agreement.ByEvent))
		if tallies[Pooled].Found != 0 {
			t.Errorf("%s: found %v", profile, tallies)
		}
	}
}

func TestADayOfNoise(t *testing.T) {
	found := collect(t, features.Rat, inMemory(simulate.New(simulate.Noise(7, 86400, 400))), 2)
	near(t, "artefacts", float64(len(found.Outcomes["artifacts"].Events)), 0, 0)
	near(t, "discharges", float64(len(found.Outcomes["swds"].Events)), 0, 0)
	near(t, "spindles an hour", float64(len(found.Outcomes["spindles"].Events))/24, 0, 5)
	near(t, "theta bursts an hour", float64(len(found.Outcomes["theta_bursts"].Events))/24, 0, 5)
}

func TestHumanSpindles(t *testing.T) {
	detector := Detector{Extractor: "spindles", Profile: features.Human}
	tallies := must(detector.Score(t.Context(), must(Dreams(realdata.Path(t))), ByDreamsEvent))
	atLeast(t, "pooled F1", tallies[Pooled].F1(), 0.68)
	atLeast(t, "F1 leaving one excerpt out", must(LeaveOneExcerptOut(t.Context(), must(Dreams(realdata.Path(t))), "threshold"))[Pooled].F1(), 0.68)
}

func TestSimulatedStudy(t *testing.T) {
	// Every other session still holds both strains and all ages.
	var study []simulate.Config
	for pair := range slices.Chunk(Study(3), 2) {
		study = append(study, pair[0])
	}
	for extractor, target := range map[string]float64{"swds": 0.97, "spindles": 0.90, "theta_bursts": 0.90} {
		r := must(Detector{Extractor: extractor}.Recover(t.Context(), study...))
		atLeast(t, extractor+" F1", r.F1(), target)
		near(t, extractor+" frequency error", r.FrequencyErrorHz(), 0, 0.3)
		near(t, extractor+" duration ratio", r.DurationRatio(), 1, 0.2)
		near(t, extractor+" amplitude ratio", r.Mean(func(e Event, truth simulate.Event) float64 { return e.AmplitudeUV / truth.AmplitudeUV }), 1, 0.1)
		if extractor == "spindles" {
			atLeast(t, "slow spindles F1", r.Slow.F1(), target)
		}
	}
}

func TestRateAndGainDoNotMatter(t *testing.T) {
	for _, extractor := range []string{"swds", "spindles", "theta_bursts"} {
		change, f1, err := Detector{Extractor: extractor}.Invariance(t.Context(), simulate.Rat(5, 3600, 400))
		if err != nil {
			t.Fatal(err)
		}
		near(t, extractor+" change in count", change, 0, 0.02)
		atLeast(t, extractor+" F1 against 400 Hz", f1, 0.98)
	}
}
