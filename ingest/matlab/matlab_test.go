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

// with adds a vector of doubles, whose name has up to four letters.
func with(file []byte, name string, values ...float64) []byte {
	const classDouble, typeDouble = 6, 9
	body := ft.Pack([]int32{6, 8, classDouble, 0, 5, 8, int32(len(values)), 1}, []int16{1, int16(len(name))}, (name + "\x00\x00\x00")[:4], []int32{typeDouble, int32(8 * len(values))}, values)
	return ft.Pack(file, []int32{typeMatrix, int32(len(body))}, body)
}

func TestVariablesThatContradictTheSignalAreNamed(t *testing.T) {
	times := func(at func(i int) float64) (values []float64) {
		for i := range 120 {
			values = append(values, at(i))
		}
		return values
	}
	file := with(built(), "fs", 400)
	for want, data := range map[string][]byte{
		"does not fit 400 Hz": with(file, "t", times(func(i int) float64 { return float64(i) / 250 })...),
		"sr says 1000":        with(file, "sr", 1000),
		"gain is not applied": with(file, "gain", 0.195),
	} {
		if got := ft.Read(t, Format, ft.File(data)); !got.Warned(want) {
			t.Errorf("warned of %q; want %q", got.Warnings, want)
		}
	}
	sound := with(with(file, "sr", 400), "t", times(func(i int) float64 { return float64(i) / 400 })...)
	if got := ft.Read(t, Format, ft.File(sound)); len(got.Warnings) > 0 {
		t.Errorf("a sound file warned of %q", got.Warnings)
	}
	ft.Refused(t, Format, ft.File(with(file, "t", times(func(i int) float64 { return float64(i%60) / 400 })...)), "go back")
	ft.Refused(t, Format, ft.File(with(file, "t", times(func(i int) float64 { return float64(i)/400 + float64(i/60) })...)), "have a gap")
}
