package windaq

import (
	"encoding/binary"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/eegdb/eegdb/ingest/internal/format"
	ft "github.com/eegdb/eegdb/ingest/internal/formattest"
)

// file describes a recording at 200 Hz whose channel c holds 100*c - frame, with slope 2 and intercept 1.
type file struct {
	headerSize, channels, frames int
	flags                        uint16
	divisors                     []byte
	markers                      []int32
	labels, comments             string
}

func (f file) bytes() []byte {
	b := make([]byte, f.headerSize)
	b[0], b[4], b[5] = byte(f.channels), fixedSize, entrySize
	if f.headerSize == 1156 {
		b[0] |= 0x20
	}
	scans := f.frames
	for c := range f.channels {
		entry := b[fixedSize+c*entrySize:]
		le.PutUint64(entry[8:], math.Float64bits(2))
		le.PutUint64(entry[16:], math.Float64bits(1))
		copy(entry[24:], "\xe6V  ")
		if f.divisors != nil {
			entry[31], scans = f.divisors[c], f.frames*max(1, int(f.divisors[0]))
		}
	}
	le.PutUint16(b[6:], uint16(f.headerSize))
	le.PutUint32(b[8:], uint32(2*f.channels*scans))
	le.PutUint32(b[12:], uint32(4*len(f.markers)))
	le.PutUint16(b[16:], uint16(len(f.labels)))
	le.PutUint64(b[28:], math.Float64bits(0.005))
	le.PutUint32(b[36:], 1e9)
	le.PutUint16(b[100:], f.flags)
	le.PutUint16(b[f.headerSize-2:], endMark)
	for frame := range f.frames {
		for c := range f.channels {
			b = le.AppendUint16(b, uint16((100*c-frame)<<2|1))
		}
	}
	b, _ = binary.Append(b, le, f.markers)
	return append(b, f.labels+f.comments...)
}

func TestLongHeaderCountsChannelsWithAllEightBits(t *testing.T) {
	for _, channels := range []int{2, 32, 40} {
		r := ft.Read(t, Format, ft.File(file{headerSize: 5296, channels: channels, frames: 3, labels: "FrL\x00Occ\x00"}.bytes()))
		c := r.Channels[1]
		if len(r.Channels) != channels || c.Label != "Occ" || c.Unit != "µV" || c.RateHz != 200 || !slices.Equal(r.Values[0], []float64{1, -1, -3}) || r.Values[1][2] != 197 {
			t.Errorf("%d channels: got %d, %+v, %v", channels, len(r.Channels), c, r.Values[:2])
		}
	}
}

func TestSixteenBitDataKeepTheirLowBits(t *testing.T) {
	r := ft.Read(t, Format, ft.File(file{headerSize: 1156, channels: 1, frames: 2, flags: hiResFlag}.bytes()))
	if want := []float64{1.5, -0.5}; !slices.Equal(r.Values[0], want) {
		t.Errorf("got %v, want %v", r.Values[0], want)
	}
}

var paused = file{headerSize: 1156, channels: 2, frames: 600, labels: "a\x00b\x00", comments: "drug\x00",
	markers: []int32{0, 0, -100, 200, 60, -300, math.MinInt32 + 4}}

func TestPauseInStorageIsAGap(t *testing.T) {
	r := ft.Read(t, Format, ft.File(paused.bytes()))
	if want := []format.Annotation{{Onset: 0.5}, {Onset: 60.5, Text: "drug"}}; !slices.Equal(r.Annotations, want) || !reflect.DeepEqual(r.Spans(), [][2]float64{{0, 1}, {60, 62}}) {
		t.Errorf("got %v in %v", r.Annotations, r.Spans())
	}
}

func TestPackedWithOneDivisor(t *testing.T) {
	r := ft.Read(t, Format, ft.File(file{headerSize: 1156, channels: 2, frames: 3, flags: packedFlag, divisors: []byte{4, 4}, labels: "a\x00b\x00"}.bytes()))
	if c := r.Channels[1]; c.RateHz != 50 || c.Label != "b" || !slices.Equal(r.Values[1], []float64{201, 199, 197}) {
		t.Errorf("got %+v, %v", c, r.Values)
	}
}

func TestCutTrailerLeavesTheSamples(t *testing.T) {
	data := paused.bytes()
	if r := ft.Read(t, Format, ft.File(data[:len(data)-20])); len(r.Values[1]) != 600 || !r.Warned("trailer") {
		t.Errorf("got %d samples, %q", len(r.Values[1]), r.Warnings)
	}
}

func TestDamageIsNamed(t *testing.T) {
	sound := file{headerSize: 1156, channels: 2, frames: 4000}.bytes()
	patched := func(at int, text string) []byte { return slices.Concat(sound[:at], []byte(text), sound[at+len(text):]) }
	for fault, data := range map[string][]byte{
		"inside its header": sound[:500],
		"exceed the file":   patched(8, "\xfc\xff\xff\xff"),
		"not closed":        patched(8, "\x00\x00"),
		"too many":          patched(8, "\x04\x00"),
		"whole number":      patched(8, "\x03\x00"),
		"channel count":     patched(0, "\x1f"),
		"sample interval":   patched(35, "\xff"),
		"0x8001":            patched(1154, "\x00"),
		"circular":          patched(65, "\x80"),
		"packed":            file{headerSize: 1156, channels: 2, frames: 3, flags: packedFlag, divisors: []byte{1, 4}}.bytes(),
	} {
		ft.Refused(t, Format, ft.File(data), fault)
	}
}

func FuzzWinDaq(f *testing.F) {
	small := paused
	small.headerSize, small.frames, small.markers = fixedSize+2*entrySize+2, 8, []int32{0, 0, 4, 60, -6, math.MinInt32 + 4}
	ft.Fuzz(f, Format, small.bytes(), file{headerSize: 1156, channels: 2, frames: 3, flags: packedFlag | hiResFlag, divisors: []byte{2, 2}}.bytes())
}
