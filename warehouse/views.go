package warehouse

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/template"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/text/sqltext"
)

// storedPrefix starts the name of every table that an extractor writes. For stored_X, the view
// all_X adds the run's recording, channel and source, and the view X keeps the default source.
const storedPrefix = "stored_"

// viewField is a view's column.
type viewField struct{ name, expression, comment string }

// measuredScope is some metrics that are taken over the same time and rows.
type measuredScope struct {
	Name    string
	Kind    kinds.Kind
	During  string
	Metrics []kinds.Metric
}

func measuredScopes() (scopes []measuredScope) {
	for _, m := range kinds.Metrics {
		if m.OfBand {
			continue
		}
		name := strings.TrimSuffix(m.Kind+"_"+m.During, "_")
		i := slices.IndexFunc(scopes, func(s measuredScope) bool { return s.Name == name })
		if i < 0 {
			kind, _ := kinds.Find(m.Kind)
			i, scopes = len(scopes), append(scopes, measuredScope{Name: name, Kind: kind, During: m.During})
		}
		scopes[i].Metrics = append(scopes[i].Metrics, m)
	}
	return scopes
}

// viewScripts returns the files of views/, filled in with the declared kinds and metrics.
func viewScripts() (scripts []string) {
	paths, _ := fs.Glob(schemaFiles, "views/*.sql")
	for _, path := range paths {
		scripts = append(scripts, viewScript(path))
	}
	return scripts
}

func viewScript(path string) string {
	declared := map[string]any{"Kinds": kinds.All, "Intervals": kinds.Shaped(kinds.Events, kinds.Stages), "Measured": measuredScopes()}
	var script strings.Builder
	parsed := template.Must(template.New(filepath.Base(path)).Funcs(template.FuncMap{"text": sqltext.String}).ParseFS(schemaFiles, path))
	if err := parsed.Execute(&script, declared); err != nil {
		panic(err) // the files are part of the program, and every test runs them
	}
	return script.String()
}

// viewsVersion is a digest of all the text that views are made from. A warehouse that holds another has its views renewed.
func viewsVersion() string {
	text := fmt.Sprint(viewScripts(), runViewsSQL(storedPrefix, "", nil), cohortViewsSQL([]attribute{{"", true}}))
	return fmt.Sprintf("%.8x", sha256.Sum256([]byte(text)))
}

// viewsAreCurrent is false too where the macro is missing, as it is before schema 2.
func viewsAreCurrent(ctx context.Context, e *engine) bool {
	var stored string
	return e.conn.QueryRowContext(ctx, "select views_version()").Scan(&stored) == nil && stored == viewsVersion()
}

func buildViews(ctx context.Context, e *engine) error {
	if err := buildRunViews(ctx, e); err != nil {
		return err
	}
	for _, script := range viewScripts() {
		if _, err := e.conn.ExecContext(ctx, withComments(script)); err != nil {
			return fmt.Errorf("building views: %w", err)
		}
	}
	attributes, err := readAttributes(ctx, e)
	if err != nil {
		return err
	}
	_, err = e.conn.ExecContext(ctx, cohortViewsSQL(attributes)+"create or replace macro views_version() as "+sqltext.String(viewsVersion()))
	return err
}

// moveUsersRelationsAside renames the tables and views, made with another client, that bear the name
// of one of eegdb's views. eegdb's own all have a comment.
func (w *Warehouse) moveUsersRelationsAside(ctx context.Context, e *engine) error {
	names := []string{"measures"}
	for _, m := range regexp.MustCompile(`(?m)^create or replace view (\w+)`).FindAllStringSubmatch(strings.Join(viewScripts(), "\n"), -1) {
		names = append(names, m[1])
	}
	tables, err := storedTables(ctx, e)
	if err != nil {
		return err
	}
	for _, table := range tables {
		name := strings.TrimPrefix(table, storedPrefix)
		names = append(names, name, "all_"+name)
	}
	clashes, err := collect(ctx, e.conn, func(c *[2]string) []any { return []any{&c[0], &c[1]} }, `
		select type, name from (
			select 'table' as type, table_name as name, database_name, schema_name from duckdb_tables()
			union all select 'view', view_name, database_name, schema_name from duckdb_views() where comment is null
		) where database_name = 'warehouse' and schema_name = 'main' and list_contains($1::varchar[], lower(name))`, names)
	for _, c := range clashes {
		w.notify("your %s %s is now called my_%[2]s, because eegdb has a view of that name", c[0], c[1])
		if _, err := e.conn.ExecContext(ctx, fmt.Sprintf("alter %s %s rename to %s", c[0], sqltext.Name(c[1]), sqltext.Name("my_"+c[1]))); err != nil {
			return err
		}
	}
	return err
}

func storedTables(ctx context.Context, e *engine) ([]string, error) {
	return column[string](ctx, e.conn, `select table_name from duckdb_tables()
		where database_name = 'warehouse' and schema_name = 'main' and starts_with(table_name, $1) order by 1`, storedPrefix)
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

// buildRunViews reads the catalog once, since DuckDB goes through every view for each reading.
func buildRunViews(ctx context.Context, e *engine) error {
	type column struct {
		table, tableComment string
		viewField
	}
	columns, err := collect(ctx, e.conn, func(c *column) []any { return []any{&c.table, &c.tableComment, &c.name, &c.expression, &c.comment} }, `
		select table_name, coalesce(t.comment, ''), column_name, table_name || '."' || column_name || '"', coalesce(c.comment, '')
		from duckdb_tables() t
		join duckdb_columns() c using (database_name, schema_name, table_name)
		where database_name = 'warehouse' and schema_name = 'main' and starts_with(table_name, $1) order by table_name, column_index`, storedPrefix)
	var fields []viewField
	for i, c := range columns {
		if fields = append(fields, c.viewField); i+1 < len(columns) && columns[i+1].table == c.table {
			continue
		}
		if _, err := e.conn.ExecContext(ctx, runViewsSQL(c.table, c.tableComment, fields)); err != nil {
			return fmt.Errorf("building the views of %s: %w", c.table, err)
		}
		fields = nil
	}
	return err
}

func runViewsSQL(table, comment string, own []viewField) string {
	fields := []viewField{{"recording", "runs.recording", "Name of the recording."}}
	if !hasField(own, "channel") {
		fields = append(fields, viewField{"channel", "runs.channel", "Channel analysed."})
	}
	fields = append(fields, own...)
	source := viewField{"source", "runs.variant", "The run's variant: default, or the name given with --as."}
	name, from := strings.TrimPrefix(table, storedPrefix), table+" join runs using (run_id)"
	return viewSQL(name, comment+" Default runs only.", fields, from+" where runs.variant = "+sqltext.String(DefaultSource)) +
		viewSQL("all_"+name, comment+" Runs of every variant: filter by source.", append(fields, source), from)
}
