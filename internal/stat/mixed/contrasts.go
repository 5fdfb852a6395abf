package mixed

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/eegdb/eegdb/internal/stat/inference"
)

// Question says which levels of a model to compare.
type Question struct {
	// Of is the factor whose levels are compared. That is done within each level of the other factors, except those in Over.
	Of   string
	Over []string
	// Control, if set, is the only level that the others are set against.
	Control string
	// Adjust is auto (Dunnett with a control, else Tukey), holm, bonferroni or none.
	Adjust string
	// OneFamily corrects for all the differences together, not for those within each level of the other factors.
	OneFamily  bool
	Confidence float64
	// Order, if set, sorts a factor's levels for the answer.
	Order func(factor int, a, b string) int
}

// Estimate is a marginal mean or a difference of two. It is NaN where an empty cell would enter it.
type Estimate struct {
	// Levels has an entry for each factor, which is empty for one that is averaged over.
	Levels                         []string
	Value, StdError, DF, Low, High float64
	Animals                        int

	weights *mat.VecDense
}

// Difference is the mean of A less that of B.
type Difference struct {
	Estimate
	A, B                 Estimate
	T, PValue, PAdjusted float64
	// Adjustment names the correction of PAdjusted and of the interval.
	Adjustment string
}

// Contrasts returns the marginal means and their differences. A mean weighs the cells alike, whatever their numbers of animals.
func (m *Model) Contrasts(q Question) (means []Estimate, differences []Difference, err error) {
	of := slices.Index(m.Factors, q.Of)
	if of < 0 || q.Control != "" && !slices.Contains(m.design.levels[of], q.Control) {
		return nil, nil, fmt.Errorf("no animal with a value has the %s %s", q.Of, q.Control)
	}
	var within uint
	for f, name := range m.Factors {
		if f != of && !slices.Contains(q.Over, name) {
			within |= 1 << f
		}
	}
	var families [][]Difference
	for _, stratum := range m.sorted(m.design.combinations(within), q) {
		var family []Estimate
		for _, level := range m.sorted(m.design.combinations(1<<of), q) {
			stratum[of] = level[of]
			family = append(family, m.mean(stratum, q.Confidence))
		}
		if means = append(means, family...); len(families) == 0 || !q.OneFamily {
			families = append(families, nil)
		}
		families[len(families)-1] = append(families[len(families)-1], m.differences(family, of, q.Control)...)
	}
	for _, family := range families {
		adjust(family, q)
		differences = append(differences, family...)
	}
	return means, differences, nil
}

func (m *Model) sorted(choices [][]int, q Question) [][]int {
	slices.SortStableFunc(choices, func(a, b []int) int {
		for f := range a {
			if a[f] != b[f] && q.Order != nil {
				return q.Order(f, m.design.levels[f][a[f]], m.design.levels[f][b[f]])
			} else if a[f] != b[f] {
				return a[f] - b[f]
			}
		}
		return 0
	})
	return choices
}

func (m *Model) mean(levels []int, confidence float64) Estimate {
	nan := math.NaN()
	e := Estimate{Levels: make([]string, len(levels)), Value: nan, StdError: nan, DF: nan, Low: nan, High: nan}
	wanted := 1
	for f, level := range levels {
		if level == anyLevel {
			wanted *= len(m.design.levels[f])
		} else {
			e.Levels[f] = m.design.levels[f][level]
		}
	}
	weights, found := make([]float64, m.beta.Len()), 0
	for _, cell := range m.design.cells {
		if (column{levels: levels}).at(cell) == 1 {
			floats.AddScaled(weights, 1/float64(wanted), m.design.row(cell))
			found++
		}
	}
	if e.Animals = m.animalsIn(e); found < wanted {
		return e
	}
	e.weights = mat.NewVecDense(len(weights), weights)
	e.Value, e.StdError, e.DF = m.linear(e.weights)
	e.Value += m.centre
	e.setInterval(studentQuantile(1-confidence, e.DF))
	return e
}

// animalsIn counts the animals that have a value in any of the means.
func (m *Model) animalsIn(means ...Estimate) int {
	animals := map[string]bool{}
	for _, o := range m.Rows {
		for _, e := range means {
			if slices.EqualFunc(e.Levels, o.Levels, func(want, has string) bool { return want == "" || want == has }) {
				animals[o.Subject] = true
			}
		}
	}
	return len(animals)
}

func (e *Estimate) setInterval(standardErrors float64) {
	e.Low, e.High = e.Value-standardErrors*e.StdError, e.Value+standardErrors*e.StdError
}

// studentQuantile returns the t whose two-sided p is alpha.
func studentQuantile(alpha, df float64) float64 {
	return -distuv.StudentsT{Sigma: 1, Nu: df}.Quantile(alpha / 2)
}

func studentP(t, df float64) float64 { return 2 * distuv.StudentsT{Sigma: 1, Nu: df}.CDF(-math.Abs(t)) }

func (m *Model) differences(means []Estimate, of int, control string) (list []Difference) {
	nan := math.NaN()
	for i, a := range means {
		for k, b := range means {
			if control == "" && k <= i || control != "" && (b.Levels[of] != control || i == k) {
				continue
			}
			d := Difference{Estimate: Estimate{Levels: a.Levels, Value: nan, StdError: nan, DF: nan, Low: nan, High: nan}, A: a, B: b, T: nan, PValue: nan, PAdjusted: nan}
			if d.Animals = m.animalsIn(a, b); a.weights != nil && b.weights != nil {
				d.weights = new(mat.VecDense)
				d.weights.SubVec(a.weights, b.weights)
				d.Value, d.StdError, d.DF = m.linear(d.weights)
				d.T = d.Value / d.StdError
				d.PValue = studentP(d.T, d.DF)
			}
			list = append(list, d)
		}
	}
	return list
}

// adjust corrects a family's p-values and intervals. Holm's method has no intervals, so it takes Bonferroni's.
func adjust(family []Difference, q Question) {
	// A difference that an empty cell prevents was planned too, and counts.
	raw := make([]float64, len(family))
	for i, d := range family {
		if raw[i] = 1; d.weights != nil {
			raw[i] = d.PValue
		}
	}
	n, alpha, method := float64(len(family)), 1-q.Confidence, q.Adjust
	switch {
	case n == 1:
		method = "none"
	case method != "auto":
	case q.OneFamily:
		method = "holm"
	case q.Control != "":
		method = "dunnett"
	default:
		method = "tukey"
	}
	holm := inference.Holm(raw)
	for i := range family {
		d := &family[i]
		if d.weights == nil {
			continue
		}
		switch d.Adjustment = method; method {
		case "none":
			d.PAdjusted = d.PValue
			d.setInterval(studentQuantile(alpha, d.DF))
		case "holm", "bonferroni":
			if d.PAdjusted = min(n*d.PValue, 1); method == "holm" {
				d.PAdjusted = holm[i]
			}
			d.setInterval(studentQuantile(alpha/n, d.DF))
		default:
			tail := map[string]func(t, n, df float64) float64{"tukey": tukeyP, "dunnett": dunnettP}[method]
			// Far out the integral is lost in rounding, and the bounds hold it.
			d.PAdjusted = min(max(tail(math.Abs(d.T), n, d.DF), d.PValue), n*d.PValue, 1)
			d.setInterval(critical(func(t float64) float64 { return tail(t, n, d.DF) }, alpha, studentQuantile(alpha, d.DF), studentQuantile(alpha/n, d.DF)))
		}
	}
}
