package accuracy

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/swds"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/stat/agreement"
	"github.com/eegdb/eegdb/internal/timeline"
)

var eventExtractors = []string{"swds", "spindles", "theta_bursts"}

func TestWorkersDoNotMatter(t *testing.T) {
	channel := inMemory(simulate.New(simulate.Rat(1, 3.2*3600, 400)))
	if one, three := collect(t, features.Rat, channel, 1), collect(t, features.Rat, channel, 3); fmt.Sprint(one) != fmt.Sprint(three) {
		t.Error("one worker and three give different results")
	}
}

func TestThetaBurstsAreTheSameOnTheirOwn(t *testing.T) {
	channel := inMemory(simulate.New(simulate.Rat(1, 1800, 400)))
	found := collect(t, features.Rat, channel, 1)
	together, given := found.Outcomes, found.Prior()
	e, pass := must(extractors.Find("theta_bursts")), extractors.Pass{Channel: channel}
	alone := must(pass.Run(t.Context(), extractors.Step{Extractor: e, Params: e.Defaults(features.Rat), Given: given}, nil))
	if len(alone.Events) == 0 || fmt.Sprint(alone) != fmt.Sprint(together["theta_bursts"]) {
		t.Errorf("alone: %v\nafter spindles: %v", alone, together["theta_bursts"])
	}
}

// Cutting off the start moves every block, frame and stretch.
func TestWhereBlocksFallDoesNotMatter(t *testing.T) {
	channel := inMemory(simulate.New(simulate.Rat(2, 3*3600, 400)))
	whole := collect(t, features.Rat, channel, 2).Outcomes
	const cut = 333337
	signal := channel.Signal.(features.Samples)
	signal.Values = signal.Values[cut:]
	signal.Runs = []features.Segment{{Len: int64(len(signal.Values)), Onset: cut / 400.0}}
	channel.Signal = signal
	part, common := collect(t, features.Rat, channel, 2).Outcomes, features.Interval{Onset: 1200, End: math.Inf(1)}
	for _, name := range eventExtractors {
		tally := agreement.ByEvent(timeline.Overlapping(part[name].Events, common), timeline.Overlapping(whole[name].Events, common))
		atLeast(t, name, tally.F1(), 0.98)
	}
}

func TestEventsAtTheJoinOfTwoStretches(t *testing.T) {
	s := pink(12, 8192, 125)
	discharge := s.repeat(3500, 200, 8, 600, dischargeShapes["spike"])
	spindle := s.spindle(7199.7, 0.6, 12, 0, 300)
	found := collect(t, features.Rat, s.channel(), 2)
	if rows := found.Rows["swds"].([]swds.Row); len(rows) != 1 || rows[0].Cycles != 1600 || math.Abs(rows[0].DurationS-discharge.Duration()) > 0.1 {
		t.Errorf("discharges: %+v", rows)
	}
	if got := timeline.Overlapping(found.Outcomes["spindles"].Events, spindle); len(got) != 1 {
		t.Errorf("spindles: %v", got)
	}
}

func TestNoEventSpansAGapOrAnArtefact(t *testing.T) {
	config := simulate.Rat(3, 3600, 512.62)
	config.SWDs.PerHour, config.Spindles.PerHour = 120, 500
	recording := simulate.New(config)
	signal, random := recording.Samples(), pink(13, 1, 400).random
	for first, onset := int64(0), 0.0; first < int64(len(signal.Values)); {
		// Segments of a single sample up to a minute.
		n := min(1+random.Int64N(1+random.Int64N(30000)), int64(len(signal.Values))-first)
		signal.Runs = append(signal.Runs, features.Segment{First: first, Len: n, Onset: onset})
		signal.Values[first+random.Int64N(n)] = float32(math.NaN())
		first, onset = first+n, onset+float64(n)/config.RateHz+0.01+random.ExpFloat64()
	}
	found := collect(t, features.Rat, features.Channel{Signal: signal}, 2).Outcomes
	clean := timeline.Subtract(timeline.Intervals(signal.Runs, config.RateHz), found["artifacts"].Events)
	for _, name := range eventExtractors {
		if !slices.Equal(found[name].Analyzed, clean) {
			t.Errorf("%s analysed other time than the clean time", name)
		}
		atLeast(t, name+" found, of those planted", float64(len(found[name].Events))/float64(len(recording.Events(kinds[name]))), 0.7)
	}
	// Each kind must fit into what the kinds before it have left.
	for _, name := range eventExtractors {
		for i, v := range found[name].Events {
			if room := timeline.Overlapping(clean, v); len(room) != 1 || v.Onset < room[0].Onset || v.End > room[0].End || i > 0 && v.Onset < found[name].Events[i-1].End {
				t.Fatalf("%s: %v does not fit %v", name, v, room)
			}
		}
		clean = timeline.Subtract(clean, found[name].Events)
	}
}

