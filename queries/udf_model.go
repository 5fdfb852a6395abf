package queries

import (
	"math"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/stat/mixed"
)

// modelRow is an observation with the place of each of its levels in the answer's order.
type modelRow struct {
	Subject    string
	Levels     []string
	Places     []int
	Covariates []float64
	Value      float64
}

// The results are described by the columns of model.sql and contrasts.sql.
type (
	modelTerm struct {
		Term                string
		F, DF1, DF2, PValue float64
	}
	modelFacts struct {
		// Method names the model in a sentence.
		Method, RCode, Warning string
	}
	modelResult struct {
		Terms                            []modelTerm
		NAnimals, NValues                *int
		AnimalSD, ResidualSD, NormalityP float64
		modelFacts
	}
	modelEstimate struct {
		Levels                                []string
		Estimate, StdError, DF, CiLow, CiHigh float64
		NAnimals                              int
		Reason                                string
	}
	modelDifference struct {
		modelEstimate
		A, B                               string
		MeanA, MeanB, T, PValue, PAdjusted float64
		Adjustment                         string
	}
	contrastsResult struct {
		Means       []modelEstimate
		Differences []modelDifference
		modelFacts
	}
	contrastsQuestion struct {
		Of              string
		Over            []string
		Control, Adjust string
		OneFamily       bool
		Confidence      float64
	}
)

func fitModel(rows []modelRow, spec mixed.Spec) (*mixed.Model, error) {
	observations := make([]mixed.Observation, len(rows))
	for i, r := range rows {
		observations[i] = mixed.Observation{Subject: r.Subject, Levels: r.Levels, Covariates: r.Covariates, Value: r.Value}
	}
	return mixed.Fit(observations, spec)
}

func factsOf(m *mixed.Model, rCode []string) modelFacts {
	method := "linear mixed model"
	if !m.Repeated {
		method = "linear model"
	}
	method += map[string]string{"log": " of the logarithms", "log1p": " of log(value + 1)", "sqrt": " of the square roots", "rank": " of the ranks"}[m.Transform]
	return modelFacts{method, strings.Join(rCode, "\n"), strings.Join(m.Warnings, "; ")}
}

// mixedModel gives data that allow no model a row for each factor, with the reason as the warning.
func mixedModel(rows []modelRow, spec mixed.Spec) modelResult {
	nan := math.NaN()
	m, err := fitModel(rows, spec)
	if err != nil {
		out := modelResult{AnimalSD: nan, ResidualSD: nan, NormalityP: nan, modelFacts: modelFacts{Warning: err.Error()}}
		for _, name := range spec.Factors {
			out.Terms = append(out.Terms, modelTerm{name, nan, nan, nan, nan})
		}
		return out
	}
	out := modelResult{nil, &m.Animals, new(len(m.Rows)), m.AnimalSD, m.ResidualSD, m.NormalityP, factsOf(m, m.RTerms())}
	for _, t := range m.Terms() {
		out.Terms = append(out.Terms, modelTerm{t.Name, t.F, t.DF1, t.DF2, t.P})
	}
	return out
}

func mixedContrasts(rows []modelRow, spec mixed.Spec, asked contrastsQuestion) contrastsResult {
	places := map[int]map[string]int{}
	for _, r := range rows {
		for f, level := range r.Levels {
			if places[f] == nil {
				places[f] = map[string]int{}
			}
			places[f][level] = r.Places[f]
		}
	}
	q := mixed.Question{
		Of: asked.Of, Over: asked.Over, Control: asked.Control, Adjust: asked.Adjust, OneFamily: asked.OneFamily, Confidence: asked.Confidence,
		Order: func(f int, a, b string) int { return places[f][a] - places[f][b] },
	}
	m, err := fitModel(rows, spec)
	var means []mixed.Estimate
	var differences []mixed.Difference
	if err == nil {
		means, differences, err = m.Contrasts(q)
	}
	if nan := math.NaN(); err != nil {
		none := modelEstimate{Estimate: nan, StdError: nan, DF: nan, CiLow: nan, CiHigh: nan}
		return contrastsResult{[]modelEstimate{none}, []modelDifference{{none, "", "", nan, nan, nan, nan, nan, ""}}, modelFacts{Warning: err.Error()}}
	}
	out, of := contrastsResult{modelFacts: factsOf(m, m.RContrasts(q))}, slices.Index(spec.Factors, q.Of)
	for _, e := range means {
		out.Means = append(out.Means, estimateOf(e))
	}
	for _, d := range differences {
		out.Differences = append(out.Differences, modelDifference{
			estimateOf(d.Estimate), d.A.Levels[of], d.B.Levels[of], d.A.Value, d.B.Value, d.T, d.PValue, d.PAdjusted, d.Adjustment,
		})
	}
	return out
}

func estimateOf(e mixed.Estimate) modelEstimate {
	out := modelEstimate{e.Levels, e.Value, e.StdError, e.DF, e.Low, e.High, e.Animals, ""}
	if math.IsNaN(e.Value) {
		out.Reason = "this rests on a combination in which no animal has a value"
	}
	return out
}
