package ingest

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

// converted is a recording with its samples read back from Parquet.
type converted struct {
	Recording
	values [][]float64
}

func tryConvert(t testing.TB, path string, opts Options) (converted, error) {
	t.Helper()
	source, err := Identify(path)
	if err != nil {
		return converted{}, err
	}
	dir := t.TempDir()
	rec, err := source.Convert(t.Context(), dir, opts)
	out := converted{Recording: rec}
	for _, c := range rec.Channels {
		file, err := signalfile.Open(filepath.Join(dir, c.File))
		if err != nil {
			t.Fatal(err)
		}
		values := make([]float64, c.Samples)
		if err := errors.Join(file.ReadFloat64At(values, 0), file.Close()); err != nil {
			t.Fatal(err)
		}
		out.values = append(out.values, values)
	}
	return out, err
}

func convert(t testing.TB, path string, opts Options) converted {
	t.Helper()
	rec, err := tryConvert(t, path, opts)
	if err != nil {
		t.Fatal(err)
	}
	return rec
}

// referenceRows returns a reference table's rows by recording, without the first column.
func referenceRows(t *testing.T, folder, name string) map[string][][]string {
	data, err := os.ReadFile(realdata.Path(t, folder, name))
	if err != nil {
		t.Fatal(err)
	}
	rows := map[string][][]string{}
	for _, line := range strings.Split(strings.TrimRight(string(data), "\r\n"), "\n")[1:] {
		cells := strings.Split(strings.TrimSuffix(line, "\r"), "\t")
		rows[cells[0]] = append(rows[cells[0]], cells[1:])
	}
	return rows
}

func number(cell string) float64 {
	value, _ := strconv.ParseFloat(cell, 64)
	return value
}

func TestReferenceValues(t *testing.T) {
	channels, annotations, segments := referenceRows(t, "formats", "expected.tsv"), referenceRows(t, "formats", "expected_annotations.tsv"), referenceRows(t, "formats", "expected_segments.tsv")
	for file := range annotations {
		channels[file] = append(channels[file], nil...)
	}
	for file, rows := range channels {
		t.Run(file, func(t *testing.T) {
			rec := convert(t, realdata.Path(t, "formats", file), Options{})
			t.Log(rec.Start, rec.Warnings)
			checkChannels(t, file, rec, rows)
			checkAnnotations(t, file, rec, annotations[file])
			checkSegments(t, rec, segments[file])
		})
	}
}

func checkChannels(t *testing.T, file string, rec converted, rows [][]string) {
	if len(rec.Channels) != len(rows) {
		t.Fatalf("%d channels, want %d", len(rec.Channels), len(rows))
	}
	microvolts := map[string]float64{"nV": 1e-3, "uV": 1, "µV": 1, "mV": 1e3, "V": 1e6, "Volt": 1e6, "VOLT": 1e6, "Volts": 1e6}
	if strings.HasPrefix(file, "brainvision/") {
		microvolts[""] = 1
	}
	for i, row := range rows {
		got, values := rec.Channels[i], rec.values[i]
		want := Channel{Label: row[1], Index: int(number(row[0])), Unit: row[2], RateHz: number(row[3]), Samples: int64(number(row[4])), File: got.File, SHA256: got.SHA256}
		factor := 1.0
		if f, ok := microvolts[want.Unit]; ok {
			want.Unit, factor = "uV", f
		}
		if want.Label == "" {
			want.Label = "ch" + strconv.Itoa(i+1)
		} else if slices.ContainsFunc(rows[:i], func(before []string) bool { return before[1] == want.Label }) {
			want.Label += "-2"
		}
		if got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
		var sum float64
		for _, v := range values {
			sum += v
		}
		tolerance := 1e-6 * max(math.Abs(number(row[7])), math.Abs(number(row[8])))
		for j, value := range []float64{values[0], sum / float64(len(values)), slices.Min(values), slices.Max(values)} {
			if !(math.Abs(value/factor-number(row[5+j])) <= tolerance) {
				t.Errorf("%s: %s is %v, want %s", got.Label, []string{"first", "mean", "min", "max"}[j], value/factor, row[5+j])
			}
		}
	}
}

func checkAnnotations(t *testing.T, file string, rec converted, rows [][]string) {
	var want []Annotation
	for _, row := range rows {
		a := Annotation{Onset: number(row[0]), Duration: number(row[1]), Text: row[2]}
		switch {
		case file == "edf/mnedata_chtypes_edf.edf" && a.Text[0] == '+': // the writer's fault: an onset, not a text
			continue
		case strings.HasPrefix(file, "labchart"): // the reference leaves out the gaps
			for _, s := range rec.Segments {
				if a.Onset < s.Duration()-1e-6 {
					a.Onset += s.Onset
					break
				}
				a.Onset -= s.Duration()
			}
		}
		want = append(want, a)
	}
	if len(rec.Annotations) != len(want) {
		t.Fatalf("%d annotations, want %d: %v", len(rec.Annotations), len(want), rec.Annotations)
	}
	for i, got := range rec.Annotations {
		if got.Text != want[i].Text || math.Abs(got.Onset-want[i].Onset) > 1e-6 || math.Abs(got.Duration-want[i].Duration) > 1e-6 {
			t.Errorf("annotation %d is %+v, want %+v", i, got, want[i])
		}
	}
}

