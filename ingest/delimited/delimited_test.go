package delimited

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
	ft "github.com/eegdb/eegdb/ingest/internal/formattest"
)

func eeg(i int) float64 { return float64((i*7919)%2001-1000) / 8 }

// table writes a header and n rows; pattern gets the time, the value and the row's number.
func table(header, pattern string, n int, timeOf func(i int) any) string {
	var b strings.Builder
	b.WriteString(header)
	for i := range n {
		fmt.Fprintf(&b, pattern+"\n", timeOf(i), eeg(i), i)
	}
	return b.String()
}

func at(rate float64) func(int) any { return func(i int) any { return float64(i) / rate } }

func clockAt(layout string) func(int) any {
	return func(i int) any {
		return time.Date(2024, 3, 31, 23, 59, 59, 0, time.UTC).Add(time.Duration(i) * 2500 * time.Microsecond).Format(layout)
	}
}

func withRate(text string, rate float64) *format.Input {
	in := ft.File(text)
	in.RateHz = rate
	return in
}

func TestSpellingsOfOneSignal(t *testing.T) {
	const n = 1000
	seconds, commas := at(400), strings.NewReplacer(".", ",").Replace
	for name, c := range map[string]struct {
		text        string
		rate        float64
		label, unit string
	}{
		"csv":                 {table("time,EEG\n", "%[1]v,%[2]v", n, seconds), 0, "EEG", ""},
		"same rate given":     {table("time,EEG\n", "%[1]v,%[2]v", n, seconds), 400, "EEG", ""},
		"no header":           {table("", "%[1]v\t%[2]v", n, seconds), 0, "", ""},
		"other language":      {table("Czas,EEG\n", "%[1]v,%[2]v", n, seconds), 0, "EEG", ""},
		"time last":           {table("eeg_uV,Time (s)\n", "%[2]v,%[1]v", n, seconds), 0, "eeg", "uV"},
		"russian":             {"Крыса 7\n\nВремя, мс;ЭЭГ, мкВ\n" + commas(table("", "%[1]v;%[2]v", n, at(0.4))), 0, "ЭЭГ", "мкВ"},
		"quoted commas":       {strings.ReplaceAll(commas(table("t|T3 [mV]\n", `"%[1]v"|"%[2]v"`, n, seconds)), "|", ","), 0, "T3", "mV"},
		"spaces and commas":   {commas(table("Time (s) EEG (mV)\n", "  %[1]v   %[2]v ", n, seconds)), 0, "EEG", "mV"},
		"units row":           {table("time,EEG (left)\nms,mV\n", "%[1]v,%[2]v,", n, at(0.4)), 0, "EEG (left)", "mV"},
		"numpy":               {table("# time EEG\n", "%.18[1]e %.18[2]e", n, seconds), 0, "EEG", ""},
		"pandas":              {table(",time_s,EEG\n", "%[3]v,%[1]v,%[2]v", n, seconds), 0, "EEG", ""},
		"pandas unnamed":      {table(",0\n", "%[3]v,%[2]v", n, seconds), 400, "0", ""},
		"R":                   {table(`"time" "EEG"`+"\n", `"%[3]v" %[1]v %[2]v`, n, seconds), 0, "EEG", ""},
		"axon":                {table("ATF\t1.0\n1\t2\n\"Comment=\"\n\"Time (s)\"\t\"IN 0 (mV)\"\n", "%[1]v\t%[2]v", n, seconds), 0, "IN 0", "mV"},
		"sep line":            {table("sep=;\ntime;EEG\n", "%[1]v;%[2]v", n, seconds) + ";\n;\n", 0, "EEG", ""},
		"sample numbers":      {table("sample,EEG\n", "%[3]v,%[2]v", n, seconds), 400, "EEG", ""},
		"bare milliseconds":   {table("time,EEG\n", "%[1]v,%[2]v", n, at(0.4)), 400, "EEG", ""},
		"one column":          {table("[C3-A1]\n", "%10.4[2]f", n, seconds), 400, "C3-A1", ""},
		"one with commas":     {commas(table("", "%.3[2]f", n, seconds)), 400, "", ""},
		"rate in the title":   {table("Sampling rate: 0.4 kHz\nEEG 1\n", "%[2]v", n, seconds), 0, "EEG 1", ""},
		"stage column":        {table("time,EEG,stage\n", "%[1]v,%[2]v,W", n, seconds), 0, "EEG", ""},
		"header on two lines": {table("\"Time\n(s)\",\"EEG\n(mV)\"\n", "%[1]v,%[2]v", n, seconds), 0, "EEG", "mV"},
		"notes on two lines":  {table("time,note,EEG\n", "%[1]v,\"on\n\noff\",%[2]v", n, seconds), 0, "EEG", ""},
		"stray quotes":        {table("\"Rat 7\nEEG,note\n", "%[2]v,\"", n, seconds), 400, "EEG", ""},
		"semicolons in notes": {table("time,EEG,note\n", "%.4[1]f,%[2]v,a;b", n, seconds), 0, "EEG", ""},
		"unit in the title":   {table("# Sampling rate: 400 Hz\n# Unit: mV\nEEG\n", "%[2]v", n, seconds), 0, "EEG", "mV"},
		"clock":               {table("time,EEG\n", "%[1]v,%[2]v", n, clockAt("15:04:05.0000")), 0, "EEG", ""},
		"clock in ms":         {table("time,EEG\n", "%[1]v,%[2]v", n, clockAt("3:04:05.000 PM")), 0, "EEG", ""},
		"ISO":                 {table("timestamp,EEG\n", "%[1]v,%[2]v", n, clockAt(time.RFC3339Nano)), 0, "EEG", ""},
		"date column":         {table("date;time;EEG\n", "%[1]v;%[2]v", n, clockAt("01/02/2006;15:04:05.0000")), 0, "EEG", ""},
		"Unix":                {table("timestamp,EEG\n", "%.4[1]f,%[2]v", n, func(i int) any { return 1711929599 + float64(i)/400 }), 0, "EEG", ""},
	} {
		t.Run(name, func(t *testing.T) {
			r := ft.Read(t, Format, withRate(c.text, c.rate))
			if got := r.Channels[0]; len(r.Channels) != 1 || got.Label != c.label || got.Unit != c.unit || got.RateHz != 400 || !reflect.DeepEqual(r.Spans(), [][2]float64{{0, 2.5}}) {
				t.Fatalf("got %+v", r.Channels)
			}
			for i, v := range r.Values[0] {
				if v != eeg(i) {
					t.Fatalf("sample %d is %v, want %v", i, v, eeg(i))
				}
			}
			if dated := name == "ISO" || name == "date column" || name == "Unix"; dated != (r.Start.Unix() == 1711929599) {
				t.Errorf("starts at %v", r.Start)
			}
		})
	}
}

