package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

func TestCalibrate(t *testing.T) {
	c, config := newCLI(t), filepath.Join(t.TempDir(), "lab.toml")
	c.run("ingest", realdata.Path(t, "wagrij"))
	c.fails("no swd marks", "calibrate", "-o", config)
	c.run("marks", realdata.Path(t, "wagrij-marks"), "--source", "expert")
	c.fails("choose from expert", "calibrate", "-o", config, "--reference", "nobody")
	c.fails("no number \"nothing\"", "calibrate", "-o", config, "--fit", "nothing")
	c.fails("at least two marks", "calibrate", "-o", config, "--recording", "ati4x1")
	c.fails("choose swds", "calibrate", "wave_trains", "-o", config)
	if _, err := os.Stat(config); err == nil {
		t.Fatal("a failed fit wrote its file")
	}

	// From a threshold that finds too little, the fit must find its way back.
	rows := c.rows("calibrate", "swds", "-o", config, "--set", "swds.threshold=80")
	leftOut, final := rows[len(rows)-2], rows[len(rows)-1]
	if !strings.HasPrefix(rows[0]["scored_on"].(string), "Ati4x1") || leftOut["f1"].(float64) < leftOut["f1_before"].(float64)+0.1 || final["f1"].(float64) < 0.9 {
		t.Errorf("got %v", rows)
	}
	c.fails("--force", "calibrate", "-o", config)

	// The file gives extract the same events, and the query score agrees with the fit's own.
	c.run("extract", "--only", "swds", "--config", config)
	agrees := func(column string, want any) {
		t.Helper()
		scores := c.rows("query", "score", "reference=expert")
		if got := scores[len(scores)-1][column].(float64); math.Abs(got-want.(float64)) > 1e-6 {
			t.Errorf("query score gives %s = %g, calibrate %g", column, got, want)
		}
	}
	agrees("time_f1", final["f1"])
	agrees("f1", c.rows("calibrate", "-o", config, "--force", "--config", config, "--by", "event")[len(rows)-1]["f1_before"])
}
