package figures

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/chart"
	"github.com/eegdb/eegdb/internal/sqltext"
)

const (
	artefact  = "artefact"
	mostLanes = 8
)

// addEvents adds a panel with a lane for each source.
func (j *job) addEvents(recording, channel string, sources []string, v features.Interval) error {
	condition := ""
	if sources != nil {
		var quoted []string
		for _, source := range sources {
			quoted = append(quoted, sqltext.String(source))
		}
		condition = "\n    and source in (" + strings.Join(quoted, ", ") + ")"
	}
	events, err := j.sql(fmt.Sprintf(`select source, kind, onset_s, duration_s, mean_hz, amplitude_uv
from (from events union all by name select *, '%s' as kind from all_artifacts)
where recording = %s and coalesce(channel = %s, true)
    and onset_s < %s and onset_s + duration_s >= %s%s
order by source <> 'default', source, onset_s`, artefact, sqltext.String(recording), sqltext.String(channel), plain(v.End), plain(v.Onset), condition))
	if err != nil || len(events.Rows) == 0 {
		return err
	}
	lanes := events.split("source")
	if len(lanes) > mostLanes {
		j.note("only %d of the %d sources are shown; choose with source=", mostLanes, len(lanes))
		lanes = lanes[:mostLanes]
	}
	colours := map[string]int{"swd": 0, "spindle": 1, "theta_burst": 2, artefact: 7}
	spare := []int{3, 4, 5, 6}
	var others []string
	for _, same := range events.split("kind") {
		kind := same.text("kind")
		if _, set := colours[kind]; !set && len(spare) == 1 {
			colours[kind], others = spare[0], append(others, kind)
			continue
		} else if !set {
			colours[kind], spare = spare[0], spare[1:]
		}
		j.Key = append(j.Key, chart.Entry{Label: kindName(kind), Style: chart.Style{Color: chart.Color(colours[kind])}})
	}
	if others != nil {
		label := others[0]
		if len(others) > 1 {
			label = "other marks"
		}
		j.Key = append(j.Key, chart.Entry{Label: label, Style: chart.Style{Color: chart.Color(spare[0])}})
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
		kinds := lane.split("kind")
		slices.SortStableFunc(kinds, func(a, b answer) int {
			return cmp.Compare(floats.Sum(b.numbers("duration_s")), floats.Sum(a.numbers("duration_s")))
		})
		for _, kind := range kinds {
			var boxes chart.Boxes
			durations := kind.numbers("duration_s")
			for k, onset := range kind.numbers("onset_s") {
				boxes = append(boxes, chart.Box{Left: onset, Right: onset + durations[k], Bottom: y - 0.3, Top: y + 0.3, Color: chart.Color(colours[kind.text("kind")])})
			}
			layers = append(layers, boxes)
		}
	}
	j.Panels = append(j.Panels, &chart.Panel{Y: chart.Categories("", names), Height: vg.Length(10 * len(lanes)), Layers: layers})
	return nil
}
