package auc

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/eegdb/eegdb/internal/stat/inference"
)

// study returns pairs, then animals on side A alone, then on side B alone. Side A has extra trains in slot 2.
func study(seed uint64, pairs, onlyA, onlyB int, o Options, spread, extra int64) []Animal {
	random := rand.New(rand.NewPCG(seed, 3))
	sample := func(extra int64) *Sample {
		s := &Sample{Seconds: float64(1 + random.IntN(2)), Counts: make([][]int64, o.Layers)}
		for layer := range s.Counts {
			for range o.Bins + 2 {
				s.Counts[layer] = append(s.Counts[layer], random.Int64N(spread*int64(s.Seconds)))
			}
			s.Counts[layer][2] += extra * int64(s.Seconds)
		}
		return s
	}
	animals := make([]Animal, pairs+onlyA+onlyB)
	for i := range animals {
		if i < pairs+onlyA {
			animals[i].A = sample(extra)
		}
		if i < pairs || i >= pairs+onlyA {
			animals[i].B = sample(0)
		}
	}
	return animals
}

// plainRates counts slot by slot. A missing sample is NaN.
func plainRates(animals []Animal, c Cell) (a, b []float64) {
	rate := func(s *Sample) float64 {
		if s == nil {
			return math.NaN()
		}
		var n int64
		for slot, count := range s.Counts[c.Layer] {
			if inside := slot > min(c.Lower, c.Upper) && slot <= max(c.Lower, c.Upper); inside == (c.Lower < c.Upper) {
				n += count
			}
		}
		return float64(n) / s.Seconds
	}
	for _, animal := range animals {
		a, b = append(a, rate(animal.A)), append(b, rate(animal.B))
	}
	return a, b
}

