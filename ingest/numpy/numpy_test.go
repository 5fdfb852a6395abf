package numpy

import (
	"math"
	"testing"

	"github.com/eegdb/eegdb/ingest/internal/format"
	ft "github.com/eegdb/eegdb/ingest/internal/formattest"
)

func built(shape string) []byte {
	header := "{'descr': '<i2', 'fortran_order': False, 'shape': " + shape + ", }\n"
	return ft.Pack("\x93NUMPY\x01\x00", uint16(len(header)), header, []int16{1, 2, 3, 4, 5, 6, 7, 8})
}

func TestDamage(t *testing.T) {
	ft.Refused(t, Format, ft.File(built("(9,)")), "ends early")
	ft.Refused(t, Format, ft.File(built("(4294967296, 4294967296)")), "ends early")
	ft.Refused(t, Format, ft.File(built("(2, 2, 2)")), "save a vector")
	ft.Refused(t, Format, ft.File(built("(8,)")), "--rate")
	ft.Damage(t, Format, built("(4, 2)"), 100)
}

func FuzzRead(f *testing.F) { ft.Fuzz(f, Format, built("(4, 2)"), built("(8,)")) }

func TestAColumnOfTimesIsNoSignal(t *testing.T) {
	timed := func(at func(i float64) float64) *format.Input {
		header := "{'descr': '<f8', 'fortran_order': False, 'shape': (400, 2), }\n"
		data := ft.Pack("\x93NUMPY\x01\x00", uint16(len(header)), header)
		for i := range 400 {
			data = append(data, ft.Pack(at(float64(i)), math.Sin(float64(i)))...)
		}
		in := ft.File(data)
		in.RateHz = 400
		return in
	}
	for unit, at := range map[string]func(float64) float64{
		"s":     func(i float64) float64 { return 7 + i/400 },
		"ms":    func(i float64) float64 { return 2.5 * i },
		"ticks": func(i float64) float64 { return i / 250 },
		"":      func(i float64) float64 { return math.Sin(i / 200) },
	} {
		got := ft.Read(t, Format, timed(at))
		if got.Channels[0].Unit != unit || got.Channels[1].Unit != "" || got.Warned("check the sampling rate") != (unit == "ticks") {
			t.Errorf("%q: read as %+v, with %q", unit, got.Channels, got.Warnings)
		}
	}
	ft.Refused(t, Format, timed(func(i float64) float64 { return i/400 + math.Floor(i/300) }), "have a gap")
}
