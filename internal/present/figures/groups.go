package figures

import (
	"errors"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/queries"
)

func columnsParam(defaults string, choices ...string) []queries.Param {
	return []queries.Param{errorParam("sd"), {Name: "y", Type: "choices", Default: defaults, Choices: choices, Help: "The columns to draw, a panel each."}}
}

var swdStats = Figure{
	Name: "swd_stats", Summary: "Spike-wave discharges by group, with every animal as a point.", Example: "by=strain,age_months",
	Queries: []string{"swd_stats"},
	Own:     columnsParam("swds_per_hour,swd_s_per_hour,mean_duration_s,mean_hz", "swds_per_hour", "swd_s_per_hour", "mean_duration_s", "mean_hz"),
	draw:    drawStats,
}

var spindleStats = Figure{
	Name: "spindle_stats", Summary: "Sleep spindles by group and class, with every animal as a point.", Example: "by=status strain=WAG/Rij",
	Queries: []string{"spindle_stats"},
	Own:     columnsParam("", "share_pct", "spindles_per_min", "mean_duration_s", "mean_hz", "start_hz", "end_hz", "change_hz"),
	draw:    drawStats,
}

// askGroupsAndAnimals runs the figure's query as it was asked for, and again by animal.
func (j *job) askGroupsAndAnimals() (groups, animals answer, err error) {
	if groups, err = j.ask(j.figure.Name, nil); err != nil {
		return groups, animals, err
	}
	j.noteColumn(groups, "warning")
	if slices.Contains(groups.by, "subject") || slices.Contains(groups.by, "recording") {
		return groups, groups, nil
	}
	animals, err = j.ask(j.figure.Name, queries.Args{"by": strings.Join(slices.Concat(groups.by, []string{"subject"}), ",")})
	return groups, animals, err
}

// summary draws a column of the animals as points, over their groups' mean and spread.
func (j *job) summary(r *arrangement, groups, animals answer, column string, y chart.Axis) *chart.Panel {
	p := r.panel(animals, column, y)
	for _, g := range groups.each() {
		at := r.slot(g)
		if i := slices.IndexFunc(p.Counts, func(c chart.Count) bool { return c.X == at.x }); i >= 0 && g.number("n_animals") > 1 {
			p.Underlay(at.centre(g.number(column), j.spread(g.number(column+"_sd"), max(float64(p.Counts[i].N), 2)))...)
		}
	}
	return p
}

// drawStats takes the bars from the query's own table, and the points from the same query by animal.
func drawStats(j *job) error {
	groups, animals, err := j.askGroupsAndAnimals()
	if err != nil {
		return err
	}
	if groups.param("over") == "spindles" && (j.own["error"] == "sem" || j.own["error"] == "ci") {
		return errors.New("spindle_stats: over=spindles gives the SD of single spindles, from which no SEM or interval of the animals follows; leave one of the two out")
	}
	events, across, ys := kindName(kinds.SWD), groups.by, j.own["y"]
	if class := groups.param("class"); class != "" {
		events = className(kinds.Spindle, class)
		if ys == "" {
			if ys = "share_pct,mean_duration_s,mean_hz,change_hz"; class == "all" {
				ys = "spindles_per_min,mean_duration_s,mean_hz,change_hz"
			}
		}
		if len(groups.split("class")) > 1 {
			if across = slices.Concat([]string{"class"}, groups.by); len(groups.by) == 1 && len(groups.groups()) <= 4 {
				slices.Reverse(across)
			}
		}
	}
	if j.figure.Name == "sleep_stats" {
		events, across = "stage", slices.Concat(groups.by, []string{"stage"})
	}
	arranged, err := j.arrange(groups, across)
	if err != nil {
		return err
	}
	var lacking []string
	for y := range strings.SplitSeq(ys, ",") {
		if !animals.has(y) {
			lacking = append(lacking, y)
			continue
		}
		j.Panels = append(j.Panels, j.summary(arranged, groups, animals, y, measureAxis(events, y)))
	}
	if lacking != nil {
		if j.Panels == nil {
			return j.nothing("no animal has a value of %s", strings.Join(lacking, ", "))
		}
		j.note("not drawn, since no animal has a value: %s", strings.Join(lacking, ", "))
	}
	if j.Footnote = j.pointsNote(); groups.param("over") == "spindles" {
		j.Footnote = "Points are animals; bars are the mean ± SD, over all spindles for durations and frequencies."
	} else if slices.Contains(groups.by, "recording") {
		j.Footnote = "Points are recordings."
	} else if slices.Contains(groups.by, "subject") {
		j.Footnote = "Points are animals."
	}
	j.finishGroups(arranged)
	j.Caption = "An animal's recordings in a group are pooled. An animal without events has a rate of zero, and no duration or frequency."
	return nil
}

