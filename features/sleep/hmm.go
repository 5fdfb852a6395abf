package sleep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/eegdb/eegdb/internal/dsp/rough"
)

const (
	rounds = 8
	// freedom is that of the Student distributions. Their heavy tails keep odd epochs from moving a state.
	freedom = 6
	// anchor is the weight that the first guess keeps, so that a rare state is not drawn into a common one.
	anchor = 0.35
	// temperature discounts each epoch's evidence, since neighbouring epochs are not independent.
	temperature = 0.7
	// A state's covariance is half the pooled one, and more while it has fewer than priorEpochs.
	priorEpochs = 50
)

// model is a hidden Markov model whose states are stages. Waking may have two: quiet and exploring.
type model []stage

// remFromWake is the odds that REM sleep follows waking, against 1 for any usual change.
const remFromWake = 1e-4

// transitions returns fixed probabilities, by which a stage lasts for about a minute.
func (m model) transitions(wakeToREM float64) [][]float64 {
	rows := make([][]float64, len(m))
	for i, from := range m {
		for j, to := range m {
			odds := 1.0
			switch {
			case i == j:
				odds = 40
			case from == wake && to == rem:
				odds = wakeToREM
			case from == rem && to == nrem:
				odds = 0.3
			}
			rows[i] = append(rows[i], odds)
		}
		floats.Scale(1/floats.Sum(rows[i]), rows[i])
	}
	return rows
}

// fit refines a guess of each epoch's state by expectation–maximisation. x has a row for each epoch.
// The guess and the belief hold, for each state, its probability in each epoch. favour may raise
// some likelihoods, which are logarithms. Both results are nil if the states cannot be estimated.
func (m model) fit(x [][]float64, guess [][]float64, favour func(likelihoods [][]float64)) (belief, likelihoods [][]float64) {
	n := len(x)
	belief, likelihoods = guess, filled(len(m), n, 0)
	weights, typicality := filled(len(m), n, 0), filled(len(m), n, 1)
	for range rounds {
		means, scatters := make([][]float64, len(m)), make([]*mat.SymDense, len(m))
		counts, pooled := make([]float64, len(m)), mat.NewSymDense(len(x[0]), nil)
		for k := range m {
			for i := range n {
				share := (1-anchor)*belief[k][i] + anchor*guess[k][i]
				weights[k][i], counts[k] = share*typicality[k][i], counts[k]+share
			}
			means[k], scatters[k] = moments(x, weights[k])
			pooled.AddSym(pooled, scatters[k])
		}
		pooled.ScaleSym(1/floats.Sum(counts), pooled)
		for k := range m {
			if !student(x, means[k], shrunk(scatters[k], pooled, counts[k]), likelihoods[k], typicality[k]) {
				return nil, nil
			}
		}
		favour(likelihoods)
		belief = forwardBackward(likelihoods, m.transitions(remFromWake))
	}
	return belief, likelihoods
}

func filled(rows, columns int, value float64) [][]float64 {
	table := make([][]float64, rows)
	for k := range table {
		table[k] = slices.Repeat([]float64{value}, columns)
	}
	return table
}

// moments returns the weighted mean of the rows, and their weighted sums of products about it.
func moments(x [][]float64, weights []float64) ([]float64, *mat.SymDense) {
	const negligible = 1e-6
	p := len(x[0])
	mean, scatter := make([]float64, p), make([]float64, p*p)
	for i, row := range x {
		for a, v := range row[:p] {
			mean[a] += weights[i] * v
		}
	}
	floats.Scale(1/floats.Sum(weights), mean)
	for i, row := range x {
		if !(weights[i] > negligible) {
			continue
		}
		d := offsets(row, mean)
		for a := range p {
			weighted, sums := weights[i]*d[a], scatter[a*p:][:p]
			for b := a; b < p; b++ {
				sums[b] += weighted * d[b]
			}
		}
	}
	return mean, mat.NewSymDense(p, scatter)
}

func offsets(row, mean []float64) (d signs) {
	for a, m := range mean {
		d[a] = row[a] - m
	}
	return d
}

func shrunk(scatter, pooled *mat.SymDense, count float64) *mat.SymDense {
	const floor = 1e-3
	var covariance mat.SymDense
	covariance.ScaleSym(count+priorEpochs, pooled)
	covariance.AddSym(&covariance, scatter)
	covariance.ScaleSym(1/(2*count+priorEpochs), &covariance)
	for a := range covariance.SymmetricDim() {
		covariance.SetSym(a, a, covariance.At(a, a)+floor)
	}
	return &covariance
}

// student fills in each row's log likelihood under a multivariate t distribution, and the weight
// that it should have in that distribution's next estimate.
func student(x [][]float64, mean []float64, covariance *mat.SymDense, likelihoods, weights []float64) bool {
	var factor mat.Cholesky
	var inverse mat.SymDense
	if !factor.Factorize(covariance) || factor.InverseTo(&inverse) != nil {
		return false
	}
	p, precision, logDet := len(mean), inverse.RawSymmetric().Data, factor.LogDet()
	for i, row := range x {
		var distance float64
		d := offsets(row, mean)
		for a := range p {
			line := precision[a*p:][:p]
			sum := line[a] * d[a] / 2
			for b := a + 1; b < p; b++ {
				sum += line[b] * d[b]
			}
			distance += 2 * sum * d[a]
		}
		likelihoods[i] = -logDet/2 - float64(freedom+p)/2*rough.Log(1+distance/freedom)
		weights[i] = float64(freedom+p) / (freedom + distance)
	}
	return true
}

// forwardBackward returns each state's probability in each epoch, given all epochs (Rabiner 1989).
func forwardBackward(likelihoods, transitions [][]float64) [][]float64 {
	states, n := len(likelihoods), len(likelihoods[0])
	belief, evidence := filled(states, n, 0), filled(states, n, 0)
	for i := range n {
		best, total := math.Inf(-1), 0.0
		for k := range states {
			best = max(best, likelihoods[k][i])
		}
		for k := range states {
			prior := 1.0
			if i > 0 {
				prior = 0
				for j := range states {
					prior += belief[j][i-1] * transitions[j][k]
				}
			}
			evidence[k][i] = rough.Exp(temperature * (likelihoods[k][i] - best))
			belief[k][i] = prior * evidence[k][i]
			total += belief[k][i]
		}
		for k := range states {
			belief[k][i] /= total
		}
	}
	later, now := slices.Repeat([]float64{1}, states), make([]float64, states)
	for i := n - 2; i >= 0; i-- {
		var total float64
		for j := range states {
			now[j] = 0
			for k := range states {
				now[j] += transitions[j][k] * evidence[k][i+1] * later[k]
			}
			total += now[j] * belief[j][i]
		}
		for j := range states {
			later[j] = now[j] / total
			belief[j][i] *= later[j]
		}
	}
	return belief
}
