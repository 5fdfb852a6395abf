package simulate

import (
	"math"
	"math/rand/v2"
)

// Each part of a recording draws from its own stream, so changing one leaves the others' draws alone.
const (
	streamAnimal = iota
	streamSWDs
	streamSpindles
	streamTheta
	streamArtifacts
	streamBackground
	streamShape
	streamREM
	streamMuscle
	streamDrug
)

type random struct{ *rand.Rand }

func newRandom(seed, stream uint64) random {
	return random{rand.New(rand.NewPCG(mix(seed), mix(stream)))}
}

func (r random) between(low, high float64) float64 { return low + (high-low)*r.Float64() }

// factor returns a lognormal number with median 1.
func (r random) factor(sigma float64) float64 { return math.Exp(sigma * r.NormFloat64()) }

// strata returns one number from each n-th of (0, 1), shuffled. A few such draws already
// have the distribution that was asked for.
func (r random) strata(n int) []float64 {
	out := make([]float64, n)
	for i, stratum := range r.Perm(n) {
		out[i] = (float64(stratum) + r.between(0.01, 0.99)) / float64(n)
	}
	return out
}

// durations returns n lognormal values with the given mean, cut to [shortest, longest].
func (r random) durations(n int, mean, sigma, shortest, longest float64) []float64 {
	out := r.strata(n)
	for i, u := range out {
		normal := math.Sqrt2 * math.Erfinv(2*u-1)
		out[i] = min(max(mean*math.Exp(sigma*normal-sigma*sigma/2), shortest), longest)
	}
	return out
}

// mix is the SplitMix64 output function (Steele, Lea and Flood 2014).
func mix(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// white returns sample index of the unit-variance white noise that key names: the sum of
// four uniform numbers, which any filter makes normal.
func white(key uint64, index int64) float64 {
	h := mix(key + uint64(index))
	sum := int64(h&0xffff + h>>16&0xffff + h>>32&0xffff + h>>48)
	return float64(sum-2*0xffff) * (1.7320508075688772 / 0x10000)
}
