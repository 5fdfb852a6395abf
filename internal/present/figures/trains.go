package figures

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

// trainAxis returns the axis of the answer's parameter of wave trains. The format takes its name and unit.
func (j *job) trainAxis(a answer, format string) (chart.Axis, error) {
	parameter := a.param("parameter")
	name, unit, err := j.trainParameter(parameter)
	axis := chart.Axis{Label: fmt.Sprintf(format, name, unit)}
	axis.Log = a.param("scale") == "log" || a.param("scale") == "" && (parameter == "power" || parameter == "duration_s")
	if parameter == "phase_rad" && a.statement.Values["low"] == nil && a.statement.Values["high"] == nil {
		for i, label := range []string{"−π", "−π/2", "0", "π/2", "π"} {
			axis.Ticks = append(axis.Ticks, chart.Tick{Value: float64(i-2) * math.Pi / 2, Label: label})
		}
	}
	return axis, err
}

var waveTrainHistogram = Figure{
	Name: "wave_train_histogram", Summary: "One parameter of the wave trains, inside events and in the background.", Example: "parameter=phase_rad kind=swd",
	Queries: []string{"wave_train_histogram"},
	Own:     append(columnParam("share", "per_s"), errorParam("sd")),
	draw: func(j *job) error {
		a, err := j.ask("wave_train_histogram", nil)
		if err != nil {
			return err
		}
		j.noteColumn(a, "warning")
		if len(a.Rows) == 0 || slices.Max(a.numbers("n_trains")) == 0 {
			return j.nothing("no wave train lies in the bins")
		}
		x, err := j.trainAxis(a, "Wave-train %s (%s)")
		if err := cmp.Or(err, j.checkPanels(len(a.groups()))); err != nil {
			return err
		}
		column, y, factor := j.own["y"], chart.Axis{Label: "Share of trains (% per bin)", FromZero: true}, 100.0
		if column == "per_s" {
			y.Label, factor, j.Footnote = "Trains per second in the bin", 1, j.bandsNoteIf(a, "per_s_sd")
		}
		if x.Log && a.statement.Values["low"] == nil && a.statement.Values["high"] == nil {
			a = trimEmptyBins(a)
		}
		series := map[string]int{}
		for _, state := range a.split("state") {
			name := state.text("state")
			if name == "background" || name == "all" || name == strings.Join(a.list("versus"), "+") {
				series[name] = 1
			}
			if name != "all" {
				j.Key = append(j.Key, chart.Entry{Label: kindName(name), Style: chart.Line(series[name])})
			}
		}
		for _, g := range a.groups() {
			p := &chart.Panel{Title: g.groupName(), X: x, Y: y}
			for _, s := range g.split("state") {
				values := apply(s.numbers(column), func(_ int, v float64) float64 { return factor * v })
				addSteps(p, s.numbers("lower"), s.numbers("upper"), values, j.spreads(s, column+"_sd", s.numbers("n_animals")), series[s.text("state")])
			}
			j.Panels = append(j.Panels, p)
		}
		chart.ShareAxes(j.Panels)
		j.Caption = "A wave train is a local maximum of the wavelet spectrogram. Shares are of each state's trains, with the animals pooled."
		return nil
	},
}

// trimEmptyBins drops the bins before the first train and after the last: the default range spans many decades.
func trimEmptyBins(a answer) answer {
	counts := a.numbers("n_trains")
	used := known(apply(a.numbers("lower"), func(i int, lower float64) float64 {
		if counts[i] == 0 {
			return math.NaN()
		}
		return lower
	}))
	first, last, column := slices.Min(used), slices.Max(used), a.index("lower")
	return a.with(slices.DeleteFunc(slices.Clone(a.Rows), func(row []any) bool {
		return tabular.Float(row[column]) < first || tabular.Float(row[column]) > last
	}))
}

var aucDiagram = Figure{
	Name: "auc_diagram", Summary: "How well each range of a wave-train parameter tells two groups or states apart.", Example: "by=strain a=WAG/Rij b=Wistar parameter=frequency_hz",
	Queries: []string{"auc_diagram"},
	Own: []queries.Param{
		{Name: "outline", Type: "choice", Default: "p_adjusted", Choices: []string{"p_adjusted", "p_value"}, Help: "The p by which cells are outlined."},
		{Name: "alpha", Type: "number", Default: "0.05", Help: "Outline the cells whose p is under this."},
	},
	draw: drawAUCDiagram,
}

