package neuralynx

import (
	"fmt"
	"math"
	"slices"
	"testing"

	ft "github.com/eegdb/eegdb/ingest/internal/formattest"
)

func withHeader(lines string, body ...any) []byte {
	return ft.Patch([]byte("######## Neuralynx Data File Header\r\n"+lines), headerBytes, body...)
}

func built(label string, stamps ...int64) []byte {
	var records []any
	for _, stamp := range stamps {
		records = append(records, stamp, []int32{0, 512, 512}, slices.Repeat([]int16{2}, 512))
	}
	return withHeader("## Time Opened (m/d/y): 3/1/2014  (h:m:s.ms) 7:5:9.5\r\n-RecordSize 1044\r\n-SamplingFrequency 512\r\n-ADBitVolts 1e-6\r\n-AcqEntName "+label+"\r\n", records...)
}

func TestAFolderIsOneRecordingWithItsEvents(t *testing.T) {
	files := ft.Files{
		"rat/CSC10.ncs": string(built("CSC10", 5e6, 6e6, 9e6)), "rat/CSC2.ncs": string(built("CSC2", 5e6, 6e6, 9e6)),
		"rat/CSC3.ncs": string(built("CSC3")), "rat/CSC2_0001.ncs": string(built("CSC2", 900e6)),
		"rat/Events.nev": string(withHeader("", ft.Patch(ft.Patch(make([]byte, eventBytes), 6, int64(9.5e6)), 56, "saline"))),
	}
	in := files.Input("rat/CSC10.ncs")
	in.InFolder = true
	r := ft.Read(t, Format, in)
	if got, want := fmt.Sprint(r.Name, " ", r.Channels[0].Label, len(r.Channels), r.Values[1][0], r.Spans(), r.Annotations, r.Start),
		"rat CSC22 2 [[0 2] [4 5]] [{4.5 0 saline}] 2014-03-01 07:05:09 +0000 UTC"; got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestTimeStampsCorrectTheStatedRate(t *testing.T) {
	if r := ft.Read(t, Format, ft.File(built("a", 0, 990e3, 1980e3, 2970e3))); math.Abs(r.Channels[0].RateHz-512/0.99) > 1e-9 || len(r.Spans()) != 1 || !r.Warned("in place of") {
		t.Errorf("%+v", r.Channels)
	}
	if r := ft.Read(t, Format, ft.File(built("a", 9e6, 10e6, 1e6))); fmt.Sprint(r.Spans()) != "[[0 2] [2 3]]" || !r.Warned("go back") {
		t.Errorf("%+v", r.Channels)
	}
}

func TestDamage(t *testing.T) {
	ft.Refused(t, Format, ft.File(built("a", 0)[:9000]), "ends early")
	ft.Refused(t, Format, ft.File(ft.Patch(built("a", 0), headerBytes+16, int32(1e9))), "a record claims")
	ft.Refused(t, Format, ft.File(built("a", 0, 1e18)), "ten years")
	ft.Damage(t, Format, built("a", 0, 1e6), 200)
}

func FuzzRead(f *testing.F) { ft.Fuzz(f, Format, built("a", 0, 1e6, 3e6)) }
