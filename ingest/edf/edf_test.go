package edf

import (
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
	ft "github.com/eegdb/eegdb/ingest/internal/formattest"
)

var eeg = ft.Signal{Label: "EEG", Unit: "uV", PerRecord: 4}

func read(t *testing.T, e ft.EDF) *ft.Result { return ft.Read(t, Format, ft.File(e.Bytes())) }

func stamped(reserved string, stamps ...string) ft.EDF {
	for i := range stamps {
		stamps[i] = strings.NewReplacer("|", "\x14", "~", "\x15", ";", "\x00").Replace(stamps[i])
	}
	return ft.EDF{Reserved: reserved, Records: len(stamps), Signals: []ft.Signal{eeg, ft.Notes(stamps...)}}
}

func TestWholeRecordsAreKept(t *testing.T) {
	for _, c := range []struct {
		count        string
		cut, samples int
		warning      string
	}{
		{"-1", 0, 12, "not closed"}, {"-1", 3, 8, "not closed"}, {"0", 0, 12, "not closed"},
		{"3", 1, 8, "cut short"}, {"99999999", 0, 12, "cut short"}, {"2", 0, 12, "all are kept"}, {"2", 1, 8, "7 stray bytes"},
	} {
		data := ft.EDF{Count: c.count, Records: 3, Signals: []ft.Signal{eeg}}.Bytes()
		r := ft.Read(t, Format, ft.File(data[:len(data)-c.cut]))
		if len(r.Values[0]) != c.samples || r.Values[0][7] != 7 || !r.Warned(c.warning) {
			t.Errorf("%+v: got %v, %q", c, r.Values, r.Warnings)
		}
	}
}

func TestRanges(t *testing.T) {
	for ranges, want := range map[[4]string][]float64{
		{"-0,5", "0,5", "-2", "2"}: {0, 0.25, 0.5, 0.75}, // the last is past the range, and not clipped
		{"10", "-10", "-5", "5"}:   {0, -2, -4, -6},
		{"0", "8", "4", "0"}:       {8, 6, 4, 2},
		{"5", "5", "-2", "2"}:      {0, 1, 2, 3},
		{"-1", "1", "0", "0"}:      {0, 1, 2, 3},
		{"", "?", "-2", "2"}:       {0, 1, 2, 3},
	} {
		r := read(t, ft.EDF{Records: 1, Signals: []ft.Signal{{Label: "EEG", Unit: "mV", PerRecord: 4, Ranges: ranges}}})
		c, counts := r.Channels[0], want[1] == 1
		if !slices.Equal(r.Values[0], want) || c.Min > c.Max || (c.Unit == "") != counts || r.Warned("zero-width") != counts {
			t.Errorf("%q: got %v, %+v, %q", ranges, r.Values[0], c, r.Warnings)
		}
	}
}

func TestRatesAndLegacyText(t *testing.T) {
	r := read(t, ft.EDF{BDF: true, Length: "0,07", Records: 2, Signals: []ft.Signal{
		{Label: "\xcb\xee\xe1 \xeb\xe5\xe2", Unit: "\xec\xea\xc2", PerRecord: 70}, {Label: "Лобная левая", Unit: "\xb5V", PerRecord: 7},
	}})
	if a, b := r.Channels[0], r.Channels[1]; a.Label != "Лоб лев" || a.Unit != "мкВ" || a.RateHz != 1000 || b.Label != "Лобная л" || b.Unit != "µV" || b.RateHz != 100 {
		t.Errorf("got %+v", r.Channels)
	}
	if label := read(t, ft.EDF{Records: 1, Signals: []ft.Signal{{Label: "Pari\xe9tal", PerRecord: 1}}}).Channels[0].Label; label != "Pariétal" {
		t.Errorf("got %q", label)
	}
}

