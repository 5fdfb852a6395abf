package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/file/edfwrite"
	"github.com/eegdb/eegdb/internal/sim/simulate"
)

// ingestMixedChannels ingests the recording "rat": 200 s, a gap of 50 s, then 100 s of EEG, EMG and a dead lead.
func ingestMixedChannels(t *testing.T) (cli, features.Samples) {
	config := simulate.Rat(3, 300, 400)
	config.SWDs.PerHour = 120
	eeg := simulate.New(config).Samples()
	eeg.Runs = []features.Segment{{Len: 80000}, {First: 80000, Len: 40000, Onset: 250}}
	dead := features.Samples{Values: make([]float32, len(eeg.Values)), RateHz: 400, Runs: eeg.Runs}
	path := filepath.Join(t.TempDir(), "rat.edf")
	err := edfwrite.Create(path, edfwrite.File{Signals: []features.Channel{
		{Name: "EMG", Unit: "uV", Min: -8000, Max: 8000, Signal: eeg},
		{Name: "FrL", Unit: "uV", Min: -8000, Max: 8000, Signal: eeg},
		{Name: "OcR", Unit: "uV", Min: -8000, Max: 8000, Signal: dead},
	}})
	if err != nil {
		t.Fatal(err)
	}
	c := newCLI(t)
	c.run("ingest", path)
	return c, eeg
}

func (c cli) wantAnswer(query, want string) {
	c.t.Helper()
	_, got, _ := strings.Cut(strings.TrimSpace(c.run("sql", "--format", "csv", query)), "\n")
	if got = strings.Join(strings.Fields(got), " "); got != want {
		c.t.Errorf("%s\n got: %s\nwant: %s", query, got, want)
	}
}

func (c cli) wantMessage(want string, args ...string) {
	c.t.Helper()
	if stdout, stderr, err := c.try(args...); err != nil || !strings.Contains(stdout+stderr, want) {
		c.t.Errorf("eegdb %q gave %v\n%s%swant %q", args, err, stdout, stderr, want)
	}
}

func TestExtractDoesOnlyWhatIsMissingOrChanged(t *testing.T) {
	c, _ := ingestMixedChannels(t)
	c.run("extract", "--only", "spindles", "--channels", "FrL")
	c.wantAnswer("select extractor from runs order by 1", "artifacts spindles")
	c.wantMessage("5 runs done, 0 skipped, 2 already", "extract", "--channels", "FrL")
	c.wantMessage("0 runs done, 0 skipped, 7 already", "extract", "--channels", "FrL")
	before := c.run("sql", "from swds order by onset_s")

	c.wantMessage("1 run done", "extract", "--channels", "FrL", "--only", "swds", "--set", "swds.min_duration_s=5", "--as", "default")
	c.wantAnswer("select min(duration_s) >= 5 from swds", "true")
	c.wantMessage("runs of spindles are stale", "status")
	// Renewed alone, spindles build on the stored discharges.
	c.run("extract", "--channels", "FrL", "--only", "sleep,spindles,theta_bursts")
	c.wantAnswer("select distinct needs ->> '$.swds.params.min_duration_s' from runs where extractor = 'spindles'", "5")
	if status := c.run("status"); strings.Contains(status, "are stale") {
		t.Errorf("after renewal:\n%s", status)
	}

	c.wantMessage("replacing 4 runs", "extract", "--channels", "FrL")
	c.run("extract", "--channels", "FrL", "--only", "swds", "--set", "swds.min_duration_s=5", "--as", "long")
	if after := c.run("sql", "from swds order by onset_s"); after != before {
		t.Errorf("the default discharges changed from\n%sto\n%s", before, after)
	}
	c.run("remove", "--as", "long")
	c.wantAnswer("select distinct variant from runs", "default")
}

func TestChannelsThatCannotBeAnalysedAreSkippedNotZero(t *testing.T) {
	c, _ := ingestMixedChannels(t)
	c.wantMessage("not EEG", "extract")
	c.wantAnswer("select channel, status, analyzed_s is null, n_rows is null from runs where extractor = 'swds' order by 1",
		"EMG,skipped,true,true FrL,done,false,false OcR,skipped,true,true")
	c.wantAnswer("select count(*) > 0, count(*) filter (onset_s < 250 and onset_s + duration_s > 200.001) from events", "true,0")
	c.wantMessage("flat", "status")

	c.run("extract", "--channels", "EMG")
	c.wantMessage("0 runs done", "extract")
	c.wantAnswer("select status from runs where extractor = 'swds' and channel = 'EMG'", "done")
}

func TestExtractRefusesBadRequestsWithTheRemedy(t *testing.T) {
	c, _ := ingestMixedChannels(t)
	c.fails("choose from", "extract", "--only", "swd")
	c.fails("choose from", "extract", "--set", "swds.treshold=1")
	c.fails("must be a number", "extract", "--set", "swds.min_duration_s=1,5")
	c.fails("extractor.parameter=value", "extract", "--set", "mca")
	c.fails("rat, mouse or human", "extract", "--profile", "cat")
	c.fails("FrL", "extract", "--channels", "Fr")
	c.fails("no recording", "extract", "--recording", "cat")
	c.fails("choose another", "extract", "--as", "reviewed")
	c.fails("nothing was removed", "remove", "rat", "cat")
	c.fails("need a name", "remove", "rat", "--as", "")
	c.wantAnswer("select (select count(*) from runs), count(*) from recordings", "0,1")
}

func TestShownParametersLoadAsAConfigFile(t *testing.T) {
	c := newCLI(t)
	shown := c.run("extract", "--show-params", "--profile", "mouse", "--set", "swds.min_duration_s=2.5")
	path := filepath.Join(t.TempDir(), "lab.toml")
	asNotepadSavesIt := "\ufeff" + strings.ReplaceAll(shown, "\n", "\r\n")
	if err := os.WriteFile(path, []byte(asNotepadSavesIt), 0o666); err != nil {
		t.Fatal(err)
	}
	if again := c.run("extract", "--show-params", "--config", path); again != shown || !strings.Contains(shown, "min_duration_s = 2.5") {
		t.Errorf("shown:\n%s\nloaded:\n%s", shown, again)
	}
}

func TestSamplesKeepTheirTimesAcrossAGap(t *testing.T) {
	c, eeg := ingestMixedChannels(t)
	c.wantAnswer("select count(*), min(time_s), round(max(time_s), 4), count(*) filter (time_s >= 200 and time_s < 250) from samples('rat', 'FrL')",
		"120000,0,349.9975,0")
	rows := c.rows("sql", "from samples('rat', null, from_s := 199.995, to_s := 250.005)")
	if len(rows) != 4 {
		t.Fatalf("got %v", rows)
	}
	for i, wantTime := range []float64{199.995, 199.9975, 250, 250.0025} {
		const halfStep = 8000.0 / 32767
		if math.Abs(rows[i]["time_s"].(float64)-wantTime) > 1e-9 || math.Abs(rows[i]["value"].(float64)-float64(eeg.Values[79998+i])) > halfStep {
			t.Errorf("got %v, want %v at %v s", rows[i], eeg.Values[79998+i], wantTime)
		}
	}
	c.fails(fmt.Sprintf("%q", []string{"EMG", "FrL", "OcR"}), "sql", "from samples('rat', 'Fr')")
}
