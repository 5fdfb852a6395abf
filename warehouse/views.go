package warehouse

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/sqltext"
)

// storedPrefix starts the name of every table that an extractor writes. For stored_X, the view
// all_X adds the run's recording, channel and source, and the view X keeps the default source.
const storedPrefix = "stored_"

// viewField is a view's column.
type viewField struct{ name, expression, comment string }

func buildViews(ctx context.Context, e *engine) error {
	tables, err := storedTables(ctx, e)
	if err != nil {
		return err
	}
	for _, table := range tables {
		if err := buildRunViews(ctx, e, table); err != nil {
			return fmt.Errorf("building the views of %s: %w", table, err)
		}
	}
	for _, script := range readScripts("views") {
		if _, err := e.conn.ExecContext(ctx, withComments(script)); err != nil {
			return fmt.Errorf("building views: %w", err)
		}
	}
	return buildCohortView(ctx, e)
}

func storedTables(ctx context.Context, e *engine) ([]string, error) {
	return column[string](ctx, e.conn, `select table_name from duckdb_tables()
		where database_name = 'warehouse' and schema_name = 'main' and starts_with(table_name, $1) order by 1`, storedPrefix)
}

// fieldsOf returns a table's columns as fields of a view.
func fieldsOf(ctx context.Context, e *engine, table string) ([]viewField, error) {
	return collect(ctx, e.conn, func(f *viewField) []any { return []any{&f.name, &f.expression, &f.comment} }, `
		select column_name, table_name || '."' || column_name || '"', coalesce(comment, '') from duckdb_columns()
		where database_name = 'warehouse' and schema_name = 'main' and table_name = $1 order by column_index`, table)
}

func hasField(fields []viewField, name string) bool {
	return slices.ContainsFunc(fields, func(f viewField) bool { return strings.EqualFold(f.name, name) })
}

func viewSQL(name, comment string, fields []viewField, from string) string {
	selected := make([]string, len(fields))
	comments := commentOn("view", name, comment)
	for i, f := range fields {
		selected[i] = f.expression + " as " + sqltext.Name(f.name)
		comments += commentOnColumn(name, f.name, f.comment)
	}
	return fmt.Sprintf("create or replace view %s as select %s from %s;%s\n", sqltext.Name(name), strings.Join(selected, ", "), from, comments)
}

func buildRunViews(ctx context.Context, e *engine, table string) error {
	own, err := fieldsOf(ctx, e, table)
	if err != nil {
		return err
	}
	var comment string
	err = e.conn.QueryRowContext(ctx, "select coalesce(comment, '') from duckdb_tables() where database_name = 'warehouse' and table_name = $1", table).Scan(&comment)
	if err != nil {
		return err
	}
	fields := []viewField{{"recording", "runs.recording", "Name of the recording."}}
	if !hasField(own, "channel") {
		fields = append(fields, viewField{"channel", "runs.channel", "Channel analysed."})
	}
	fields = append(fields, own...)
	source := viewField{"source", "runs.variant", "The run's variant: default, or the name given with --as."}
	name, from := strings.TrimPrefix(table, storedPrefix), table+" join runs using (run_id)"
	_, err = e.conn.ExecContext(ctx,
		viewSQL(name, comment+" Default runs only.", fields, from+" where runs.variant = "+sqltext.String(DefaultSource))+
			viewSQL("all_"+name, comment+" Runs of every variant: filter by source.", append(fields, source), from))
	return err
}

// buildCohortView gives each extra column of the cohort sheets a column of its own.
func buildCohortView(ctx context.Context, e *engine) error {
	fields := []viewField{
		{"recording", "recordings.recording", "Name of the recording."},
		{"subject", "recordings.subject", "The animal."},
		{"strain", "subjects.strain", "Its strain."},
		{"sex", "subjects.sex", "Its sex."},
		{"age_months", "recordings.age_months", "Its age when recorded, in months."},
		{"treatment", "recordings.treatment", "Treatment during the recording."},
	}
	type attribute struct {
		name    string
		numeric bool
	}
	// Numbers sort as numbers, unless that would merge two values or spoil a code such as 007.
	attributes, err := collect(ctx, e.conn, func(a *attribute) []any { return []any{&a.name, &a.numeric} }, `
		select name, bool_and(regexp_full_match(value, '-?(0|[1-9]\d{0,14})(\.\d+)?'))
			and count(distinct regexp_replace(value, '\.0+$', '')) = count(distinct try_cast(value as double))
		from attributes group by name order by name`)
	if err != nil {
		return err
	}
	for _, a := range attributes {
		value := fmt.Sprintf("(select any_value(a.value) from attributes a where a.recording = recordings.recording and a.name = %s)", sqltext.String(a.name))
		if a.numeric {
			value += "::double"
		}
		name := a.name
		for hasField(fields, name) {
			name = "sheet_" + name
		}
		fields = append(fields, viewField{name, value, "A column of the cohort sheet."})
	}
	_, err = e.conn.ExecContext(ctx, viewSQL("cohort", "A recording with all that the cohort sheets say of it.", fields,
		"recordings left join subjects using (subject)"))
	return err
}
