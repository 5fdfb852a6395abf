// Package mixed fits a linear mixed model with the animal as a random intercept, by REML, and tests it
// with Satterthwaite's degrees of freedom (Giesbrecht and Burns 1985; Fai and Cornelius 1996).
package mixed

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"

	"github.com/eegdb/eegdb/internal/stat/inference"
)

// Limits on a model.
const (
	MaxFactors = 3
	// MaxCells bounds the combinations of the factors' levels. The work grows with their cube.
	MaxCells = 600
)

// Observation is one value of an animal.
type Observation struct {
	Subject string
	// Levels has an entry for each factor, and Covariates for each covariate.
	Levels     []string
	Covariates []float64
	Value      float64
}

// Spec names a model's parts. All interactions of the factors are fitted.
type Spec struct {
	Factors, Covariates []string
	// Transform is none, log, sqrt or rank.
	Transform string
	// TimeFactor, if set, is the factor whose levels are parts of one recording.
	TimeFactor string
}

// Model is a fit.
type Model struct {
	Spec
	// Rows are the observations that were used: those with a value and all covariates.
	Rows                 []Observation
	Animals              int
	AnimalSD, ResidualSD float64
	// Repeated says that some animal has several values. Otherwise this is an ordinary linear model.
	Repeated bool
	// NormalityP is Shapiro and Wilk's p for the residuals.
	NormalityP float64
	Warnings   []string

	design *design
	*estimate
}

// Fit fits the model. Its errors are reasons, in a user's words, why these data allow none.
func Fit(observations []Observation, spec Spec) (*Model, error) {
	m := &Model{Spec: spec}
	unknown := 0
	for _, o := range observations {
		switch {
		case len(o.Levels) != len(spec.Factors) || len(o.Covariates) != len(spec.Covariates):
			return nil, errors.New("each value needs a level of every factor and a number for every covariate")
		case math.IsNaN(o.Value) || math.IsInf(o.Value, 0):
		case slices.ContainsFunc(o.Covariates, math.IsNaN):
			unknown++
		default:
			m.Rows = append(m.Rows, o)
		}
	}
	if unknown > 0 {
		m.warn("%d of the values are left out because their %s is unknown", unknown, strings.Join(spec.Covariates, " or "))
	}
	if len(m.Rows) == 0 {
		return nil, errors.New("no animal has a value")
	}
	y, err := m.transformed()
	if err != nil {
		return nil, err
	}
	if m.design, err = newDesign(m.Rows, m.Spec); err != nil {
		return nil, err
	}
	animals := byKey(m.Rows, func(o Observation) string { return o.Subject })
	m.Animals, m.Repeated = len(animals), len(animals) < len(m.Rows)
	if m.estimate, err = fitREML(m.design.x, y, animals); err != nil {
		return nil, err
	}
	if m.AnimalSD, m.ResidualSD = math.Sqrt(m.variances[animal]), math.Sqrt(m.variances[residual]); !m.Repeated {
		m.AnimalSD = math.NaN()
	}
	m.diagnose(y, animals)
	return m, nil
}

func (m *Model) warn(format string, args ...any) {
	m.Warnings = append(m.Warnings, fmt.Sprintf(format, args...))
}

// byKey returns the places of the rows that share each key, in order of first appearance.
func byKey(rows []Observation, key func(Observation) string) (groups [][]int) {
	places := map[string]int{}
	for i, o := range rows {
		place, seen := places[key(o)]
		if !seen {
			place, places[key(o)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[place] = append(groups[place], i)
	}
	return groups
}

// log1p is the transform that log becomes where some values are zero.
const log1p = "log1p"

func (m *Model) transformed() ([]float64, error) {
	y := make([]float64, len(m.Rows))
	for i, o := range m.Rows {
		y[i] = o.Value
	}
	least := slices.Min(y)
	switch {
	case m.Transform == "none":
		return y, nil
	case m.Transform == "rank":
		return inference.Ranks(y), nil
	case m.Transform != "log" && m.Transform != "sqrt":
		return nil, fmt.Errorf("there is no transform %q", m.Transform)
	case least < 0:
		return nil, fmt.Errorf("some values are negative, so they have no %s; use transform=rank or none", m.Transform)
	case m.Transform == "log" && least == 0:
		m.Transform = log1p
		m.warn("zero has no logarithm, so log(value + 1) is fitted")
	}
	f := map[string]func(float64) float64{"log": math.Log, log1p: math.Log1p, "sqrt": math.Sqrt}[m.Transform]
	for i := range y {
		y[i] = f(y[i])
	}
	return y, nil
}

// Term is the type III test of a factor, an interaction or a covariate. It is NaN where the data hold nothing on it.
type Term struct {
	Name           string
	F, DF1, DF2, P float64
}

// Terms tests the factors, the covariates and then the interactions.
func (m *Model) Terms() []Term {
	terms := make([]Term, len(m.design.terms))
	for i, l := range m.design.hypotheses() {
		nan := math.NaN()
		if terms[i] = (Term{m.design.terms[i].name, nan, nan, nan, nan}); l != nil {
			terms[i].F, terms[i].DF1, terms[i].DF2, terms[i].P = m.fTest(l)
		}
	}
	return terms
}

// fTest tests that l'β = 0 for each column l. It splits that into independent t tests, and finds the F whose mean is theirs.
func (m *Model) fTest(l *mat.Dense) (f, df1, df2, p float64) {
	_, q := l.Dims()
	var covariance, directions, independent mat.Dense
	covariance.Product(l.T(), m.covariance, l)
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(q, covariance.RawMatrix().Data), true)
	eigen.VectorsTo(&directions)
	independent.Mul(l, &directions)
	mean, least := 0.0, math.Inf(1)
	for k := range q {
		value, se, df := m.linear(independent.ColView(k))
		f, mean, least = f+value*value/(se*se)/float64(q), mean+df/(df-2), min(least, df)
	}
	switch df1 = float64(q); {
	case q == 1:
		df2 = least
	case least <= 2+1e-9:
		df2 = 2
	default:
		df2 = 2 * mean / (mean - df1)
	}
	return f, df1, df2, mathext.RegIncBeta(df2/2, df1/2, df2/(df2+df1*f))
}
