package scan

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSidedIsThePlainQuantileOfTheLouderSide(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var q Quantiles
	for range 200 {
		cells := make([]float32, 1+random.IntN(60))
		for i := range cells {
			if cells[i] = float32(random.IntN(20)); random.IntN(5) == 0 {
				cells[i] = Missing
			}
		}
		known, share := slices.DeleteFunc(slices.Clone(cells), isMissing), random.Float64()
		got, width, k := Sided(cells, 9, share), min(9, len(known)), 0
		for i, v := range cells {
			if isMissing(v) {
				if !isMissing(got[i]) {
					t.Fatalf("%v: a missing cell has the level %g", cells, got[i])
				}
				continue
			}
			before, after := max(k-width, 0), min(k+1, len(known)-width)
			if want := max(q.Of(known[before:][:width], share), q.Of(known[after:][:width], share)); got[i]-want > 1e-4 || want-got[i] > 1e-4 {
				t.Fatalf("%v at %d: got %g, want %g", cells, i, got[i], want)
			}
			k++
		}
	}
}
