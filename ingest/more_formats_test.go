package ingest

import (
	"errors"
	"math"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eegdb/eegdb/internal/testkit/programs"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

func TestBinaryFormatsMatchOtherReaders(t *testing.T) {
	options := map[string]Options{"numpy/sample_data_1.npy": {RateHz: 1000}, "numpy/faster2_epochs.npy": {RateHz: 100, Layout: "epoch-rows"}}
	for file, rows := range referenceRows(t, "more-formats", "expected.tsv") {
		t.Run(file, func(t *testing.T) {
			rec, err := tryConvert(t, realdata.Path(t, "more-formats", file), options[file])
			if strings.HasPrefix(file, "nwb/") || strings.HasPrefix(file, "mat73/") {
				if err == nil || !strings.Contains(err.Error(), "does not read; ") {
					t.Errorf("HDF5 must be refused with a remedy: %v", err)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			for _, row := range rows {
				row[1], row[2] = strings.Trim(row[1], "?"), strings.TrimSpace(row[2])
				if row[3] == "" {
					row[3] = map[bool]string{true: "100", false: "1000"}[options[file].RateHz == 100]
				}
			}
			checkChannels(t, file, rec, rows)
		})
	}
}

func TestBinaryFormatsKeepTheirTimes(t *testing.T) {
	for file, want := range map[string]struct {
		start           string
		segments, marks int
		lastOnset       float64
	}{
		"neuralynx/LAHC1.ncs":        {"2023-11-02 13:39:55", 1, 0, 0},
		"neuralynx/LAHC1_3_gaps.ncs": {"2023-11-02 13:39:55", 4, 0, 21 * 0.256},
		"mat5/spike2_textmarks.mat":  {"0001-01-01 00:00:00", 0, 98, 0},
	} {
		rec := convert(t, realdata.Path(t, "more-formats", file), Options{})
		if rec.Start.Format(time.DateTime) != want.start || len(rec.Segments) != want.segments || len(rec.Annotations) != want.marks ||
			want.segments > 0 && math.Abs(rec.Segments[want.segments-1].Onset-want.lastOnset) > 1e-5 {
			t.Errorf("%s: start %v, segments %v, %d marks; want %+v", file, rec.Start, rec.Segments, len(rec.Annotations), want)
		}
	}
}

func TestAFolderWithAFileForEachChannelIsOneRecording(t *testing.T) {
	found := Find(realdata.Path(t, "more-formats", "openephys_legacy"))
	if len(found.Sources) != 1 || len(found.Failed) > 0 || found.Sources[0].Name != "openephys_legacy" {
		t.Fatalf("%+v", found)
	}
	rec, err := found.Sources[0].Convert(t.Context(), t.TempDir(), Options{})
	alone := convert(t, realdata.Path(t, "more-formats", "openephys_legacy", "100_example-data_CH2.continuous"), Options{})
	if err != nil || len(rec.Channels) != 3 || rec.Channels[1].SHA256 != alone.Channels[0].SHA256 || !slices.Equal(rec.Annotations, alone.Annotations) {
		t.Errorf("%+v, %v", rec.Channels, err)
	}
	// Two of these have the same channel, so nothing shows which belong together.
	if found := Find(realdata.Path(t, "more-formats", "neuralynx")); len(found.Sources) != 3 {
		t.Errorf("%+v", found)
	}
}

func TestEpochsAreNotTakenForChannels(t *testing.T) {
	path := realdata.Path(t, "more-formats", "numpy", "faster2_epochs.npy")
	if _, err := tryConvert(t, path, Options{}); !errors.Is(err, ErrNeedsRate) {
		t.Error(err)
	}
	if _, err := tryConvert(t, path, Options{RateHz: 100}); !errors.Is(err, ErrNeedsLayout) {
		t.Error(err)
	}
}

// Every file that the script saves holds the same two signals, or the first of them cut into epochs.
func TestArraysAsSciPyAndNumPySaveThem(t *testing.T) {
	const script = `
import numpy as np
from scipy.io import savemat
x = np.stack([np.arange(7000) * 7 % 101, np.arange(7000) * 5 % 103])
for kind in ['u1', '>i2', '<u2', '<i4', '>u4', '<i8', '>f4', '<f8']:
    for order in 'CF':
        name = kind[-2:] + order
        np.save('two_tall' + name, np.asarray(x.T, kind, order))
        np.save('two_wide' + name, np.asarray(x, kind, order)[None])
        np.save('epoch-rows_' + name, np.asarray(x[0].reshape(70, 100), kind, order))
        np.save('epoch-columns_' + name, np.asarray(x[0].reshape(70, 100).T, kind, order))
for packed in (False, True):
    for name, variables in {
        'two_vectors': dict(EEG=x[0] * 1., EMG=x[1] * 1., stages=np.arange(200) % 3, t=np.arange(7000) / 100, Fs=100),
        'two_struct': dict(rat=dict(data=x * 1., labels=np.array(['EEG', 'EMG'], object), srate=100., note='µ', z=1j)),
        'two_rates': dict(EEG=x[0], EEG_fs=100, EMG=x[1], fs_EMG=100),
        'epoch-rows_': dict(eeg=x[0].reshape(70, 100) * 1.),
    }.items():
        savemat(f'{name}_{packed}.mat', variables, do_compression=packed)
`
	cmd := exec.Command(programs.Python(t, "scipy"), "-c", script)
	cmd.Dir = t.TempDir()
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatal(string(out))
	}
	want := [][]float64{nil, nil}
	for i := range 7000 {
		want[0], want[1] = append(want[0], float64(i*7%101)), append(want[1], float64(i*5%103))
	}
	found := Find(cmd.Dir)
	if len(found.Sources) != 72 {
		t.Fatalf("%d sources; %v %v", len(found.Sources), found.Failed, found.Others)
	}
	for _, source := range found.Sources {
		opts, channels := Options{RateHz: 100}, 2
		if layout, _, _ := strings.Cut(source.Name, "_"); layout != "two" {
			opts.Layout, channels = layout, 1
		} else if source.Format == "MATLAB" {
			opts.RateHz = 0
		}
		rec := convert(t, source.Path, opts)
		if !reflect.DeepEqual(rec.values, want[:channels]) || rec.Duration() != 70 || opts.RateHz == 0 && rec.Channels[1].Label != "EMG" {
			t.Errorf("%s gave %+v", source.Name, rec.Recording)
		}
	}
}
