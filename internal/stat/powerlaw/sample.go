package powerlaw

import (
	"math"
	"slices"
	"sort"
)

// Observation is a value that could be watched up to Limit, which may be infinite.
// One that reached its limit is censored: its true value is larger.
type Observation struct{ X, Limit float64 }

// Censored reports whether X is only a lower bound.
func (o Observation) Censored() bool { return o.X >= o.Limit }

// Complete returns observations of which none is censored.
func Complete(values []float64) []Observation {
	out := make([]Observation, len(values))
	for i, x := range values {
		out[i] = Observation{x, math.Inf(1)}
	}
	return out
}

// Step returns the first of the candidates of which every complete value is a multiple, or 0.
func Step(observations []Observation, candidates ...float64) float64 {
	for _, step := range candidates {
		offGrid := func(o Observation) bool {
			k := o.X / step
			return !o.Censored() && o.X > 0 && (math.Abs(k-math.Round(k)) > 1e-6 || k < 0.5)
		}
		if !slices.ContainsFunc(observations, offGrid) {
			return step
		}
	}
	return 0
}

// sample holds positive observations, with running totals that make a tail's fit O(1).
// Discrete values are in units of their step.
type sample struct {
	// x are the distinct complete values, rising. Each slice after it has one more entry, and
	// its entry i speaks of x[i] and all above.
	x        []float64
	count    []int
	sumLog   []float64
	survival []float64 // Kaplan–Meier
	// weightedLog is like sumLog, with each value weighted by its Kaplan–Meier probability.
	weightedLog []float64

	censored       []float64 // rising
	censoredSumLog []float64
}

func newSample(observations []Observation, step float64) *sample {
	complete := make([]float64, 0, len(observations))
	var censored []float64
	for _, o := range observations {
		x := o.X
		if step > 0 {
			x /= step
		}
		switch {
		case !(x > 0) || math.IsInf(x, 1):
		case o.Censored():
			censored = append(censored, x)
		case step == 0:
			complete = append(complete, x)
		case x >= 0.5:
			complete = append(complete, math.Round(x))
		}
	}
	slices.Sort(complete)
	slices.Sort(censored)

	s := &sample{x: complete[:0], censored: censored, censoredSumLog: make([]float64, len(censored)+1)}
	s.count = make([]int, 0, len(complete)+1)
	for i, x := range complete {
		if len(s.x) == 0 || x != s.x[len(s.x)-1] {
			s.x, s.count = append(s.x, x), append(s.count, len(complete)-i)
		}
	}
	s.count = append(s.count, 0)

	n := len(s.x)
	s.survival, s.sumLog, s.weightedLog = make([]float64, n+1), make([]float64, n+1), make([]float64, n+1)
	s.survival[0] = 1
	for i, x := range s.x {
		for len(censored) > 0 && censored[0] < x {
			censored = censored[1:]
		}
		s.survival[i+1] = s.survival[i] * float64(s.count[i+1]+len(censored)) / float64(s.count[i]+len(censored))
	}
	for i := n - 1; i >= 0; i-- {
		log := math.Log(s.x[i])
		s.sumLog[i] = s.sumLog[i+1] + log*float64(s.ties(i))
		s.weightedLog[i] = s.weightedLog[i+1] + log*(s.survival[i]-s.survival[i+1])
	}
	for i := len(s.censored) - 1; i >= 0; i-- {
		s.censoredSumLog[i] = s.censoredSumLog[i+1] + math.Log(s.censored[i])
	}
	return s
}

// ties returns how often x[i] occurs.
func (s *sample) ties(i int) int { return s.count[i] - s.count[i+1] }

// within returns the range of indices of x that lie from lo to hi.
func (s *sample) within(lo, hi float64) (first, end int) {
	return sort.SearchFloat64s(s.x, lo), sort.Search(len(s.x), func(i int) bool { return s.x[i] > hi })
}

// beyond returns the share of values above a law that covers x[:end].
func (s *sample) beyond(l law, end int) float64 {
	if math.IsInf(l.hi, 1) {
		return 0
	}
	return s.survival[end]
}

// quantile inverts the Kaplan–Meier curve. Past its end it returns the longest censored value.
func (s *sample) quantile(p float64) float64 {
	i := sort.Search(len(s.x), func(i int) bool { return s.survival[i+1] < 1-p })
	if i == len(s.x) {
		return s.censored[len(s.censored)-1]
	}
	return s.x[i]
}
