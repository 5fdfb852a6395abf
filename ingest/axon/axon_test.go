package axon

import (
	"fmt"
	"testing"

	ft "github.com/eegdb/eegdb/ingest/internal/formattest"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

// built is a file of version 1 with one channel at 1 kHz, two sweeps and a tag.
func built() []byte {
	data := ft.Patch(nil, 0, "ABF ", float32(1.5), int16(episodic), int32(4))
	for at, values := range map[int][]any{
		20: {int32(990102), int32(3600)}, 40: {int32(4), int32(5), int32(1)}, 92: {int32(6), int32(2)}, 120: {int16(1), float32(1000), float32(0), float32(100)},
		244: {float32(10), float32(0), int32(10)}, 262: {int16(1), int16(0), int16(0), float32(4)}, 442: {"EEG"}, 602: {"mV"},
		730: {float32(1)}, 922: {float32(0.5)}, 1050: {float32(1)},
		2048: {[]int16{2, 4, 6, 8}}, 2560: {int32(15000), "saline"}, 3072: {[]int32{0, 3, 20000, 1}},
	} {
		data = ft.Patch(data, at, values...)
	}
	return data
}

func TestSweepsTagsAndTheAmplifiersGain(t *testing.T) {
	r := ft.Read(t, Format, ft.File(built()))
	if got, want := fmt.Sprint(r.Values, r.Spans(), r.Annotations, r.Start), "[[1 2 3 4]] [[0 0.003] [2 2.001]] [{1.5 0 saline}] 1999-01-02 01:00:00 +0000 UTC"; got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestDamage(t *testing.T) {
	ft.Refused(t, Format, ft.File(ft.Patch(built(), 10, int32(1e9))), "ends early")
	ft.Refused(t, Format, ft.File(ft.Patch(built(), 96, int32(1e9))), "limit")
	ft.Refused(t, Format, ft.File(ft.Patch(built(), 922, float32(0))), "impossible gain")
	ft.Refused(t, Format, ft.File(ft.Patch(built(), 3076, int32(1))), "its sweeps hold 2 samples")
	ft.Damage(t, Format, built(), 3100)
	ft.Damage(t, Format, realdata.Bytes(t, "more-formats", "abf", "2020_06_16_0001.abf"), 1200)
}

func FuzzRead(f *testing.F) {
	ft.Fuzz(f, Format, built(), realdata.Bytes(f, "more-formats", "abf", "2020_06_16_0001.abf"))
}
