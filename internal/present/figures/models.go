package figures

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/present/chart"
)

const noModels = "there is no autoregressive model to show; `eegdb extract --only autoregression` fits them around discharges"

func (j *job) modelAxis(metric string) (chart.Axis, error) {
	if metric == "noise_variance" {
		unit, err := j.squaredUnit(kinds.Autoregression)
		return chart.Axis{Label: "Noise variance (" + unit + ")"}, err
	}
	return chart.Axis{Label: cmp.Or(map[string]string{
		"prediction_error": "Prediction error\n(share of variance)", "model_order": "Model order (samples)", "degree": "Polynomial degree",
	}[metric], capital(strings.ReplaceAll(metric, "_", " ")))}, nil
}

func errorNote(a answer, what string) string {
	if !a.has("std_error") {
		return "There are too few values for a standard error."
	}
	var units []string
	for _, same := range a.split("unit") {
		units = append(units, same.text("unit")+"s")
	}
	return what + " are the mean ± 2 standard errors over " + strings.Join(units, " or ") + "."
}

// channelSeries gives each channel a colour and an entry in the key.
func (j *job) channelSeries(a answer, style func(int) chart.Style) map[string]int {
	series := map[string]int{}
	for i, c := range a.split("channel") {
		series[c.text("channel")] = i
		j.Key = append(j.Key, chart.Entry{Label: c.text("channel"), Style: style(i)})
	}
	return series
}

var arPrecursor = Figure{
	Name: "ar_precursor", Summary: "The precursor curve: a model's fit in the seconds before each discharge.", Example: "metric=prediction_error",
	Queries: []string{"ar_precursor"},
	draw: func(j *job) error {
		a, err := j.ask("ar_precursor", nil)
		if err != nil {
			return err
		}
		if !a.has("mean") {
			return j.nothing(noModels)
		}
		y, err := j.modelAxis(a.param("metric"))
		if err != nil {
			return err
		}
		for _, g := range a.groups() {
			for _, c := range g.split("channel") {
				p := &chart.Panel{
					Title:    strings.TrimPrefix(g.groupName()+", "+c.text("channel"), ", "),
					Subtitle: fmt.Sprintf("Discharges: %.0f; animals: %.0f", slices.Max(c.numbers("n_discharges")), slices.Max(c.numbers("n_animals"))),
					X:        chart.Axis{Label: "Time from SWD onset (s)"}, Y: y,
				}
				x, style := c.numbers("time_s"), chart.Line(1)
				if len(x) == 1 {
					style = chart.Dots(1)
				}
				p.Add(chart.Band{X: x, Low: c.numbers("low"), High: c.numbers("high"), Color: chart.Faint(chart.Color(1), 0.2)}, chart.Series{X: x, Y: c.numbers("mean"), Style: style})
				j.Panels = append(j.Panels, p)
			}
		}
		chart.ShareAxes(j.Panels)
		j.Footnote, j.Caption = errorNote(a, "Line and band"), "An autoregressive model is fitted in a window that slides towards each discharge; time is that of the window's end."
		return j.checkPanels(len(j.Panels))
	},
}

// states returns those that an answer has, in the order of time.
func states(a answer) (present []string) {
	for _, s := range a.split("state") {
		present = append(present, s.text("state"))
	}
	order := []string{"background", "short_background", "before", "swd", "after"}
	slices.SortFunc(present, func(a, b string) int { return slices.Index(order, a) - slices.Index(order, b) })
	return present
}

