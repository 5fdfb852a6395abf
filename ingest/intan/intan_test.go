package intan

import (
	"fmt"
	"math"
	"slices"
	"testing"

	ft "github.com/eegdb/eegdb/ingest/internal/formattest"
)

// builtHeader is of version 1.0, at 60 Hz, with an amplifier and the third digital input.
func builtHeader() []byte {
	text := func(letter rune) []byte { return ft.Pack(int32(2), int16(letter)) }
	channel := func(name rune, order, kind int16) []byte {
		return ft.Pack(text(name), int32(-1), []int16{order, 0, kind, 1}, make([]byte, 20))
	}
	return ft.Pack("\x02\x27\x91\xc6", []int16{1, 0}, float32(60), make([]byte, 36), []int32{0, 0, 0}, int16(1),
		text('g'), text('g'), []int16{1, 2, 1}, channel('A', 0, amplifier), channel('D', 2, digitalIn))
}

func block(stamp int32, digital uint16) []byte {
	stamps := make([]int32, 60)
	for i := range stamps {
		stamps[i] = stamp + int32(i)
	}
	return ft.Pack(stamps, slices.Repeat([]uint16{32768 + 200}, 60), slices.Repeat([]uint16{digital}, 60))
}

// built pauses for a second, just after its time stamps have started again.
func built() []byte {
	return slices.Concat(builtHeader(), block(math.MaxInt32-59, 0), block(math.MinInt32, 4), block(math.MinInt32+120, 1))
}

func TestGapsDigitalLinesAndTheStartInTheName(t *testing.T) {
	r := ft.Read(t, Format, ft.Files{"rat_240301_071500.rhd": string(built()) + "cut"}.Input("rat_240301_071500.rhd"))
	if got, want := fmt.Sprint(r.Values[0][179], r.Spans(), r.Annotations, r.Start), "39 [[0 2] [3 4]] [{1 0 D on} {3 0 D off}] 2024-03-01 07:15:00 +0000 UTC"; got != want || !r.Warned("cut short") {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestSamplesInFilesOfTheirOwn(t *testing.T) {
	files := ft.Files{"rat/info.rhd": string(builtHeader()), "rat/time.dat": string(ft.Pack([]int32{7, 8, 67}))}
	ft.Refused(t, Format, files.Input("rat/info.rhd"), "samples are missing")
	for _, name := range []string{"rat/amplifier.dat", "rat/amp-A.dat"} {
		r := ft.Read(t, Format, files.With(name, string(ft.Pack([]int16{200, -200, 0}))).Input("rat/info.rhd"))
		if got, want := fmt.Sprint(r.Name, r.Values, r.Channels[0].Segments), "rat[[39 -39 0]] [{0 2 0} {2 1 1}]"; got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestDamage(t *testing.T) {
	ft.Refused(t, Format, ft.File(built()[:100]), "ends early")
	ft.Refused(t, Format, ft.File(ft.Patch(built(), 48, int32(2e9))), "a text in its header")
	ft.Refused(t, Format, ft.File(slices.Delete(built(), 300, 302)), "stop counting")
	ft.Damage(t, Format, built(), 700)
}

func FuzzRead(f *testing.F) { ft.Fuzz(f, Format, built()) }
