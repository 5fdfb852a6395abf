package wavelet

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/eegdb/eegdb/internal/timeline"
)

func noise(n int, seed uint64) []float32 {
	random := rand.New(rand.NewPCG(seed, 1))
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(random.NormFloat64())
	}
	return x
}

func tone(seconds, rate, hz, amplitude, offset float64) []float32 {
	x := make([]float32, int(seconds*rate))
	for i := range x {
		x[i] = float32(offset + amplitude*math.Cos(2*math.Pi*hz*float64(i)/rate))
	}
	return x
}

func newBank(t testing.TB, rate float64, filters []Filter, options Options) *Bank {
	t.Helper()
	bank, err := NewBank(rate, filters, options)
	if err != nil {
		t.Fatal(err)
	}
	return bank
}

func (s Series) at(i int) complex128 { return complex(float64(s.Re[i]), float64(s.Im[i])) }

// The kernels are the textbook wavelets in time, scaled to a response of 2 at their peak.
func TestMatchesPlainConvolution(t *testing.T) {
	const hz = 9.0
	cases := map[string]struct {
		filter   Filter
		kernel   func(t float64) complex128
		realOnly bool
	}{
		"morlet": {filter: Morlet(2 * math.Pi)(hz), kernel: func(t float64) complex128 {
			return cmplx.Rect(2*hz/math.Sqrt(2*math.Pi)*math.Exp(-t*t*hz*hz/2), 2*math.Pi*hz*t)
		}},
		"paul": {filter: Paul(4)(hz), kernel: func(t float64) complex128 {
			return complex(2*hz*math.Exp(4)*24, 0) / cmplx.Pow(complex(4, -2*math.Pi*hz*t), 5)
		}},
		"hat": {filter: MexicanHat(hz), realOnly: true, kernel: func(t float64) complex128 {
			u := math.Pi * hz * t
			return complex(math.E*math.Sqrt(math.Pi)*hz/2*(1-2*u*u)*math.Exp(-u*u), 0)
		}},
	}
	for name, c := range cases {
		for _, rate := range []float64{250, 512.62} {
			x := noise(9000, 1)
			s := newBank(t, rate, []Filter{c.filter}, Options{BlockSize: 1}).Transform(x)[0]
			var worst, largest float64
			for i := 0; i < len(s.Re); i += 7 {
				var want complex128
				centre := int(math.Round(s.Time(i) * rate))
				for j := centre - 800; j <= centre+800; j++ {
					mirrored := min(max(j, -1-j), 2*len(x)-1-j)
					want += complex(float64(x[mirrored])/rate, 0) * c.kernel(s.Time(i)-float64(j)/rate)
				}
				got := s.at(i)
				if c.realOnly {
					got = complex(real(got), 0)
				}
				worst, largest = max(worst, cmplx.Abs(got-want)), max(largest, cmplx.Abs(want))
			}
			if worst > 2e-5*largest {
				t.Errorf("%s at %g Hz: error %g of %g", name, rate, worst, largest)
			}
		}
	}
}

func TestSkeletonReportsATonesFrequencyAndAmplitude(t *testing.T) {
	frequencies := LogSpaced(4, 20, 6)
	for name, w := range map[string]Wavelet{"morlet": Morlet(2 * math.Pi), "paul": Paul(4), "hat": MexicanHat} {
		for _, rate := range []float64{50, 173.61, 400, 40000} {
			bank := newBank(t, rate, w.At(frequencies), Options{Rate: 20})
			for _, want := range []float64{5.3, 13.7} {
				hz, amplitude := Skeleton(bank.Transform(tone(8, rate, want, 80, 30000)), frequencies)
				if i := len(hz) / 2; !(math.Abs(hz[i]/want-1) < 0.005 && math.Abs(amplitude[i]-80) < 0.4) {
					t.Errorf("%s at %g Hz: %g Hz came back as %g Hz, amplitude %g", name, rate, want, hz[i], amplitude[i])
				}
			}
		}
	}
}

func TestPassBands(t *testing.T) {
	notched := BandPass(20, 120, 8).Times(Notch(50, 2))
	for _, c := range []struct {
		filter         Filter
		hz, gain, mean float64
	}{
		{LowPass(20, 8), 10, 1, 500}, {LowPass(20, 8), 20, 0.5, 500}, {LowPass(20, 8), 30, 0, 500},
		{BandPass(8, 16, 2), 12, 1, 0}, {BandPass(8, 16, 2), 8, 0.5, 0}, {BandPass(8, 16, 2), 5, 0, 0},
		{notched, 50, 0, 0}, {notched, 100, 0, 0}, {notched, 49, 0.5, 0}, {notched, 47, 1, 0},
	} {
		s := newBank(t, 400, []Filter{c.filter}, Options{}).Transform(tone(30, 400, c.hz, 10, 500))[0]
		for i := len(s.Re) / 3; i < len(s.Re)/2; i++ {
			want := c.mean + 10*c.gain*math.Cos(2*math.Pi*c.hz*s.Time(i))
			if math.Abs(float64(s.Re[i])-want) > 0.002 {
				t.Fatalf("%g Hz through %g–%g Hz: %g, want %g", c.hz, c.filter.Lo, c.filter.Hi, s.Re[i], want)
			}
		}
	}
}

