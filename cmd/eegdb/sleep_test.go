package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

func TestSleepFromEMGAndFromALabsHypnogram(t *testing.T) {
	c, dir := newCLI(t), t.TempDir()
	config := simulate.Rat(1, 1800, 400)
	config.REM, config.EMG, config.ArtifactsPerHour = true, true, 24
	rat := simulate.New(config)
	edf, truth := filepath.Join(dir, "rat.edf"), filepath.Join(dir, "rat.csv")
	if err := errors.Join(rat.WriteEDF(edf, "rat", time.Date(2024, 1, 1, 9, 0, 0, 0, time.UTC)), rat.WriteTruth(truth, "rat")); err != nil {
		t.Fatal(err)
	}
	c.run("ingest", edf)
	c.fails("eegdb extract", "sql", "from welch('rat', null, clean := true)")
	c.run("extract", "--only", "sleep,spectra,spindles,swds")
	c.run("marks", truth, "--source", "truth")
	one := func(sql string) string { return fmt.Sprint(c.rows("sql", "select ("+sql+") as x")[0]["x"]) }
	const thresholds = "select thresholds from runs where extractor = 'sleep' and channel = 'FrL'"
	if kappa := c.rows("query", "score", "kind=nrem")[0]["kappa"].(float64); kappa < 0.9 || !strings.Contains(one(thresholds), "from EEG and EMG") {
		t.Errorf("kappa %g, with %s", kappa, one(thresholds))
	}

	const delta = "select sum(density) / 4 as x from welch('rat', null, window_s := 4%s) where frequency_hz >= 1 and frequency_hz < 4"
	if _, warning, _ := c.try("sql", fmt.Sprintf(delta, "")); !strings.Contains(warning, "clean := true") {
		t.Errorf("welch said %q of the artefacts", warning)
	}
	clean, stored := c.rows("sql", fmt.Sprintf(delta, ", clean := true"))[0]["x"].(float64), c.rows("sql", "from measures")[0]["delta_uv2"].(float64)
	if math.Abs(clean/stored-1) > 0.05 {
		t.Errorf("delta power is %g by welch, and %g in measures", clean, stored)
	}

	c.run("extract", "--only", "sleep", "--set", "sleep.emg=none")
	if strings.Contains(one(thresholds), "and EMG") {
		t.Errorf("without the EMG: %s", one(thresholds))
	}

	// A lab's stages replace eegdb's, and spindles are found anew whenever they change.
	const spindleRun = "select run_id from runs where extractor = 'spindles' and channel = 'FrL'"
	seen := map[string]bool{one(spindleRun): true}
	for _, asleepS := range []int{1000, 1500} {
		list := filepath.Join(t.TempDir(), "rat.csv")
		if err := os.WriteFile(list, fmt.Appendf(nil, "onset_s,duration_s,kind\n0,100,wake\n100,%d,nrem\n", asleepS), 0o666); err != nil {
			t.Fatal(err)
		}
		source := fmt.Sprint("lab", asleepS)
		c.run("marks", list, "--source", source)
		c.run("extract", "--only", "sleep", "--set", "sleep.source="+source)
		c.run("extract", "--only", "spindles")
		if got := one("select sum(duration_s) from sleep_bouts where stage = 'nrem'"); got != fmt.Sprint(asleepS) || seen[one(spindleRun)] {
			t.Errorf("%s s of NREM sleep, spindle run %s after %v", got, one(spindleRun), seen)
		}
		seen[one(spindleRun)] = true
	}
	c.fails("has no wake, nrem or rem", "extract", "--set", "sleep.source=nobody")
	c.run("check")
}

func TestTheStoredMeanSpectrumIsThatOfTheEpochs(t *testing.T) {
	l := newLab(t)
	l.run("ingest", realdata.Path(t, "wagrij"), realdata.Path(t, "kainate", "ka100.edf"))
	l.run("extract", "--only", "spectra")
	l.has(`select count(*) > 500, bool_and(a.n_epochs = b.n_epochs and a.warning is not distinct from b.warning), max(abs(a.power / b.power - 1)) < 1e-6
		from spectrum(by := 'recording', relative := true) a
		join spectrum(by := 'recording', relative := true, from_s := 0) b using (recording, frequency_hz)`, "true,true,true")
	l.run("check")
}

// The seconds are the sums of the annotations as MNE reads them.
func TestStagesAmongAnnotationsOnRequest(t *testing.T) {
	l, file := newLab(t), realdata.Path(t, "formats", "edf", "mnedata_SC4001EC-Hypnogram.edf")
	l.warns([]string{"marks", file}, "--stages usual")
	l.has("select count(*), count(*) filter (starts_with(kind, 'Sleep stage')) from marks", "154,154")
	l.run("marks", file, "--stages", "usual", "--source", "lab")
	l.has("select kind, sum(duration_s), min(label) from marks where source = 'lab' group by all order by all",
		"nrem,15840,Sleep stage 1 rem,3750,Sleep stage R wake,59910,Sleep stage W")
}