func TestChannelsThatCannotBeAnalysed(t *testing.T) {
	nan := slices.Repeat([]float32{float32(math.NaN())}, 24000)
	for _, c := range []struct {
		signal features.Samples
		reason string
	}{
		{pink(1, 100, 10).Samples, "rate too low"},
		{pink(1, 4, 400).Samples, "too short"},
		{features.Samples{RateHz: 400}, "too short"},
		{features.Samples{Values: slices.Repeat([]float32{3}, 24000), RateHz: 400}, "flat"},
		{features.Samples{Values: nan, RateHz: 400}, "artefact"},
	} {
		found := collect(t, features.Rat, features.Channel{Signal: c.signal}, 1)
		for _, name := range eventExtractors {
			if got := found.Outcomes[name].Skipped; !strings.Contains(got, c.reason) {
				t.Errorf("%s: skipped as %q, want %q", name, got, c.reason)
			}
		}
	}
}

func TestUnknownUnitLeavesOnlyTheAmplitudeOut(t *testing.T) {
	channel := inMemory(simulate.New(simulate.Rat(4, 900, 400)))
	unknown := features.Channel{Signal: channel.Signal}
	for _, name := range eventExtractors {
		with, without := detect(t, name, channel), detect(t, name, unknown)
		if len(with) == 0 || !slices.EqualFunc(with, without, func(a, b Event) bool {
			return a.Interval == b.Interval && a.AmplitudeUV > 0 && math.IsNaN(b.AmplitudeUV)
		}) {
			t.Errorf("%s: %v in microvolts, %v without a unit", name, with, without)
		}
	}
}

func TestLevelsAreStorable(t *testing.T) {
	s := pink(14, 2048, 200)
	s.set(100, 1500, func(_, _ float64) float64 { return 0 }) // no level can be taken here
	for name, outcome := range collect(t, features.Rat, s.channel(), 1).Outcomes {
		if name == "sleep" {
			continue // noise has no stages
		}
		if text, err := json.Marshal(outcome.Levels); err != nil || len(outcome.Levels) < 2 || !strings.Contains(string(text), "null") {
			t.Errorf("%s: %s, %v", name, text, err)
		}
	}
}

// BenchmarkDay times each extractor, in turn, on 24 h at 400 Hz read from Parquet by one worker.
func BenchmarkDay(b *testing.B) {
	path := filepath.Join(b.TempDir(), "day.parquet")
	writer := must(signalfile.Create(path, signalfile.Int16))
	for part := range slices.Chunk(simulate.New(simulate.Rat(1, 86400, 400)).Samples().Values, 1<<16) {
		raw := make([]int32, len(part))
		for i, v := range part {
			raw[i] = int32(v * 6)
		}
		must(0, writer.WriteInts(raw))
	}
	must(writer.Finish(signalfile.Meta{Unit: "uV", RateHz: 400, Scale: 1.0 / 6}))
	file := must(signalfile.Open(path))
	defer file.Close()
	spent := map[string]time.Duration{}
	for b.Loop() {
		pass := extractors.Pass{Channel: file.Channel()}
		for _, e := range must(extractors.WithNeeds("theta_bursts")) {
			start := time.Now()
			must(pass.Run(b.Context(), extractors.Step{Extractor: e, Params: e.Defaults(features.Rat)}, nil))
			spent[e.Spec().Name] += time.Since(start)
		}
	}
	for name, total := range spent {
		b.ReportMetric(total.Seconds()/float64(b.N), name+"-s/op")
	}
}
