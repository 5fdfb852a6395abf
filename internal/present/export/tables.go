package export

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/internal/text/tabular"
)

// texts returns the first column of a query.
func texts(ctx context.Context, conn *sql.Conn, query string, args ...any) ([]string, error) {
	t, err := tabular.Query(ctx, conn, query, args...)
	if err != nil {
		return nil, err
	}
	list := make([]string, len(t.Rows))
	for i, row := range t.Rows {
		list[i] = tabular.Text(row[0])
	}
	return list, nil
}

// Tables lists the warehouse's tables and views.
func Tables(ctx context.Context, conn *sql.Conn) ([]string, error) {
	return texts(ctx, conn, "select distinct table_name from duckdb_columns() where database_name = 'warehouse' and schema_name = 'main' and not internal order by 1")
}

// kindOfTable names the events of the tables that have no column kind.
func kindOfTable(table string) string {
	kind, _ := kinds.OfTable(table)
	return cmp.Or(kind.Name, table)
}

// Table returns the query for a table's rows, in order. Each filter is column=value, on a column
// of the table or of the cohort; a column given twice may have either value. For the formats
// BIDS and EDF it names the events, and keeps the primary channel unless one is given.
func (w Writer) Table(ctx context.Context, conn *sql.Conn, table string, filters []string) (Query, error) {
	q := Query{SQL: "from " + sqltext.Name(table)}
	own, err := columnsOf(ctx, conn, q)
	if err != nil {
		return q, err
	}
	var cohort, conditions, keys []string
	if slices.Contains(own, "recording") {
		if cohort, err = columnsOf(ctx, conn, Query{SQL: "from cohort"}); err != nil {
			return q, err
		}
	}
	values := map[string][]string{}
	for _, filter := range filters {
		key, value, ok := strings.Cut(filter, "=")
		if !ok || !slices.Contains(own, key) && !slices.Contains(cohort, key) {
			return q, fmt.Errorf("%q is not column=value with a column of %s: %s", filter, table, strings.Join(own, ", "))
		}
		if values[key] == nil {
			keys = append(keys, key)
		}
		values[key] = append(values[key], value)
	}
	for _, key := range keys {
		owner, column := "cohort", sqltext.Name(key)
		if slices.Contains(own, key) {
			owner = sqltext.Name(table)
		}
		var literals []string
		for _, value := range values[key] {
			literals = append(literals, sqltext.String(value))
			if err := checkValue(ctx, conn, owner, key, value); err != nil {
				return q, err
			}
		}
		condition := fmt.Sprintf("%s in (%s)", column, strings.Join(literals, ", "))
		if owner == "cohort" {
			condition = "recording in (select recording from cohort where " + condition + ")"
		}
		conditions = append(conditions, condition)
	}
	selected, asIntervals := "*", !slices.Contains(TableFormats, w.Format)
	if asIntervals && !slices.Contains(own, "kind") {
		selected += ", " + sqltext.String(kindOfTable(table)) + " as kind"
	}
	if asIntervals && values["channel"] == nil && slices.Contains(own, "channel") && cohort != nil && table != "marks" {
		w.note("events are those of each recording's primary channel; channel=NAME chooses others")
		conditions = append(conditions, "(channel is null or (recording, channel) in (select (recording, coalesce(primary_channel, t.channel)) from recordings))")
	}
	q.SQL = fmt.Sprintf("select %s from %s t where %s order by all", selected, sqltext.Name(table), strings.Join(append(conditions, "true"), " and "))
	return q, nil
}

// checkValue keeps a misspelt value from passing for an animal without events.
func checkValue(ctx context.Context, conn *sql.Conn, table, key, value string) error {
	from := map[string]string{
		"recording": "recordings",
		"channel":   "(select channel from channels union select channel from marks)",
		"source":    "(select variant as source from runs union select source from mark_lists union select source from marks union select 'default')",
		"kind":      "(select kind from coverage union select kind from marks)",
	}[key]
	if from == "" {
		from = table
	}
	column := sqltext.Name(key)
	if n, err := count(ctx, conn, Query{SQL: fmt.Sprintf("from %s where %s = %s limit 1", from, column, sqltext.String(value))}); err != nil || n > 0 {
		return err
	}
	known, err := texts(ctx, conn, fmt.Sprintf("select distinct %s from %s where %[1]s is not null order by 1 limit 20", column, from))
	if err != nil {
		return err
	}
	return fmt.Errorf("no %s is %q; some that are there: %q", key, value, known)
}