func TestStart(t *testing.T) {
	for start, want := range map[string]string{
		"31.12.8523.59.59": "1985-12-31 23:59:59", "01.01.8400:00:00": "2084-01-01 00:00:00", " 1. 3.24 9. 5. 0": "2024-03-01 09:05:00",
		"30.02.2410.00.00": "", "01.13.2410.00.00": "", "01.01.2424.00.00": "", "00.00.0000.00.00": "",
	} {
		r := read(t, ft.EDF{Start: start, Records: 1, Signals: []ft.Signal{eeg}})
		if want == "" && (!r.Start.IsZero() || !r.Warned("possible date")) || want != "" && r.Start.Format(time.DateTime) != want {
			t.Errorf("%s: got %v, want %q", start, r.Start, want)
		}
	}
	if year := read(t, ft.EDF{Start: "02.01.8400.00.00", Recording: "Startdate 02-JAN-1984", Records: 1, Signals: []ft.Signal{eeg}}).Start.Year(); year != 1984 {
		t.Errorf("got the year %d, want 1984", year)
	}
}

func TestGapsAndAnnotationsCountFromTheFirstSample(t *testing.T) {
	e := stamped("EDF+D", "+0.25||", "+1.25||;+1,75~2|swd|ds|", "+10.25||+10.5|\xf0\xe0\xe7\xf0\xff\xe4|")
	e.Signals = append(e.Signals, ft.Notes("+0.75|second|", "", "junk\x14"), ft.Signal{Label: "EMG", PerRecord: 2})
	e.Signals[2].Notes[0] = "+0.75\x14second\x14"
	r := read(t, e)
	want := []format.Annotation{{Onset: 0.5, Text: "second"}, {Onset: 1.5, Duration: 2, Text: "swd"}, {Onset: 1.5, Duration: 2, Text: "ds"}, {Onset: 10.25, Text: "разряд"}}
	if !slices.Equal(r.Annotations, want) || !r.Warned("1 annotations") {
		t.Errorf("got %v, %q; want %v", r.Annotations, r.Warnings, want)
	}
	if !reflect.DeepEqual(r.Spans(), [][2]float64{{0, 2}, {10, 11}}) || r.Start.Nanosecond() != 25e7 || r.Channels[1].Index != 3 || r.Channels[1].Segments[1].First != 4 {
		t.Errorf("got %v, %+v", r.Start, r.Channels)
	}
}

func TestOnsetSavedAsTextPlacesTheNextAnnotation(t *testing.T) {
	r := read(t, stamped("EDF+C", "+0||;+0|+0.140000|;+0|swd|;+0|+5|"))
	if want := []format.Annotation{{Onset: 0.14, Text: "swd"}, {Text: "+5"}}; !slices.Equal(r.Annotations, want) {
		t.Errorf("got %v, want %v", r.Annotations, want)
	}
}

func TestRoundingDriftMakesNoGap(t *testing.T) {
	var stamps []string
	for i := range 3000 { // a third of a second, which the header can only round
		stamps = append(stamps, fmt.Sprintf("+%.3f||", float64(i)/3))
	}
	e := stamped("EDF+D", stamps...)
	e.Length, e.Signals[0].PerRecord = "0.3333", 400
	if spans := read(t, e).Spans(); len(spans) != 1 {
		t.Errorf("%d segments, want 1", len(spans))
	}
}

func TestStampsOfAFileMarkedContinuous(t *testing.T) {
	if r := read(t, stamped("EDF+C", "+0||", "+5||")); len(r.Spans()) != 2 || !r.Warned("not marked") {
		t.Errorf("a gap: got %v, %q", r.Spans(), r.Warnings)
	}
	if r := read(t, stamped("EDF+C", "+0||", "+0||", "", "+3||")); len(r.Spans()) != 1 || !r.Warned("2 records") {
		t.Errorf("stuck stamps: got %v, %q", r.Spans(), r.Warnings)
	}
}

