package brainvision

import (
	"reflect"
	"strings"
	"testing"

	ft "github.com/eegdb/eegdb/ingest/internal/formattest"
)

const (
	binaryHeader = `Brain Vision Data Exchange Header File Version 1.0
[Common Infos]
DataFile=a.eeg
MarkerFile=a.vmrk
DataFormat=BINARY
DataOrientation=MULTIPLEXED
NumberOfChannels=2
SamplingInterval=4000
[Binary Infos]
BinaryFormat=INT_16
[Channel Infos]
Ch1=Fr L,,0.5,mV
Ch2=a\1b,,
`
	markerFile = `Brain Vision Data Exchange Marker File, Version 1.0
[Marker Infos]
Mk1=New Segment,,1,1,0,20240301235959000000
Mk2=New Segment,,3,1,0,20240302000009000000
Mk3=Comment,swd,3,2,0
`
)

var (
	sound  = ft.Files{"a.vhdr": binaryHeader, "a.vmrk": markerFile, "a.eeg": "\x02\x00\x01\x00\x04\x00\x02\x00\xfe\xff\x03\x00"}
	values = [][]float64{{1, 2, -1}, {1, 2, 3}}
)

func edited(data string, oldNew ...string) ft.Files {
	return sound.With("a.vhdr", strings.NewReplacer(oldNew...).Replace(binaryHeader)).With("a.eeg", data)
}

var (
	textByRow     = edited("names\n2,0 1\n\n4 2\n-2 3", "=BINARY", "=ASCII\nSkipLines=1")
	textByChannel = edited("Fr L 2 4"+strings.Repeat(" ", 2<<20)+"-2\nab 1 2 3\n", "=BINARY", "=ASCII\nSkipColumns=1", "MULTIPLEXED", "VECTORIZED")
)

func TestEveryLayoutGivesTheSameRecording(t *testing.T) {
	for name, files := range map[string]ft.Files{
		"binary":     sound,
		"cut":        edited(sound["a.eeg"] + "\x01\x00"),
		"vectorized": edited("\x02\x00\x04\x00\xfe\xff\x01\x00\x02\x00\x03\x00", "MULTIPLEXED", "vectorized"),
		"big-endian": edited("\x00\x02\x00\x01\x00\x04\x00\x02\xff\xfe\x00\x03", "INT_16", "INT_16\nUseBigEndianOrder=YES"),
		"text":       textByRow,
		"long lines": textByChannel,
		"path":       edited(sound["a.eeg"], "=a.eeg", `=C:\data\A.EEG`, "=a.vmrk", "=$b.vmrk"),
		// The header's old names now belong to another animal.
		"renamed": edited(sound["a.eeg"], "=a.", "=old.").With("old.eeg", "\x00\x00\x00\x00"),
	} {
		r := ft.Read(t, Format, files.Input("a.vhdr"))
		if !reflect.DeepEqual(r.Values, values) || !reflect.DeepEqual(r.Spans(), [][2]float64{{0, 0.008}, {10, 10.004}}) {
			t.Errorf("%s: got %v in %v", name, r.Values, r.Spans())
		}
		if a, c := r.Annotations[2], r.Channels[1]; a.Onset != 10 || a.Duration != 0.008 || c.Label != "a,b" || c.Unit != "µV" || r.Warned("renamed") != (name == "renamed") {
			t.Errorf("%s: got %+v, %+v, %q", name, a, c, r.Warnings)
		}
	}
}

func TestMissingMarkerFileIsAWarning(t *testing.T) {
	if r := ft.Read(t, Format, ft.Files{"a.vhdr": binaryHeader, "a.eeg": sound["a.eeg"]}.Input("a.vhdr")); !r.Warned("a.vmrk") {
		t.Errorf("got %q", r.Warnings)
	}
}

func TestEmptyMarkerFileIsAWarning(t *testing.T) {
	if r := ft.Read(t, Format, sound.With("a.vmrk", "").Input("a.vhdr")); !r.Warned("marker file") {
		t.Errorf("got %q", r.Warnings)
	}
}

func TestDamageIsNamed(t *testing.T) {
	data := sound["a.eeg"]
	for fault, files := range map[string]ft.Files{
		`"a.eeg" is missing`: {"a.vhdr": binaryHeader},
		"no samples":         edited(""),
		"limit of 1024":      edited(data, "Channels=2", "Channels=2000000000"),
		"also describes Ch2": edited(data, "Channels=2", "Channels=1"),
		"Ch3":                edited(data, "Channels=2", "Channels=3"),
		"decimal point":      edited(data, "0.5", "1,5"),
		"SamplingInterval":   edited(data, "4000", "0"),
		"BinaryFormat":       edited(data, "INT_16", "INT_8"),
		"TIMEDOMAIN":         edited(data, "[Binary", "DataType=FREQUENCYDOMAIN\n[Binary"),
		"do not fit":         edited(data, "MULTIPLEXED", "VECTORIZED\nDataPoints=4"),
		"line 3: it has 1":   textByRow.With("a.eeg", "names\n1 2\n3\n4 5\n"),
		`"x" is not`:         textByRow.With("a.eeg", "names\n1 x\n"),
		"1 of the 2":         textByChannel.With("a.eeg", "a 1 2\n"),
	} {
		ft.Refused(t, Format, files.Input("a.vhdr"), fault)
	}
}

func FuzzBrainVision(f *testing.F) {
	for _, files := range []ft.Files{sound, textByRow, textByChannel.With("a.eeg", "a 1 2\nb 3 4\n")} {
		f.Add(files["a.vhdr"], files["a.vmrk"], files["a.eeg"])
	}
	f.Fuzz(func(t *testing.T, header, markers, data string) {
		_, _ = ft.Try(t, Format, ft.Files{"a.vhdr": header, "a.vmrk": markers, "a.eeg": data}.Input("a.vhdr"))
	})
}
