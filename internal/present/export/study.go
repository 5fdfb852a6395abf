package export

import (
	"context"
	"database/sql"
	"embed"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/base/buildinfo"
	"github.com/eegdb/eegdb/internal/file/durable"
	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/internal/text/tabular"
)

//go:embed load.R load.py
var loaders embed.FS

// part is a table of a study.
type part struct {
	name string
	Query
}

// studyTables lists the tables that tell the whole study once.
func studyTables(ctx context.Context, conn *sql.Conn) ([]string, error) {
	all, err := Tables(ctx, conn)
	if err != nil {
		return nil, err
	}
	tables := []string{"cohort", "measures", "subjects", "recordings", "channels", "segments", "runs", "analyzed_spans", "coverage", "marks", "events"}
	for _, table := range all {
		name, stored := strings.CutPrefix(table, "stored_")
		if !stored {
			continue
		}
		tables = append(tables, name)
		variants, err := count(ctx, conn, Query{SQL: "from " + sqltext.Name("all_"+name) + " where source <> 'default' limit 1"})
		if err != nil {
			return nil, err
		}
		if variants > 0 {
			tables = append(tables, "all_"+name)
		}
	}
	return tables, nil
}

// Study writes the warehouse's tables, less those named in without, with their dictionary and
// provenance: as a folder with loaders for R and Python, or as one workbook.
func (w Writer) Study(ctx context.Context, conn *sql.Conn, without []string, path string) error {
	if !slices.Contains(TableFormats, w.Format) {
		return fmt.Errorf("a study is written as %s; for %s name a table, such as events", strings.Join(TableFormats, ", "), w.Format)
	}
	tables, err := studyTables(ctx, conn)
	if err != nil {
		return err
	}
	for _, name := range without {
		if !slices.Contains(tables, name) {
			return fmt.Errorf("the study has no table %q to leave out; it has %s", name, strings.Join(tables, ", "))
		}
	}
	var parts []part
	tables = slices.DeleteFunc(tables, func(name string) bool {
		return slices.Contains(without, name) || slices.Contains(without, strings.TrimPrefix(name, "all_"))
	})
	for _, name := range tables {
		parts = append(parts, part{name, Query{SQL: "from " + sqltext.Name(name) + " order by all"}})
	}
	parts = append(parts, part{"dictionary", Query{Args: []any{tables}, SQL: `
		with described as (
			select table_name, comment from duckdb_tables() where database_name = 'warehouse'
			union all
			select view_name, comment from duckdb_views() where database_name = 'warehouse'
		)
		select table_name as "table", column_name as "column", data_type as type, c.comment as description, described.comment as row_is
		from duckdb_columns() c join described using (table_name)
		where database_name = 'warehouse' and list_contains($1::varchar[], table_name)
		order by list_position($1::varchar[], table_name), column_index`}})
	provenance, err := w.provenance(ctx, conn)
	if err != nil {
		return err
	}
	if w.Format == XLSX {
		return durable.Replace(path, func(out io.Writer) error { return writeStudyWorkbook(ctx, conn, parts, provenance, out) })
	}
	return replaceFolder(path, func(dir string) error { return w.fillStudy(ctx, conn, parts, provenance, dir) })
}

// provenance says what made the export. The tables recordings and runs hold the details.
func (w Writer) provenance(ctx context.Context, conn *sql.Conn) (tabular.Object, error) {
	facts, err := tabular.Query(ctx, conn, `select
		version() as duckdb_version,
		(select max(version) from schema_migrations) as schema_version,
		(select count(*) from subjects) as animals,
		(select count(*) from recordings) as recordings,
		(select coalesce(list(distinct sheet_path order by sheet_path), []) from sheet_columns) as sheets,
		(select coalesce(list(m order by m), []) from (select source, count(*) as lists from mark_lists group by all) m) as mark_sources,
		(select coalesce(list(r order by r), []) from (
			select extractor, variant, method, profile, version, eegdb_version, params, count(*) as runs from runs group by all) r) as extractions`)
	if err != nil {
		return nil, err
	}
	object := tabular.Object{
		{Name: "eegdb_version", Value: buildinfo.Version()},
		{Name: "exported_at", Value: time.Now().UTC().Format(time.RFC3339)},
		{Name: "format", Value: w.Format},
		{Name: "text_guarded", Value: w.Format == CSV && !w.Verbatim},
	}
	for i, c := range facts.Columns {
		object = append(object, tabular.Field{Name: c.Name, Value: facts.Rows[0][i]})
	}
	return object, nil
}

func (w Writer) fillStudy(ctx context.Context, conn *sql.Conn, parts []part, provenance tabular.Object, dir string) error {
	guarded := false
	for _, p := range parts {
		one := Writer{Format: w.Format, Verbatim: w.Verbatim, Notify: func(string) { guarded = true }}
		if p.name == "dictionary" {
			one.Format = CSV
		}
		if err := one.File(ctx, conn, p.Query, filepath.Join(dir, p.name+"."+one.Format)); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	if guarded {
		w.noteGuards()
		w.note("load.R and load.py take that apostrophe off again")
	}
	text, err := json.MarshalIndent(json.RawMessage(tabular.AppendJSON(nil, provenance)), "", "  ")
	if err != nil {
		return err
	}
	files := map[string]string{"provenance.json": string(text) + "\n"}
	settings := strings.NewReplacer(`FORMAT = "csv"`, `FORMAT = "`+w.Format+`"`, `.format <- "csv"`, `.format <- "`+w.Format+`"`)
	for _, name := range []string{"load.R", "load.py"} {
		script, _ := loaders.ReadFile(name)
		if files[name] = settings.Replace(string(script)); w.Verbatim {
			files[name] = strings.NewReplacer("GUARDED = True", "GUARDED = False", ".guarded <- TRUE", ".guarded <- FALSE").Replace(files[name])
		}
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			return err
		}
	}
	return nil
}

func writeStudyWorkbook(ctx context.Context, conn *sql.Conn, parts []part, provenance tabular.Object, out io.Writer) error {
	for _, p := range parts {
		if n, err := count(ctx, conn, p.Query); err != nil {
			return err
		} else if n > maxWorksheetRows {
			return fmt.Errorf("%s has %d rows and a worksheet holds %d; add --without %[1]s, or export Parquet or CSV", p.name, n, maxWorksheetRows)
		}
	}
	book, err := newWorkbook()
	if err != nil {
		return err
	}
	defer book.Close()
	for _, p := range parts {
		rows, err := conn.QueryContext(ctx, p.SQL, p.Args...)
		if err == nil {
			err = book.addRows(p.name, rows)
			rows.Close()
		}
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	err = book.add("provenance", []tabular.Column{{Name: "name", Type: "VARCHAR"}, {Name: "value", Type: "VARCHAR"}}, func(yield func([]any, error) bool) {
		for _, field := range provenance {
			values, isList := field.Value.([]any)
			if !isList {
				values = []any{field.Value}
			}
			for _, value := range values {
				if !yield([]any{field.Name, value}, nil) {
					return
				}
			}
		}
	})
	if err != nil {
		return err
	}
	return book.Write(out)
}
