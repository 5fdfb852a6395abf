package emd

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/interp"
	"pgregory.net/rapid"

	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/timeline"
)

func tone(hz float64, i int) float64 { return math.Sin(2*math.Pi*hz*float64(i)/400 + hz) }

func TestThreeTonesComeApart(t *testing.T) {
	tones := []float64{31, 7.3, 1.1}
	x := make([]float32, 8000)
	for i := range x {
		x[i] = float32(tone(tones[0], i) + tone(tones[1], i) + tone(tones[2], i))
	}
	modes, _ := Decompose(x, 3, Sifts)
	for k, hz := range tones {
		var worst float64
		for i := 1600; i < len(x)-1600; i++ {
			worst = max(worst, math.Abs(float64(modes[k][i])-tone(hz, i)))
		}
		if worst > 0.03 {
			t.Errorf("mode %d is up to %.3f from the %g Hz tone", k+1, worst, hz)
		}
	}
}

func TestModesSumToTheInput(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Small whole numbers make many plateaus.
		var x []float32
		for _, v := range rapid.SliceOfN(rapid.IntRange(-4, 4), 0, 300).Draw(t, "x") {
			x = append(x, float32(v))
		}
		modes, sum := Decompose(x, 12, Sifts)
		for i := range x {
			for _, mode := range modes {
				sum[i] += mode[i]
			}
			if !(math.Abs(float64(sum[i]-x[i])) < 1e-4) {
				t.Fatalf("sample %d: the modes sum to %g, want %g", i, sum[i], x[i])
			}
		}
	})
}

func TestATrendHasNoMode(t *testing.T) {
	x := []float32{1, 2, 4, 4, 9}
	if modes, residue := Decompose(x, 5, Sifts); len(modes) != 0 || !slices.Equal(residue, x) {
		t.Errorf("modes %v, residue %v", modes, residue)
	}
}

func TestSplineAgreesWithGonum(t *testing.T) {
	at, values := []float64{-2.5, 0.7, 3.1, 9.9, 12, 20.2}, []float64{1, -3, 2, 8, -1, 4}
	var s spline
	for i := range at {
		s.add(at[i], values[i])
	}
	s.fit()
	got := make([]float32, 20)
	s.addTo(got, 1)
	var want interp.NaturalCubic
	if err := want.Fit(at, values); err != nil {
		t.Fatal(err)
	}
	for i, v := range got {
		if math.Abs(float64(v)-want.Predict(float64(i))) > 1e-5 {
			t.Errorf("at %d: %g, want %g", i, v, want.Predict(float64(i)))
		}
	}
}

func readMode(t testing.TB, source timeline.Signal, piece int) []float32 {
	t.Helper()
	m, err := NewModeSignal(source, 20, Sifts)
	if err != nil {
		t.Fatal(err)
	}
	last := m.Segments()[len(m.Segments())-1]
	out := make([]float32, last.First+last.Len)
	for first := 0; first < len(out); first += piece {
		if err := m.ReadAt(out[first:min(first+piece, len(out))], int64(first)); err != nil {
			t.Fatal(err)
		}
	}
	return out
}

func TestModeSignalHasNoSeams(t *testing.T) {
	for _, rate := range []float64{50, 400, 512.62} {
		source := simulate.New(simulate.Rat(1, 300, rate)).Samples()
		whole, pieces := readMode(t, source, 1<<20), readMode(t, source, 777)
		var off int
		for i := range whole {
			if math.Abs(float64(whole[i]-pieces[i])) > 0.5 {
				off++
			}
		}
		// Rounding can make or unmake an extremum at a shoulder, anywhere.
		if off > len(whole)/500 {
			t.Errorf("%g Hz: %d of %d samples differ by over 0.5 µV", rate, off, len(whole))
		}
	}
}

func TestModeSignalDoesNotCrossGaps(t *testing.T) {
	source := simulate.New(simulate.Rat(1, 60, 400)).Samples()
	alone := readMode(t, timeline.Samples{Values: source.Values[10002:], RateHz: 400}, 1<<20)
	source.Runs = []timeline.Segment{{Len: 10002}, {First: 10002, Len: 13998, Onset: 100.3}}
	if both := readMode(t, source, 1<<20); !slices.Equal(both[len(both)-len(alone):], alone) {
		t.Error("the first segment changes the second one's mode")
	}
}

func BenchmarkModeOfAnHour(b *testing.B) {
	source := simulate.New(simulate.Rat(1, 3600, 400)).Samples()
	for b.Loop() {
		readMode(b, source, 1<<14)
	}
}
