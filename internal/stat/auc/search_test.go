package auc

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/eegdb/eegdb/internal/stat/inference"
)

// sixAgainstSix has 600 trains in each 1 Hz bin. Rats differ by spread in their level, and by as much again in each bin.
// Side A has a rise from 7 to 10 Hz.
func sixAgainstSix(seed uint64, bins int, spread, rise float64) []Animal {
	r := rand.New(rand.NewPCG(seed, 11))
	animals := make([]Animal, 12)
	for i := range animals {
		s, level := &Sample{Seconds: 3600, Counts: [][]int64{make([]int64, bins+2)}}, r.NormFloat64()
		for slot := range s.Counts[0] {
			mean := 600 * math.Exp(spread*(level+r.NormFloat64()))
			if i < 6 && slot >= 7 && slot < 10 {
				mean *= 1 + rise
			}
			s.Counts[0][slot] = int64(distuv.Poisson{Lambda: mean, Src: r}.Rand())
		}
		if animals[i].B = s; i < 6 {
			animals[i] = Animal{A: s}
		}
	}
	return animals
}

func shareFound(t *testing.T, studies int, spread, rise float64, o Options) (share float64) {
	for seed := range uint64(studies) {
		if slices.ContainsFunc(compute(t, sixAgainstSix(seed, o.Bins, spread, rise), o).Cells, func(c Cell) bool { return c.Adjusted < 0.05 }) {
			share += 1 / float64(studies)
		}
	}
	t.Logf("%d bins, spread %v, rise %v, ranks only %v: %.1f %% of %d studies", o.Bins, spread, rise, o.RanksOnly, 100*share, studies)
	return share
}

func TestTheSearchKeepsItsErrorRateAndFindsARise(t *testing.T) {
	o := Options{Layers: 1, Bins: 24, Permutations: 1000, MinAnimals: 3}
	if share := shareFound(t, 1000, 0.04, 0, o); share < 0.03 || share > 0.07 {
		t.Error("null studies are not rejected at about 5 %")
	}
	o.Bins = 49
	if shareFound(t, 100, 0.04, 0.2, o) < 0.8 {
		t.Error("a rise of a fifth is missed too often")
	}
	shareFound(t, 100, 0.08, 0.2, o)
	o.RanksOnly = true
	shareFound(t, 100, 0.04, 0.2, o)
	shareFound(t, 100, 0.08, 0.2, o)
}

func TestGradedPEqualsTryingEverySplitWithAUCAndT(t *testing.T) {
	animals, o := sixAgainstSix(1, 10, 0.05, 0.1)[1:10], Options{Layers: 1, Bins: 10, Permutations: 1000, MinAnimals: 3}
	d := compute(t, animals, o)
	extremity := func(c Cell, sideA []int) []float64 {
		ofA, ofB := plainRates(animals, c)
		var a, b []float64
		for i, rate := range slices.Concat(ofA[:5], ofB[5:]) {
			if slices.Contains(sideA, i) {
				a = append(a, math.Sqrt(rate))
			} else {
				b = append(b, math.Sqrt(rate))
			}
		}
		pooled := math.Sqrt(4*stat.Variance(a, nil) + 3*stat.Variance(b, nil))
		return []float64{math.Round(40 * math.Abs(inference.AUC(a, b)-0.5)), math.Abs(stat.Mean(a, nil)-stat.Mean(b, nil)) / pooled}
	}
	var largest [][]float64
	for _, sideA := range combin.Combinations(9, 5) {
		var all [][]float64
		for _, c := range d.Cells {
			all = append(all, extremity(c, sideA))
		}
		largest = append(largest, slices.MaxFunc(all, slices.Compare))
	}
	for _, c := range d.Cells {
		own, reached := extremity(c, []int{0, 1, 2, 3, 4}), 0
		for _, top := range largest {
			if cmp.Or(cmp.Compare(top[0], own[0]), cmp.Compare(top[1], own[1])) >= 0 {
				reached++
			}
		}
		if want := max(float64(reached)/float64(len(largest)), c.P); math.Abs(c.Adjusted-want) > 1e-9 {
			t.Errorf("%v: want %v", c, want)
		}
	}
}
