// Package export writes query results and whole studies as files for other programs.
package export

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/durable"
	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/internal/text/tabular"
)

// The formats. BIDS and EDF hold one recording's intervals; the others any table.
const (
	CSV     = "csv"
	Parquet = "parquet"
	Arrow   = "arrow"
	XLSX    = "xlsx"
	BIDS    = "bids"
	EDF     = "edf"
)

// TableFormats lists the formats that Writer.Write takes, and Formats all of them.
var (
	TableFormats = []string{CSV, Parquet, Arrow, XLSX}
	Formats      = append(slices.Clone(TableFormats), BIDS, EDF)
)

// FormatOf returns the format that a file's name stands for, or "".
func FormatOf(path string) string {
	if path = strings.ToLower(path); strings.HasSuffix(path, "events.tsv") {
		return BIDS
	}
	return map[string]string{".csv": CSV, ".parquet": Parquet, ".pq": Parquet, ".arrow": Arrow, ".feather": Arrow, ".ipc": Arrow, ".xlsx": XLSX, ".edf": EDF}[filepath.Ext(path)]
}

// Query is one select statement with its arguments.
type Query struct {
	SQL  string
	Args []any
}

// subquery lets a statement that ends in a comment stand inside another.
func (q Query) subquery() string { return "(\n" + q.SQL + "\n)" }

// Writer writes results in one format.
type Writer struct {
	Format string
	// Verbatim leaves out the apostrophe that keeps a spreadsheet from running text in CSV and BIDS files.
	Verbatim bool
	// Notify, if set, takes messages for the user.
	Notify func(message string)
}

func (w Writer) note(format string, args ...any) {
	if w.Notify != nil {
		w.Notify("note: " + fmt.Sprintf(format, args...))
	}
}

// Write streams rows to out in one of TableFormats, and closes them. It asks nothing of the
// database, so it suits a session that may not touch files; lists and structs become JSON text.
func (w Writer) Write(out io.Writer, rows *sql.Rows) error {
	defer rows.Close()
	switch w.Format {
	case CSV:
		return tabular.Printer{Format: CSV, Verbatim: w.Verbatim, Notify: w.Notify}.Print(out, rows)
	case Parquet, Arrow:
		return writeColumnar(out, rows, w.Format)
	case XLSX:
		book, err := newWorkbook()
		if err != nil {
			return err
		}
		defer book.Close()
		if err := book.addRows("result", rows); err != nil {
			return err
		}
		return book.Write(out)
	}
	return fmt.Errorf("there is no table format %q; choose from %s", w.Format, strings.Join(TableFormats, ", "))
}

// Stream writes a query's result to out in one of TableFormats.
func (w Writer) Stream(ctx context.Context, conn *sql.Conn, q Query, out io.Writer) error {
	rows, err := conn.QueryContext(ctx, q.SQL, q.Args...)
	if err != nil {
		return err
	}
	return errors.Join(w.Write(out, rows), rows.Err())
}

// File writes a query's result to path in one of TableFormats. After an error, path is as it was.
func (w Writer) File(ctx context.Context, conn *sql.Conn, q Query, path string) error {
	switch w.Format {
	case Parquet:
		return durable.ReplaceByName(path, func(temporary string) error { return copyToParquet(ctx, conn, q, temporary, "") })
	case Arrow:
		// Through Parquet the rows never pass one by one, and nested types are kept.
		return durable.ReplaceByName(path, func(temporary string) error {
			between := temporary + ".parquet"
			defer os.Remove(between)
			if err := copyToParquet(ctx, conn, q, between, ""); err != nil {
				return err
			}
			return parquetToArrow(ctx, between, temporary)
		})
	case XLSX:
		// Counting first refuses at once what would fail after a million rows.
		if n, err := count(ctx, conn, q); err != nil {
			return err
		} else if n > maxWorksheetRows {
			return errTooManyRows
		}
	}
	return durable.Replace(path, func(out io.Writer) error { return w.Stream(ctx, conn, q, out) })
}

func count(ctx context.Context, conn *sql.Conn, q Query) (n int64, err error) {
	err = conn.QueryRowContext(ctx, "select count(*) from "+q.subquery(), q.Args...).Scan(&n)
	return n, err
}

func copyToParquet(ctx context.Context, conn *sql.Conn, q Query, path, options string) error {
	// DuckDB reads a relative path that starts with ~ or a scheme as something else.
	path, err := filepath.Abs(path)
	if err == nil {
		_, err = conn.ExecContext(ctx, fmt.Sprintf("copy (from %s) to %s (format parquet, compression snappy%s)", q.subquery(), sqltext.String(path), options), q.Args...)
	}
	return err
}

// Partitioned writes a query's result as Parquet files in Hive's layout, column=value/, under dir.
func Partitioned(ctx context.Context, conn *sql.Conn, q Query, by []string, dir string) error {
	columns, err := columnsOf(ctx, conn, q)
	if err != nil {
		return err
	}
	cohort, err := columnsOf(ctx, conn, Query{SQL: "from cohort"})
	if err != nil {
		return err
	}
	var names []string
	joined := ""
	for _, name := range by {
		switch names = append(names, sqltext.Name(name)); {
		case slices.Contains(columns, name):
		case slices.Contains(cohort, name) && slices.Contains(columns, "recording"):
			joined += ", cohort." + sqltext.Name(name)
		default:
			return fmt.Errorf("there is no column %q to partition by; choose from %s", name, strings.Join(columns, ", "))
		}
	}
	if joined != "" {
		q.SQL = fmt.Sprintf("select result.*%s from %s result left join cohort using (recording)", joined, q.subquery())
	}
	return replaceFolder(dir, func(temporary string) error {
		return copyToParquet(ctx, conn, q, temporary, ", partition_by ("+strings.Join(names, ", ")+")")
	})
}

func columnsOf(ctx context.Context, conn *sql.Conn, q Query) ([]string, error) {
	t, err := tabular.Query(ctx, conn, "from "+q.subquery()+" limit 0", q.Args...)
	if err != nil {
		return nil, err
	}
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = c.Name
	}
	return names, nil
}
