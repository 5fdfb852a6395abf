package ingest

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	ft "github.com/eegdb/eegdb/ingest/internal/formattest"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

func writeFiles(t testing.TB, files ft.Files) string {
	t.Helper()
	dir := t.TempDir()
	for name, data := range files {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(data), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func edfWith(signals ...ft.Signal) string {
	for i := range signals {
		signals[i].PerRecord = 4
	}
	return string(ft.EDF{Records: 2, Signals: signals}.Bytes())
}

func oneFile(t testing.TB, data string) string {
	return filepath.Join(writeFiles(t, ft.Files{"rat": data}), "rat")
}

const vhdr = "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=b.dat\nDataFormat=ASCII\nNumberOfChannels=1\nSamplingInterval=1000\n[Channel Infos]\nCh1=a\n"

// TestEveryFormat holds for each entry in the list of formats what callers rely on.
func TestEveryFormat(t *testing.T) {
	samples := map[string]string{
		"EDF":                   realdata.Path(t, "wagrij", "ati4x1.edf"),
		"WinDaq":                realdata.Path(t, "formats", "windaq", "AUTO.WDQ"),
		"BrainVision":           realdata.Path(t, "formats", "brainvision", "FileFormat_Integer16_Vectorized.vhdr"),
		"Open Ephys":            realdata.Path(t, "formats", "openephys", "binary_gui_demo", "structure.oebin"),
		"LabChart text":         realdata.Path(t, "formats", "labchart_text", "labchart_file.example.txt"),
		"Spike2":                realdata.Path(t, "more-formats", "spike2", "tremor_mvc_flex.smr"),
		"ABF":                   realdata.Path(t, "more-formats", "abf", "pclamp11_4ch.abf"),
		"Biopac":                realdata.Path(t, "more-formats", "biopac", "r42_test.acq"),
		"MATLAB":                realdata.Path(t, "more-formats", "mat5", "10mins_example_mat.mat"),
		"Intan":                 realdata.Path(t, "more-formats", "intan", "sampledata_a.rhd"),
		"NumPy":                 oneFile(t, "\x93NUMPY\x01\x00\x3a\x00{'descr': '|i1', 'fortran_order': False, 'shape': (3, 2)}\n123456"),
		"Neuralynx":             realdata.Path(t, "more-formats", "neuralynx", "LAHC1_3_gaps.ncs"),
		"Open Ephys continuous": realdata.Path(t, "more-formats", "openephys_legacy", "100_example-data_CH1.continuous"),
		"text":                  oneFile(t, "time,a,b\n0,1,2\n0.01,3,4\n0.02,5,7\n"),
	}
	for _, f := range formats {
		if f.Name() == "unsupported" {
			continue
		}
		t.Run(f.Name(), func(t *testing.T) {
			path := samples[f.Name()]
			source, err := Identify(path)
			if err != nil || source.format != f {
				t.Fatalf("the sample %q gave %+v, %v", path, source, err)
			}
			var done int64
			rate := map[string]float64{"NumPy": 100}[f.Name()]
			whole := convert(t, path, Options{RateHz: rate, Progress: func(now, total int64) {
				if now < done || now > total || total != source.Size {
					t.Errorf("progress went from %d to %d of %d", done, now, total)
				}
				done = now
			}})
			if done != source.Size {
				t.Errorf("progress ended at %d of %d", done, source.Size)
			}
			inspected, err := source.Inspect(Options{RateHz: rate})
			if err != nil || !slices.EqualFunc(inspected.Channels, whole.Channels, func(a, b Channel) bool {
				return a.Label == b.Label && a.Unit == b.Unit && a.RateHz == b.RateHz && (a.Samples == 0 || a.Samples == b.Samples)
			}) {
				t.Errorf("Inspect gave %+v, %v; Convert %+v", inspected.Channels, err, whole.Channels)
			}
			i := min(1, len(whole.Channels)-1)
			part := convert(t, path, Options{RateHz: rate, Channels: []string{strings.ToUpper(whole.Channels[i].Label), fmt.Sprint(i + 1)}})
			if !slices.Equal(part.Channels, whole.Channels[i:i+1]) || !slices.Equal(part.Segments, whole.Segments) {
				t.Errorf("alone, a channel is %+v, not %+v", part.Channels, whole.Channels[i])
			}

			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			dir := t.TempDir()
			_, err = source.Convert(ctx, dir, Options{RateHz: rate, Progress: func(int64, int64) { cancel() }})
			if left, _ := os.ReadDir(dir); !errors.Is(err, context.Canceled) || len(left) > 0 {
				t.Errorf("cancelling gave %v and left %v", err, left)
			}
		})
	}
}

func TestFind(t *testing.T) {
	edf, numbers := edfWith(ft.Signal{Label: "EEG"}), strings.Repeat("1.5\n-2\n", 100)
	dir := writeFiles(t, ft.Files{
		"a.txt": edf, "b.vhdr": vhdr, "b.dat": numbers, "day 2/c.csv": numbers,
		"cohort.csv": "file,age\na.txt,5\n", "README": "Rats.\n", "photo.png": "\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR",
		"._a.txt": edf, ".old/a.edf": edf, "w/warehouse.duckdb": "", "w/signals/x/000.parquet": "PAR1",
		"cut.edf": edf[:300], "empty.edf": "", "page.edf": "<html>404</html>", "orphan.eeg": "\x00\x01\x90\xff\x00\x80", "a.edf.gz": "\x1f\x8b\x08\x00",
	})
	if err := os.Symlink(dir, filepath.Join(dir, "loop")); err != nil {
		t.Log("no links here:", err)
	}
	found := Find(dir, filepath.Join(dir, "b.dat"), filepath.Join(dir, "absent"))
	var got [3][]string
	for _, s := range found.Sources {
		got[0] = append(got[0], s.Name+" "+s.Format)
	}
	for i, list := range [][]*Error{found.Failed, found.Others} {
		for _, e := range list {
			got[i+1] = append(got[i+1], filepath.Base(e.Path))
		}
	}
	want := [3][]string{{"a EDF", "b BrainVision", "c text"}, {"a.edf.gz", "cut.edf", "empty.edf", "orphan.eeg", "page.edf", "absent"}, {"README", "cohort.csv", "photo.png"}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if named := Find(filepath.Join(dir, "README")); len(named.Failed) != 1 || !errors.Is(named.Failed[0], ErrNotRecording) {
		t.Errorf("a named file that is no recording gave %+v", named)
	}
	if _, err := found.Sources[2].Inspect(Options{}); !errors.Is(err, ErrNeedsRate) || !strings.Contains(err.Error(), "c.csv") {
		t.Errorf("text without a rate gave %v", err)
	}
}

func TestFingerprintCoversCompanions(t *testing.T) {
	dir := writeFiles(t, ft.Files{"a.txt": "1.5\n2\n", "b.vhdr": vhdr, "b.dat": "1\n"})
	sum := func(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }
	for name, want := range map[string]string{"a.txt": sum("1.5\n2\n"), "b.vhdr": sum(sum(vhdr) + "\n" + sum("1\n") + "\n")} {
		source, _ := Identify(filepath.Join(dir, name))
		if got, err := source.Fingerprint(t.Context()); got != want {
			t.Errorf("%s: got %s, %v; want %s", name, got, err, want)
		}
	}
}

func TestLabelsAreUniqueAndNeverPaths(t *testing.T) {
	path := oneFile(t, edfWith(ft.Signal{Label: "EEG"}, ft.Signal{Label: "eeg"}, ft.Signal{Label: "EEG-2"}, ft.Signal{}, ft.Signal{Label: "../x'\n\""}))
	var got []string
	for _, c := range convert(t, path, Options{}).Channels {
		got = append(got, c.Label, c.File)
	}
	if want := []string{"EEG", "000.parquet", "eeg-3", "001.parquet", "EEG-2", "002.parquet", "ch4", "003.parquet", `../x' "`, "004.parquet"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if _, err := tryConvert(t, path, Options{Channels: []string{"EMG"}}); err == nil || !strings.Contains(err.Error(), `its channels are "EEG", `) {
		t.Errorf("an unknown channel gave %v", err)
	}
}

func TestGivenUnitFillsInOnlyWhatTheFileLeavesOpen(t *testing.T) {
	path := oneFile(t, edfWith(ft.Signal{Unit: "V"}, ft.Signal{Unit: "\xec\xea\xc2"}, ft.Signal{Unit: "degC"}, ft.Signal{}, ft.Signal{Unit: "mV", Ranges: [4]string{"0", "0", "0", "1"}}))
	for unit, want := range map[string]string{"": "uV 1e+06|uV 1|degC 1| 1| 1|", "mV": "uV 1e+06|uV 1|degC 1|uV 1000| 1|"} {
		rec, got := convert(t, path, Options{Unit: unit}), ""
		for i, c := range rec.Channels {
			got += fmt.Sprintf("%s %v|", c.Unit, rec.values[i][1])
		}
		if got != want {
			t.Errorf("with %q: got %s, want %s", unit, got, want)
		}
	}
	rec := convert(t, oneFile(t, edfWith(ft.Signal{Unit: "uV"})), Options{Unit: "mV", RateHz: 400})
	if len(rec.Warnings) != 2 || rec.Channels[0].RateHz != 4 || rec.values[0][1] != 1 {
		t.Errorf("options that contradict the file gave %+v", rec)
	}
}

func TestFileThatGrowsIsRefused(t *testing.T) {
	data := edfWith(ft.Signal{})
	path := oneFile(t, data)
	source, _ := Identify(path)
	if err := os.WriteFile(path, []byte(data+"12345678"), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := source.Convert(t.Context(), t.TempDir(), Options{}); err == nil || !strings.Contains(err.Error(), "changed while") {
		t.Errorf("got %v", err)
	}
}

// BenchmarkIngestDay fingerprints and converts 24 h of one channel at 400 Hz.
func BenchmarkIngestDay(b *testing.B) {
	data := ft.EDF{Count: "86400", Signals: []ft.Signal{{Label: "EEG", Unit: "uV", PerRecord: 400}}}.Bytes()
	r, value := rand.New(rand.NewPCG(1, 2)), 0.0
	for range 86400 * 400 {
		value = 0.95*value + 500*r.NormFloat64()
		data = binary.LittleEndian.AppendUint16(data, uint16(int16(value)))
	}
	source, err := Identify(oneFile(b, string(data)))
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		_, err := source.Fingerprint(b.Context())
		if _, convertErr := source.Convert(b.Context(), b.TempDir(), Options{}); errors.Join(err, convertErr) != nil {
			b.Fatal(err, convertErr)
		}
	}
}
