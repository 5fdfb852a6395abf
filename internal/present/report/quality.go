package report

import (
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/run/pipeline"
	"github.com/eegdb/eegdb/internal/text/plural"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/warehouse"
)

func (b *builder) cohort() {
	columns := []string{"strain", "sex", "age_months", "treatment"}
	for _, factor := range b.factors {
		if !slices.Contains(columns, factor) && factor != "subject" {
			columns = append(columns, factor)
		}
	}
	var known []string
	for _, row := range b.ask("filled", values{"columns": columns}).Table.Rows {
		for i, column := range columns {
			if n := integer(row[i]); n > 0 {
				known = append(known, column)
			}
			if n := integer(row[i]); n < b.recordings && (column == "strain" || slices.Contains(b.factors, column)) {
				b.warn("%d of the %d recordings have no %s; put it in the cohort sheet, and run eegdb ingest --cohort again", b.recordings-n, b.recordings, column)
			}
		}
	}
	if b.factors != nil {
		b.Lead += ". The figures group the animals by " + and(strings.Split(words(strings.ReplaceAll(strings.Join(b.factors, ","), "_months", "")), ","))
	}
	// The first screen has room for a few rows only.
	const mostGroupsShown = 8
	orders := b.usualOrders(known...)
	a := b.ask("cohort", values{"columns": known, "orders": orders})
	for n := len(b.factors); len(a.Table.Rows) > mostGroupsShown && n > 0; n-- {
		a = b.ask("cohort", values{"columns": b.factors[:n], "orders": orders})
	}
	b.Cohort = newTable("", a, mostGroupsShown)
}

// variant returns the name of the runs behind most of the report.
func (b *builder) variant() string {
	for _, kind := range append(kinds.Names(kinds.Events), kinds.WaveTrain) {
		if e, ok := b.kinds[kind]; ok && !e.marks && e.source != warehouse.ReviewedSource {
			return e.source
		}
	}
	return warehouse.DefaultSource
}

func (b *builder) quality(catalog *warehouse.Catalog, statuses []pipeline.SlotStatus, staged int) {
	b.begin("Data quality")
	recordings := b.ask("quality", values{"variant": b.variant()})
	b.sumUpQuality(recordings.Table)
	if n := b.recordings - b.timed; n > 0 {
		b.warn("the length of %s is unknown, so they give no rate and no epilepsy status; the cohort sheet's column duration_s can supply it", plural.Count(n, "recording"))
	}
	if staged > 0 {
		b.warn("%d finished recordings or runs have not been taken into the database, and are left out; eegdb commit takes them in", staged)
	}
	if b.reviewed && b.Source == "" {
		b.warn("some events have been reviewed, and this report does not use those decisions; eegdb report --source reviewed does")
	}
	for _, warning := range pipeline.Warnings(statuses) {
		b.warn("%s", strings.ReplaceAll(warning, "`", ""))
	}
	missing := map[string]bool{}
	for _, s := range statuses {
		if s.State == pipeline.Missing && s.Channel == catalog.Recordings[s.Recording].PrimaryChannel {
			missing[s.Recording] = true
		}
	}
	if len(missing) > 0 {
		b.warn("some of the detectors have not yet run on %s; eegdb extract runs them", plural.Count(len(missing), "recording"))
	}
	b.show("Recordings, the least analysed first", recordings)
}

// qualityTables adds to that section what the summary has no use for.
func (b *builder) qualityTables() {
	variant := values{"variant": b.variant()}
	b.show("Artefacts on the primary channels", b.ask("artifacts", variant))
	b.show("Skipped channels", b.ask("skipped", variant))
}

func (b *builder) sumUpQuality(recordings *tabular.Table) {
	if len(recordings.Rows) == 0 {
		b.say("No recording has a signal, so gaps and artefacts are unknown and all results rest on marks.")
		return
	}
	sums, nulls, unitless := map[string]float64{}, map[string]int{}, 0
	for _, row := range recordings.Rows {
		for i, column := range recordings.Columns {
			if row[i] == nil {
				nulls[column.Name]++
			} else {
				sums[column.Name] += tabular.Float(row[i])
			}
		}
		if row[recordings.Index("unit")] == "unknown" {
			unitless++
		}
	}
	whole, analyzed := sums["duration_s"]/3600, sums["analyzed_s"]/3600
	if nulls["analyzed_s"] == len(recordings.Rows) {
		b.say("The primary channels hold %s, of which no detector has analysed any.", length(whole))
	} else {
		b.say("Of %s on the primary channels, %s were analysed (%.1f %%). %s Rates are per analysed time.",
			length(whole), length(analyzed), 100*analyzed/whole, losses(sums["artefact_s"]/3600, int(sums["gaps"]), sums["gap_s"]/3600))
		if n := nulls["analyzed_s"]; n > 0 {
			b.warn("no detector has analysed the primary channel of %s", plural.Count(n, "recording"))
		}
	}
	if unitless > 0 {
		b.warn("the unit is unknown in %s, so their events have no amplitude; give it with eegdb ingest --unit", plural.Count(unitless, "recording"))
	}
}

func losses(artefactH float64, gaps int, gapH float64) string {
	text := "No artefact was found"
	if artefactH > 0 {
		text = "Artefacts took " + length(artefactH)
	}
	if gaps == 0 {
		return text + ", and there is no gap."
	}
	return text + ", and " + plural.Count(gaps, "gap") + " took " + length(gapH) + "."
}
