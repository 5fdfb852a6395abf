package powerlaw

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestMemorylessHoldsItsLevelAndRejectsOtherLaws(t *testing.T) {
	const trials = 1000
	for _, c := range []struct {
		name        string
		step, limit float64
		least, most float64
		draw        func(*rand.Rand) float64
	}{
		{"exponential", 0, math.Inf(1), 0.925, 0.975, func(r *rand.Rand) float64 { return 30 * r.ExpFloat64() }},
		{"dead time", 0, math.Inf(1), 0.925, 0.975, func(r *rand.Rand) float64 { return 10 + 30*r.ExpFloat64() }},
		{"censored", 0, 60, 0.9, 1, func(r *rand.Rand) float64 { return 30 * r.ExpFloat64() }},
		{"geometric", 1, math.Inf(1), 0.925, 1, func(r *rand.Rand) float64 { return math.Ceil(5 * r.ExpFloat64()) }},
		{"on-off", 0, math.Inf(1), 0, 0, func(r *rand.Rand) float64 { return math.Pow(1-r.Float64(), -2) }},
		{"on-off over two decades", 0, math.Inf(1), 0, 0, func(r *rand.Rand) float64 { return math.Pow(1-0.9*r.Float64(), -2) }},
		{"reciprocal", 0, math.Inf(1), 0, 0, func(r *rand.Rand) float64 { return math.Pow(200, r.Float64()) }},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		var accepted float64
		for range trials {
			observations := make([]Observation, 200)
			for i := range observations {
				observations[i] = Observation{min(c.draw(random), c.limit), c.limit}
			}
			if Memoryless(observations, c.step) {
				accepted++
			}
		}
		if share := accepted / trials; share < c.least || share > c.most {
			t.Errorf("%s: accepted in %v of the trials, want %v to %v", c.name, share, c.least, c.most)
		}
	}
}
