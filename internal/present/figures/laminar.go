package figures

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/eegdb/eegdb/internal/present/chart"
)

var laminarHistogram = Figure{
	Name: "laminar_histogram", Summary: "The density of laminar phases on log-log axes, with the fit and the slopes -3/2 and -2.", Example: "kind=spindle by=strain",
	Queries: []string{"laminar_histogram", "laminar_fit"},
	draw:    func(j *job) error { return drawLaminar(j, "laminar_histogram") },
}

var laminarFit = Figure{
	Name: "laminar_fit", Summary: "The same as laminar_histogram.", Example: "kind=swd+spindle xmin_s=10",
	Queries: []string{"laminar_fit", "laminar_histogram"},
	draw:    laminarHistogram.draw,
}

var laminarSurvival = Figure{
	Name: "laminar_survival", Summary: "The survival curve of laminar phases on log-log axes, with the fit and the same slopes.", Example: "kind=swd",
	Queries: []string{"laminar_survival", "laminar_fit"},
	draw:    func(j *job) error { return drawLaminar(j, "laminar_survival") },
}

var (
	observed   = chart.Style{Color: chart.Color(1), Marker: chart.Circle}
	fitted     = chart.Line(0)
	references = []struct {
		exponent float64
		name     string
		style    chart.Style
	}{
		{-1.5, "−3/2", chart.Style{Color: chart.Black, Width: 0.6, Dashes: []vg.Length{4, 2}}},
		{-2, "−2", chart.Style{Color: chart.Black, Width: 0.6, Dashes: []vg.Length{1, 1.5}}},
	}
)

// law is a fitted power law whose density integrates to share from low to high.
type law struct{ exponent, low, high, share float64 }

func lawOf(fit answer) law {
	// Lengths on a grid stand for the half step on each side.
	half := fit.number("resolution_s") / 2
	l := law{fit.number("exponent"), fit.number("xmin") - half, fit.number("xmax") + half, fit.number("tail_share")}
	if math.IsNaN(l.high) {
		l.high = math.Inf(1)
	}
	return l
}

// mass is the integral of (x/low)^exponent from low to x.
func (l law) mass(x float64) float64 {
	k, span := l.exponent+1, math.Log(x/l.low)
	if k == 0 {
		return l.low * span
	}
	return l.low * math.Expm1(k*span) / k
}

func (l law) density(x float64) float64 {
	return l.share * math.Pow(x/l.low, l.exponent) / l.mass(l.high)
}

// below is the share of all phases that lie from low to x.
func (l law) below(x float64) float64 { return l.share * l.mass(x) / l.mass(l.high) }

func logSpaced(low, high float64, n int) []float64 {
	return apply(make([]float64, n), func(i int, _ float64) float64 { return low * math.Pow(high/low, float64(i)/float64(n-1)) })
}

func laminarPanel(title, y string) *chart.Panel {
	return &chart.Panel{Title: title, X: chart.Axis{Label: "Length of laminar phase (s)", Log: true}, Y: chart.Axis{Label: y, Log: true}}
}

func drawLaminar(j *job, query string) error {
	fits, err := j.ask("laminar_fit", nil)
	if err != nil {
		return err
	}
	j.noteColumn(fits, "reason")
	data, err := j.ask(query, nil)
	if err != nil {
		return err
	}
	events := kindName(fits.list("kind")...)
	if len(data.Rows) == 0 {
		return j.nothing("there is no complete phase from one %s to the next", events)
	}
	if err := j.checkPanels(len(data.groups())); err != nil {
		return err
	}
	fitOf := map[string]answer{}
	for _, fit := range fits.each() {
		fitOf[fit.groupKey()] = fit
	}
	survival, drawn := query == "laminar_survival", false
	for _, g := range data.groups() {
		title, fit := capital(events), fitOf[g.groupKey()]
		if len(g.by) > 0 {
			title += ": " + g.groupName()
		}
		var p *chart.Panel
		if survival {
			p = survivalPanel(title, g, fit)
		} else {
			p = densityPanel(title, g, fit)
		}
		drawn = drawn || !survival || slices.Max(g.numbers("survival")) > 0
		if p.Subtitle = fmt.Sprintf("%.0f phases; too few to fit", fit.number("n_phases")); fit.has("exponent") {
			p.Subtitle = fmt.Sprintf("Exponent %s", fixed(fit.number("exponent")))
			if fit.has("ci_low") {
				p.Subtitle += fmt.Sprintf(" (95 %% CI %s to %s)", fixed(fit.number("ci_low")), fixed(fit.number("ci_high")))
			}
			p.Subtitle += fmt.Sprintf(", from %.0f of %.0f phases\n%s", fit.number("n_tail"), fit.number("n_phases"), capital(fit.text("verdict")))
		}
		j.Panels = append(j.Panels, p)
	}
	if !drawn {
		return j.nothing("phases of a single length make no survival curve")
	}
	chart.ShareAxes(j.Panels)
	j.Key = []chart.Entry{{Label: "observed", Style: observed}}
	j.Caption = "A laminar phase is the pause between two events; a group's animals are pooled. Empty bins have no place on a log axis. An exponent of −3/2 marks on-off intermittency."
	if survival {
		j.Key[0] = chart.Entry{Label: "Kaplan–Meier", Style: chart.Line(1)}
		j.Footnote = "A density with exponent α has a survival curve with slope α + 1."
		j.Caption = "A laminar phase is the pause between two events; a group's animals are pooled."
	}
	if fits.has("exponent") {
		j.Key = append(j.Key, chart.Entry{Label: "fit", Style: fitted})
	}
	for _, r := range references {
		label := "slope "
		if survival {
			label = "α = "
		}
		j.Key = append(j.Key, chart.Entry{Label: label + r.name, Style: r.style})
	}
	return nil
}

