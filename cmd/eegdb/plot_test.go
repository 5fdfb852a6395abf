package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/present/figures"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

func wantInFile(t *testing.T, path string, wanted ...string) {
	t.Helper()
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range wanted {
		if !strings.Contains(string(file), want) {
			t.Errorf("%s lacks %q", path, want)
		}
	}
}

func TestPlotTrace(t *testing.T) {
	c, _ := ingestMixedChannels(t)
	c.run("extract", "--only", "swds")
	dir := t.TempDir()
	svg := filepath.Join(dir, "a.SVG")
	c.wantMessage("the recording ends at 350 s", "plot", "trace", "channel=frl", "from_s=1m", "to_s=1h", "-o", svg)
	wantInFile(t, svg, ">rat, FrL<", ">Signal (µV)<", ">no signal<", ">SWD<")
	for name, start := range map[string]string{"a.pdf": "%PDF-", "a.png": "\x89PNG"} {
		c.run("plot", "trace", "-o", filepath.Join(dir, name))
		wantInFile(t, filepath.Join(dir, name), start)
	}
	c.run("plot", "trace", "channel=OcR", "to_s=0.1", "-o", filepath.Join(dir, "a.png"))

	c.fails("lies in a gap", "plot", "trace", "from_s=210", "to_s=220", "-o", svg)
	c.fails("past the recording's end", "plot", "trace", "from_s=400", "-o", svg)
	c.fails("nothing to draw", "plot", "spindle_stats", "-o", svg)
	c.fails("must end in", "plot", "trace", "-o", filepath.Join(dir, "a.jpg"))
	c.fails("no folder", "plot", "trace", "-o", filepath.Join(dir, "absent", "a.png"))
	c.fails("name the file", "plot", "trace")
	c.fails("choose from", "plot", "pie", "-o", svg)
	c.fails("must end in .html", "report", "-o", filepath.Join(c.dir, "warehouse.duckdb"))
	wantInFile(t, svg, ">no signal<")
	if files, _ := os.ReadDir(dir); len(files) != 3 {
		t.Errorf("the folder holds %v", files)
	}
}

func TestPlotListsAndExplains(t *testing.T) {
	c := newCLI(t)
	list := c.run("plot")
	for _, f := range figures.All {
		if help := c.run("plot", f.Name, "--help"); !strings.Contains(list, f.Name) || !strings.Contains(help, "eegdb plot "+f.Name+" "+f.Example) {
			t.Errorf("%s is not listed, or has no example:\n%s", f.Name, help)
		}
	}
}

func TestRunEndsWithTheReport(t *testing.T) {
	c, rats := newCLI(t), realdata.Path(t, "wagrij")
	path := filepath.Join(c.dir, "report.html")
	c.run("run", rats, "--no-report")
	if _, err := os.Stat(path); err == nil {
		t.Error("--no-report wrote a report")
	}
	c.run("extract", "--only", "autoregression")
	stdout, stderr, err := c.try("run", rats, "--set", "swds.min_duration_s=1.25")
	if err != nil || !strings.HasSuffix(stdout, "Report: "+path+"\n") || strings.Contains(stderr, "leaves out") {
		t.Fatal(err, stdout, stderr)
	}
	wantInFile(t, path, "lasted at least 1.25 s", ". A discharge of median length", ". Coupling between channels", ". Prediction error before discharges", "Filina 2011")
	svg := filepath.Join(t.TempDir(), "a.svg")
	c.run("plot", "ar_states", "-o", svg)
	wantInFile(t, svg, ">before SWD<", ">OcR<")
}
