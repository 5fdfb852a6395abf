package biopac

import (
	"fmt"
	"slices"
	"testing"

	ft "github.com/eegdb/eegdb/ingest/internal/formattest"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

// built has integers at 100 Hz and doubles at 50 Hz, and is appended to after a minute.
func built() []byte {
	data := ft.Patch(nil, 2, int32(withDates), int32(200), int16(2), int32(0), 10.0)
	data = ft.Patch(data, 200, int32(160), int16(0), "EEG")
	data = ft.Patch(data, 288, int32(4), 2.0, 1.0)
	data = ft.Patch(data, 360, int32(160), int16(0), "EMG")
	data = ft.Patch(data, 448, int32(2), 9.0, 9.0)
	data = ft.Patch(data, 512, int16(2))
	data = ft.Patch(data, 520, int32(4), []int16{2, 2, 8, 1}, int16(1), 0.5, int16(2), int16(3), 1.5, int16(4), int32(0), int32(4), make([]byte, 33))
	marker := func(tick int32, style string, made int64, text string) []byte {
		return ft.Pack(tick, int32(0), int16(-1), style, made, int64(0), int16(len(text)+1), text, byte(0))
	}
	return slices.Concat(data, marker(0, "apnd", 1e12, "one"), marker(2, "apnd", 1e12+60000, "two"), marker(3, "defl", 0, "saline"))
}

func TestMixedRatesPausesAndMarkers(t *testing.T) {
	r := ft.Read(t, Format, ft.File(built()))
	if got, want := fmt.Sprint(r.Values, r.Spans(), r.Channels[1].Segments, r.Annotations, r.Start.Unix()),
		"[[3 5 7 9] [0.5 1.5]] [[0 0.02] [60 60.02]] [{0 1 0} {1 1 60}] [{0 0 one} {60 0 two} {60.01 0 saline}] 1000000000"; got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestDamage(t *testing.T) {
	ft.Refused(t, Format, ft.File(built()[:540]), "ends early")
	ft.Refused(t, Format, ft.File(ft.Patch(built(), 10, int16(30000))), "limit of 1024")
	compressed := realdata.Bytes(t, "more-formats", "biopac", "nojournal-5.0.1-c.acq")
	ft.Refused(t, Format, ft.File(compressed[:150000]), "ends early")
	ft.Refused(t, Format, ft.File(ft.Patch(compressed, 50000, int32(7))), "damaged")
	ft.Damage(t, Format, built(), 700)
	ft.Damage(t, Format, compressed, 24)
}

func FuzzRead(f *testing.F) {
	ft.Fuzz(f, Format, built(), realdata.Bytes(f, "more-formats", "biopac", "nojournal-5.0.1-c.acq")[:9000])
}