// sides names the two groups or states of an AUC query.
func sides(a answer) (first, second string) {
	first, second = a.text("a"), a.text("b")
	switch by := a.list("by"); {
	case by == nil:
		return kindName(first), kindName(second)
	case len(by) == 1:
		p, errP := strconv.ParseFloat(first, 64)
		q, errQ := strconv.ParseFloat(second, 64)
		if errP == nil && errQ == nil && plain(p) == first && plain(q) == second {
			return describe(by[0], p), describe(by[0], q)
		}
	}
	return first, second
}

func drawAUCDiagram(j *job) error {
	alpha, err := strconv.ParseFloat(j.own["alpha"], 64)
	if err != nil || !(alpha > 0 && alpha < 1) {
		return fmt.Errorf("auc_diagram: alpha=%s: it must be a number between 0 and 1", j.own["alpha"])
	}
	a, err := j.ask("auc_diagram", nil)
	if err != nil {
		return err
	}
	a.by = nil
	if j.noteColumn(a, "warning"); !a.has("auc") {
		return j.nothing("one side has no animal with wave trains")
	}
	x, err := j.trainAxis(a, "Lower bound of %s (%s)")
	if err != nil {
		return err
	}
	y, err := j.trainAxis(a, "Upper bound of %s (%s)")
	layers := a.split("bound")
	if layers == nil {
		layers = []answer{a}
	}
	if err := cmp.Or(err, j.checkPanels(len(layers))); err != nil {
		return err
	}
	first, second := sides(a)
	scale := chart.Diverging("AUC", 0, 1)
	scale.Axis.Ticks = []chart.Tick{{Value: 0, Label: "0"}, {Value: 0.25, Label: "0.25"}, {Value: 0.5, Label: "0.5"}, {Value: 0.75, Label: "0.75"}, {Value: 1, Label: "1"}}
	significant := 0
	for _, layer := range layers {
		p := &chart.Panel{X: x, Y: y, Square: true, Bar: scale}
		if sweep := a.param("sweep"); sweep != "" {
			name, unit, err := j.trainParameter(sweep)
			if err != nil {
				return err
			}
			p.Title = fmt.Sprintf("%s %s %s %s", capital(name), map[string]string{"min": "≥", "max": "<"}[a.param("sweep_bound")], chart.Minus(plain(layer.cell("bound"))), unit)
		}
		significant += drawCells(p, layer, j.own["outline"], alpha)
		j.Panels = append(j.Panels, p)
	}
	test := map[string]string{"p_adjusted": "adjusted", "p_value": "unadjusted"}[j.own["outline"]] + " p < " + short(alpha)
	j.Key = []chart.Entry{
		{Label: fmt.Sprintf("more in %s (n = %.0f)", first, a.number("n_a")), Style: chart.Style{Color: scale.At(0.95)}},
		{Label: fmt.Sprintf("more in %s (n = %.0f)", second, a.number("n_b")), Style: chart.Style{Color: scale.At(0.05)}},
		{Label: "best range", Style: bestRange},
	}
	j.Footnote = "Below the diagonal, a cell counts the trains outside its range."
	switch {
	case significant > 0:
		j.Key = append(j.Key, chart.Entry{Label: test, Style: outlined})
	case a.has(j.own["outline"]):
		j.Footnote += " No cell has " + test + "."
	default:
		j.Footnote += " The cells were not tested."
	}
	j.Caption = fmt.Sprintf("Each cell is a range. Its AUC is the chance that an animal has more wave trains per second in that range in %s than one in %s. "+
		"The adjusted p allows for the search over all ranges.", first, second)
	return nil
}

var (
	outlined  = chart.Style{Color: chart.Black, Width: 0.8}
	bestRange = chart.Style{Color: chart.Black, Marker: chart.Ring, Radius: 2.6}
)

