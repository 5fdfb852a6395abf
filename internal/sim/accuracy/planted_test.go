package accuracy

import (
	"math"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
	"github.com/eegdb/eegdb/internal/timeline"
)

func TestIrregularBluntAndShortDischarges(t *testing.T) {
	least := map[string]float64{"sleep_FrL_1500ms": 0.8, "steady": 0.95, "irregular": 0.95, "b_0500ms": 0}
	var known, mistaken int
	for _, name := range PlantedFiles {
		c := must(Planted(t.Context(), realdata.Path(t), name))
		f := must(Follow(t.Context(), extractors.Config{}, c))
		want, ok := least[c.Name]
		if !ok {
			want = 0.9
		}
		atLeast(t, c.Name, float64(f.Found)/float64(f.Known), want)
		near(t, c.Name+": discharges elsewhere", float64(f.Extra), 0, 0)
		known, mistaken = known+f.Known, mistaken+f.Mistaken
	}
	near(t, "share that became spindles or theta bursts", float64(mistaken)/float64(known), 0, 0.05)
}

func TestADischargeTooShortToCountIsANearMiss(t *testing.T) {
	c := must(Planted(t.Context(), realdata.Path(t), "short-swd-as-spindles/b_1200ms"))
	var config extractors.Config
	must(0, config.Set("swds.min_duration_s=3"))
	found := must((&extractors.Pass{Channel: c.Channel}).Collect(t.Context(), config, "theta_bursts"))
	events, rows := found.Prior(), reflect.ValueOf(found.Rows["near_misses"])
	if len(events["swds"]) != 0 || rows.Len() != len(c.Truth) || rows.Index(0).FieldByName("Reason").String() != "short" {
		t.Errorf("%d discharges, and the near misses %v", len(events["swds"]), rows)
	}
	near(t, "time in bursts", timeline.Total(timeline.Intersect(c.Truth, timeline.Union(events["spindles"], events["theta_bursts"]))), 0, 0)
}

func TestWakingChangesNoEventInSleep(t *testing.T) {
	for _, gain := range []string{"050", "070", "100"} {
		spindles, durations, err := WakingShare(t.Context(), realdata.Path(t), gain)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "spindles with waking, over without", spindles[1]/spindles[0], 1, 0.1)
		near(t, "duration with waking, over without", durations[1]/durations[0], 1, 0.05)
		near(t, "duration", durations[0], 12, 0.6)
	}
}

func TestShortDischargesOfMice(t *testing.T) {
	for _, label := range []string{"EEG1", "EEG2"} {
		f := must(Follow(t.Context(), extractors.Config{Profile: features.Mouse}, must(MouseClips(t.Context(), realdata.Path(t), label))...))
		near(t, "labelled", float64(f.Known), 16, 0)
		atLeast(t, label, float64(f.Found), 11)
	}
}

func TestNoDischargeInHealthyOrConvulsingRodents(t *testing.T) {
	for _, path := range append(must(filepath.Glob(realdata.Path(t, "sleep", "*.edf"))), must(filepath.Glob(realdata.Path(t, "kainate", "*.edf")))...) {
		for _, channel := range must(readRecording(t.Context(), path)) {
			for _, profile := range []features.Profile{features.Rat, features.Mouse} {
				if found := collect(t, profile, channel, 1).Outcomes["swds"].Events; len(found) > 0 && !strings.Contains(channel.Name, "EMG") {
					t.Errorf("%s, %s, as a %s: %.1f", filepath.Base(path), channel.Name, profile, found)
				}
			}
		}
	}
}

func TestHeartbeatIsNoDischarge(t *testing.T) {
	s := pink(16, 512, 400)
	s.repeat(0, 512, 6.5, 250, spikeAndWave(0.004, 0.1))
	exactly(t, "a heartbeat that never stops", detect(t, "swds", s.channel()))
}

func TestLostPacketsAreArtefacts(t *testing.T) {
	c := must(readRecording(t.Context(), realdata.Path(t, "..", "cases", "files", "packet-loss-zeros", "noise.edf")))[0]
	for name, events := range collect(t, features.Rat, c, 1).Prior() {
		if (len(events) > 0) != (name == "artifacts") {
			t.Errorf("%s: %.1f", name, events)
		}
	}
}

func TestAnyFillValueIsAnArtefact(t *testing.T) {
	for _, c := range []struct{ fill, offset, packetS, step float64 }{
		{0, 500, 0.02, 0.1}, {0, 0, 0.02, 0.1}, {0, 150, 0.01, 0.1}, {-3276.8, 0, 0.01, 0.1}, {0, 500, 0.05, 8},
	} {
		s := pink(17, 256, 400)
		s.set(0, 256, func(_, old float64) float64 { return c.step * math.Round((old+c.offset)/c.step) })
		near(t, "artefacts before any loss", float64(len(collect(t, features.Rat, s.channel(), 1).Outcomes["artifacts"].Events)), 0, 0)
		var lost []features.Interval
		for onset := 5.0; onset < 250; onset += 2 + 3*s.random.Float64() {
			lost = append(lost, s.set(onset, c.packetS, func(_, _ float64) float64 { return c.fill }))
		}
		found := collect(t, features.Rat, s.channel(), 1).Outcomes["artifacts"].Events
		if missed := timeline.Subtract(lost, found); len(missed) > 0 || timeline.Total(found) > 0.6*float64(len(lost)) {
			t.Errorf("%+v: %.1f s of artefacts, without %.2f", c, timeline.Total(found), missed)
		}
	}
}

func TestSamplesBeyondTheStatedRangeAreNotClipped(t *testing.T) {
	s := pink(18, 128, 400)
	s.set(0, 128, func(t, old float64) float64 { return old + 150*math.Sin(2*math.Pi*0.5*t) })
	held := s.set(60, 0.5, func(_, _ float64) float64 { return 100 })
	channel := s.channel()
	channel.Min, channel.Max = -100, 100
	if found := collect(t, features.Rat, channel, 1).Outcomes["artifacts"].Events; len(found) != 1 || len(timeline.Overlapping(found, held)) != 1 {
		t.Errorf("artefacts: %.1f", found)
	}
}
