package sleep

import "slices"

// A model always finds as many states as it is given. These tests ask whether they differ as the
// stages of a rodent do, and none of them depends on gain.

// leastStageEpochs is the least time in a stage for which it counts as present.
const leastStageEpochs = 5

// isReal reports whether every stage of a model is truly in the epochs.
func isReal(m model, epochs []*observation, stages []stage, has available) bool {
	all := make([]signs, len(epochs))
	var counts [unstaged]float64
	for i, e := range epochs {
		all[i] = e.signs
		counts[stages[i]]++
	}
	var typical [unstaged]signs
	for _, s := range slices.Compact(slices.Clone(m)) {
		if counts[s] < leastStageEpochs {
			return false
		}
		typical[s] = medianSigns(all, func(i int) bool { return stages[i] == s })
	}
	hasWake := counts[wake] > 0
	if hasWake && !isNREMAgainstWake(typical[nrem].minus(typical[wake]), has) {
		return false
	}
	if counts[rem] == 0 {
		return true
	}
	// Without an EMG, REM sleep could be the theta of exploring.
	const mostShare, leastThetaOverWake = 0.33, 0.3
	overWake := typical[rem].minus(typical[wake])
	return isREMAgainstNREM(typical[rem].minus(typical[nrem]), has) && counts[rem] < mostShare*(counts[rem]+counts[nrem]) &&
		(has.muscle || !hasWake || overWake[theta]-overWake[delta] >= leastThetaOverWake)
}

// isNREMAgainstWake wants twice the slow waves and spindles, and something that a change of gain
// would not bring: less muscle tone, or fast activity that has not risen with them.
func isNREMAgainstWake(d signs, has available) bool {
	slow := (d[delta] + d[sigma]) / 2
	if min(d[delta], d[sigma]) < 0.35 || slow < 0.62 {
		return false
	}
	switch {
	case has.muscle:
		return d[muscle] < -0.3
	case has.gamma:
		return slow-d[gamma] > 0.55
	}
	return slow-d[beta] > 0.15
}

// isREMAgainstNREM wants half the delta, theta in its place, no more spindles and no more muscle tone.
func isREMAgainstNREM(d signs, has available) bool {
	return d[delta] < -0.7 && d[theta]-d[delta] > has.remTheta(0.15) && d[sigma] < 0.1 &&
		(!has.muscle || d[muscle] <= 0.1) && (!has.gamma || d[gamma]-d[delta] >= 0.5)
}

// remFollowsNREM reports whether what a model takes for REM sleep would mostly follow NREM sleep even
// if it were free not to. The theta of an exploring animal looks the same, but follows waking.
func (m model) remFollowsNREM(likelihoods [][]float64) bool {
	const leastShare = 0.6
	stages, _, _ := m.decide(forwardBackward(likelihoods, m.transitions(1)))
	var all, afterNREM float64
	before := unstaged
	for _, s := range stages {
		if s != rem {
			before = s
		} else if all++; before == nrem {
			afterNREM++
		}
	}
	return afterNREM >= leastShare*all
}
