package figures

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot/vg"

	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/internal/text/digits"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

// timeLabel names the time from a query's time zero, in a unit.
func timeLabel(a answer, unit string) string {
	return fmt.Sprintf("Time from %s (%s)", cmp.Or(strings.ReplaceAll(a.param("zero"), "_", " "), "the start of the recording"), unit)
}

// addBaseline draws a line at 100 % if the values are per cents of baseline.
func addBaseline(p *chart.Panel, a answer) {
	if a.statement.Values["baseline_s"] != nil {
		p.Underlay(chart.Level{Y: 100, Style: dashed})
	}
}

var timeCourse = Figure{
	Name: "time_course", Summary: "Any metric over time, as means with SEM and a line at time zero.", Example: "metric=spindles_per_min by=strain bin_s=10m",
	Queries: []string{"time_course"},
	Own:     []queries.Param{errorParam("sem")},
	draw: func(j *job) error {
		a, err := j.ask("time_course", queries.Args{"show": "table"})
		if err != nil {
			return err
		}
		// The footnote gives the numbers of animals, which covers those left out of a bin at the edge.
		a.by = a.list("by")
		j.noteColumn(a.with(slices.DeleteFunc(slices.Clone(a.Rows), func(row []any) bool {
			return strings.Contains(tabular.Text(row[a.index("warning")]), "min_share=")
		})), "warning")
		if !a.has("mean") {
			return j.nothing("no animal has a value of %s in any bin", a.param("metric"))
		}
		starts, width := known(a.numbers("bin_start_s")), tabular.Float(a.statement.Values["bin_s"])
		unitS, unit := 60.0, "min"
		if slices.Max(starts)-slices.Min(starts) > 4*3600 {
			unitS, unit = 3600, "h"
		}
		blank := chart.Panel{X: chart.Axis{Label: timeLabel(a, unit)}, Y: metricAxis(a)}
		if addBaseline(&blank, a); a.param("zero") != "" {
			blank.Add(chart.Boxes{{Bottom: math.Inf(-1), Top: math.Inf(1), Color: chart.Black}})
			blank.X.Include(0)
		}
		n := float64(len(a.groups()))
		err = j.overlay(a, "mean", blank, func(p *chart.Panel, g answer, series int) {
			// A little apart, so that the bars of one bin do not hide each other.
			shift := 0.5 + 0.3*(float64(series)-(n-1)/2)/n
			x := apply(g.numbers("bin_start_s"), func(_ int, start float64) float64 { return (start + shift*width) / unitS })
			addMeans(p, x, g.numbers("mean"), j.spreads(g, "sd", g.numbers("n_animals")), width/unitS, series)
		})
		for i := range j.Key {
			j.Key[i].Style.Marker = chart.Dots(i).Marker
		}
		counts := slices.DeleteFunc(known(a.numbers("n_animals")), func(n float64) bool { return n == 0 })
		j.Footnote = "Points and bars are " + j.meanAndSpread() + ", of " + animalsText(counts) + "."
		j.Caption = "Each point stands at the middle of its bin. Rates are per analysed time."
		return err
	},
}

func animalsText(counts []float64) string {
	if least, most := slices.Min(counts), slices.Max(counts); least < most {
		return fmt.Sprintf("%v to %v animals", least, most)
	} else if most == 1 {
		return "1 animal"
	}
	return fmt.Sprintf("%v animals", counts[0])
}

// addMeans draws means that lie step apart, joined unless one is missing between them, with a bar to each side.
func addMeans(p *chart.Panel, x, means, errors []float64, step float64, series int) {
	const mostMarked = 40
	nan := math.NaN()
	line, bars := chart.Series{Style: chart.Line(series)}, chart.Series{Style: chart.Style{Color: chart.Color(series), Width: 0.5}}
	if len(x) <= mostMarked {
		line.Style.Marker = chart.Dots(series).Marker
	}
	for i := range x {
		if i > 0 && x[i]-x[i-1] > 1.5*step {
			line.X, line.Y = append(line.X, nan), append(line.Y, nan)
		}
		line.X, line.Y = append(line.X, x[i]), append(line.Y, means[i])
		bars.X, bars.Y = append(bars.X, x[i], x[i], nan), append(bars.Y, means[i]-errors[i], means[i]+errors[i], nan)
	}
	p.Add(bars, line)
}

var doseResponse = Figure{
	Name: "dose_response", Summary: "One metric against the dose, with each animal's points joined.", Example: "metric=swds_per_hour by=age_months strain=WAG/Rij",
	Queries: []string{"animal_values"},
	Own:     []queries.Param{errorParam("sem")},
	draw: func(j *job) error {
		if _, given := j.args["by"]; !given {
			j.args["by"] = "treatment"
		}
		a, err := j.ask("animal_values", nil)
		if err != nil {
			return err
		}
		if j.noteColumn(a, "warning"); !a.has("value") || len(a.by) == 0 {
			return j.nothing("no animal in a group of by= has a value of %s", a.param("metric"))
		}
		last := len(a.by) - 1
		return j.drawAnimals(a, a.by[:last], a.by[last:], nil)
	},
}

