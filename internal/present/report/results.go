package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/text/plural"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
	"github.com/eegdb/eegdb/warehouse"
)

// describe writes the section on a kind: what was found, an example, figures, and every metric.
func (b *builder) describe(kind kinds.Kind) {
	if b.begin(kind.Title); !b.has(kind) {
		return
	}
	if kind.Shape == kinds.Events {
		b.example(kind)
	}
	source, metrics := b.kinds[kind.Name].arg(), kind.Metrics()
	switch {
	case kind.Name == kinds.SWD:
		b.discharges()
	case kind.Name == kinds.Spindle:
		b.spindles()
	case kind.Name == kinds.Epoch:
		b.spectra()
	case len(metrics) > 0:
		b.draw(kind.Title+" by group", "animal_values", queries.Args{"metric": metrics[0].Name, "by": b.by(), "source": source})
	}
	if len(metrics) > 0 && b.err == nil {
		a := b.run(b.session.Prepare(b.ctx, "metric_stats", queries.Args{"kind": kind.Name, "by": b.by(), "source": source}))
		b.section().Folded = append(b.section().Folded, newTable("Every metric", a, len(a.Table.Rows), "warning"))
	}
}

// has introduces a kind, and reports whether there is any to draw.
func (b *builder) has(kind kinds.Kind) bool {
	e, looked := b.kinds[kind.Name]
	switch {
	case !looked && b.Source != "":
		b.leaveOut("All figures", "source %s has not looked for %s", b.Source, kind.Nouns)
	case !looked:
		b.leaveOut("All figures", "no recording has been searched or marked for %s; eegdb extract searches, and eegdb marks imports marks", kind.Nouns)
	case kind.Shape == kinds.Epochs:
		return true
	case e.events == 0:
		b.leaveOut("All figures", "no %s was found on the primary channels", kind.Noun)
	case e.source == warehouse.DefaultSource:
		b.say("The detector found %s in %d of the %s.", kind.Count(e.events), e.animals, plural.Count(b.animals, "animal"))
	default:
		b.say("Source %s has %s in %d of the %s.", e.source, kind.Count(e.events), e.animals, plural.Count(b.animals, "animal"))
	}
	return e.events > 0
}

// example draws the event of median length.
func (b *builder) example(kind kinds.Kind) {
	title, leastMarginS := "A "+kind.Noun+" of median length", 2.0
	if kind.Long {
		leastMarginS = 3
	}
	t := b.ask("median_event", values{"source": b.kinds[kind.Name].source, "kind": kind.Name}).Table
	if len(t.Rows) == 0 {
		b.leaveOut(title, "the marked recordings have no signal")
		return
	}
	onset, duration := tabular.Float(t.Rows[0][1]), tabular.Float(t.Rows[0][2])
	margin := max(leastMarginS, duration/2)
	b.draw(title, "trace", queries.Args{
		"recording": tabular.Text(t.Rows[0][0]),
		"from_s":    tabular.Text(max(math.Floor(onset-margin), 0)),
		"to_s":      tabular.Text(min(math.Ceil(onset+duration+margin), tabular.Float(t.Rows[0][3]))),
	})
}

// compare tests the main factor within each level of the others.
func (b *builder) compare(title, metric, source string) {
	if _, reason := b.testable(); reason != "" {
		b.leaveOut(title, "%s", reason)
		return
	}
	b.draw(title, "compare", queries.Args{"metric": metric, "by": b.factors[0], "within": strings.Join(b.factors[1:], ","), "source": source})
}

func (b *builder) discharges() {
	source := b.kinds[kinds.SWD].arg()
	b.draw("Discharges by group", "swd_stats", queries.Args{"by": b.by(), "source": source})
	if b.timed == 0 {
		b.compare("Discharge duration between groups", "swd_duration_s", source)
		b.leaveOut("Epilepsy status and the time course", "no recording's length is known")
		return
	}
	b.compare("Discharge rate between groups", "swds_per_hour", source)
	if p := b.draw("Epilepsy status", "epilepsy_status", queries.Args{"by": b.by(), "source": source}); p != nil {
		b.statuses = map[any]bool{}
		for _, row := range p.Answers[0].Table.Select("status").Rows {
			b.statuses[row[0]] = true
		}
		delete(b.statuses, nil)
	}
	course := queries.Args{"by": b.mainFactor(), "source": source}
	switch {
	case b.longestS < 1800:
		b.leaveOut("Discharges over time", "no recording lasts half an hour")
	case b.longestS >= 12*3600 && b.clocked == b.timed:
		course["axis"] = "clock"
		b.draw("Discharges over the day", "swd_time_course", course)
	default:
		if b.longestS < 3*3600 {
			course["bin_s"] = "10m"
		}
		b.draw("Discharges over the recording", "swd_time_course", course)
	}
}

func (b *builder) spindles() {
	e := b.kinds[kinds.Spindle]
	b.draw("Spindles by group", "spindle_stats", queries.Args{"by": b.by(), "class": "all", "source": e.arg()})
	b.compare("Spindle duration between groups", "spindle_duration_s", e.arg())
	if e.marks {
		b.leaveOut("Spindle classes", "marks have no frequency")
		return
	}
	first, _, _ := strings.Cut(b.by(), ",")
	b.draw("Spindle classes", "spindle_stats", queries.Args{"by": first, "source": e.arg()})
	const title = "Transitional spindles by epilepsy status"
	if len(b.statuses) < 2 {
		b.leaveOut(title, "no two recordings are known to differ in status")
		return
	}
	by := "status"
	if slices.Contains(b.factors, "strain") {
		by = "strain,status"
	}
	b.draw(title, "spindle_stats", queries.Args{"by": by, "class": "transitional", "source": e.arg(), "status_source": b.kinds[kinds.SWD].arg()})
}

