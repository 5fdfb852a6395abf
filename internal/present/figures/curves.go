package figures

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/internal/text/tabular"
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
			p.Title, i = withCount(g.groupName(), g.numbers("n_animals")), 1
		} else if len(groups) > 1 || g.number("n_animals") > 1 || len(a.by) > 0 && g.Rows[0][a.Index(a.by[0])] != nil {
			j.Key = append(j.Key, chart.Entry{Label: withCount(g.groupName(), g.numbers("n_animals")), Style: chart.Line(i)})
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

// addSteps draws a histogram and, where the spread is known, a band to each side.
func addSteps(p *chart.Panel, lower, upper, values, spread []float64, series int) {
	x, y := steps(lower, upper, values)
	_, spread = steps(lower, upper, spread)
	addBand(p, x, y, spread, series)
}

func (j *job) bandsNoteIf(a answer, sd string) string {
	if !a.has(sd) {
		return ""
	}
	return j.bandsNote()
}

var swdTimeCourse = Figure{
	Name: "swd_time_course", Summary: "Spike-wave discharges over the day, or from the start of the recording.", Example: "by=strain axis=clock lights_on=08:00",
	Queries: []string{"swd_time_course"},
	Own:     append(columnParam("swds_per_hour", "swd_s_per_hour", "mean_duration_s", "n_swds"), errorParam("sd")),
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
		if column == "mean_duration_s" && (j.own["error"] == "sem" || j.own["error"] == "ci") {
			return errors.New("swd_time_course: y=mean_duration_s has only error=sd; `eegdb plot time_course metric=swd_duration_s` has the others")
		}
		blank := chart.Panel{Y: measureAxis(kindName(kinds.SWD), column), X: chart.Axis{Label: timeLabel(a, "h")}}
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
			addSteps(p, hours, apply(hours, func(_ int, h float64) float64 { return h + width }), g.numbers(column), j.spreads(g, column+"_sd", g.numbers("n_animals")), series)
		})
		if night != nil {
			j.Key = append(j.Key, chart.Entry{Label: "lights off", Style: chart.Style{Color: chart.Pale}})
		}
		j.Footnote, j.Caption = j.bandsNoteIf(a, column+"_sd"), "Rates are per analysed time in each bin. A bin with no analysed time is left blank."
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
	Own:     []queries.Param{errorParam("sd")},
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
		blank := chart.Panel{X: chart.Axis{Label: measureAxis(events, a.param("parameter")).Label}, Y: chart.Axis{Label: "Share of an animal's events (% per bin)", FromZero: true}}
		j.Footnote = j.bandsNoteIf(a, "share_pct_sd")
		return j.overlay(a, "share_pct", blank, func(p *chart.Panel, g answer, series int) {
			addSteps(p, g.numbers("lower"), g.numbers("upper"), g.numbers("share_pct"), j.spreads(g, "share_pct_sd", g.numbers("n_animals")), series)
		})
	},
}

var eventAverage = Figure{
	Name: "event_average", Summary: "The mean waveform of a kind of event by group, beside its mean spectrum.", Example: "kind=swd by=age_months strain=WAG/Rij",
	Queries: []string{"event_average"},
	Own:     []queries.Param{errorParam("sem")},
	draw: func(j *job) error {
		for _, part := range []struct{ show, x, xLabel, yLabel string }{{"waveform", "time_s", "Time (s)", "signal"}, {"spectrum", "frequency_hz", "Frequency (Hz)", "power"}} {
			if given := j.args["show"]; given != "" && !strings.EqualFold(given, part.show) {
				continue
			}
			a, err := j.ask("event_average", queries.Args{"show": part.show})
			if err != nil {
				return err
			}
			if j.noteColumn(a, "warning"); !a.has("mean") {
				return j.nothing("no recording has both a signal and a %s", kindName(a.list("kind")...))
			}
			if len(a.groups()) > chart.MaxSeries {
				return j.nothing("there are %d groups, and %d can be told apart", len(a.groups()), chart.MaxSeries)
			}
			p := &chart.Panel{
				X: chart.Axis{Label: part.xLabel},
				Y: chart.Axis{Label: fmt.Sprintf("%s %s (%s)", capital(kindName(a.list("kind")...)), part.yLabel, unitName(a.text("unit"))), FromZero: part.show == "spectrum"},
			}
			j.Key = nil
			for i, g := range a.groups() {
				if !g.has("mean") {
					j.note("%s has no events", g.groupName())
					continue
				}
				addBand(p, g.numbers(part.x), g.numbers("mean"), j.spreads(g, "sem", g.numbers("n_animals")), i)
				j.Key = append(j.Key, chart.Entry{Label: withCount(g.groupName(), g.numbers("n_animals")), Style: chart.Line(i)})
				if g.number("n_flipped") > 0 {
					j.Footnote = "Recordings whose spikes point the other way are turned over. "
				}
			}
			j.Panels = append(j.Panels, p)
		}
		if j.Panels == nil {
			return fmt.Errorf("event_average: show=%s: choose from waveform, spectrum", j.args["show"])
		}
		j.Footnote += j.bandsNote()
		return nil
	},
}