// drawAnimals draws a panel for each value of some columns, and in it every animal's value by others, with means and SEM.
func (j *job) drawAnimals(a answer, panels, across []string, finish func(*chart.Panel, answer, *arrangement)) error {
	arranged, err := j.arrange(a, across)
	if err != nil {
		return err
	}
	parts := a.splitBy(func(row []any) string { return a.key(row, panels) })
	if err := j.checkPanels(len(parts)); err != nil {
		return err
	}
	var counts []float64
	joined := false
	for _, part := range parts {
		p := &chart.Panel{Title: a.describe(part.Rows[0], panels), X: arranged.axis, Y: metricAxis(a)}
		span, lines := spanOf(a.numbers("value"), p.Y), map[string]*chart.Series{}
		var marks []chart.Layer
		for _, g := range part.splitBy(func(row []any) string { return a.key(row, across) }) {
			slot, values := arranged.slot(g), known(g.numbers("value"))
			if len(values) > 0 {
				counts = append(counts, float64(len(values)))
			}
			if mean, sd := stat.MeanStdDev(values, nil); len(values) > 1 {
				marks = append(marks, slot.centre(mean, j.spread(sd, float64(len(values))))...)
			}
			points := slot.swarm(g.numbers("value"), span)
			p.Add(points)
			p.Counts = append(p.Counts, chart.Count{X: slot.x, N: len(values)})
			for i, row := range g.each() {
				animal := row.text("subject") + a.key(row.Rows[0], arranged.coloured)
				if lines[animal] == nil {
					lines[animal] = &chart.Series{Style: chart.Style{Color: chart.Missing, Width: 0.5}}
				}
				lines[animal].X, lines[animal].Y = append(lines[animal].X, points.X[i]), append(lines[animal].Y, points.Y[i])
			}
		}
		for _, animal := range slices.Sorted(maps.Keys(lines)) {
			joined = joined || len(known(lines[animal].Y)) > 1
			p.Underlay(*lines[animal])
		}
		p.Add(marks...)
		if addBaseline(p, a); finish != nil {
			finish(p, part, arranged)
		}
		j.Panels = append(j.Panels, p)
	}
	chart.ShareAxes(j.Panels)
	if j.Footnote = "Points are animals; bars are " + j.meanAndSpread() + ", of " + animalsText(counts) + "."; joined {
		j.Footnote += " Grey lines join the values of one animal."
	}
	j.finishGroups(arranged)
	return nil
}

var mixedModel = Figure{
	Name: "model", Summary: "Two factors with every animal as a point, and the tests of their mixed model.", Example: "metric=spindle_duration_s by=strain,age_months",
	Queries: []string{"model"},
	Own:     []queries.Param{errorParam("sem"), {Name: "control", Type: "text", Help: "The group of the first factor that the others are set against."}},
	draw:    drawModel,
}

func drawModel(j *job) error {
	terms, err := j.ask("model", queries.Args{"show": "table"})
	if err != nil {
		return err
	}
	j.noteColumn(terms, "warning")
	points, err := j.ask("model", queries.Args{"show": "values"})
	if err != nil {
		return err
	}
	if !points.has("value") {
		return j.nothing("no animal has a value of %s", terms.param("metric"))
	}
	factors, asked := slices.Clone(terms.list("by")), queries.Args{"show": "table"}
	if asked["of"] = factors[0]; j.own["control"] != "" {
		asked["control"] = j.own["control"]
	}
	pairs, err := j.ask("contrasts", asked)
	if err != nil {
		return err
	}
	if i := slices.Index(factors, "bin"); i >= 0 && points.Index("bin_start_s") >= 0 {
		factors[i] = "bin_start_s"
	}
	shown := min(len(factors), 2)
	err = j.drawAnimals(points, factors[shown:], factors[:shown], func(p *chart.Panel, part answer, arranged *arrangement) {
		if j.Panels == nil {
			p.Subtitle = termsText(terms)
		}
		drawContrasts(p, part, pairs, factors, arranged)
	})
	j.Footnote += " The tests are those of a linear model with the animal as a random intercept"
	if transform := terms.param("transform"); transform != "none" {
		j.Footnote += ", after the transform " + transform
	}
	j.Footnote += ". Brackets mark the pairs with a corrected p < 0.05."
	return err
}

func termsText(terms answer) string {
	words := strings.NewReplacer(":", " × ", "age_months", "age", "bin", "time")
	var tests []string
	for _, t := range terms.each() {
		if t.has("p_value") {
			tests = append(tests, words.Replace(t.text("term"))+" "+digits.P(t.number("p_value")))
		}
	}
	return cmp.Or(capital(strings.Join(tests, "; ")), "Not tested")
}

// drawContrasts puts a bracket over each pair of a panel that differs. A pair is two levels of the first factor.
func drawContrasts(p *chart.Panel, part, pairs answer, factors []string, arranged *arrangement) {
	values := known(part.numbers("value"))
	step, stacked := 0.1*cmp.Or(spanOf(values, p.Y), 1), map[string]float64{}
	for _, pair := range pairs.each() {
		if !(pair.number("p_adjusted") < 0.05) {
			continue
		}
		stratum := pairs.key(pair.Rows[0], factors[1:])
		rows := part.with(slices.DeleteFunc(slices.Clone(part.Rows), func(row []any) bool { return part.key(row, factors[1:]) != stratum }))
		var x []float64
		for _, g := range rows.split(factors[0]) {
			if label := plain(g.cell(factors[0])); label == pair.text("a") || label == pair.text("b") {
				x = append(x, arranged.slot(g).x)
			}
		}
		if len(x) != 2 {
			continue
		}
		y := slices.Max(known(rows.numbers("value"))) + step*(stacked[stratum]+0.7)
		stacked[stratum]++
		p.Add(chart.Series{X: []float64{x[0], x[0], x[1], x[1]}, Y: []float64{y - step/5, y, y, y - step/5}, Style: thin},
			chart.Text{X: (x[0] + x[1]) / 2, Y: y, Text: digits.P(pair.number("p_adjusted")), Above: true})
		p.Y.Include(y + step)
		p.Height = max(p.Height, vg.Length(140+12*stacked[stratum]))
	}
}
