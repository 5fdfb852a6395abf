package timefreq

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
	"github.com/eegdb/eegdb/internal/timeline"
)

var everything = timeline.Interval{End: math.Inf(1)}

func TestWelchAgreesWithSciPy(t *testing.T) {
	text, err := os.ReadFile(realdata.Path(t, "bonn", "O001.txt"))
	if err != nil {
		t.Fatal(err)
	}
	signal := timeline.Samples{RateHz: 173.61}
	for _, field := range strings.Fields(string(text)) {
		v, err := strconv.ParseFloat(field, 32)
		if err != nil {
			t.Fatal(err)
		}
		signal.Values = append(signal.Values, float32(v))
	}
	// SciPy 1.10.1: scipy.signal.welch(x, 173.61, nperseg=n)[1][[0, 1, 20, n//2]]
	for n, want := range map[int][4]float64{
		347: {141.288280849, 422.519576366, 239.760337733, 0.193306067409},
		174: {58.6154509413, 327.00153941, 10.8255108594, 0.0998011861907},
		695: {71.5107546156, 371.492133482, 74.1705745547, 0.227181481687},
		256: {83.2732818667, 396.663675542, 37.724226578, 0.112174091378},
	} {
		got, err := Welch(t.Context(), signal, everything, float64(n)/173.61)
		if err != nil {
			t.Fatal(err)
		}
		for i, k := range []int{0, 1, 20, n / 2} {
			if math.Abs(got.Density[k]/want[i]-1) > 1e-9 {
				t.Errorf("%d samples, bin %d: %.12g, want %.12g", n, k, got.Density[k], want[i])
			}
		}
	}
}

// twoTones is 10 s of 7 Hz, a gap until 20 s, and 10 s of 13 Hz on a large offset. Their amplitude is 50.
func twoTones() timeline.Samples {
	s := timeline.Samples{RateHz: 400, Runs: []timeline.Segment{{Len: 4000}, {First: 4000, Len: 4000, Onset: 20}}}
	for _, tone := range [][2]float64{{7, 0}, {13, 5000}} {
		for i := range 4000 {
			s.Values = append(s.Values, float32(tone[1]+50*math.Cos(2*math.Pi*tone[0]*float64(i)/400)))
		}
	}
	return s
}

func TestWelchSkipsGapsAndMissingSamples(t *testing.T) {
	signal := twoTones()
	signal.Values[1000] = float32(math.NaN())
	got, err := Welch(t.Context(), signal, everything, 2)
	if err != nil {
		t.Fatal(err)
	}
	var power float64
	for _, d := range got.Density {
		power += d * got.StepHz
	}
	if got.Windows != 7+9 || math.Abs(power-50*50/2) > 0.01 {
		t.Errorf("%d windows with power %g, want 16 and 1250", got.Windows, power)
	}
}

func TestWelchCountsEveryWindowOfALongStretch(t *testing.T) {
	got, err := Welch(t.Context(), simulate.New(simulate.Noise(1, 600, 400)), everything, 2)
	if err != nil || got.Windows != 599 {
		t.Errorf("%d windows, want 599; error %v", got.Windows, err)
	}
}

func TestSkeletonFindsEachToneWithEveryWavelet(t *testing.T) {
	for _, name := range []string{"", "Paul", "Mexican hat"} {
		panels, err := Scalogram(twoTones(), timeline.Interval{Onset: 5, End: 26}, Options{Wavelet: name})
		if err != nil || len(panels) != 2 {
			t.Fatalf("%d panels; error %v", len(panels), err)
		}
		for i, want := range []struct{ onset, seconds, hz float64 }{{5, 5, 7}, {20, 6, 13}} {
			r := panels[i].Skeleton()
			middle := len(r.Hz) / 2
			if r.Onset != want.onset || float64(len(r.Hz))/r.Rate != want.seconds ||
				!(math.Abs(r.Hz[middle]/want.hz-1) < 0.002 && math.Abs(r.Amplitude[middle]-50) < 0.1) {
				t.Errorf("%q: %d instants from %g s with %g Hz and amplitude %g, want %v", name, len(r.Hz), r.Onset, r.Hz[middle], r.Amplitude[middle], want)
			}
		}
	}
}

func TestMissingSamplesGetNoValue(t *testing.T) {
	signal := twoTones()
	for i := 800; i < 1200; i++ {
		signal.Values[i] = float32(math.NaN())
	}
	panels, err := Scalogram(signal, everything, Options{})
	if err != nil {
		t.Fatal(err)
	}
	s := panels[0].Series[3]
	for i, v := range s.Re {
		if missing(v) != (s.Time(i) >= 2 && s.Time(i) < 3) {
			t.Fatalf("%g at %g s", v, s.Time(i))
		}
	}
	runs, err := Modes(signal, everything, 0, 0)
	if err != nil || len(runs) != 3 {
		t.Fatalf("%d runs; error %v", len(runs), err)
	}
	for i, want := range [][2]float64{{0, 800}, {3, 2800}, {20, 4000}} {
		if runs[i].Onset != want[0] || len(runs[i].Residue) != int(want[1]) {
			t.Errorf("run %d has %d samples from %g s, want %v", i, len(runs[i].Residue), runs[i].Onset, want)
		}
	}
}

func TestBadRequestsNameTheCause(t *testing.T) {
	day := simulate.New(simulate.Noise(1, 86400, 400))
	scalogram := func(signal timeline.Signal, from, to float64, o Options) error {
		_, err := Scalogram(signal, timeline.Interval{Onset: from, End: to}, o)
		return err
	}
	_, longModes := Modes(day, everything, 0, 0)
	_, shortWelch := Welch(t.Context(), day, timeline.Interval{End: 1}, 0)
	for want, err := range map[string]error{
		"must end after":      scalogram(day, 5, 5, Options{}),
		"lies in a gap":       scalogram(twoTones(), 12, 15, Options{}),
		"runs from 0 s to 30": scalogram(twoTones(), 40, 50, Options{}),
		"only up to 160 Hz":   scalogram(day, 0, 1, Options{MaxHz: 190}),
		"min_hz is NaN":       scalogram(day, 0, 1, Options{MinHz: math.NaN()}),
		"no wavelet":          scalogram(day, 0, 1, Options{Wavelet: "haar"}),
		"cells and the limit": scalogram(day, 0, 10000, Options{}),
		"at most 5000 s":      longModes,
		"shorten window_s":    shortWelch,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
