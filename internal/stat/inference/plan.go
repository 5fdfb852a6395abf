package inference

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// SampleSize returns how many animals a side, or pairs, a two-sided t test needs to find a change of effect
// standard deviations with that power. It is not rounded, and at least 2.
func SampleSize(effect, power, alpha float64, isPaired bool) float64 {
	sides := 2.0
	if isPaired {
		sides = 1
	}
	if effect = math.Abs(effect); !(effect > 1e-3 && power > 0 && power < 1 && alpha > 0 && alpha < 1) {
		return math.NaN()
	}
	enough := func(n float64) bool {
		df, shift := (n-1)*sides, math.Sqrt(n/sides)*effect
		// The series for the tail underflows at such a shift, which no test misses.
		return shift > 37 || 1-distuv.NoncentralT{Nu: df, Mu: shift}.CDF(distuv.StudentsT{Sigma: 1, Nu: df}.Quantile(1-alpha/2)) >= power
	}
	low, high := 2.0, 2.0
	for !enough(high) {
		low, high = high, 2*high
	}
	for high-low > 1e-9*high {
		if middle := (low + high) / 2; enough(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// SDBound returns the quantile of a true standard deviation, given its estimate on df degrees of freedom and normal values.
func SDBound(sd, df, quantile float64) float64 {
	if !(df > 0 && quantile > 0 && quantile < 1) {
		return math.NaN()
	}
	return sd * math.Sqrt(df/distuv.ChiSquared{K: df}.Quantile(1-quantile))
}

// Scatter is the standard deviation of the difference between two recordings of one animal.
type Scatter struct {
	Group  string `db:"label"`
	SD, DF float64
}

// ScatterWithin fits value = animal + group, and returns each group's Scatter. Groups that share animals share it too.
// An animal may have several values in a group.
func ScatterWithin(observations []Observation) []Scatter {
	observations = slices.DeleteFunc(slices.Clone(observations), func(o Observation) bool { return math.IsNaN(o.Value) })
	var all []Scatter
	for len(observations) > 0 {
		groups, animals := []string{observations[0].Group}, map[string][]Observation{}
		for before := -1; before != len(observations); {
			before = len(observations)
			observations = slices.DeleteFunc(observations, func(o Observation) bool {
				known := slices.Contains(groups, o.Group)
				if !known && animals[o.Subject] == nil {
					return false
				}
				if animals[o.Subject] = append(animals[o.Subject], o); !known {
					groups = append(groups, o.Group)
				}
				return true
			})
		}
		squares, df := residualWithin(groups, animals)
		for _, group := range groups {
			all = append(all, Scatter{group, math.Sqrt(2 * squares / df), df})
		}
	}
	return all
}

// residualWithin takes linked groups. It regresses the values on all groups but the first, both centred within each animal.
func residualWithin(groups []string, animals map[string][]Observation) (squares, df float64) {
	k := len(groups)
	var rows []float64
	for _, subject := range slices.Sorted(maps.Keys(animals)) {
		own := animals[subject]
		block := mat.NewDense(len(own), k, nil)
		for i, o := range own {
			block.Set(i, slices.Index(groups, o.Group), 1)
			block.Set(i, 0, o.Value)
		}
		for j := range k {
			_, column := centred(mat.Col(nil, j, block))
			block.SetCol(j, column)
		}
		rows, df = append(rows, block.RawMatrix().Data...), df+float64(len(own)-1)
	}
	if df -= float64(k - 1); df < 1 {
		return math.NaN(), math.NaN()
	}
	table := mat.NewDense(len(rows)/k, k, rows)
	residuals := mat.VecDenseCopyOf(table.ColView(0))
	if k > 1 {
		var effects, fitted mat.VecDense
		x := table.Slice(0, len(rows)/k, 1, k)
		_ = effects.SolveVec(x, residuals) // linked groups give x full rank
		fitted.MulVec(x, &effects)
		residuals.SubVec(residuals, &fitted)
	}
	return mat.Dot(residuals, residuals), df
}
