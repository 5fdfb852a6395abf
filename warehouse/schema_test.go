package warehouse

import (
	"flag"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite docs/schema.md from the schema's comments")

// A tilde stands for a backquote.
const schemaIntroduction = `# Schema

Every table and column carries its description as a DuckDB ~COMMENT~; this page is generated from them.

- Times are seconds from a recording's first sample, gaps included. Voltages are microvolts.
- The event views (~swds~, ~spindles~, ...) show the default runs, so a bare ~count(*)~ never counts a run twice.
  They hold every channel: join ~recordings~ on ~channel = primary_channel~ to count each animal's events once.
- Each event view ~X~ has a twin ~all_X~, with the runs of every variant and a column ~source~. The rows
  themselves are in the table ~stored_X~.
- The table functions, ~samples~ among them, are in [signals in SQL](signals.md).
`

const macroIntroduction = `
## Macros

The canned queries are made of these, and any DuckDB client can call them. A macro that works on rows takes the name of
a table, view or CTE as text. ~chosen~ names one with the columns ~recording~ and ~channel~, such as ~'primary_channels'~.
~eegdb query swd_stats --show-sql~ shows them at work.

| Macro | Gives |
| --- | --- |
`

func TestSchemaPageIsCurrent(t *testing.T) {
	reader := must(newWarehouse(t).Read(t.Context()))
	defer reader.Close()
	sections, err := column[string](t.Context(), reader.Conn(), `
		with relations as (
			select table_name, comment from duckdb_tables()
			union all select view_name, comment from duckdb_views() where not internal
		)
		select format(e'\n## {}\n\n{}\n\n| Column | Type | Meaning |\n| --- | --- | --- |\n{}\n', table_name, relations.comment,
			string_agg(format('| ~{}~ | {} | {} |', column_name, lower(data_type), replace(c.comment, '|', '\|')), e'\n' order by column_index))
		from relations join duckdb_columns() c using (table_name)
		where c.database_name = 'warehouse' and not regexp_matches(table_name, '^(all|stored)_')
		group by table_name, relations.comment
		order by list_position(['subjects', 'recordings', 'cohort', 'measures', 'channels', 'segments', 'runs', 'swds', 'spindles', 'theta_bursts',
			'artifacts', 'wave_trains', 'marks', 'events'], table_name), table_name`)
	check(t, err)
	macros, err := column[string](t.Context(), reader.Conn(), `
		select format(e'| ~{}({})~ | {} |\n', function_name, array_to_string(parameters, ', '), comment)
		from duckdb_functions() where database_name = 'warehouse' and comment is not null order by function_name`)
	check(t, err)
	page := strings.ReplaceAll(schemaIntroduction+strings.Join(sections, "")+macroIntroduction+strings.Join(macros, ""), "~", "`")
	const path = "../docs/schema.md"
	if *update {
		check(t, os.WriteFile(path, []byte(page), 0o666))
	}
	if stored, _ := os.ReadFile(path); strings.ReplaceAll(string(stored), "\r", "") != page {
		t.Errorf("%s is out of date; run go test ./warehouse -update", path)
	}
}
