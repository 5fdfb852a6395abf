package figures

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/eegdb/eegdb/internal/base/evidence"
	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/queries"
)

var runParam = queries.Param{Name: "source", Type: "source", Help: "The run whose settings apply: default, or a name given with --as."}

var evidenceFigure = Figure{
	Name: "evidence", Summary: "Why an event was found or missed: a detector's evidence against its thresholds.", Example: "recording=wag1_9m from_s=1275 to_s=1290",
	Own: stretchParams(defaultStretchS, runParam,
		queries.Param{Name: "kind", Type: "choice", Default: kinds.SWD, Choices: kinds.Names(kinds.Events), Help: "The kind of event."},
		queries.Param{Name: "method", Type: "text", Help: "Another method than the run's: default, mca, wavelet, emd or combined."}),
	draw: drawStretch(defaultStretchS, drawEvidence),
}

// askEvidence returns a function that gives the rows of each measure.
func (j *job) askEvidence(s *stretch, kind string) (func(measure string) answer, error) {
	text := fmt.Sprintf("from evidence(%s, %s, kind := %s, from_s := %s, to_s := %s", sqltext.String(s.recording), sqltext.String(s.channel), sqltext.String(kind), plain(s.Onset), plain(s.End))
	if len(s.sources) > 1 {
		return nil, errors.New("source= takes one source")
	} else if len(s.sources) == 1 {
		text += ", source := " + sqltext.String(s.sources[0])
	}
	if j.own["method"] != "" {
		text += ", method := " + sqltext.String(j.own["method"])
	}
	all, err := j.run(&queries.Statement{SQL: text + ")", Text: text + ")"})
	if err != nil {
		return nil, errors.New(strings.TrimPrefix(err.Error(), "evidence: "))
	}
	measures := map[string]answer{}
	for _, same := range all.split("measure") {
		measures[same.text("measure")] = same
	}
	return func(measure string) answer {
		if a, ok := measures[measure]; ok {
			return a
		}
		return all.with(nil)
	}, nil
}

// curve joins a measure's values, except over time in which it has none.
func curve(a answer, style chart.Style) chart.Series {
	line, times, values := chart.Series{Style: style}, a.numbers("time_s"), a.numbers("value")
	for i, t := range times {
		if i > 1 && t-times[i-1] > 1.5*(times[i-1]-times[i-2]) {
			line.X, line.Y = append(line.X, math.NaN()), append(line.Y, math.NaN())
		}
		line.X, line.Y = append(line.X, t), append(line.Y, values[i])
	}
	return line
}

var (
	thresholdStyle = chart.Style{Color: chart.Color(0), Width: 0.7, Dashes: []vg.Length{4, 2}}
	floatingStyle  = chart.Style{Color: chart.Color(0), Width: 0.7, Dashes: []vg.Length{1, 1.5}}
	ownStyle       = chart.Style{Color: chart.Color(1), Width: 0.7}
)

func drawEvidence(j *job, s *stretch) error {
	of, err := j.askEvidence(s, j.own["kind"])
	if err != nil {
		return err
	}
	squared := s.unit + "²"
	for _, m := range []struct {
		name, label string
		fromZero    bool
	}{
		{"first_mode", "First mode (" + s.unit + ")", false},
		{"spike_energy", "Spike energy\n(× background)", true},
		{"evidence", "Evidence at\neach peak", true},
		{"relative_energy", "Band energy\n(× background)", true},
		{"energy", "Energy (" + squared + ")", true},
		{"correlation", "Lag (s)", false},
		{"period", "Local period (s)", true},
		{"variability", "Variability\n(share of a period)", true},
	} {
		a := of(m.name)
		p := &chart.Panel{Height: 62, Y: chart.Axis{Label: m.label, FromZero: m.fromZero}}
		switch {
		case len(a.Rows) == 0:
			continue
		case m.name == "correlation":
			top := slices.Max(apply(a.numbers("value"), func(_ int, v float64) float64 { return math.Abs(v) }))
			surface(p, a, s, chart.Diverging("Correlation (÷ largest)", -1, 1), func(v float64) float64 { return v / top })
		case m.name == "evidence":
			p.Add(chart.Series{X: a.numbers("time_s"), Y: a.numbers("value"), Style: chart.Style{Color: chart.Color(1), Marker: chart.Circle, Radius: 1.1}})
		default:
			p.Add(curve(a, ownStyle))
		}
		if m.name == "spike_energy" {
			p.Y = chart.Axis{Label: m.label, Log: true}
			p.Y.Fix(0.3, max(slices.Max(append(known(a.numbers("value")), 0))*1.2, 30))
		}
		if a.has("threshold") {
			p.Add(chart.Level{Y: a.number("threshold"), Style: thresholdStyle})
			j.explainOnce("threshold", thresholdStyle)
		}
		if strings.HasSuffix(m.name, "energy") {
			j.addRivals(p, of)
		}
		j.Panels = append(j.Panels, p)
	}
	if len(j.Panels) == 1 {
		j.note("the detector did not look at this stretch")
	}
	j.addVerdicts(of("candidate"))
	j.stack(s)
	j.Caption = "The detector was run again on this stretch. The lowest panel shows each candidate that it weighed, and what became of it."
	return nil
}

