package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/pipeline"
	"github.com/eegdb/eegdb/internal/plural"
	"github.com/eegdb/eegdb/internal/sqltext"
	"github.com/eegdb/eegdb/internal/tabular"
	"github.com/eegdb/eegdb/warehouse"
)

func (b *builder) cohort() {
	b.begin("Cohort")
	columns := []string{"strain", "sex", "age_months", "treatment"}
	for _, factor := range b.factors {
		if !slices.Contains(columns, factor) && factor != "subject" {
			columns = append(columns, factor)
		}
	}
	var known []string
	for _, row := range b.query("select count(columns(*)) from (select " + columnList(columns) + " from cohort)").Rows {
		for i, column := range columns {
			if n := integer(row[i]); n > 0 {
				known = append(known, "c."+sqltext.Name(column)+", ")
			}
			if n := integer(row[i]); n < b.recordings && (column == "strain" || slices.Contains(b.factors, column)) {
				b.warn("%d of the %d recordings have no %s; a cohort sheet gives it (eegdb ingest --cohort)", b.recordings-n, b.recordings, column)
			}
		}
	}
	if b.factors != nil {
		b.say("The figures group the animals by %s.", and(b.factors))
	}
	b.list("", "select "+strings.Join(known, "")+`count(distinct c.subject) as animals, count(*) as recordings, sum(r.duration_s) / 3600 as hours,
    if(animals <= 12, string_agg(distinct c.subject, ', ' order by c.subject), null) as subjects
from cohort c
join recordings r using (recording)
group by all
order by all`)
}

// qualitySQL gives a row for each recording with a signal, worst first. It takes the variant of the runs.
const qualitySQL = `select
    r.recording, r.subject, c.channel, c.sample_rate_hz as rate_hz, coalesce(c.unit, 'unknown') as unit, r.duration_s,
    s.n - 1 as gaps, round(r.duration_s - s.recorded_s, 3) + 0 as gap_s,
    round(s.recorded_s - a.analyzed_s, 3) + 0 as artefact_s,
    a.analyzed_s, round(100 * a.analyzed_s / r.duration_s, 1) as analyzed_pct
from recordings r
join channels c on c.recording = r.recording and c.channel = r.primary_channel
join (select recording, count(*) as n, sum(duration_s) as recorded_s from segments group by all) s on s.recording = r.recording
left join (
    select recording, channel, arg_min(analyzed_s, (extractor <> 'swds', extractor)) as analyzed_s
    from runs
    where variant = %s and status = 'done' and extractor in ('swds', 'spindles', 'theta_bursts', 'wave_trains')
    group by all
) a on a.recording = r.recording and a.channel = c.channel
order by analyzed_pct nulls first, r.recording`

// variant returns the name of the runs behind most of the report.
func (b *builder) variant() string {
	for _, kind := range []string{"swd", "spindle", "theta_burst", "wave_train"} {
		if e, ok := b.kinds[kind]; ok && !e.marks && e.source != warehouse.ReviewedSource {
			return e.source
		}
	}
	return warehouse.DefaultSource
}

func (b *builder) quality(catalog *warehouse.Catalog, statuses []pipeline.SlotStatus, staged int) {
	b.begin("Data quality")
	variant := sqltext.String(b.variant())
	recordings := fmt.Sprintf(qualitySQL, variant)
	for _, row := range b.query("select count(*), sum(duration_s) / 3600, sum(analyzed_s) / 3600, sum(gaps), sum(gap_s) / 3600, sum(artefact_s) / 3600, " +
		"count(*) filter (unit = 'unknown'), count(*) - count(analyzed_s) from (" + recordings + ")").Rows {
		switch {
		case integer(row[0]) == 0:
			b.say("No recording has a signal, so gaps and artefacts are unknown and all results rest on marks.")
			continue
		case row[2] == nil:
			b.say("The primary channels hold %s, of which no detector has analysed any.", length(tabular.Float(row[1])))
		default:
			b.say("Of %s on the primary channels, %s were analysed (%.1f %%). %s Rates are per analysed time.",
				length(tabular.Float(row[1])), length(tabular.Float(row[2])), 100*tabular.Float(row[2])/tabular.Float(row[1]),
				losses(tabular.Float(row[5]), integer(row[3]), tabular.Float(row[4])))
			if n := integer(row[7]); n > 0 {
				b.warn("no detector has analysed the primary channel of %s", plural.Count(n, "recording"))
			}
		}
		if n := integer(row[6]); n > 0 {
			b.warn("the unit is unknown in %s, so their events have no amplitude (eegdb ingest --unit)", plural.Count(n, "recording"))
		}
	}
	for _, row := range b.query("select count(*) from recordings where duration_s is null having count(*) > 0").Rows {
		b.warn("the length of %s is unknown, so they give no rate and no status; a cohort sheet's duration_s gives it", plural.Count(integer(row[0]), "recording"))
	}
	if staged > 0 {
		b.warn("finished work on %d recordings or runs is not committed and is left out (eegdb commit)", staged)
	}
	if b.reviewed && b.Source == "" {
		b.warn("some events have been reviewed, and this report does not use those decisions (eegdb report --source reviewed)")
	}
	for _, warning := range pipeline.Warnings(statuses) {
		b.warn("%s", strings.ReplaceAll(warning, "`", ""))
	}
	missing := 0
	for _, s := range statuses {
		if s.State == pipeline.Missing && s.Channel == catalog.Recordings[s.Recording].PrimaryChannel {
			missing++
		}
	}
	if missing > 0 {
		b.warn("the primary channels lack %s (eegdb extract)", plural.Count(missing, "default run"))
	}
	b.list("Recordings, the least analysed first", recordings)
	b.list("Artefacts on the primary channels", `select a.reason, count(distinct recording) as recordings, count(*) as artefacts, sum(a.duration_s) as total_s
from all_artifacts a
join recordings r using (recording)
where a.channel = r.primary_channel and a.source = `+variant+`
group by all
order by total_s desc, reason`)
	b.list("Skipped channels", `select channel, reason, string_agg(distinct extractor, ', ' order by extractor) as extractors,
    count(distinct recording) as recordings, min(recording) as such_as
from runs
where status = 'skipped' and variant = `+variant+`
group by all
order by recordings desc, channel, reason`)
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
