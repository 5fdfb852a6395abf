package figures

import (
	"cmp"
	"strings"
	"unicode"

	"github.com/eegdb/eegdb/internal/chart"
	"github.com/eegdb/eegdb/internal/tabular"
)

func capital(text string) string {
	for _, r := range text {
		return string(unicode.ToUpper(r)) + text[len(string(r)):]
	}
	return ""
}

func axisLabel(column string) string {
	return cmp.Or(map[string]string{
		"age_months": "Age (months)", "status": "Epilepsy status", "strain": "Strain", "sex": "Sex", "treatment": "Treatment",
		"subject": "Animal", "recording": "Recording", "class": "Spindle class", "edge": "Edge of the event",
	}[column], column)
}

// kindName words a kind of event, or several joined by +.
func kindName(kinds ...string) string {
	var names []string
	for kind := range strings.SplitSeq(strings.Join(kinds, "+"), "+") {
		names = append(names, cmp.Or(map[string]string{"swd": "SWD", "theta_burst": "5–9 Hz burst"}[kind], kind))
	}
	return strings.Join(names, " + ")
}

// measures labels the endings of the queries' metrics and columns, longest first where they overlap.
var measures = []struct {
	ending, label string
	fromZero      bool
}{
	{"s_per_hour", "time (s/h)", true},
	{"per_hour", "rate (per hour)", true},
	{"per_min", "rate (per minute)", true},
	{"count", "count (per recording)", true},
	{"n_swds", "count (all animals)", true},
	{"total_s", "time (s per recording)", true},
	{"share_pct", "share (%)", true},
	{"duration_s", "duration (s)", true},
	{"start_hz", "frequency at the start (Hz)", false},
	{"end_hz", "frequency at the end (Hz)", false},
	{"change_hz", "frequency change (Hz)", false},
	{"hz", "frequency (Hz)", false},
	{"amplitude_uv", "amplitude (µV)", true},
	{"score", "score", true},
}

// measureAxis returns the axis for a measure of some events.
func measureAxis(events, column string) chart.Axis {
	for _, m := range measures {
		if strings.HasSuffix("_"+column, "_"+m.ending) {
			return chart.Axis{Label: events + " " + m.label, FromZero: m.fromZero}
		}
	}
	return chart.Axis{Label: column}
}

// metricAxis is measureAxis for the metric= and class= of animal_values and compare.
func metricAxis(a answer) chart.Axis {
	metric, events := a.param("metric"), "SWD"
	if strings.HasPrefix(metric, "spindle") {
		events = spindleName(a.param("class"))
	} else if strings.HasPrefix(metric, "theta") {
		events = kindName("theta_burst")
	}
	return measureAxis(events, metric)
}

func spindleName(class string) string {
	if class == "all" || class == "each" {
		return "Spindle"
	}
	return capital(class) + " spindle"
}

func unitName(unit string) string {
	if unit == "uV" {
		return "µV"
	}
	return cmp.Or(unit, "unknown unit")
}

// squaredUnit returns the square of the unit that all the channels of an extractor's runs have.
func (j *job) squaredUnit(extractor string) (string, error) {
	t, err := tabular.Collect(j.session.Conn().QueryContext(j.ctx,
		"select distinct unit from channels join runs using (recording, channel) where extractor = $1 and status = 'done'", extractor))
	if err != nil || len(t.Rows) != 1 || t.Rows[0][0] == nil {
		return "channel unit²", err
	}
	return unitName(tabular.Text(t.Rows[0][0])) + "²", nil
}

// trainParameter returns the name and unit of a parameter of wave trains.
func (j *job) trainParameter(parameter string) (name, unit string, err error) {
	if parameter == "power" {
		unit, err = j.squaredUnit("wave_trains")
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
