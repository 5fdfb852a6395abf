package numpy

import (
	"testing"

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