func TestRoundedTimesGiveTheTrueRateAndOnlyTrueGaps(t *testing.T) {
	for _, rate := range []float64{100, 128, 173.61, 256, 400, 600, 1000, 1024} {
		for _, pattern := range []string{"%.2[1]f", "%.3[1]f", "%.4[1]f", "%.6[1]g", "%[1]v"} {
			for _, gap := range []float64{0, 30} {
				n := int(20 * rate)
				text := table("time,EEG\n", pattern+",%[2]v", n, func(i int) any { return 7.003 + float64(i)/rate + gap*float64(i/(n/2+3)) })
				r, err := ft.Try(t, Format, ft.File(text))
				if err != nil {
					t.Errorf("%g Hz as %s, gap %g: %v", rate, pattern, gap, err)
					continue
				}
				tolerance := 0.0
				if rate == 173.61 || pattern == "%.2[1]f" { // twenty seconds do not tell it more closely
					tolerance = 0.002 * rate
				}
				spans := r.Spans()
				if math.Abs(r.Channels[0].RateHz-rate) > tolerance || len(spans) != 1+int(gap/30) || math.Abs(spans[len(spans)-1][1]-20-gap) > 0.03 {
					t.Errorf("%g Hz as %s, gap %g: got %v Hz in %.60s", rate, pattern, gap, r.Channels[0].RateHz, fmt.Sprint(spans))
				}
			}
		}
	}
}

func TestTimesThatLoseDigitsAsTheyGrow(t *testing.T) {
	r := ft.Read(t, Format, ft.File(table("time,EEG\n", "%.6[1]g,%[2]v", 20000, func(i int) any { return 970 + float64(i)/400 })))
	if r.Channels[0].RateHz != 400 || len(r.Spans()) != 1 {
		t.Errorf("got %v Hz in %d segments", r.Channels[0].RateHz, len(r.Spans()))
	}
}

func TestZeroOneIsAHeaderUnlessTimesStepOnFromIt(t *testing.T) {
	for _, c := range []struct {
		rows              string
		channels, samples int
	}{
		{table("", "%.3[2]f,%.3[2]f", 200, at(400)), 2, 200},
		{table("", "%.4[1]f,%.3[2]f", 200, func(i int) any { return float64(i+1) / 400 }), 1, 201},
	} {
		if r := ft.Read(t, Format, withRate("0,1\n"+c.rows, 400)); len(r.Values) != c.channels || len(r.Values[0]) != c.samples {
			t.Errorf("%.30q gave %d channels of %d samples", c.rows, len(r.Values), len(r.Values[0]))
		}
	}
}

func TestRampUnderAChannelsNameIsAChannel(t *testing.T) {
	if r := ft.Read(t, Format, withRate(table("ramp,EEG\n", "%[3]v,%[2]v", 200, at(1)), 400)); len(r.Channels) != 2 {
		t.Errorf("got %+v", r.Channels)
	}
}

