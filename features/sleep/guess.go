package sleep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Differences here and in contrast.go are of natural logarithms: 0.7 is twice the power.

// guess is a first staging by rules of thumb. It leaves doubtful epochs out.
type guess struct {
	stages []stage
	// exploring marks the waking with the most theta.
	exploring []bool
	// smoothed holds the signs averaged over 20 s.
	smoothed []signs
}

func guessStages(epochs []*observation, has available) guess {
	g := guess{stages: make([]stage, len(epochs)), exploring: make([]bool, len(epochs)), smoothed: smoothed(epochs)}
	depths := make([]float64, len(epochs))
	for i, s := range g.smoothed {
		depths[i] = has.depth(s)
	}
	cut := twoMeans(depths)
	usual := medianSigns(g.smoothed, func(i int) bool { return depths[i] > cut })

	// REM sleep is looked for within two minutes of NREM sleep.
	const lookBack, leastAsleep = 30, 6
	var asleep int
	var wakeTheta []float64
	for i, s := range g.smoothed {
		if depths[i] > cut {
			asleep++
		}
		if i >= lookBack && depths[i-lookBack] > cut {
			asleep--
		}
		d := s.minus(usual)
		lacksDelta, isTense := d[delta] < -0.6, has.muscle && d[muscle] > 0.45
		isLimp := has.muscle && d[muscle] < 0.1 || !has.muscle && depths[i] <= cut
		switch {
		case lacksDelta && asleep >= leastAsleep && d[theta]-d[delta] > has.remTheta(0.3) && isLimp:
			g.stages[i] = rem
		case depths[i] > cut && !isTense:
			g.stages[i] = nrem
		case isTense && d[delta] < -0.3 || !has.muscle && lacksDelta:
			g.stages[i], wakeTheta = wake, append(wakeTheta, s[theta]-s[delta])
		case d[delta] > -0.3 && (!has.muscle || d[muscle] < 0.3) && depths[i] > has.depth(usual)-0.6:
			g.stages[i] = nrem
		default:
			g.stages[i] = unstaged
		}
	}
	much := quantile(wakeTheta, 0.7)
	for i, s := range g.smoothed {
		g.exploring[i] = s[theta]-s[delta] > much
	}
	return g
}

// beliefs lays the guess out for a model, or returns nil if a state has too few epochs.
func (g guess) beliefs(m model) [][]float64 {
	const leastEpochs, leastOfTwoKinds = 4, 45
	twoKinds := m[0] == m[1]
	beliefs := filled(len(m), len(g.stages), 0)
	for k, state := range m {
		var count int
		for i, s := range g.stages {
			if s == state && (!twoKinds || s != wake || g.exploring[i] == (k == 0)) {
				beliefs[k][i] = 1
				count++
			}
		}
		if count < leastEpochs || twoKinds && state == wake && count < leastOfTwoKinds {
			return nil
		}
	}
	return beliefs
}

// depth is high in NREM sleep: slow waves and spindles, against fast activity and muscle tone.
func (has available) depth(s signs) float64 {
	slow := (s[delta] + s[sigma]) / 2
	switch {
	case has.gamma && has.muscle:
		return slow - (s[gamma]+s[muscle])/2
	case has.gamma:
		return slow - s[gamma]
	case has.muscle:
		return slow - s[muscle]
	}
	return slow
}

// remTheta is the least rise of theta over delta in REM sleep. It must be plain where nothing else tells.
func (has available) remTheta(usual float64) float64 {
	if has.gamma || has.muscle {
		return usual
	}
	return 0.9
}

func (s signs) minus(t signs) signs {
	for k := range s {
		s[k] -= t[k]
	}
	return s
}

func smoothed(epochs []*observation) []signs {
	const reach = 2
	out := make([]signs, len(epochs))
	for i := range out {
		near := epochs[max(i-reach, 0):min(i+reach+1, len(epochs))]
		for _, e := range near {
			for k, v := range e.signs {
				out[i][k] += v / float64(len(near))
			}
		}
	}
	return out
}

// twoMeans returns the value that parts x into a low and a high cluster.
func twoMeans(x []float64) float64 {
	cut := (quantile(x, 0.03) + quantile(x, 0.97)) / 2
	for range 20 {
		var low, high, lows, highs float64
		for _, v := range x {
			if v > cut {
				high, highs = high+v, highs+1
			} else {
				low, lows = low+v, lows+1
			}
		}
		cut = (low/lows + high/highs) / 2
	}
	return cut
}

func medianSigns(all []signs, chosen func(i int) bool) (median signs) {
	var values []float64
	for k := range median {
		values = values[:0]
		for i := range all {
			if chosen(i) {
				values = append(values, all[i][k])
			}
		}
		median[k] = quantile(values, 0.5)
	}
	return median
}

// quantile is NaN if x holds no number.
func quantile(x []float64, q float64) float64 {
	sorted := slices.DeleteFunc(slices.Clone(x), math.IsNaN)
	if len(sorted) == 0 {
		return math.NaN()
	}
	slices.Sort(sorted)
	return stat.Quantile(q, stat.Empirical, sorted, nil)
}