// addReferences draws the reference laws from a point onwards; lift is what integration adds to their slopes.
func addReferences(p *chart.Panel, x, y, lift float64) {
	for _, r := range references {
		const far = 1e9
		p.Add(chart.Series{X: []float64{x, x * far}, Y: []float64{y, y * math.Pow(far, r.exponent+lift)}, Style: r.style, Guide: true})
	}
}

func densityPanel(title string, bins, fit answer) *chart.Panel {
	p := laminarPanel(title, "Probability density (1/s)")
	x, y := bins.numbers("center_s"), bins.numbers("density")
	if l := lawOf(fit); fit.has("exponent") {
		addReferences(p, l.low, l.density(l.low), 0)
		ends := []float64{l.low, min(l.high, slices.Max(bins.numbers("upper_s")))}
		p.Add(chart.Series{X: ends, Y: []float64{l.density(ends[0]), l.density(ends[1])}, Style: fitted})
	} else {
		peak := slices.Index(y, slices.Max(y))
		addReferences(p, x[peak], y[peak], 0)
	}
	p.Add(chart.Series{X: x, Y: y, Style: observed})
	return p
}

func survivalPanel(title string, curve, fit answer) *chart.Panel {
	p := laminarPanel(title, "Share of phases that last longer")
	lengths, shares := curve.numbers("length_s"), curve.numbers("survival")
	l, start := lawOf(fit), 1.0
	line := chart.Series{X: []float64{lengths[0]}, Y: []float64{1}, Style: chart.Line(1)}
	for i, length := range lengths {
		if length < l.low {
			start = shares[i]
		}
		// Steps too small to see are joined to the next.
		if last := len(line.X) - 1; i == 0 || i == len(lengths)-1 || length > 1.003*line.X[last] || shares[i] < 0.997*line.Y[last] {
			line.X, line.Y = append(line.X, length, length), append(line.Y, line.Y[last], shares[i])
		}
	}
	p.Add(line)
	if !fit.has("exponent") {
		addReferences(p, lengths[0], 1, 1)
		return p
	}
	addReferences(p, l.low, start, 1)
	x := logSpaced(l.low, min(l.high, slices.Max(lengths)), 200)
	p.Add(chart.Series{X: x, Y: apply(x, func(_ int, v float64) float64 { return start - l.below(v) }), Style: fitted, Guide: true})
	return p
}

var laminarTheory = Figure{
	Name: "laminar_theory", Summary: "Laminar phases of two kinds merged, beside the curve expected of independent intermittencies.", Example: "kind=swd+spindle strain=WAG/Rij",
	Queries: []string{"laminar_theory"},
	draw: func(j *job) error {
		a, err := j.ask("laminar_theory", nil)
		if err != nil {
			return err
		}
		if !a.has("theory") {
			return j.nothing("no group has phases of two lengths for both %s", kindName(a.list("kind")...))
		}
		if err := j.checkPanels(len(a.groups())); err != nil {
			return err
		}
		for _, g := range a.groups() {
			p, x := laminarPanel(g.groupName(), "Probability density (1/s)"), g.numbers("center_s")
			p.Add(chart.Series{X: x, Y: g.numbers("asymptote"), Style: references[1].style, Guide: true},
				chart.Series{X: x, Y: g.numbers("theory"), Style: fitted, Guide: true}, chart.Series{X: x, Y: g.numbers("density"), Style: observed})
			j.Panels = append(j.Panels, p)
		}
		chart.ShareAxes(j.Panels)
		j.Key = []chart.Entry{{Label: kindName(a.list("kind")...), Style: observed}, {Label: "theory", Style: fitted}, {Label: "slope −2", Style: references[1].style}}
		return nil
	},
}
