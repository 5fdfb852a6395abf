package warehouse

import (
	"context"
	"fmt"
	"slices"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/text/sqltext"
)

// attribute is an extra column of the cohort sheets.
type attribute struct {
	name    string
	numeric bool
}

func readAttributes(ctx context.Context, e *engine) ([]attribute, error) {
	// Numbers sort as numbers, unless that would merge two values or spoil a code such as 007.
	return collect(ctx, e.conn, func(a *attribute) []any { return []any{&a.name, &a.numeric} }, `
		select name, bool_and(regexp_full_match(value, '-?(0|[1-9]\d{0,14})(\.\d+)?'))
			and count(distinct regexp_replace(value, '\.0+$', '')) = count(distinct try_cast(value as double))
		from attributes group by name order by name`)
}

// cohortViewsSQL makes the views that give each attribute a column of its own: cohort and measures.
func cohortViewsSQL(attributes []attribute) string {
	cohort := []viewField{
		{"recording", "recordings.recording", "Name of the recording."},
		{"subject", "recordings.subject", "The animal."},
		{"strain", "subjects.strain", "Its strain."},
		{"sex", "subjects.sex", "Its sex."},
		{"age_months", "recordings.age_months", "Its age when recorded, in months."},
		{"treatment", "recordings.treatment", "Treatment during the recording."},
	}
	for _, a := range attributes {
		value := fmt.Sprintf("(select any_value(a.value) from attributes a where a.recording = recordings.recording and a.name = %s)", sqltext.String(a.name))
		if a.numeric {
			value += "::double"
		}
		cohort = append(cohort, viewField{freeName(a.name, cohort), value, "A column of the cohort sheet."})
	}
	var measures []viewField
	metrics := metricFields()
	for _, f := range cohort {
		measures = append(measures, viewField{freeName(f.name, slices.Concat(measures, metrics)), "cohort." + sqltext.Name(f.name), f.comment})
	}
	return viewSQL("cohort", "A recording with all that the cohort sheets say of it.", cohort, "recordings left join subjects using (subject)") +
		emptyMeasuresSQL(metrics) + viewSQL("measures", "A recording with its cohort columns and every metric of its primary channel. A metric is NULL where its kind was not analysed.",
		append(measures, metrics...), "cohort join measures_of(null) metrics using (recording) order by recording") +
		withComments(viewScript(measuresFile)) + "\n"
}

// measuresFile defines the macro measures_of.
const measuresFile = "views/5_measures.sql"

// emptyMeasuresSQL makes a stand-in for measures_of, with the same columns, while its view is made. DuckDB
// plans the whole of a new view to learn its types, which would take as long as making the rest of a warehouse.
func emptyMeasuresSQL(metrics []viewField) string {
	columns := "null::varchar as recording"
	for _, f := range metrics {
		columns += ", null::double as " + sqltext.Name(f.name)
	}
	return "create or replace macro measures_of(of_source) as table select " + columns + ";\n"
}

func freeName(name string, taken []viewField) string {
	for hasField(taken, name) {
		name = "sheet_" + name
	}
	return name
}

// metricFields gives a column to each metric, or to each class if it needs one.
func metricFields() (fields []viewField) {
	for _, k := range kinds.All {
		for _, m := range k.Metrics() {
			if m.OfBand {
				continue
			}
			if !m.OfClass {
				fields = append(fields, viewField{m.Name, "metrics." + m.Name + "::double", "The " + m.Describe(k.Label) + "."})
				continue
			}
			for _, class := range k.Classes {
				fields = append(fields, viewField{m.Name + "_" + class, "metrics." + m.Name + "_" + class + "::double", "The " + m.Describe(class+" "+k.Label) + "."})
			}
		}
	}
	return fields
}
