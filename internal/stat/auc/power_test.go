package auc

import (
	"math/rand/v2"
	"strings"
	"testing"
)

// The first bin separates the groups fully and the others hold noise.
func TestADiagramTooLargeForItsAnimalsSaysSo(t *testing.T) {
	for _, c := range []struct {
		side, bins int
		warned     bool
	}{{5, 50, true}, {5, 1, false}, {12, 50, false}} {
		random := rand.New(rand.NewPCG(1, 2))
		sample := func(extra int64) *Sample {
			counts := make([]int64, c.bins+2)
			for i := range counts {
				counts[i] = random.Int64N(1000)
			}
			counts[1] += extra
			return &Sample{Seconds: 1, Counts: [][]int64{counts}}
		}
		var animals []Animal
		for range c.side {
			animals = append(animals, Animal{A: sample(1000)}, Animal{B: sample(0)})
		}
		d, err := Compute(t.Context(), animals, Options{Layers: 1, Bins: c.bins, Permutations: 1000, MinAnimals: 3, RanksOnly: true})
		if err != nil {
			t.Fatal(err)
		}
		if best := d.Cells[d.Best]; strings.Contains(d.Reason, "too many ranges") != c.warned || best.Adjusted >= 0.05 != c.warned {
			t.Errorf("%+v: the best cell is %+v, with the reason %q", c, best, d.Reason)
		}
	}
}
