package spike2

import (
	"fmt"
	"testing"

	ft "github.com/eegdb/eegdb/ingest/internal/formattest"
)

// built has a waveform at 100 Hz that pauses, one that starts late, text marks and a level. Its clock ticks in milliseconds.
func built() []byte {
	data := ft.Patch(nil, 0, int16(6), "(C) CED 87")
	data = ft.Patch(data, 20, uint16(1000))
	data = ft.Patch(data, 30, int16(32))
	data = ft.Patch(data, 44, 1e-6, []byte{50, 3, 2, 1, 29, 2}, uint16(2024))
	channel := func(n int, kind byte, title string, block int32, extra uint16) {
		at := headerBytes + n*channelBytes
		data = ft.Patch(data, at+6, block)
		data = ft.Patch(data, at+16, extra)
		data = ft.Patch(data, at+102, int32(10), int16(0), byte(len(title)), title)
		data = ft.Patch(data, at+122, kind, byte(0), float32(6553.6), float32(1), "\x02mV")
	}
	block := func(at int, next, start int32, count uint16, items ...any) {
		data = ft.Patch(data, at, append([]any{int32(-1), next, start, int32(0), int16(0), count}, items...)...)
	}
	channel(0, kindWave, "EEG", 5120, 0)
	block(5120, 5200, 2000, 2, []int16{1, 2})
	block(5200, 5300, 2020, 1, []int16{3})
	block(5300, -1, 9000, 1, []int16{4})
	channel(2, kindRealWave, "EMG", 5400, 0)
	block(5400, -1, 3000, 1, float32(0.5))
	channel(3, kindTextMark, "Notes", 5500, 8)
	block(5500, -1, 2500, 1, int32(2500), int32(1), "saline\x00\x00")
	channel(4, kindLevel, "SWD", 5600, 0)
	data = ft.Patch(data, headerBytes+4*channelBytes+124, byte(1))
	block(5600, -1, 3000, 2, []int32{3000, 4500})
	return data
}

func TestPausesMarksAndLevels(t *testing.T) {
	r := ft.Read(t, Format, ft.File(built()))
	if got, want := fmt.Sprintf("%.3f %v %v %v %v", r.Values, r.Spans(), r.Channels[1].Segments, r.Annotations, r.Start),
		"[[2.000 3.000 4.000 5.000] [0.500]] [[0 0.03] [7 7.01]] [{0 1 1}] [{0.5 0 saline} {1 1.5 SWD}] 2024-02-29 01:02:05.5 +0000 UTC"; got != want || !r.Warned("--shift-s -2") {
		t.Errorf("got %s, %v\nwant %s", got, r.Warnings, want)
	}
}

func TestDamage(t *testing.T) {
	ft.Refused(t, Format, ft.File(built()[:5310]), "ends early")
	ft.Refused(t, Format, ft.File(ft.Patch(built(), 5124, int32(5120))), "out of order")
	ft.Refused(t, Format, ft.File(ft.Patch(built(), 30, int16(30000))), "limit of 1024")
	ft.Damage(t, Format, built(), 6000)
}

func FuzzRead(f *testing.F) { ft.Fuzz(f, Format, built()) }
