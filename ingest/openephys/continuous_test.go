package openephys

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	ft "github.com/eegdb/eegdb/ingest/internal/formattest"
)

func builtContinuous(channel string, stamps ...int64) []byte {
	data := ft.Patch([]byte("header.format = 'Open Ephys Data Format';\nheader.channel = '"+channel+"';\nheader.sampleRate = 1024;\nheader.bitVolts = 0.5;\n"), textBytes)
	for _, stamp := range stamps {
		data = append(data, ft.Pack(stamp, []int16{1024, 0}, strings.Repeat("\x01\x00", 1024), recordEnd)...)
	}
	return data
}

func TestContinuousGapsUnitsAndEvents(t *testing.T) {
	r := ft.Read(t, Continuous, ft.Files{
		"100_ADC1_2.continuous": string(builtContinuous("ADC1", 2048, 3072, 10240)),
		"all_channels_2.events": string(ft.Patch(nil, textBytes, int64(3072), int16(0), []byte{3, 100, 1, 4}, int16(0))),
		"messages_2.events":     "2048 Software time: 5@1000Hz\n10752 saline\x00\n", "messages.events": "2048 another experiment\n",
	}.Input("100_ADC1_2.continuous"))
	if got, want := fmt.Sprint(r.Channels[0].Unit, r.Values[0][0], r.Spans(), r.Annotations), "V128 [[0 2] [8 9]] [{1 0 TTL 5 on} {8.5 0 saline}]"; got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestContinuousDamage(t *testing.T) {
	ft.Refused(t, Continuous, ft.File(builtContinuous("CH1", 0)[:2000]), "ends early")
	ft.Refused(t, Continuous, ft.File(slices.Delete(builtContinuous("CH1", 0, 1024), 2000, 2002)), "end mark")
	ft.Refused(t, Continuous, ft.File(builtContinuous("CH1", 0, 1e18)), "ten years")
	ft.Damage(t, Continuous, builtContinuous("CH1", 0, 1024), 1100)
}

func FuzzContinuous(f *testing.F) { ft.Fuzz(f, Continuous, builtContinuous("CH1", 0, 4096)) }
