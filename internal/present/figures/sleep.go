package figures

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/queries"
)

var sleepStats = Figure{
	Name: "sleep_stats", Summary: "Time and bouts in each sleep stage by group, with every animal as a point.", Example: "by=strain",
	Queries: []string{"sleep_stats"},
	Own:     columnsParam("time_pct,bouts_per_hour,mean_bout_s", "time_pct", "bouts_per_hour", "mean_bout_s", "swds_per_hour"),
	draw:    drawStats,
}

var hypnogram = Figure{
	Name: "hypnogram", Summary: "Each recording's sleep stages over time, with its discharges.", Example: "subject=wag1",
	Queries: []string{"hypnogram"},
	draw: func(j *job) error {
		const mostRecordings = 12
		a, err := j.ask("hypnogram", nil)
		if err != nil {
			return err
		}
		recordings := slices.DeleteFunc(a.split("recording"), func(r answer) bool {
			if j.noteColumn(r, "warning"); !r.has("onset_s") {
				j.note("%s has no stages", r.text("recording"))
			}
			return !r.has("onset_s")
		})
		if len(recordings) == 0 {
			return j.nothing("no recording has sleep stages")
		}
		if len(recordings) > mostRecordings {
			j.note("only the first %d of the %d recordings are drawn; choose with a filter such as subject=", mostRecordings, len(recordings))
			recordings = recordings[:mostRecordings]
		}
		ends := known(a.numbers("end_s"))
		unitS, axis := 60.0, timeLabel(a, "min")
		if slices.Max(ends) > 3*3600 {
			unitS, axis = 3600, timeLabel(a, "h")
		}
		rows := []string{kinds.NREM, kinds.REM, kinds.Wake}
		if slices.ContainsFunc(a.split("kind"), func(same answer) bool { return same.text("kind") == kinds.SWD }) {
			rows = append(rows, kinds.SWD)
		}
		fromS, toS := slices.Min(known(a.numbers("onset_s"))), slices.Max(ends)
		for i, r := range recordings {
			p := stagesPanel(r, rows, unitS)
			p.X.Fix(fromS/unitS, toS/unitS)
			if p.X.Bare = i < len(recordings)-1; !p.X.Bare {
				p.X.Label = axis
			}
			j.Panels = append(j.Panels, p)
		}
		j.Columns, j.Width, j.Footnote = 1, chart.TwoColumns, "Time without a bar is unstaged."
		return nil
	},
}

// stagesPanel draws one recording's bouts as bars, a row for each kind, joined by a line where they follow each other.
func stagesPanel(bouts answer, rows []string, unitS float64) *chart.Panel {
	var names []string
	for _, name := range rows {
		names = append(names, capital(kindName(name)))
	}
	line := chart.Series{Style: chart.Style{Color: chart.Missing, Width: 0.3}, Guide: true}
	var bars chart.Boxes
	for _, b := range bouts.each() {
		kind, _ := kinds.Find(b.text("kind"))
		y, from, to := float64(slices.Index(rows, kind.Name)), b.number("onset_s")/unitS, b.number("end_s")/unitS
		bars = append(bars, chart.Box{Left: from, Right: to, Bottom: y - 0.3, Top: y + 0.3, Color: chart.Hex(kind.Colour)})
		if kind.Shape != kinds.Stages {
			continue
		}
		if n := len(line.X); n > 0 && (from-line.X[n-1])*unitS > 0.01 {
			line.X, line.Y = append(line.X, math.NaN()), append(line.Y, math.NaN())
		}
		line.X, line.Y = append(line.X, from, to), append(line.Y, y, y)
	}
	return &chart.Panel{Title: bouts.text("recording"), Y: chart.Categories("", names), Height: vg.Length(10 * len(rows)), Layers: []chart.Layer{line, bars}}
}

var spectrum = Figure{
	Name: "spectrum", Summary: "The EEG's spectrum, or its band powers, by group.", Example: "by=strain during=nrem outside=swd",
	Queries: []string{"spectrum"},
	Own:     []queries.Param{errorParam("sem"), {Name: "scale", Type: "choice", Default: "log", Choices: []string{"log", "linear"}, Help: "The scale of the spectrum's power axis."}},
	draw: func(j *job) error {
		if j.args["bands"] != "" {
			return drawBands(j)
		}
		a, err := j.ask("spectrum", nil)
		if err != nil {
			return err
		}
		if j.noteColumn(a, "warning"); !a.has("power") {
			return j.nothing("no animal has a spectrum")
		}
		blank := chart.Panel{X: chart.Axis{Label: "Frequency (Hz)", FromZero: true}, Y: powerAxis(a)}
		blank.Y.Log, blank.Y.FromZero = j.own["scale"] == "log", j.own["scale"] != "log"
		if a.has("power_sem") {
			j.Footnote = j.bandsNote()
		}
		j.Caption = "Spectra are means of Hann periodograms of 4 s epochs without artefacts."
		return j.overlay(a, "power", blank, func(p *chart.Panel, g answer, series int) {
			power := apply(g.numbers("power"), func(_ int, v float64) float64 { return positive(v) })
			addBand(p, g.numbers("frequency_hz"), power, j.spreads(g, "power_sem", g.numbers("n_animals")), series)
		})
	},
}

func positive(v float64) float64 {
	if v > 0 {
		return v
	}
	return math.NaN()
}

func powerAxis(a answer) chart.Axis {
	if a.statement.Values["relative"] == true {
		return chart.Axis{Label: fmt.Sprintf("Relative power (%s)", a.text("unit")), FromZero: true}
	}
	return chart.Axis{Label: fmt.Sprintf("Power (%s)", a.text("unit")), FromZero: true}
}

// drawBands gives each band a panel, since their powers differ a hundredfold.
func drawBands(j *job) error {
	groups, animals, err := j.askGroupsAndAnimals()
	if err != nil {
		return err
	}
	if !animals.has("power") {
		return j.nothing("no animal has a band power")
	}
	arranged, err := j.arrange(groups, groups.by)
	if err != nil {
		return err
	}
	for _, band := range groups.split("band") {
		for _, same := range animals.split("band") {
			if same.text("band") == band.text("band") && same.has("power") {
				p := j.summary(arranged, band, same, "power", powerAxis(band))
				p.Title = band.text("band")
				j.Panels = append(j.Panels, p)
			}
		}
	}
	j.Footnote = j.pointsNote()
	j.finishGroups(arranged)
	return j.checkPanels(len(j.Panels))
}