func (j *job) explainOnce(label string, style chart.Style) {
	if !slices.ContainsFunc(j.Key, func(e chart.Entry) bool { return e.Label == label }) {
		j.Key = append(j.Key, chart.Entry{Label: label, Style: style})
	}
}

func (j *job) addRivals(p *chart.Panel, of func(string) answer) {
	if a := of("floating_threshold"); len(a.Rows) > 0 {
		p.Add(chart.Level{Y: a.number("value"), Style: floatingStyle})
		j.explainOnce("lower threshold during an event", floatingStyle)
	}
	if a := of("rival_energy"); len(a.Rows) > 0 {
		rival, instant := chart.Style{Color: chart.Color(2), Width: 0.7}, chart.Style{Color: chart.Missing, Width: 0.5}
		p.Underlay(curve(of("instant_energy"), instant), curve(a, rival))
		p.Height = 90
		j.Key = append(j.Key, chart.Entry{Label: "the event's band, averaged", Style: ownStyle}, chart.Entry{Label: "the same, not averaged", Style: instant},
			chart.Entry{Label: "the other band", Style: rival})
	}
}

// addVerdicts adds a panel with a lane for each verdict.
func (j *job) addVerdicts(candidates answer) {
	lanes := candidates.split("note")
	isFound := func(a answer) int { return map[bool]int{true: 1}[a.text("note") == evidence.Found] }
	slices.SortStableFunc(lanes, func(a, b answer) int { return isFound(a) - isFound(b) })
	var names []string
	var boxes chart.Boxes
	for y, lane := range lanes {
		names = append(names, lane.text("note"))
		colour := chart.Grey
		if isFound(lane) == 1 {
			kind, _ := kinds.Find(j.own["kind"])
			colour = chart.Hex(kind.Colour)
		}
		for _, c := range lane.each() {
			boxes = append(boxes, chart.Box{Left: c.number("time_s"), Right: c.number("time_s") + c.number("duration_s"), Bottom: float64(y) - 0.3, Top: float64(y) + 0.3, Color: colour})
		}
	}
	if names == nil {
		names = []string{"no candidate"}
	}
	j.Panels = append(j.Panels, &chart.Panel{Y: chart.Categories("", names), Height: vg.Length(17 * len(names)), Layers: []chart.Layer{boxes}})
}

// surface fills a panel with a measure that has several places at each time. Each pixel takes the nearest time.
func surface(p *chart.Panel, a answer, s *stretch, scale *chart.Scale, convert func(float64) float64) {
	const width = 1200
	times, values := a.numbers("time_s"), a.numbers("value")
	places := slices.Compact(slices.Sorted(slices.Values(a.numbers("place"))))
	n, rows := len(places), make([][]float64, len(places))
	step := s.Duration()
	if len(times) > n {
		step = times[n] - times[0]
	}
	for column, at := 0, 0; column < width; column++ {
		t := s.Onset + (float64(column)+0.5)/width*s.Duration()
		for at+2*n <= len(times) && math.Abs(times[at+n]-t) <= math.Abs(times[at]-t) {
			at += n
		}
		for k := range rows {
			v := math.NaN()
			if math.Abs(times[at]-t) <= step {
				v = convert(values[at+k])
			}
			rows[k] = append(rows[k], v)
		}
	}
	if half := math.Sqrt(places[1] / places[0]); p.Y.Log {
		p.Y.Fix(places[0]/half, places[n-1]*half)
	} else {
		p.Y.Fix(places[0]-(places[1]-places[0])/2, places[n-1]+(places[1]-places[0])/2)
	}
	p.Bar, p.Height = scale, 90
	p.Add(chart.Raster{Rows: rows, Scale: scale})
}
