package figures

import (
	"cmp"
	"image/color"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/present/chart"
)

const mostLanes = 8

// addEvents adds a panel with a lane for each source.
func (j *job) addEvents(recording, channel string, sources []string, v features.Interval) error {
	events, err := j.part("trace_events", map[string]any{"recording": recording, "channel": channel, "from_s": v.Onset, "to_s": v.End, "sources": sources})
	if err != nil || len(events.Rows) == 0 {
		return err
	}
	j.Answers = append(j.Answers, Answer{events.statement.Text, events.Table})
	lanes := events.split("source")
	if len(lanes) > mostLanes {
		j.note("only %d of the %d sources are shown; choose with source=", mostLanes, len(lanes))
		lanes = lanes[:mostLanes]
	}
	colours, spare := map[string]color.NRGBA{}, []color.NRGBA{chart.Color(3), chart.Color(4), chart.Color(5), chart.Color(6)}
	for _, kind := range kinds.All {
		if kind.Colour != "" {
			colours[kind.Name] = chart.Hex(kind.Colour)
		}
	}
	var others []string
	for _, same := range events.split("kind") {
		kind := same.text("kind")
		if _, set := colours[kind]; !set && len(spare) == 1 {
			colours[kind], others = spare[0], append(others, kind)
			continue
		} else if !set {
			colours[kind], spare = spare[0], spare[1:]
		}
		j.Key = append(j.Key, chart.Entry{Label: kindName(kind), Style: chart.Style{Color: colours[kind]}})
	}
	if others != nil {
		label := others[0]
		if len(others) > 1 {
			label = "other marks"
		}
		j.Key = append(j.Key, chart.Entry{Label: label, Style: chart.Style{Color: spare[0]}})
	}
	var names []string
	var layers []chart.Layer
	for i, lane := range slices.Backward(lanes) {
		name, y := lane.text("source"), float64(len(lanes)-1-i)
		if name == "default" {
			name = "detected"
		}
		names = append(names, name)
		// The kinds that fill most time go first, so that they hide no others.
		shown := lane.split("kind")
		slices.SortStableFunc(shown, func(a, b answer) int {
			return cmp.Compare(floats.Sum(b.numbers("duration_s")), floats.Sum(a.numbers("duration_s")))
		})
		for _, kind := range shown {
			var boxes chart.Boxes
			durations := kind.numbers("duration_s")
			for k, onset := range kind.numbers("onset_s") {
				boxes = append(boxes, chart.Box{Left: onset, Right: onset + durations[k], Bottom: y - 0.3, Top: y + 0.3, Color: colours[kind.text("kind")]})
			}
			layers = append(layers, boxes)
		}
	}
	j.Panels = append(j.Panels, &chart.Panel{Y: chart.Categories("", names), Height: vg.Length(10 * len(lanes)), Layers: layers})
	return nil
}
