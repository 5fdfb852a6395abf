package openephys

import (
	"encoding/binary"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/ingest/internal/format"
	ft "github.com/eegdb/eegdb/ingest/internal/formattest"
)

const (
	folder    = "rat7/Record Node 101/experiment1/recording2/"
	oebin     = folder + "structure.oebin"
	samples   = folder + "continuous/board/continuous.dat"
	numbers   = folder + "continuous/board/sample_numbers.npy"
	edges     = folder + "events/board/TTL/states.npy"
	structure = `{"GUI version": "0.6.7", "continuous": [{"folder_name": "board/", "sample_rate": 1000.0, "num_channels": 2, "channels": [
		{"channel_name": "CH1", "bit_volts": 0.5, "units": "uV"}, {"channel_name": "ADC1", "bit_volts": 2, "units": "V"}]}],
		"events": [{"folder_name": "board/TTL/", "sample_rate": 1000}, {"folder_name": "MessageCenter/", "sample_rate": 1000}]}`
)

func npy(kind string, values any) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (0,), }\n", kind)
	data, _ := binary.Append(append([]byte("\x93NUMPY\x01\x00"), append([]byte{byte(len(header)), 0}, header...)...), binary.LittleEndian, values)
	return string(data)
}

var sound = ft.Files{
	oebin:   structure,
	samples: "\x02\x00\x01\x00\x04\x00\x02\x00\xfe\xff\x03\x00",
	numbers: npy("<i8", []int64{500, 501, 2500}),
	edges:   npy("<i2", []int16{3, -3}),
	folder + "events/board/TTL/sample_numbers.npy":     npy("<i8", []int64{501, 2500}),
	folder + "events/MessageCenter/sample_numbers.npy": npy("<i8", []int64{1500}),
	folder + "events/MessageCenter/text.npy":           npy("|S6", []byte("drug\x00\x00")),
	folder + "sync_messages.txt":                       "Software Time (milliseconds since midnight Jan 1st 1970 UTC): 1709287200500\n",
}

func TestSamplesGapsAndEvents(t *testing.T) {
	r := ft.Read(t, Format, sound.Input(oebin))
	if !reflect.DeepEqual(r.Values, [][]float64{{1, 2, -1}, {2, 4, 6}}) || !reflect.DeepEqual(r.Spans(), [][2]float64{{0, 0.002}, {2, 2.001}}) {
		t.Errorf("got %v in %v", r.Values, r.Spans())
	}
	if want := []format.Annotation{{Onset: 0.001, Text: "TTL 3 on"}, {Onset: 2, Text: "TTL 3 off"}, {Onset: 1, Text: "drug"}}; !slices.Equal(r.Annotations, want) {
		t.Errorf("got %v, want %v", r.Annotations, want)
	}
	if r.Name != "rat7_node101_experiment1_recording2" || r.Start.UnixMilli() != 1709287200500 || r.Warnings != nil {
		t.Errorf("got %q, %v, %q", r.Name, r.Start, r.Warnings)
	}
}

func TestDamageIsNamed(t *testing.T) {
	edited := func(old, with string) ft.Files { return sound.With(oebin, strings.Replace(structure, old, with, 1)) }
	for fault, files := range map[string]ft.Files{
		"whole folder":       {oebin: structure},
		"not valid JSON":     sound.With(oebin, structure[:100]),
		"num_channels is":    edited(`"num_channels": 2`, `"num_channels": 2000000000`),
		"outside the limits": edited("1000.0", "0"),
		"bit_volts":          edited("0.5", "0"),
		"lies outside":       edited("board/", "../../x"),
	} {
		ft.Refused(t, Format, files.Input(oebin), fault)
	}
}

func FuzzOpenEphys(f *testing.F) {
	f.Add(structure, sound[samples], sound[numbers], sound[edges])
	f.Fuzz(func(t *testing.T, structure, data, sampleNumbers, states string) {
		_, _ = ft.Try(t, Format, sound.With(oebin, structure).With(samples, data).With(numbers, sampleNumbers).With(edges, states).Input(oebin))
	})
}
