package scan

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRankedAndMedianOfTenAgreeWithSelecting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var ranked Ranked
	var plain Quantiles
	for range 50 {
		values := make([]float32, 10+random.IntN(300))
		for i := range values {
			values[i] = float32(random.IntN(200)-50) / 7
		}
		for i := range len(values) - 9 {
			if got, want := MedianOfTen((*[10]float32)(values[i:])), plain.Of(values[i:i+10], 0.5); got != want {
				t.Fatalf("the median of %v is %g, not %g", values[i:i+10], want, got)
			}
		}
		values[3] = Missing
		ranked.Load(values)
		chosen := slices.Repeat([]float32{Missing}, len(values))
		for range 400 {
			i, q := random.IntN(len(values)), []float64{0, 0.35, 0.5, 1}[random.IntN(4)]
			if ranked.Toggle(i); isMissing(chosen[i]) {
				chosen[i] = values[i]
			} else {
				chosen[i] = Missing
			}
			if got, want := ranked.Quantile(q), plain.Of(chosen, q); got != want && (!isMissing(got) || !isMissing(want)) {
				t.Fatalf("the %g-quantile of %v is %g, not %g", q, chosen, want, got)
			}
		}
	}
}
