package matlab

import (
	"testing"

	ft "github.com/eegdb/eegdb/ingest/internal/formattest"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

func built() []byte {
	samples := make([]int16, 120)
	body := ft.Pack([]int32{6, 8, classInt16, 0, 5, 8, 120, 1}, []int16{1, 3}, "eeg\x00", []int32{3, 240}, samples)
	return ft.Patch([]byte("MATLAB 5.0 MAT-file"), 126, "IM", []int32{typeMatrix, int32(len(body))}, body)
}

func TestDamage(t *testing.T) {
	ft.Refused(t, Format, ft.File(built()), "--rate")
	ft.Refused(t, Format, ft.File(built()[:300]), "ends early")
	ft.Refused(t, Format, ft.File(ft.Patch(built(), 160, int32(2e9))), "does not fit its shape")
	ft.Refused(t, Format, ft.File(ft.Patch(realdata.Bytes(t, "more-formats", "mat5", "sampledatacopy.mat"), 100000, int32(7))), "damaged")
	ft.Damage(t, Format, built(), 200)
	ft.Damage(t, Format, realdata.Bytes(t, "more-formats", "mat5", "spike2_textmarks.mat"), 900)
}

func FuzzRead(f *testing.F) {
	ft.Fuzz(f, Format, built(), realdata.Bytes(f, "more-formats", "mat5", "spike2_textmarks.mat"))
}