func (b *builder) spectra() {
	args := queries.Args{"by": b.mainFactor(), "source": b.kinds[kinds.Epoch].arg(), "relative": "true"}
	title := "Relative spectrum"
	if swds := b.kinds[kinds.SWD]; swds.events > 0 {
		title, args["outside"], args["outside_source"] = title+" outside discharges", kinds.SWD, swds.arg()
	}
	if nrem := b.kinds[kinds.NREM]; nrem.events > 0 {
		title, args["during"], args["during_source"] = title+" in NREM sleep", kinds.NREM, nrem.source
	}
	b.draw(title, "spectrum", args)
}

func (b *builder) sleep() {
	b.begin("Sleep")
	nrem := b.kinds[kinds.NREM]
	if nrem.events == 0 {
		b.leaveOut("All figures", "no recording has sleep stages; eegdb extract finds them where there are some minutes each of sleep and waking")
		return
	}
	b.say("%d of the %s have sleep stages.", nrem.animals, plural.Count(b.animals, "animal"))
	args := queries.Args{"source": nrem.arg(), "swd_source": b.kinds[kinds.SWD].arg()}
	if first := b.ask("median_event", values{"source": nrem.source, "kind": kinds.NREM}).Table; len(first.Rows) > 0 {
		b.draw("A hypnogram", "hypnogram", queries.Args{"recording": tabular.Text(first.Rows[0][0]), "source": args["source"], "swd_source": args["swd_source"]})
	}
	args["by"] = b.mainFactor()
	b.draw("Sleep by group", "sleep_stats", args)
}

func (b *builder) laminarPhases() {
	const leastPhases, manyEvents = 20, 1000
	b.begin("Laminar phases")
	for _, k := range kinds.Shaped(kinds.Events) {
		title := "Pauses between " + k.Nouns
		if e, looked := b.kinds[k.Name]; !looked {
			b.leaveOut(title, "they have not been looked for")
		} else if e.events <= leastPhases {
			b.leaveOut(title, "a fit needs %d pauses, and there are only %s", leastPhases, plural.Count(e.events, "event"))
		} else {
			args := queries.Args{"kind": k.Name, "by": b.mainFactor(), "source": e.arg()}
			if e.events > manyEvents {
				args["resamples"] = "50"
			}
			if b.draw(title, "laminar_fit", args) != nil && e.events > manyEvents {
				last := &b.section().Figures[len(b.section().Figures)-1]
				last.Notes = append(last.Notes, "to save time, the interval, gof_p and verdict rest on 50 bootstrap samples; for a paper, run the command without resamples=")
			}
		}
	}
}

func (b *builder) waveTrains() {
	b.begin("Wave trains")
	trains, ok := b.kinds[kinds.WaveTrain]
	if !ok {
		b.leaveOut("All figures", "no primary channel has been searched for wave trains; eegdb extract does that for recordings with a signal")
		return
	}
	swds := b.kinds[kinds.SWD]
	with := func(args queries.Args) queries.Args {
		if args["train_source"] = trains.arg(); args["kind"] != "" {
			args["kind_source"] = swds.arg()
		}
		return args
	}
	if swds.events > 0 {
		b.draw("Frequency of wave trains in discharges and outside", "wave_train_histogram", with(queries.Args{"kind": "swd", "by": b.mainFactor()}))
		b.draw("Phase of wave trains of 5–10 Hz", "wave_train_histogram", with(queries.Args{
			"kind": "swd", "by": b.mainFactor(), "parameter": "phase_rad", "min_frequency_hz": "5", "max_frequency_hz": "10", "bins": "18",
		}))
	} else {
		b.draw("Frequency of wave trains", "wave_train_histogram", with(queries.Args{"split": "false", "by": b.mainFactor()}))
	}
	groups, reason := b.testable()
	var title string
	var args queries.Args
	switch {
	case groups != nil:
		title, args = fmt.Sprintf("AUC diagram: %s against %s", groups[0], groups[1]), with(queries.Args{"by": b.factors[0], "a": groups[0], "b": groups[1]})
	case swds.animals >= leastAnimals:
		title, args = "AUC diagram: discharges against the background", with(queries.Args{"kind": "swd"})
	default:
		b.leaveOut("AUC diagram and ROC curve", "%s, and under %d animals have discharges to set against their background", reason, leastAnimals)
		return
	}
	if diagram := b.draw(title, "auc_diagram", args); diagram != nil {
		cells := bestFirst(diagram.Answers[0].Table)
		args["lower"], args["upper"] = tabular.Text(cells.Rows[0][cells.Index("lower")]), tabular.Text(cells.Rows[0][cells.Index("upper")])
		b.draw("ROC curve of the best range", "auc_roc", args)
	}
}

func (b *builder) models() {
	b.begin("Precursors and coupling")
	e, ok := b.kinds[kinds.Autoregression]
	if !ok {
		b.leaveOut("All figures", "no autoregressive model has been fitted; eegdb extract --only autoregression fits them")
		return
	}
	b.draw("Prediction error before discharges", "ar_precursor", queries.Args{"source": e.arg()})
	b.draw("Coupling between channels", "ar_coupling", queries.Args{"source": e.arg()})
}