func compute(t *testing.T, animals []Animal, o Options) Diagram {
	t.Helper()
	d, err := Compute(t.Context(), animals, o)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestCellsAgreeWithTheRankTests(t *testing.T) {
	o := Options{Layers: 2, Bins: 5, MinAnimals: 3}
	for _, size := range [][3]int{{0, 6, 9}, {8, 0, 0}, {7, 0, 3}, {4, 3, 3}, {0, 60, 70}} {
		animals := study(1, size[0], size[1], size[2], o, 4, 1)
		for _, c := range compute(t, animals, o).Cells {
			a, b := plainRates(animals, c)
			var observations []inference.Observation
			for i := range animals {
				name := string(rune('A' + i))
				observations = append(observations, inference.Observation{Group: "a", Subject: name, Value: a[i]}, inference.Observation{Group: "b", Subject: name, Value: b[i]})
			}
			want, err := inference.Compare(observations, "auto", 3, 0.95)
			if err != nil {
				t.Fatal(err)
			}
			if !(math.Abs(c.AUC-inference.AUC(a, b)) < 1e-12 && math.Abs(c.P-want[0].PValue) < 1e-12) {
				t.Fatalf("%v: %+v, want AUC %g and p %g", size, c, inference.AUC(a, b), want[0].PValue)
			}
		}
	}
}

func TestAdjustedPEqualsTryingEverySplit(t *testing.T) {
	o := Options{Layers: 2, Bins: 3, Permutations: 1000, MinAnimals: 3, RanksOnly: true}
	animals := study(2, 0, 4, 5, o, 6, 4)
	d := compute(t, animals, o)
	var largest []float64
	for split := range uint(1 << 9) {
		if bits.OnesCount(split) != 4 {
			continue
		}
		relabeled := make([]Animal, 9)
		for i, animal := range animals {
			sample := animal.A
			if sample == nil {
				sample = animal.B
			}
			if relabeled[i].B = sample; split>>i&1 == 1 {
				relabeled[i] = Animal{A: sample}
			}
		}
		var most float64
		for _, c := range d.Cells {
			most = max(most, math.Abs(inference.AUC(plainRates(relabeled, c))-0.5))
		}
		largest = append(largest, most)
	}
	for _, c := range d.Cells {
		var want float64
		for _, most := range largest {
			if most >= math.Abs(c.AUC-0.5)-1e-12 {
				want += 1.0 / 126
			}
		}
		if math.Abs(c.Adjusted-max(want, c.P)) > 1e-9 {
			t.Errorf("%+v: want %g", c, want)
		}
	}
}

func TestNoiseFindsNothing(t *testing.T) {
	const diagrams = 400
	for _, size := range [][3]int{{0, 12, 12}, {14, 0, 0}, {6, 6, 6}} {
		var alarms, leftOut, bestAUC float64
		for seed := range uint64(diagrams) {
			o := Options{Layers: 1, Bins: 8, Permutations: 199, Seed: seed, MinAnimals: 3}
			d := compute(t, study(seed, size[0], size[1], size[2], o, 50, 0), o)
			least := 1.0
			for _, c := range d.Cells {
				least = min(least, c.Adjusted)
			}
			if least < 0.05 {
				alarms++
			}
			leftOut += d.LeftOutAUC / diagrams
			bestAUC += (0.5 + math.Abs(d.Cells[d.Best].AUC-0.5)) / diagrams
		}
		t.Logf("%v: %g false alarms in %d; the best AUC averages %.2f, and %.2f left out", size, alarms, diagrams, bestAUC, leftOut)
		// 5 % and two and a half standard errors.
		if alarms > 0.077*diagrams || leftOut > 0.53 {
			t.Errorf("%v: too optimistic", size)
		}
	}
}

func TestPlantedRangeIsBest(t *testing.T) {
	o := Options{Layers: 1, Bins: 40, Permutations: 500, MinAnimals: 3}
	for _, size := range [][3]int{{0, 12, 12}, {14, 0, 0}} {
		animals := study(1, size[0], size[1], size[2], o, 50, 100)
		for range 2 {
			d := compute(t, animals, o)
			if best := d.Cells[d.Best]; best.Lower > 1 || best.Upper < 2 || best.Upper > 5 || math.Abs(best.AUC-0.5) != 0.5 || best.Adjusted > 0.05 || d.LeftOutAUC != 1 {
				t.Errorf("%v: %+v, left out %g", size, best, d.LeftOutAUC)
			}
			for i, animal := range animals {
				animals[i] = Animal{animal.B, animal.A}
			}
		}
	}
}

func TestLeavingOutEqualsStartingAgain(t *testing.T) {
	o := Options{Layers: 1, Bins: 6, MinAnimals: 2}
	for seed := range uint64(20) {
		animals := study(seed, 4, 3, 3, o, 5, 1)
		var scoresA, scoresB []float64
		for i := range animals {
			rest := append(append([]Animal{}, animals[:i]...), animals[i+1:]...)
			d := compute(t, rest, o)
			a, b := plainRates(rest, d.Cells[d.Best])
			score := func(own []float64) float64 {
				if d.Cells[d.Best].AUC < 0.5 {
					return inference.AUC(append(a, b...), own)
				}
				return inference.AUC(own, append(a, b...))
			}
			ownA, ownB := plainRates(animals[i:i+1], d.Cells[d.Best])
			scoresA, scoresB = append(scoresA, score(ownA)), append(scoresB, score(ownB))
		}
		// Equal places are told apart by the mean, which this plain count leaves out.
		var ties float64
		for _, a := range scoresA {
			for _, b := range scoresB {
				if a == b {
					ties += 1.0 / 49
				}
			}
		}
		if got, want := compute(t, animals, o).LeftOutAUC, inference.AUC(scoresA, scoresB); math.Abs(got-want) > 0.5*ties+1e-12 {
			t.Errorf("seed %d: %g, want %g", seed, got, want)
		}
	}
}

func BenchmarkCompute(b *testing.B) {
	o := Options{Layers: 1, Bins: 100, Permutations: 1000, MinAnimals: 3}
	animals := study(1, 0, 20, 20, o, 1000, 0)
	for b.Loop() {
		if _, err := Compute(b.Context(), animals, o); err != nil {
			b.Fatal(err)
		}
	}
}
