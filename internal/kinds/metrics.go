package kinds

import "slices"

// Measure is a quantity that can be taken of any kind.
type Measure struct {
	// Label follows the kind's label, as in "SWD rate".
	Label, Unit string
	// SQL is an aggregate over the stored macro tallies: a row for each event or epoch, with its table's
	// columns, and a row for each recording, with n_events, total_s and analyzed_s. It thus serves one
	// recording and an animal's pooled recordings alike.
	SQL string
	// Floating values lie far from zero or on both sides of it, so their axis need not start there.
	Floating bool
	// PerRecording values compare only between recordings of one length.
	PerRecording bool
	// OfClass values exist only for one class of the kind.
	OfClass bool
	// OfBand values need a band, whose power the rows then hold as band_power, beside total_power.
	OfBand bool
	// During, unless empty, is the stage to which the time and the rows are cut.
	During string
}

// The usual measures.
var (
	PerHour   = Measure{Label: "rate", Unit: "per hour", SQL: "per_second(n_events, analyzed_s) * 3600"}
	PerMinute = Measure{Label: "rate", Unit: "per minute", SQL: "per_second(n_events, analyzed_s) * 3600 / 60"}
	TimeShare = Measure{Label: "time", Unit: "s/h", SQL: "per_second(total_s, analyzed_s) * 3600"}
	Count     = Measure{Label: "count", Unit: "per recording", SQL: "summed(n_events) / count(n_events)", PerRecording: true}
	TotalTime = Measure{Label: "time", Unit: "s per recording", SQL: "summed(total_s) / count(total_s)", PerRecording: true}
	Share     = Measure{Label: "share", Unit: "%", SQL: "100 * sum(n_events) / nullif(sum(n_of_any_class), 0)", OfClass: true}
	TimePct   = Measure{Label: "time", Unit: "% of staged time", SQL: "per_second(total_s, analyzed_s) * 100"}
	BoutRate  = Measure{Label: "bouts", Unit: "per hour", SQL: PerHour.SQL}
	BoutTime  = Measure{Label: "bout duration", Unit: "s", SQL: Duration.SQL}
	Duration  = Measure{Label: "duration", Unit: "s", SQL: "averaged(duration_s)"}
	MeanHz    = Measure{Label: "frequency", Unit: "Hz", SQL: "averaged(mean_hz)", Floating: true}
	StartHz   = Measure{Label: "frequency at the start", Unit: "Hz", SQL: "averaged(start_hz)", Floating: true}
	EndHz     = Measure{Label: "frequency at the end", Unit: "Hz", SQL: "averaged(end_hz)", Floating: true}
	ChangeHz  = Measure{Label: "frequency change", Unit: "Hz", SQL: "averaged(end_hz - start_hz)", Floating: true}
	Amplitude = Measure{Label: "amplitude", Unit: "µV", SQL: "significant(favg(amplitude_uv))"}
)

func power(b Band) Metric {
	return Metric{b.Name + "_uv2", Epoch, Measure{Label: b.Name + " power", Unit: "µV²", SQL: "significant(favg(" + b.Name + "_uv2))"}}
}

// OfColumn returns the measure that a query's column or parameter of that name holds.
func OfColumn(name string) (Measure, bool) {
	if m, ok := FindMetric(name); ok {
		return m.Measure, true
	}
	m, ok := map[string]Measure{
		"duration_s": Duration, "mean_duration_s": Duration, "share_pct": Share, "amplitude_uv": Amplitude,
		"mean_hz": MeanHz, "start_hz": StartHz, "end_hz": EndHz, "change_hz": ChangeHz,
		"time_pct": TimePct, "bouts_per_hour": BoutRate, "mean_bout_s": BoutTime,
		"score": {Label: "score"}, "n_swds": {Label: "count", Unit: "all animals"},
	}[name]
	return m, ok
}

// Metric is a measure of one kind: a column of the view measures, and a choice for metric=.
type Metric struct {
	Name, Kind string
	Measure
}

// Metrics lists the metrics. Each kind's first is the one that sums it up.
var Metrics = []Metric{
	{"swds_per_hour", SWD, PerHour},
	{"swd_s_per_hour", SWD, TimeShare},
	{"swd_count", SWD, Count},
	{"swd_total_s", SWD, TotalTime},
	{"swd_duration_s", SWD, Duration},
	{"swd_hz", SWD, MeanHz},
	{"swd_change_hz", SWD, ChangeHz},
	{"swd_amplitude_uv", SWD, Amplitude},

	{"spindles_per_min", Spindle, PerMinute},
	{"spindles_per_nrem_min", Spindle, Measure{Label: "density", Unit: "per minute of NREM", SQL: PerMinute.SQL, During: NREM}},
	{"spindle_count", Spindle, Count},
	{"spindle_share_pct", Spindle, Share},
	{"spindle_duration_s", Spindle, Duration},
	{"spindle_hz", Spindle, MeanHz},
	{"spindle_start_hz", Spindle, StartHz},
	{"spindle_end_hz", Spindle, EndHz},
	{"spindle_change_hz", Spindle, ChangeHz},
	{"spindle_amplitude_uv", Spindle, Amplitude},

	{"theta_bursts_per_min", ThetaBurst, PerMinute},
	{"theta_burst_duration_s", ThetaBurst, Duration},
	{"theta_burst_hz", ThetaBurst, MeanHz},
	{"theta_burst_amplitude_uv", ThetaBurst, Amplitude},

	{"wake_pct", Wake, TimePct},
	{"wake_bouts_per_hour", Wake, BoutRate},
	{"wake_bout_s", Wake, BoutTime},
	{"nrem_pct", NREM, TimePct},
	{"nrem_bouts_per_hour", NREM, BoutRate},
	{"nrem_bout_s", NREM, BoutTime},
	{"rem_pct", REM, TimePct},
	{"rem_bouts_per_hour", REM, BoutRate},
	{"rem_bout_s", REM, BoutTime},

	power(Delta), power(Theta), power(Sigma), power(Beta), power(Gamma),
	{"band_uv2", Epoch, Measure{Label: "power", Unit: "µV²", SQL: "significant(favg(band_power) filter (delta_uv2 is not null))", OfBand: true}},
	{"band_pct", Epoch, Measure{Label: "relative power", Unit: "%", SQL: "round(100 * fsum(band_power) filter (total_power > 0) / fsum(total_power) filter (band_power >= 0), 9)", OfBand: true}},
}

// FindMetric returns the metric of that name.
func FindMetric(name string) (Metric, bool) {
	if i := slices.IndexFunc(Metrics, func(m Metric) bool { return m.Name == name }); i >= 0 {
		return Metrics[i], true
	}
	return Metric{}, false
}

// MetricNames lists the metrics' names.
func MetricNames() (names []string) {
	for _, m := range Metrics {
		names = append(names, m.Name)
	}
	return names
}

// Metrics returns the kind's metrics.
func (k Kind) Metrics() []Metric {
	return slices.DeleteFunc(slices.Clone(Metrics), func(m Metric) bool { return m.Kind != k.Name })
}

// IsPlain reports whether the measure needs no class, band or stage beside its kind's rows.
func (m Measure) IsPlain() bool { return !m.OfClass && !m.OfBand && m.During == "" }

// Describe words the measure of something, as in "SWD rate (per hour)".
func (m Measure) Describe(label string) string {
	if m.Unit == "" {
		return label + " " + m.Label
	}
	return label + " " + m.Label + " (" + m.Unit + ")"
}