func TestDroppedRowMissingValuesAndNotes(t *testing.T) {
	r := ft.Read(t, Format, ft.File("time,a,b,comment\n0,1,NaN\n0.01,2,5\n0.02,,6\n0.04,4,7,drug\n0.05,5,8\n0.06,6"))
	if fmt.Sprint(r.Values, r.Spans(), r.Annotations) != "[[1 2 NaN 4 5] [NaN 5 6 7 8]] [[0 0.03] [0.04 0.06]] [{0.04 0 drug}]" || !r.Warned("cut short") || !r.Warned("1 missing") {
		t.Errorf("got %v, %+v", r.Values, r.Recording)
	}
}

func TestFaultsAndAmbiguitiesAreNamed(t *testing.T) {
	sound := table("time,EEG\n", "%[1]v,%[2]v", 1000, at(400))
	edited := func(old, with string) *format.Input { return ft.File(strings.Replace(sound, old, with, 1)) }
	for fault, in := range map[string]*format.Input{
		"no time column":            ft.File("1.5\n2\n-3\n"),
		"may be seconds":            ft.File(table("time,EEG\n", "%[1]v,%[2]v", 200, at(0.4))),
		"stated as 250 Hz":          withRate(sound, 250),
		"line 402: the time goes":   edited("\n1,", "\n0.5,"),
		"line 403: the time is the": edited("\n1,", "\n1,0\n1,"),
		`line 402: "x`:              edited("\n1,", "\n1,x"),
		"line 402: it has 3 cells":  edited("\n1,", "\n1,2,"),
		"line 2, ":                  edited("\n0,", "\n0,about "),
		"neither a header":          edited("\n0,", "\n０,"),
		"the mark in 1.670":         withRate("a;b\n1.670;12\n-466;999\n", 400),
		"plain numbers":             ft.File(table("time,EEG,EMG\n", "%[1]v,%[2]v uV,1", 200, at(400))),
		"cannot be read":            ft.File(table("time,EEG\n", "%[1]v,%[2]v", 200, clockAt("2 Jan 2006 15:04:05.0000"))),
		`"Total"`:                   ft.File(sound + "Total,12\n"),
		"decimal comma or two":      withRate("12,5\n-3,25\n7,1\n", 400),
		"decimals or thousands":     withRate("a\tb\n1,234\t12\n2,048\t999\n", 400),
		"one decimal mark":          withRate("a;b\n1,234;12.5\n2,048;9\n", 400),
		"one row a sample":          withRate(strings.Repeat("1.5,-2,", 1000)+"3\n", 400),
		"a column for each channel": withRate("channel,value\n"+strings.Repeat("Fr,1.5\nOc,-2\n", 5000), 400),
		"longer than the limit":     withRate(strings.Repeat("1.5,", 1<<20), 400),
		"even steps":                ft.File(table("time,EEG\n", "%[1]v,%[2]v", 500, func(i int) any { return float64(i)/400 + float64(i*i%7)/3000 + float64(i/3)/50 })),
		"not evenly spaced":         ft.File(table("time,EEG\n", "%[1]v,%[2]v", 9000, func(i int) any { return float64(i)/400 + float64(max(0, i-5000))/4000 })),
	} {
		ft.Refused(t, Format, in, fault)
	}
}

func TestOtherTablesInAFolderAreNotRecordings(t *testing.T) {
	uneven := func(i int) any { return 60*float64(i) + math.Abs(eeg(i))/3 }
	for name, text := range map[string]string{
		"readme":        "# Study\n\nRats were recorded for 6 h.\n",
		"sheet":         "file,subject,age\na.edf,r1,5\nb.edf,r2,7\n",
		"numeric sheet": table("subject,age\n", "%[3]v,%[2]v", 200, at(1)),
		"marks":         table("onset,duration\n", "%[1]v,%[2]v", 5000, uneven),
		"bare marks":    table("", "%[1]v\t%[2]v", 500, uneven),
		"markers":       table("NN\tвремя\tмаркер\n", "%[3]v\t%[1]v\tswd1", 500, uneven),
		"hypnogram":     table("[Hypnogram]\n", "%.0[2]f", 5000, uneven),
		"scored epochs": table("time,stage\n", "%[1]v,%.0[2]f", 500, at(0.25)),
		"few numbers":   "1\n5\n2\n",
	} {
		in := withRate(text, 400)
		in.InFolder = true
		if _, err := ft.Try(t, Format, in); !errors.Is(err, format.ErrNotRecording) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func FuzzDelimited(f *testing.F) {
	ft.Fuzz(f, Format, table("time,EEG (mV),note\n", "%[1]v,%[2]v,x", 6, at(400)), table("[C3]\n", "%[2]v", 4, at(1)), "a\n-0,5\n1,25\n",
		table("Fs: 400 Hz\ndate;time;a\n;s;uV\n", "%[1]v;%[2]v", 5, clockAt("01/02/2006;15:04:05.00")), table("", "%[3]v %[1]v %[2]v", 5, clockAt(time.RFC3339Nano)))
}

func BenchmarkHourOfText(b *testing.B) {
	in := ft.File(table("time,EEG\n", "%.4[1]f,%.3[2]f", 3600*400, at(400)))
	b.SetBytes(in.File.Size())
	for b.Loop() {
		ft.Read(b, Format, in)
	}
}