// drawCells centres each cell on its two bounds, and returns how many it outlined.
func drawCells(p *chart.Panel, cells answer, pColumn string, alpha float64) int {
	lower, upper, auc, pValues := cells.numbers("lower"), cells.numbers("upper"), cells.numbers("auc"), cells.numbers(pColumn)
	edges := slices.Compact(slices.Sorted(slices.Values(slices.Concat(lower, upper))))
	// walls[i] and walls[i+1] enclose edges[i].
	walls := apply(append(slices.Clone(edges), 0), func(i int, _ float64) float64 {
		if p.X.Log {
			return edges[0] * math.Pow(edges[1]/edges[0], float64(i)-0.5)
		}
		return edges[0] + (edges[1]-edges[0])*(float64(i)-0.5)
	})
	p.X.Fix(walls[0], walls[len(edges)])
	p.Y.Fix(walls[0], walls[len(edges)])
	boxes := chart.Boxes{{Left: math.Inf(-1), Right: math.Inf(1), Bottom: math.Inf(-1), Top: math.Inf(1), Color: chart.Missing}}
	var significant [][2]int
	isSignificant := map[[2]int]bool{}
	for r := range auc {
		i, _ := slices.BinarySearch(edges, lower[r])
		k, _ := slices.BinarySearch(edges, upper[r])
		if !math.IsNaN(auc[r]) {
			boxes = append(boxes, chart.Box{Left: walls[i], Right: walls[i+1], Bottom: walls[k], Top: walls[k+1], Color: p.Bar.At(auc[r])})
		}
		if pValues[r] < alpha {
			significant, isSignificant[[2]int{i, k}] = append(significant, [2]int{i, k}), true
		}
	}
	outline := chart.Series{Style: outlined}
	for _, cell := range significant {
		i, k := cell[0], cell[1]
		for _, side := range [][6]int{{-1, 0, 0, 0, 0, 1}, {1, 0, 1, 0, 1, 1}, {0, -1, 0, 0, 1, 0}, {0, 1, 0, 1, 1, 1}} {
			if neighbour, ends := [2]int{i + side[0], k + side[1]}, side[2:]; !isSignificant[neighbour] {
				outline.X = append(outline.X, walls[i+ends[0]], walls[i+ends[2]], math.NaN())
				outline.Y = append(outline.Y, walls[k+ends[1]], walls[k+ends[3]], math.NaN())
			}
		}
	}
	p.Add(boxes, outline)
	if r := slices.IndexFunc(cells.Rows, func(row []any) bool { return row[cells.index("best")] == true }); r >= 0 {
		p.Add(chart.Series{X: lower[r : r+1], Y: upper[r : r+1], Style: bestRange})
	}
	return len(significant)
}

var aucROC = Figure{
	Name: "auc_roc", Summary: "The ROC curve of one cell of an AUC diagram.", Example: "by=strain a=WAG/Rij b=Wistar lower=7 upper=10",
	Queries: []string{"auc_roc"},
	draw: func(j *job) error {
		a, err := j.ask("auc_roc", nil)
		if err != nil {
			return err
		}
		if a.by = nil; !a.has("auc") {
			return j.nothing("one side has no animal with wave trains")
		}
		name, unit, err := j.trainParameter(a.param("parameter"))
		if err != nil {
			return err
		}
		lower, upper := a.statement.Values["lower"].(float64), a.statement.Values["upper"].(float64)
		title := fmt.Sprintf("Wave-train %s from %s to %s %s", name, short(lower), short(upper), unit)
		if lower > upper {
			title = fmt.Sprintf("Wave-train %s outside %s to %s %s", name, short(upper), short(lower), unit)
		}
		first, second := sides(a)
		p := &chart.Panel{
			Title: title, Subtitle: "AUC " + fixed(a.number("auc")), Square: true,
			X: chart.Axis{Label: "False positive rate (share of " + second + ")"}, Y: chart.Axis{Label: "True positive rate (share of " + first + ")"},
		}
		p.Add(chart.Series{X: []float64{0, 1}, Y: []float64{0, 1}, Style: dashed},
			chart.Series{X: a.numbers("false_positive_rate"), Y: a.numbers("true_positive_rate"), Style: chart.Style{Color: chart.Color(1), Width: 1.2, Marker: chart.Circle}})
		j.Panels, j.Caption = []*chart.Panel{p}, "Each point is a threshold on an animal's rate of wave trains in the range. The diagonal is chance. "+
			"A range chosen on these same animals looks better than it is: judge it by the diagram's p_adjusted and loo_auc."
		return nil
	},
}
