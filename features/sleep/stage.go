package sleep

import (
	"fmt"
	"math"
	"slices"
)

// available says which of the signs that a recording may lack can be used.
type available struct{ gamma, muscle bool }

// leastEpochs, two minutes, is the least that is staged.
const leastEpochs = 30

// The models, the fullest first.
var (
	withWaking    = []model{{wake, wake, nrem, rem}, {wake, nrem, rem}, {wake, wake, nrem}, {wake, nrem}}
	withoutWaking = []model{{nrem, rem}}
)

// stageBlock gives each epoch a stage by the fullest model whose stages are real, and says which
// that was. If there is none, all stay unstaged.
func stageBlock(block []observation) string {
	has := signsOf(block)
	attempts := []attempt{{withWaking, has, 0}, {withoutWaking, has, 0}}
	if has.muscle {
		// The EMG may be dead. Much waking is asked for then, lest REM sleep pass for it.
		attempts = slices.Insert(attempts, 1, attempt{withWaking, available{gamma: has.gamma}, 0.2})
	}
	for _, a := range attempts {
		if m := a.run(block); m != nil {
			if a.has.muscle {
				return fmt.Sprint(slices.Compact(slices.Clone(m)), " from EEG and EMG")
			}
			return fmt.Sprint(slices.Compact(slices.Clone(m)), " from EEG")
		}
	}
	return "none"
}

func signsOf(block []observation) available {
	// A filter that leaves the gamma band this far under delta has left only noise there.
	const filteredOut, leastKnown = -7, 0.8
	// An EMG that never rises by half is noise, and would make any waking look as limp as REM sleep.
	const leastRise = 0.4
	var slopes, tones []float64
	for _, e := range block {
		slopes = append(slopes, e.signs[gamma]-e.signs[delta])
		if !math.IsNaN(e.signs[muscle]) {
			tones = append(tones, e.signs[muscle])
		}
	}
	return available{
		gamma:  quantile(slopes, 0.5) > filteredOut,
		muscle: float64(len(tones)) >= leastKnown*float64(len(block)) && quantile(tones, 0.99)-quantile(tones, 0.1) > leastRise,
	}
}

// attempt is a way of staging a block.
type attempt struct {
	models    []model
	has       available
	leastWake float64
}

// run stages the block and returns the model, if one holds.
func (a attempt) run(block []observation) model {
	var epochs []*observation
	var x [][]float64
	for i := range block {
		if row := a.has.of(block[i].signs); !slices.ContainsFunc(row, math.IsNaN) {
			epochs, x = append(epochs, &block[i]), append(x, row)
		}
	}
	if len(epochs) < leastEpochs {
		return nil
	}
	first := guessStages(epochs, a.has)
	spindly := a.has.spindleEpochs(epochs, first)
	for _, m := range a.models {
		beliefs := first.beliefs(m)
		if beliefs == nil {
			continue
		}
		beliefs, likelihoods := m.fit(x, beliefs, func(likelihoods [][]float64) { m.favourNREM(likelihoods, spindly) })
		if beliefs == nil || !a.has.muscle && !m.remFollowsNREM(likelihoods) {
			continue
		}
		stages, probabilities, wakeShare := m.decide(beliefs)
		if wakeShare >= a.leastWake && isReal(m, epochs, stages, a.has) {
			for i, e := range epochs {
				e.stage, e.probability = stages[i], probabilities[i]
			}
			return m
		}
	}
	return nil
}

func (has available) of(s signs) []float64 {
	row := slices.Clone(s[:gamma])
	if has.gamma {
		row = append(row, s[gamma])
	}
	if has.muscle {
		row = append(row, s[muscle])
	}
	return row
}

// spindleEpochs returns the epochs with far more sigma than NREM sleep usually has, in a still animal.
// The large, sharp spindles of WAG/Rij rats also bring theta and fast harmonics, as waking and REM sleep do.
func (has available) spindleEpochs(epochs []*observation, first guess) (indices []int) {
	usual := medianSigns(first.smoothed, func(i int) bool { return first.stages[i] == nrem })
	for i, e := range epochs {
		d := e.minus(usual)
		if d[sigma] > 0.7 && (!has.gamma || d[sigma] > d[gamma]-0.7) && (!has.muscle || d[muscle] < 0.3) && d[sigma] > d[theta]-0.7 {
			indices = append(indices, i)
		}
	}
	return indices
}

// favourNREM makes NREM sleep the likeliest stage of some epochs.
func (m model) favourNREM(likelihoods [][]float64, indices []int) {
	const lead = 2
	own := slices.Index(m, nrem)
	for _, i := range indices {
		for k := range m {
			if k != own {
				likelihoods[own][i] = max(likelihoods[own][i], likelihoods[k][i]+lead)
			}
		}
	}
}

// decide returns each epoch's likeliest stage and its probability, and the share of waking.
func (m model) decide(beliefs [][]float64) (stages []stage, probabilities []float64, wakeShare float64) {
	n := len(beliefs[0])
	for i := range n {
		var sums [unstaged]float64
		for k, s := range m {
			sums[s] += beliefs[k][i]
		}
		most := slices.Max(sums[:])
		best := stage(slices.Index(sums[:], most))
		stages, probabilities = append(stages, best), append(probabilities, min(most, 1))
		if best == wake {
			wakeShare += 1 / float64(n)
		}
	}
	return stages, probabilities, wakeShare
}
