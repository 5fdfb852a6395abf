package labchart

import (
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/ingest/internal/format"
	ft "github.com/eegdb/eegdb/ingest/internal/formattest"
)

// The second block starts 1/64 of a day after the first, with its EEG in volts.
const sound = `Interval=	0.0025 s
ExcelDateTime=	4.5352e+04	01.03.2024 0:00:00
ChannelTitle=	EEG	Temp
Range=	2.000 mV	10.000 V
UnitName=	*	°C
0	1.5	37
0.0025	-2	37.5	#* drug in #2 swd
0.005	3	38
Interval=	0.0025 s
ExcelDateTime=	45352.015625	01.03.2024 0:22:30
ChannelTitle=	EEG	Temp
Range=	2.000 V	10.000 V
UnitName=	*	°C
0	0.5	36	#1 again
0.0025	0.25	36
`

func TestExportOptionsGiveTheSameRecording(t *testing.T) {
	times := regexp.MustCompile(`(?m)^(0[.\d]*)\t`)
	for name, text := range map[string]string{
		"plain":          sound,
		"no time column": times.ReplaceAllString(sound, ""),
		"clock and date": times.ReplaceAllString(sound, "01/03/2024\t0:00:0$1\t"),
		"decimal commas": strings.ReplaceAll(sound, ".", ","),
		"semicolons":     "Rat 7\n\n" + strings.NewReplacer("\t", ";", "\n", ";;\r\n").Replace(sound),
		"milliseconds":   strings.ReplaceAll(sound, "0.0025 s", "2.5 ms"),
		"Latin-1":        strings.ReplaceAll(sound, "°", "\xb0"),
		"cut":            sound + "0.005\t0.1",
	} {
		r := ft.Read(t, Format, ft.File(text))
		if !reflect.DeepEqual(r.Values, [][]float64{{1.5, -2, 3, 500, 250}, {37, 37.5, 38, 36, 36}}) || !reflect.DeepEqual(r.Spans(), [][2]float64{{0, 0.0075}, {1350, 1350.005}}) {
			t.Errorf("%s: got %v in %v", name, r.Values, r.Spans())
		}
		want := []format.Annotation{{Onset: 0.0025, Text: "drug in"}, {Onset: 0.0025, Text: "swd"}, {Onset: 1350, Text: "again"}}
		if !slices.Equal(r.Annotations, want) || r.Channels[0].Unit != "mV" || r.Channels[1].Unit != "°C" || r.Start.Day() != 1 {
			t.Errorf("%s: got %+v", name, r.Recording)
		}
	}
}

func TestBlocksWithoutClockTimesTouch(t *testing.T) {
	r := ft.Read(t, Format, ft.File(regexp.MustCompile(`Excel.*\n`).ReplaceAllString(sound, "")))
	if !reflect.DeepEqual(r.Spans(), [][2]float64{{0, 0.0075}, {0.0075, 0.0125}}) || !r.Warned("no start time") {
		t.Errorf("got %v, %q", r.Spans(), r.Warnings)
	}
}

func TestBareHeaderAndJumpInTime(t *testing.T) {
	r := ft.Read(t, Format, ft.File("Interval=\t0.000976563 s\n0\t1\n0.000976563\t2\n2\tNaN\n"))
	if len(r.Channels) != 1 || r.Channels[0].RateHz != 1024 || r.Spans()[1][0] != 2 || !r.Warned("1 missing") {
		t.Errorf("got %+v", r.Recording)
	}
}

func TestDamageIsNamed(t *testing.T) {
	for fault, text := range map[string]string{
		"no samples":           "Interval=\t1 s\n",
		"Interval=":            strings.Replace(sound, "0.0025 s", "fast", 1),
		"rate changes":         strings.Replace(sound, "0.0025 s", "0.001 s", 1),
		"channels change":      strings.Replace(sound, "Temp", "EMG", 1),
		"unit of Temp changes": strings.Replace(sound, "°C", "K", 1),
		`line 8: "x"`:          strings.Replace(sound, "\t38", "\tx", 1),
		"line 8: it has 4":     strings.Replace(sound, "\t38", "\t38\t1", 1),
		"describes 2 channels": strings.Replace(sound, "\t37\n", "\t37\t1\n", 1),
	} {
		ft.Refused(t, Format, ft.File(text), fault)
	}
}

func FuzzLabChart(f *testing.F) { ft.Fuzz(f, Format, sound, "Interval=\t1 ms\n1\n2\n") }
