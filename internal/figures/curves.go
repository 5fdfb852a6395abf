package figures

import (
	"fmt"
	"math"
	"slices"

	"github.com/eegdb/eegdb/internal/chart"
	"github.com/eegdb/eegdb/internal/tabular"
	"github.com/eegdb/eegdb/queries"
)

func columnParam(choices ...string) []queries.Param {
	return []queries.Param{{Name: "y", Type: "choice", Default: choices[0], Choices: choices, Help: "The column to draw."}}
}

// overlay draws the groups that have a value in one panel or, if they are too many to tell apart, in a panel each.
func (j *job) overlay(a answer, column string, blank chart.Panel, draw func(p *chart.Panel, group answer, series int)) error {
	const mostInOne = 6
	groups := a.groups()
	if err := j.checkPanels(len(groups)); err != nil {
		return err
	}
	for i, g := range groups {
		if !g.has(column) {
			j.note("%s has nothing to show", g.groupName())
			continue
		}
		if len(groups) > mostInOne || j.Panels == nil {
			p := blank
			p.Layers = slices.Clone(blank.Layers)
			j.Panels = append(j.Panels, &p)
		}
		p := j.Panels[len(j.Panels)-1]
		if len(groups) > mostInOne {
			p.Title, i = g.groupName(), 1
		} else if len(groups) > 1 || len(a.by) > 0 && g.Rows[0][a.Index(a.by[0])] != nil {
			j.Key = append(j.Key, chart.Entry{Label: g.groupName(), Style: chart.Line(i)})
		}
		draw(p, g, i)
	}
	chart.ShareAxes(j.Panels)
	return nil
}

// steps returns the outline of a histogram. It breaks where a bin is missing.
func steps(lower, upper, values []float64) (x, y []float64) {
	for i, v := range values {
		if i > 0 && math.Abs(lower[i]-upper[i-1]) > 1e-6*(upper[i]-lower[i]) {
			x, y = append(x, math.NaN()), append(y, math.NaN())
		}
		x, y = append(x, lower[i], upper[i]), append(y, v, v)
	}
	return x, y
}

// addSteps draws a histogram and, where sd is known, a band of one SD on each side.
func addSteps(p *chart.Panel, lower, upper, values, sd []float64, series int) {
	x, y := steps(lower, upper, values)
	_, low := steps(lower, upper, apply(values, func(i int, v float64) float64 { return max(v-sd[i], 0) }))
	_, high := steps(lower, upper, apply(values, func(i int, v float64) float64 { return v + sd[i] }))
	p.Add(chart.Band{X: x, Low: low, High: high, Color: chart.Faint(chart.Color(series), 0.16)}, chart.Series{X: x, Y: y, Style: chart.Line(series)})
}

func bandNote(a answer, sd string) string {
	if !a.has(sd) {
		return ""
	}
	return "Lines are means over animals; bands are ± SD."
}

var swdTimeCourse = Figure{
	Name: "swd_time_course", Summary: "Spike-wave discharges over the day, or from the start of the recording.", Example: "by=strain axis=clock lights_on=08:00",
	Queries: []string{"swd_time_course"},
	Own:     columnParam("swds_per_hour", "swd_s_per_hour", "mean_duration_s", "n_swds"),
	draw: func(j *job) error {
		a, err := j.ask("swd_time_course", nil)
		if err != nil {
			return err
		}
		j.noteColumn(a, "warning")
		column := j.own["y"]
		if !a.has(column) {
			if a.has("n_swds") {
				return j.nothing("no bin has a value of %s; y=n_swds draws the counts", column)
			}
			return j.nothing("no recording has analysed time on this axis")
		}
		blank := chart.Panel{Y: measureAxis("SWD", column), X: chart.Axis{Label: "Time from the start of the recording (h)"}}
		var night chart.Boxes
		if axis := a.param("axis"); axis != "elapsed" {
			blank.X.Label = map[string]string{"clock": "Time of day (h)", "zeitgeber": "Time since lights on (h)"}[axis]
			blank.X.Fix(0, 24)
			for hour := 0; hour <= 24; hour += 6 {
				blank.X.Ticks = append(blank.X.Ticks, chart.Tick{Value: float64(hour), Label: fmt.Sprint(hour)})
			}
			night = darkPhase(a)
			blank.Add(night)
		}
		width := tabular.Float(a.statement.Values["bin_s"]) / 3600
		err = j.overlay(a, column, blank, func(p *chart.Panel, g answer, series int) {
			hours := g.numbers("hour")
			addSteps(p, hours, apply(hours, func(_ int, h float64) float64 { return h + width }), g.numbers(column), g.numbers(column+"_sd"), series)
		})
		if night != nil {
			j.Key = append(j.Key, chart.Entry{Label: "lights off", Style: chart.Style{Color: chart.Pale}})
		}
		j.Footnote, j.Caption = bandNote(a, column+"_sd"), "Rates are per analysed time in each bin. A bin with no analysed time is left blank."
		return err
	},
}

// darkPhase returns the night on an axis of 24 hours, if the lights' times are given.
func darkPhase(a answer) (night chart.Boxes) {
	on, ok := a.statement.Values["lights_on"].(float64)
	if !ok {
		return nil
	}
	off, ok := a.statement.Values["lights_off"].(float64)
	if !ok {
		off = on + 12*3600
	}
	start, length := off/3600, math.Mod(on-off+48*3600, 24*3600)/3600
	if a.param("axis") == "zeitgeber" {
		start -= on / 3600
	}
	for day := -2.0; day <= 1; day++ {
		if left, right := max(start+24*day, 0), min(start+24*day+length, 24); left < right {
			night = append(night, chart.Box{Left: left, Right: right, Bottom: math.Inf(-1), Top: math.Inf(1), Color: chart.Pale})
		}
	}
	return night
}

var eventHistogram = Figure{
	Name: "event_histogram", Summary: "The distribution of the events' frequency, duration, amplitude or score.", Example: "kind=spindle parameter=mean_hz by=strain",
	Queries: []string{"event_histogram"},
	draw: func(j *job) error {
		a, err := j.ask("event_histogram", nil)
		if err != nil {
			return err
		}
		j.noteColumn(a, "warning")
		events := kindName(a.list("kind")...)
		if !a.has("share_pct") {
			return j.nothing("no %s has a value of %s", events, a.param("parameter"))
		}
		blank := chart.Panel{X: chart.Axis{Label: measureAxis(capital(events), a.param("parameter")).Label}, Y: chart.Axis{Label: "Share of an animal's events (% per bin)", FromZero: true}}
		j.Footnote = bandNote(a, "share_pct_sd")
		return j.overlay(a, "share_pct", blank, func(p *chart.Panel, g answer, series int) {
			addSteps(p, g.numbers("lower"), g.numbers("upper"), g.numbers("share_pct"), g.numbers("share_pct_sd"), series)
		})
	},
}