func checkSegments(t *testing.T, rec converted, rows [][]string) {
	if rows == nil {
		for i := 1; i < len(rec.Segments); i++ {
			if gap := rec.Segments[i].Onset - rec.Segments[i-1].End; gap > 1e-9 {
				t.Errorf("a gap of %g s before segment %d", gap, i)
			}
		}
		return
	}
	if len(rec.Segments) != len(rows) {
		t.Fatalf("segments %v, want %v", rec.Segments, rows)
	}
	for i, got := range rec.Segments {
		if math.Abs(got.Onset-number(rows[i][1])) > 1e-4 || math.Abs(got.Duration()-number(rows[i][2])) > 1e-9 {
			t.Errorf("segment %d is %v, want %v", i, got, rows[i])
		}
	}
}

func TestReferenceStartTimes(t *testing.T) {
	for file, want := range map[string]string{
		"edf/edfjl_test_uneven_samp.edf":          "0001-01-01 00:00:00",
		"edf/mnedata_SC4001EC-Hypnogram.edf":      "1989-04-24 16:13:00",
		"edf/pyedflib_test_subsecond.edf":         "2020-01-24 04:05:56.394531",
		"bdf/mne_test.bdf":                        "2013-08-01 13:21:46",
		"brainvision/test.vhdr":                   "2013-11-13 16:14:03.794232",
		"windaq/AUTO.WDQ":                         "1990-08-10 15:45:35",
		"labchart_text/labchart_file.example.txt": "2025-07-17 15:34:45.691019",
	} {
		if got := convert(t, realdata.Path(t, "formats", file), Options{}).Start.Format(time.DateTime + ".999999"); got != want {
			t.Errorf("%s starts at %s, want %s", file, got, want)
		}
	}
}

func TestEveryRealFileIsReadOrRefusedByItsFault(t *testing.T) {
	faults := map[string]string{
		"bids_sub-01_task-pullstand_emg.edf": "header is shifted",
		"dataq_damaged_SAMPLE.WDQ":           "exceed the file",
		"dataq_damaged_sample_byte28.wdq":    "sample interval",
		"dataq_damaged_sample_byte44.wdq":    "compression factor",
		"Sample_GSR_data.adicht":             "LabChart text file",
	}
	found := Find(realdata.Path(t, "formats"))
	for _, failed := range found.Failed {
		if fault := faults[filepath.Base(failed.Path)]; fault == "" || !strings.Contains(failed.Error(), fault) {
			t.Errorf("%v; want %q", failed, fault)
		}
	}
	if len(found.Failed) != len(faults) || len(found.Sources) != 37 || len(found.Others) != 4 {
		t.Errorf("%d sources, failed %v, others %v; want 37, %d and the 4 tables", len(found.Sources), found.Failed, found.Others, len(faults))
	}
}

func TestRealFoldersYieldOnlyTheirRecordings(t *testing.T) {
	for folder, want := range map[string]int{"wagrij": 2, "wagrij-marks": 0, "mark-lists": 0, "dreams": 4, "bonn": 40, "no-swd": 3} {
		if found := Find(realdata.Path(t, folder)); len(found.Sources) != want || len(found.Failed) > 0 {
			t.Errorf("%s: found %v and failed on %v, want %d recordings", folder, found.Sources, found.Failed, want)
		}
	}
	dreams := convert(t, realdata.Path(t, "dreams", "excerpt1.txt"), Options{RateHz: 100, Unit: "uV"})
	if c := dreams.Channels[0]; c.Label != "C3-A1" || c.Unit != "uV" || dreams.Duration() != 1800 || dreams.values[0][0] != -0.9562 {
		t.Errorf("dreams: %+v", dreams.Recording)
	}
	bonn := convert(t, realdata.Path(t, "bonn", "O001.txt"), Options{RateHz: 173.61})
	if c := bonn.Channels[0]; c.Unit != "" || c.Samples != 4097 || bonn.values[0][0] != -24 {
		t.Errorf("bonn: %+v", bonn.Recording)
	}
}

func TestRatSignalsAreSmallerThanTheirEDF(t *testing.T) {
	for _, source := range Find(realdata.Path(t, "wagrij"), realdata.Path(t, "no-swd")).Sources {
		dir := t.TempDir()
		rec, err := source.Convert(t.Context(), dir, Options{})
		if err != nil {
			t.Fatal(err)
		}
		var size int64
		for _, c := range rec.Channels {
			info, _ := os.Stat(filepath.Join(dir, c.File))
			size += info.Size()
		}
		t.Logf("%s: %.3f of the EDF", source.Name, float64(size)/float64(source.Size))
		if size > source.Size {
			t.Errorf("%s: %d bytes from %d", source.Name, size, source.Size)
		}
	}
}
