package figures

import (
	"cmp"
	"strings"
	"unicode"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/internal/text/tabular"
)

func capital(text string) string {
	for _, r := range text {
		return string(unicode.ToUpper(r)) + text[len(string(r)):]
	}
	return ""
}

// kindName words a kind of event, or several joined by +.
func kindName(names ...string) string {
	var labels []string
	for name := range strings.SplitSeq(strings.Join(names, "+"), "+") {
		kind, _ := kinds.Find(name)
		labels = append(labels, cmp.Or(kind.Label, name))
	}
	return strings.Join(labels, " + ")
}

// measureAxis returns the axis for a column that holds a measure of some events.
func measureAxis(events, column string) chart.Axis {
	if m, ok := kinds.OfColumn(column); ok {
		return chart.Axis{Label: m.Describe(capital(events)), FromZero: !m.Floating}
	}
	return chart.Axis{Label: column}
}

// metricAxis is measureAxis for the metric= and class= of animal_values and compare.
func metricAxis(a answer) chart.Axis {
	metric, _ := kinds.FindMetric(a.param("metric"))
	events := className(metric.Kind, a.param("class"))
	if band, ok := a.statement.Values["band"].(kinds.Band); ok {
		events = band.Name
	}
	if a.statement.Values["baseline_s"] != nil {
		metric.Unit = "% of baseline"
	}
	return chart.Axis{Label: metric.Describe(capital(events)), FromZero: !metric.Floating}
}

func className(kind, class string) string {
	if class == "all" || class == "each" {
		return kindName(kind)
	}
	return class + " " + kindName(kind)
}

func unitName(unit string) string {
	if unit == "uV" {
		return "µV"
	}
	return cmp.Or(unit, "unknown unit")
}

// squaredUnit returns the square of the unit that all the channels in which a kind was looked for have.
func (j *job) squaredUnit(kind string) (string, error) {
	t, err := j.part("units", map[string]any{"kind": kind})
	if err != nil || len(t.Rows) != 1 || t.Rows[0][0] == nil {
		return "channel unit²", err
	}
	return unitName(tabular.Text(t.Rows[0][0])) + "²", nil
}

// trainParameter returns the name and unit of a parameter of wave trains.
func (j *job) trainParameter(parameter string) (name, unit string, err error) {
	if parameter == "power" {
		unit, err = j.squaredUnit(kinds.WaveTrain)
		return "power", unit + "/Hz", err
	}
	words := map[string][2]string{
		"frequency_hz": {"frequency", "Hz"}, "duration_s": {"duration", "s"}, "periods": {"duration", "periods"},
		"bandwidth_hz": {"bandwidth", "Hz"}, "phase_rad": {"phase", "rad"},
	}[parameter]
	return words[0], words[1], nil
}

func stateName(state string) string {
	return cmp.Or(map[string]string{"before": "before SWD", "after": "after SWD", "short_background": "short background"}[state], kindName(state))
}