// panel draws a column of the rows as points.
func (r *arrangement) panel(rows answer, column string, y chart.Axis) *chart.Panel {
	p := &chart.Panel{X: r.axis, Y: y}
	if strings.Contains(y.Label, "change") {
		p.Add(chart.Level{Style: dashed})
	}
	span := spanOf(rows.numbers(column), y)
	for _, g := range rows.splitBy(func(row []any) string { return rows.key(row, slices.Concat(r.coloured, r.across)) }) {
		p.Add(r.slot(g).swarm(g.numbers(column), span))
		p.Counts = append(p.Counts, chart.Count{X: r.slot(g).x, N: len(known(g.numbers(column)))})
	}
	return p
}

// finishGroups adds the key, and gives many groups the page's width.
func (j *job) finishGroups(r *arrangement) {
	j.Key = append(r.key, j.Key...)
	if slots := len(r.places) * max(len(r.series), 1); slots > 12 {
		j.Columns, j.Width = 1, chart.TwoColumns
	} else if slots > 6 {
		j.Columns = 2
	} else if slots <= 3 && len(j.Panels) == 4 {
		j.Columns = 4
	}
}

var animalValues = Figure{
	Name: "animal_values", Summary: "One metric by group, with every animal as a point.", Example: "metric=swd_duration_s by=age_months strain=WAG/Rij",
	Queries: []string{"animal_values"},
	Own:     []queries.Param{errorParam("sd")},
	draw: func(j *job) error {
		a, err := j.ask("animal_values", nil)
		if err != nil {
			return err
		}
		if !a.has("value") {
			return j.nothing("no animal has a value of %s", a.param("metric"))
		}
		across := a.by
		if slices.Contains(a.list("by"), "class") {
			across = slices.Concat(across, []string{"class"})
		}
		arranged, err := j.arrange(a, across)
		if err != nil {
			return err
		}
		p := arranged.panel(a, "value", metricAxis(a))
		for _, g := range a.splitBy(func(row []any) string { return a.key(row, across) }) {
			if values := known(g.numbers("value")); len(values) > 1 {
				mean, sd := stat.MeanStdDev(values, nil)
				p.Underlay(arranged.slot(g).centre(mean, j.spread(sd, float64(len(values))))...)
			}
		}
		j.Panels, j.Footnote = []*chart.Panel{p}, j.pointsNote()
		j.finishGroups(arranged)
		return nil
	},
}

var epilepsyStatus = Figure{
	Name: "epilepsy_status", Summary: "Each recording's time in discharges, and the status that it gives.", Example: "by=strain,age_months",
	Queries: []string{"epilepsy_status"},
	draw: func(j *job) error {
		const column = "swd_s_per_6h"
		a, err := j.ask("epilepsy_status", nil)
		if err != nil {
			return err
		}
		if a.by = slices.DeleteFunc(a.by, func(name string) bool {
			return !slices.ContainsFunc(a.Rows, func(row []any) bool { return row[a.Index(name)] != nil })
		}); !a.has(column) {
			j.noteColumn(a, "warning")
			return j.nothing("no recording has both a known length and a search for discharges")
		}
		if short := len(slices.DeleteFunc(known(a.numbers("analyzed_s")), func(s float64) bool { return s >= 3*3600 })); short > 0 {
			j.note("in %d of the %d recordings the status is scaled to 6 h from under 3 h, which makes it a guess", short, len(a.Rows))
		}
		if unknown := len(a.Rows) - len(known(a.numbers(column))); unknown > 0 {
			j.note("%d of the %d recordings have no status and are not drawn", unknown, len(a.Rows))
		}
		arranged, err := j.arrange(a, a.by)
		if err != nil {
			return err
		}
		cut := a.statement.Values["status_cut_s"].(float64)
		p := arranged.panel(a, column, chart.Axis{Label: "SWD time (s per 6 h)", FromZero: true})
		p.Add(chart.Level{Y: cut, Style: dashed})
		j.Panels, j.Key = []*chart.Panel{p}, []chart.Entry{{Label: "status 2 from " + short(cut) + " s", Style: dashed}}
		j.Footnote = "Points are recordings. Status is 0 at zero and 1 under the line."
		j.finishGroups(arranged)
		return nil
	},
}
