package mixed

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/eegdb/eegdb/internal/stat/inference"
)

// doubtLevel is the p under which the residuals speak against the model. Three checks at 0.05 would warn of one sound study in seven.
const doubtLevel = 0.01

func (m *Model) diagnose(y []float64, animals [][]int) {
	if empty := len(m.design.combinations(1<<len(m.Factors)-1)) - len(m.design.cells); empty > 0 {
		m.warn("no animal has a value in %d of the combinations of %s, so each main effect rests only on the others", empty, strings.Join(m.Factors, " and "))
	}
	for f, name := range m.Factors {
		for _, places := range byKey(m.Rows, func(o Observation) string { return o.Levels[f] }) {
			if first := m.Rows[places[0]]; !slices.ContainsFunc(places, func(i int) bool { return m.Rows[i].Subject != first.Subject }) {
				m.warn("only one animal has the %s %s", name, first.Levels[f])
				break
			}
		}
	}
	residuals := m.residuals(y, animals)
	remedy := "try transform=log, sqrt or rank"
	if m.Transform != "none" {
		remedy = "try another transform, or the rank tests of compare"
	}
	if m.NormalityP = inference.ShapiroWilk(residuals).PValue; m.NormalityP < doubtLevel && m.Transform != "rank" {
		m.warn("the residuals are not normal (Shapiro–Wilk p = %.1g); %s", m.NormalityP, remedy)
	}
	inCell := byKey(m.Rows, func(o Observation) string { return strings.Join(o.Levels, "\x00") })
	if p := equalSpreadP(residuals, inCell); p < doubtLevel {
		m.warn("some groups scatter more than others (Brown–Forsythe p = %.1g); %s", p, remedy)
	}
	if p := m.sessionP(residuals); p < doubtLevel {
		m.warn("the bins of one recording rise and fall together (p = %.1g), so the p of the other factors is too small; test one window, with from_s= and to_s= in place of bin_s=", p)
	}
}

// residuals are what neither the fixed part nor the animal's predicted intercept explains.
func (m *Model) residuals(y []float64, animals [][]int) []float64 {
	var fitted mat.VecDense
	fitted.MulVec(m.design.x, m.beta)
	residuals := make([]float64, len(y))
	for i := range y {
		residuals[i] = y[i] - m.centre - fitted.AtVec(i)
	}
	for _, places := range animals {
		shared := float64(len(places)) * m.variances[animal]
		intercept := shared / (shared + m.variances[residual]) * meanOf(residuals, places)
		for _, i := range places {
			residuals[i] -= intercept
		}
	}
	return residuals
}

// equalSpreadP is the test of Brown and Forsythe (1974). Groups of under four say nothing, as their distances from the median are tied.
func equalSpreadP(residuals []float64, groups [][]int) float64 {
	var distances []float64
	var used [][]int
	for _, places := range groups {
		if len(places) < 4 {
			continue
		}
		var values []float64
		for _, i := range places {
			values = append(values, residuals[i])
		}
		median := inference.Median(values)
		used = append(used, nil)
		for _, v := range values {
			used[len(used)-1], distances = append(used[len(used)-1], len(distances)), append(distances, math.Abs(v-median))
		}
	}
	if len(used) < 2 {
		return math.NaN()
	}
	within := sumOfSquares(centredWithin(distances, used))
	return fTail(stat.Variance(distances, nil)*float64(len(distances)-1)-within, within, len(used)-1, len(distances)-len(used))
}

// sessionP tests whether an animal's recordings differ by more than the scatter of their bins allows. The model knows no such variance.
func (m *Model) sessionP(residuals []float64) float64 {
	time := slices.Index(m.Factors, m.TimeFactor)
	if time < 0 {
		return math.NaN()
	}
	others := func(o Observation) string {
		return strings.Join(slices.Delete(slices.Clone(o.Levels), time, time+1), "\x00")
	}
	sessions, groups := byKey(m.Rows, func(o Observation) string { return o.Subject + "\x00" + others(o) }), len(byKey(m.Rows, others))
	within := sumOfSquares(centredWithin(residuals, sessions))
	between := sumOfSquares(centredWithin(residuals, byKey(m.Rows, func(o Observation) string { return o.Subject }))) - within
	return fTail(between, within, len(sessions)-m.Animals-(groups-1), len(m.Rows)-len(sessions)-(len(m.design.cells)-groups))
}

func sumOfSquares(values []float64) (sum float64) {
	for _, v := range values {
		sum += v * v
	}
	return sum
}

// fTail returns the p of two sums of squares.
func fTail(between, within float64, df1, df2 int) float64 {
	if df1 < 1 || df2 < 1 || !(between > 0 && within > 0) {
		return math.NaN()
	}
	return mathext.RegIncBeta(float64(df2)/2, float64(df1)/2, within/(within+between))
}
