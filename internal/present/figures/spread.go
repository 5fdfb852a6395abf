package figures

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/queries"
)

// errorParam lets the user choose what bars and bands show.
func errorParam(usual string) queries.Param {
	return queries.Param{
		Name: "error", Type: "choice", Default: usual, Choices: []string{"sem", "sd", "ci", "none"},
		Help: "What the bars or bands show: the standard error of the mean, the standard deviation, or the mean's 95 % confidence interval.",
	}
}

// spread returns how far the chosen bars reach to each side of the mean of n values.
func (j *job) spread(sd, n float64) float64 {
	switch chosen := j.own["error"]; {
	case !(n >= 2) || chosen == "none":
		return math.NaN()
	case chosen == "sem":
		return sd / math.Sqrt(n)
	case chosen == "ci":
		return distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * sd / math.Sqrt(n)
	}
	return sd
}

// spreads returns the spread of each row, from a column of standard deviations or, if it ends in sem, of standard errors.
func (j *job) spreads(a answer, column string, counts []float64) []float64 {
	return apply(a.numbers(column), func(i int, v float64) float64 {
		if strings.HasSuffix(column, "sem") {
			v *= math.Sqrt(counts[i])
		}
		return j.spread(v, counts[i])
	})
}

// meanAndSpread words what the bars show.
func (j *job) meanAndSpread() string {
	return "the mean" + map[string]string{"sem": " ± SEM", "sd": " ± SD", "ci": " with its 95 % confidence interval"}[j.own["error"]]
}

func (j *job) pointsNote() string { return "Points are animals; bars are " + j.meanAndSpread() + "." }

func (j *job) bandsNote() string {
	return "Lines and bands are " + j.meanAndSpread() + " of n animals."
}

// withCount adds the number of animals to a group's name.
func withCount(name string, counts []float64) string {
	counts = slices.DeleteFunc(known(counts), func(n float64) bool { return n == 0 })
	if len(counts) == 0 {
		return name
	}
	n := fmt.Sprint("n = ", slices.Max(counts))
	if least := slices.Min(counts); least < slices.Max(counts) {
		n = fmt.Sprint("n = ", least, "–", slices.Max(counts))
	}
	return cmp.Or(name, "all") + " (" + n + ")"
}

// addBand draws a curve with a band to each side. Bands are faint, edged and under all curves, so that several stay apart.
func addBand(p *chart.Panel, x, values, spread []float64, series int) {
	side := func(sign float64) []float64 {
		return apply(values, func(i int, v float64) float64 {
			if p.Y.Log {
				return max(v+sign*spread[i], v/10)
			} else if p.Y.FromZero && v >= 0 {
				return max(v+sign*spread[i], 0)
			}
			return v + sign*spread[i]
		})
	}
	edge := chart.Style{Color: chart.Faint(chart.Color(series), 0.6), Width: 0.25}
	p.Underlay(chart.Band{X: x, Low: side(-1), High: side(1), Color: chart.Faint(chart.Color(series), 0.1)},
		chart.Series{X: x, Y: side(-1), Style: edge}, chart.Series{X: x, Y: side(1), Style: edge})
	p.Add(chart.Series{X: x, Y: values, Style: chart.Line(series)})
}
