package powerlaw

import "math"

// Memoryless reports whether one exponential, starting at the shortest value, fits all the observations,
// as it does the waits of a Poisson process with or without a dead time. With a step the law is geometric.
//
// It is the Kolmogorov–Smirnov test with a fitted rate, at the 5 % level (Stephens 1974), on the
// Kaplan–Meier curve. Heavy censoring makes that curve noisier, and the answer more often no.
func Memoryless(observations []Observation, step float64) bool {
	s := newSample(observations, step)
	if len(s.x) < 2 {
		return false
	}
	n, start := float64(s.count[0]), s.x[0]
	var waited float64
	for i, x := range s.x {
		waited += (x - start) * float64(s.ties(i))
	}
	for _, x := range s.censored {
		waited += max(x-start, 0)
	}
	rate, width := n/waited, 0.0
	if step > 0 {
		rate, width = math.Log1p(rate), 1
	}
	var distance float64
	for i, x := range s.x {
		before, after := math.Exp(-rate*(x-start)), math.Exp(-rate*(x+width-start))
		distance = max(distance, math.Abs(before-s.survival[i]), math.Abs(after-s.survival[i+1]))
	}
	const critical = 1.094
	return (distance-0.2/n)*(math.Sqrt(n)+0.26+0.5/math.Sqrt(n)) < critical
}