func TestDamageIsNamed(t *testing.T) {
	sound := ft.EDF{Records: 2, Signals: []ft.Signal{eeg}}.Bytes()
	patched := func(at int, text string) []byte { return slices.Concat(sound[:at], []byte(text), sound[at+len(text):]) }
	for fault, data := range map[string][]byte{
		"after 100 bytes":          sound[:100],
		"signals need 512 bytes":   sound[:300],
		"no whole data record":     patched(472, "99999999"),
		"limit of 1024":            patched(252, "9999"),
		"number of signals":        patched(252, "x"),
		"number of data records":   patched(236, "-2"),
		"duration of a data":       patched(244, "-1"),
		"outside the limits":       patched(244, "0"),
		"number of samples":        patched(472, "-4"),
		"its own size":             patched(184, "768")[:len(sound)-1],
		"shifted":                  slices.Delete(slices.Clone(sound), 20, 21),
		"larger than the limit":    ft.EDF{Signals: slices.Repeat([]ft.Signal{{PerRecord: 99999999}}, 30)}.Bytes(),
		"lacks the annotation":     patched(192, "EDF+D"),
		"lacks the time stamp":     stamped("EDF+D", "+0||", "").Bytes(),
		"before the one before it": stamped("EDF+D", "+0||", "+0.5||").Bytes(),
	} {
		ft.Refused(t, Format, ft.File(data), fault)
	}
}

func TestRecordLongerThanTheBuffer(t *testing.T) {
	const n = longRecordBytes/2 + 1
	r := read(t, ft.EDF{Length: "1000", Records: 1, Signals: []ft.Signal{{PerRecord: n}, ft.Notes("+0\x14\x14\x00+7\x14swd\x14"), eeg}})
	if len(r.Values[0]) != n || r.Values[0][n-2] != -1 || r.Values[1][3] != 3 || len(r.Annotations) != 1 {
		t.Errorf("got %+v", r.Recording)
	}
}

// hugeFile is a header, then zeros, then a tail.
type hugeFile struct {
	head, tail []byte
	size       int64
}

func (f hugeFile) ReadAt(dst []byte, offset int64) (int, error) {
	if offset < int64(len(f.head)) {
		copy(dst, f.head[offset:])
	}
	if offset+int64(len(dst)) == f.size {
		copy(dst[len(dst)-len(f.tail):], f.tail)
	}
	return len(dst), nil
}

// tailSink keeps the count and the last sample of the second channel.
type tailSink struct {
	format.Sink
	samples int
	last    int32
}

func (s *tailSink) Wants(channel int) bool { return channel == 1 }

func (s *tailSink) Ints(_ int, raw []int32) error {
	s.samples, s.last = s.samples+len(raw), raw[len(raw)-1]
	return nil
}

func TestFileOverFourGiB(t *testing.T) {
	const records = 50_000
	in := ft.File(ft.EDF{Count: "-1", Signals: []ft.Signal{{PerRecord: 50_000}, eeg}}.Bytes())
	size := int64(len(in.Head)) + records*100_008
	in.File = io.NewSectionReader(hugeFile{head: in.Head, tail: []byte{42, 0}, size: size}, 0, size)
	rec, err := Format.Open(in)
	if err != nil {
		t.Fatal(err)
	}
	var sink tailSink
	if err := rec.Read(&sink); err != nil || sink.samples != 4*records || sink.last != 42 || rec.Channels[0].Segments[0].Len != 2_500_000_000 {
		t.Errorf("got %v, %+v, %+v", err, sink, rec.Channels)
	}
}

func FuzzEDF(f *testing.F) {
	ft.Fuzz(f, Format, ft.EDF{Records: 2, Signals: []ft.Signal{eeg}}.Bytes(), ft.EDF{BDF: true, Count: "-1", Records: 1, Signals: []ft.Signal{eeg}}.Bytes(),
		stamped("EDF+D", "+0.5||", "+3||;+3~1|swd|").Bytes(), ft.EDF{Length: "0", Records: 1, Signals: []ft.Signal{ft.Notes("+0\x14\x14\x00+1\x14a\x14")}}.Bytes())
}