// streamed joins the cores of one filter's output, for each segment.
func streamed(t *testing.T, signal timeline.Signal, bank *Bank, filter, workers int) [][]float32 {
	t.Helper()
	type part struct {
		segment int
		Series
	}
	out := make([][]float32, len(signal.Segments()))
	err := Stream(t.Context(), signal, bank, workers, func(b *Block) (part, error) {
		s := b.Series(filter).Core()
		s.Re = slices.Clone(s.Re)
		return part{b.SegmentIndex, s}, nil
	}, func(p part) error {
		onset := signal.Segments()[p.segment].Onset + float64(p.Index)/p.Rate
		if p.Index != int64(len(out[p.segment])) || math.Abs(p.Onset-onset) > 1e-9 {
			t.Errorf("a core starts at output %d, %g s, after %d outputs", p.Index, p.Onset, len(out[p.segment]))
		}
		out[p.segment] = append(out[p.segment], p.Re...)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func farthest(a, b []float32) float64 {
	if len(a) != len(b) {
		return math.Inf(1)
	}
	var worst float64
	for i := range a {
		worst = max(worst, math.Abs(float64(a[i]-b[i])))
	}
	return worst
}

func TestStreamEqualsEachSegmentAlone(t *testing.T) {
	signal := timeline.Samples{Values: noise(30004, 2), RateHz: 100, Runs: []timeline.Segment{
		{Len: 20001}, {First: 20001, Onset: 300}, {First: 20001, Len: 3, Onset: 400}, {First: 20004, Len: 10000, Onset: 500.5},
	}}
	filters := Morlet(2 * math.Pi).At([]float64{2, 11, 45})
	filters[1].Rate = 300
	small, large := newBank(t, 100, filters, Options{BlockSize: 1}), newBank(t, 100, filters, Options{BlockSize: 1 << 15})
	for filter := range filters {
		one, three := streamed(t, signal, small, filter, 1), streamed(t, signal, small, filter, 3)
		for i, s := range signal.Runs {
			if !slices.Equal(one[i], three[i]) {
				t.Errorf("filter %d, segment %d: workers change the result", filter, i)
			}
			alone := large.Transform(signal.Values[s.First:][:s.Len])[filter]
			if d := farthest(one[i], alone.Re); !(d < 2e-5) {
				t.Errorf("filter %d, segment %d: differs by %g", filter, i, d)
			}
		}
	}
}

func TestWindowIsPartOfTheWhole(t *testing.T) {
	signal := timeline.Samples{Values: noise(20000, 3), RateHz: 400, Runs: []timeline.Segment{{Len: 20000, Onset: 100}}}
	bank := newBank(t, 400, Morlet(2*math.Pi).At([]float64{5, 40}), Options{})
	whole := bank.Transform(signal.Values)
	for _, v := range []timeline.Interval{{Onset: 90, End: 101}, {Onset: 110.013, End: 140.5}, {Onset: 149, End: 170}} {
		parts, err := bank.Window(signal, signal.Runs[0], v)
		if err != nil {
			t.Fatal(err)
		}
		for i, s := range parts {
			lead, trail := s.Onset-max(v.Onset, 100), min(v.End, 150)-s.Time(s.Hi-1)
			if min(lead, trail) < -1e-9 || max(lead, trail) > 1/s.Rate+1e-9 {
				t.Errorf("%v: outputs run from %g to %g s", v, s.Onset, s.Time(s.Hi-1))
			}
			if d := farthest(s.Re, whole[i].Re[s.Index:][:s.Hi]); !(d < 1e-5) {
				t.Errorf("%v, filter %d: differs by %g", v, i, d)
			}
		}
	}
}

func TestMissingSamplesStayLocal(t *testing.T) {
	clean := tone(60, 400, 10, 50, 1e4)
	holed := slices.Clone(clean)
	for i := 8000; i < 8400; i++ {
		holed[i] = float32(math.NaN())
	}
	holed[0], holed[8400], holed[8401] = float32(math.NaN()), float32(math.Inf(-1)), 3e38
	bank := newBank(t, 400, []Filter{Morlet(2 * math.Pi)(10)}, Options{})
	want, got := bank.Transform(clean)[0], bank.Transform(holed)[0]
	for i := range got.Re {
		limit := 0.01
		if at := got.Time(i); at < 0.5 || math.Abs(at-20.5) < 1 {
			limit = 60
		}
		if d := cmplx.Abs(got.at(i) - want.at(i)); !(d < limit) {
			t.Fatalf("at %g s: differs by %g", got.Time(i), d)
		}
	}
}

func TestRefusesWhatCannotBeComputed(t *testing.T) {
	for _, c := range [][2]float64{{0, 10}, {math.NaN(), 10}, {400, 0}, {400, -1}, {400, 1e-6}, {10, 100}, {400, math.NaN()}} {
		if _, err := NewBank(c[0], []Filter{Morlet(2 * math.Pi)(c[1])}, Options{}); err == nil {
			t.Errorf("accepted %g Hz in a signal sampled at %g Hz", c[1], c[0])
		}
	}
}
