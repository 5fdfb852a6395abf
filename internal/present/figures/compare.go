package figures

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/internal/stat/inference"
	"github.com/eegdb/eegdb/internal/text/digits"
	"github.com/eegdb/eegdb/queries"
)

var compare = Figure{
	Name: "compare", Summary: "The animals behind a test between groups, with its p-values.", Example: "metric=swds_per_hour by=strain within=age_months",
	Queries: []string{"compare"},
	draw:    drawCompare,
}

const (
	// allPairs is the pairs of four groups. Of more pairs, only the significant ones get a bracket.
	allPairs = 6
	// Past mostBrackets none is drawn, since a pair without one would pass for not significant.
	mostBrackets = 12
)

func drawCompare(j *job) error {
	tests, err := j.ask("compare", queries.Args{"tested_values": "false"})
	if err != nil {
		return err
	}
	by, within := tests.list("by"), tests.list("within")
	tests.by = within
	j.noteColumn(tests, "warning")
	j.noteColumn(tests, "reason")

	points, err := j.ask("compare", queries.Args{"tested_values": "true"})
	if err != nil {
		return err
	}
	if points.by = within; !points.has("value") {
		return j.nothing("no animal in a group of %s has a value of %s", strings.Join(by, ", "), tests.param("metric"))
	}
	groups := points.split("label")
	if len(groups) > maxGroups {
		return j.nothing("there are %d groups, and %d fit side by side", len(groups), maxGroups)
	}
	slices.SortFunc(groups, func(a, b answer) int { return cmp.Compare(a.number("place"), b.number("place")) })
	if by[0] == "edge" {
		slices.Reverse(groups)
	}
	var labels, axisNames []string
	for _, g := range groups {
		labels = append(labels, g.text("label"))
	}
	for _, column := range by {
		axisNames = append(axisNames, Heading(column))
	}
	testsOf := map[string]answer{}
	for _, g := range tests.groups() {
		testsOf[g.groupKey()] = g
	}
	if err := j.checkPanels(len(points.groups())); err != nil {
		return err
	}
	y := metricAxis(tests)
	all := known(points.numbers("value"))
	span := cmp.Or(spanOf(all, y), math.Abs(all[0]), 1)
	paired := false
	for _, stratum := range points.groups() {
		paired = paired || len(stratum.split("subject")) < len(stratum.Rows)
		p := &chart.Panel{Title: stratum.groupName(), X: chart.Categories(strings.Join(axisNames, ", "), labels), Y: y}
		drawObservations(p, stratum, labels, span)
		for _, g := range stratum.split("label") {
			p.Counts = append(p.Counts, chart.Count{X: float64(slices.Index(labels, g.text("label"))), N: len(known(g.numbers("value")))})
		}
		if found, ok := testsOf[stratum.groupKey()]; ok {
			drawTests(p, found, labels, slices.Max(all), span)
		}
		j.Panels = append(j.Panels, p)
	}
	chart.ShareAxes(j.Panels)
	tallest := slices.MaxFunc(j.Panels, func(a, b *chart.Panel) int { return cmp.Compare(a.Height, b.Height) }).Height
	for _, p := range j.Panels {
		p.Height = tallest
	}
	if len(labels) > 8 {
		j.Columns, j.Width = 1, chart.TwoColumns
	}
	j.Footnote = "Points are animals; bars are medians. p is two-sided and adjusted by Holm's method."
	if len(labels)*(len(labels)-1)/2 > allPairs {
		j.Footnote += " Only pairs with p < 0.05 are marked."
	}
	if paired {
		j.Footnote += " Grey lines join the values of one animal."
	}
	j.Caption = "The test follows from the design, with the animal as the unit."
	return nil
}

func drawObservations(p *chart.Panel, rows answer, labels []string, span float64) {
	var animals []string
	lines := map[string]chart.Series{}
	groups := rows.split("label")
	slices.SortFunc(groups, func(a, b answer) int {
		return slices.Index(labels, a.text("label")) - slices.Index(labels, b.text("label"))
	})
	for _, g := range groups {
		i := slices.Index(labels, g.text("label"))
		s := slot{x: float64(i), width: min(0.7, 0.25*float64(len(labels))), style: chart.Dots(i)}
		if values := known(g.numbers("value")); len(values) > 1 {
			p.Add(s.centre(inference.Median(values), math.NaN())...)
		}
		points := s.swarm(g.numbers("value"), span)
		p.Add(points)
		for r, row := range g.each() {
			animal := row.text("subject")
			line, seen := lines[animal]
			if !seen {
				animals = append(animals, animal)
			}
			lines[animal] = chart.Series{X: append(line.X, points.X[r]), Y: append(line.Y, points.Y[r]), Style: chart.Style{Color: chart.Missing, Width: 0.5}}
		}
	}
	var joins []chart.Layer
	for _, animal := range animals {
		joins = append(joins, lines[animal])
	}
	p.Underlay(joins...)
}

// drawTests puts the overall test in the subtitle, and a bracket over each pair from top upwards.
func drawTests(p *chart.Panel, tests answer, labels []string, top, span float64) {
	var overall, names []string
	var pairs []answer
	for _, t := range tests.each() {
		switch pValue := t.number("p_adjusted"); {
		case math.IsNaN(pValue):
		case t.cell("a") == nil:
			overall = append(overall, capital(inference.TestInWords(t.text("test"), true))+" "+digits.P(pValue))
		case len(labels)*(len(labels)-1)/2 <= allPairs || pValue < 0.05:
			pairs = append(pairs, t)
			if name := inference.TestInWords(t.text("test"), false); !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	if overall != nil && names != nil {
		names[0] = "pairs by " + names[0]
	}
	if names != nil {
		overall = append(overall, strings.Join(names, ", "))
	}
	if len(pairs) > mostBrackets {
		overall, pairs = append(overall, fmt.Sprintf("%d pairs have p < 0.05, too many to mark", len(pairs))), nil
	}
	if p.Subtitle = capital(strings.Join(overall, "; ")); !tests.has("p_adjusted") {
		p.Subtitle = "Not tested"
	}
	p.Height = vg.Length(110 + 12*len(pairs))
	step := 0.12 * span
	for i, t := range pairs {
		a, b := float64(slices.Index(labels, t.text("a"))), float64(slices.Index(labels, t.text("b")))
		y := top + step*(float64(i)+0.8)
		p.Add(chart.Series{X: []float64{a, a, b, b}, Y: []float64{y - step/5, y, y, y - step/5}, Style: thin},
			chart.Text{X: (a + b) / 2, Y: y, Text: digits.P(t.number("p_adjusted")), Above: true})
		p.Y.Include(y + step/2)
	}
}