var arStates = Figure{
	Name: "ar_states", Summary: "A model's fit before, during and after discharges, and in the background.", Example: "metric=model_order by=strain",
	Queries: []string{"ar_states"},
	draw: func(j *job) error {
		a, err := j.ask("ar_states", nil)
		if err != nil {
			return err
		}
		if !a.has("mean") {
			return j.nothing(noModels)
		}
		y, err := j.modelAxis(a.param("metric"))
		if err := cmp.Or(err, j.checkPanels(len(a.groups()))); err != nil {
			return err
		}
		present := states(a)
		var names []string
		for _, state := range present {
			names = append(names, stateName(state))
		}
		series := j.channelSeries(a, chart.Dots)
		if len(series) > chart.MaxSeries {
			return j.nothing("there are %d channels, and colour tells %d apart; choose some recordings with a filter such as subject=", len(series), chart.MaxSeries)
		}
		for _, g := range a.groups() {
			p := &chart.Panel{Title: g.groupName(), X: chart.Categories("", names), Y: y}
			for _, row := range g.each() {
				i, n := series[row.text("channel")], float64(len(series))
				x := float64(slices.Index(present, row.text("state"))) + 0.6*(float64(i)-(n-1)/2)/n
				mean, spread := row.number("mean"), 2*row.number("std_error")
				p.Add(chart.Series{X: []float64{x, x}, Y: []float64{mean - spread, mean + spread}, Style: chart.Line(i)},
					chart.Series{X: []float64{x}, Y: []float64{mean}, Style: chart.Dots(i)})
			}
			j.Panels = append(j.Panels, p)
		}
		chart.ShareAxes(j.Panels)
		j.Columns, j.Footnote = 2, errorNote(a, "Points and whiskers")
		return nil
	},
}

var arCoupling = Figure{
	Name: "ar_coupling", Summary: "The coupling matrix in each state: Granger causality between channels.", Example: "by=subject",
	Queries: []string{"ar_coupling"},
	draw: func(j *job) error {
		a, err := j.ask("ar_coupling", nil)
		if err != nil {
			return err
		}
		metric := a.param("metric")
		if !a.has(metric) {
			return j.nothing("no recording has models of two channels; `eegdb extract --only autoregression` fits them")
		}
		label, factor := "Improvement of the prediction (%)", 100.0
		if metric == "lags" {
			label, factor = "Lags of the driver (samples)", 1
		}
		scale := chart.Sequential(label, 0, factor*slices.Max(known(a.numbers(metric))))
		for _, g := range a.groups() {
			var channels []string
			for _, row := range g.each() {
				channels = append(channels, row.text("driver"), row.text("channel"))
			}
			slices.Sort(channels)
			channels = slices.Compact(channels)
			for _, state := range g.split("state") {
				title := strings.TrimPrefix(g.groupName()+", "+stateName(state.text("state")), ", ")
				if len(g.by) == 0 {
					title = capital(title)
				}
				j.Panels = append(j.Panels, matrix(title, state, channels, metric, factor, scale))
			}
		}
		j.Footnote = "Grey: no such pair."
		j.Caption = "Each cell is how much the driver's past improves the prediction of the driven channel."
		return j.checkPanels(len(j.Panels))
	},
}

func matrix(title string, pairs answer, channels []string, metric string, factor float64, scale *chart.Scale) *chart.Panel {
	const mostWithNumbers = 5
	downwards := slices.Clone(channels)
	slices.Reverse(downwards)
	p := &chart.Panel{Title: title, X: chart.Categories("Driven channel", channels), Y: chart.Categories("Driver", downwards), Square: true, Bar: scale}
	boxes := chart.Boxes{{Left: math.Inf(-1), Right: math.Inf(1), Bottom: math.Inf(-1), Top: math.Inf(1), Color: chart.Missing}}
	var numbers []chart.Layer
	for _, pair := range pairs.each() {
		x, y, v := float64(slices.Index(channels, pair.text("channel"))), float64(slices.Index(downwards, pair.text("driver"))), factor*pair.number(metric)
		boxes = append(boxes, chart.Box{Left: x - 0.5, Right: x + 0.5, Bottom: y - 0.5, Top: y + 0.5, Color: scale.At(v)})
		if len(channels) <= mostWithNumbers && !math.IsNaN(v) {
			numbers = append(numbers, chart.Text{X: x, Y: y, Text: fmt.Sprintf("%.1f", v), Color: chart.Contrast(scale.At(v))})
		}
	}
	p.Add(boxes)
	p.Add(numbers...)
	return p
}
