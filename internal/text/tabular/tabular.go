// Package tabular reads SQL results into plain cells and prints them as tables, CSV, JSON or Markdown.
package tabular

import (
	"bufio"
	"context"
	"database/sql"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
)

// Column is a column of a result.
type Column struct {
	// Name is unique within the result.
	Name string `json:"name"`
	// Type is DuckDB's name for it.
	Type string `json:"type"`
}

// Stream returns the columns of rows and an iterator over their cells, which closes rows when it ends.
func Stream(rows *sql.Rows) ([]Column, iter.Seq2[[]any, error], error) {
	described, err := rows.ColumnTypes()
	if err != nil {
		rows.Close()
		return nil, nil, err
	}
	columns, types := make([]Column, len(described)), make([]sqlType, len(described))
	taken := map[string]bool{}
	for i, c := range described {
		name := c.Name()
		for n := 1; taken[name]; n++ {
			name = fmt.Sprintf("%s_%d", c.Name(), n)
		}
		taken[name] = true
		columns[i], types[i] = Column{name, c.DatabaseTypeName()}, parseType(c.DatabaseTypeName())
	}
	return columns, func(yield func([]any, error) bool) {
		defer rows.Close()
		targets := make([]any, len(columns))
		for rows.Next() {
			row := make([]any, len(columns))
			for i := range row {
				targets[i] = &row[i]
			}
			if err := rows.Scan(targets...); err != nil {
				yield(nil, err)
				return
			}
			for i, v := range row {
				row[i] = types[i].cell(v)
			}
			if !yield(row, nil) {
				return
			}
		}
		if err := rows.Err(); err != nil {
			yield(nil, err)
		}
	}, nil
}

// Table is a whole result in memory.
type Table struct {
	Columns []Column
	Rows    [][]any
}

// New returns an empty table with columns of these names.
func New(names ...string) *Table {
	t := new(Table)
	for _, name := range names {
		t.Columns = append(t.Columns, Column{Name: name})
	}
	return t
}

// Add appends a row.
func (t *Table) Add(cells ...any) { t.Rows = append(t.Rows, cells) }

// Query returns all the rows of a query.
func Query(ctx context.Context, conn *sql.Conn, query string, args ...any) (*Table, error) {
	return Collect(conn.QueryContext(ctx, query, args...))
}

// Collect reads and closes rows. It takes the error of the call that made them, so that calls can nest.
func Collect(rows *sql.Rows, err error) (*Table, error) {
	if err != nil {
		return nil, err
	}
	columns, cells, err := Stream(rows)
	if err != nil {
		return nil, err
	}
	t := &Table{Columns: columns}
	for row, err := range cells {
		if err != nil {
			return nil, err
		}
		t.Rows = append(t.Rows, row)
	}
	return t, nil
}

// Index returns the place of the named column, or -1.
func (t *Table) Index(name string) int {
	return slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name })
}

// Select returns the named columns, which must exist.
func (t *Table) Select(names ...string) *Table {
	out := &Table{Rows: make([][]any, len(t.Rows))}
	for _, name := range names {
		i := t.Index(name)
		out.Columns = append(out.Columns, t.Columns[i])
		for r, row := range t.Rows {
			out.Rows[r] = append(out.Rows[r], row[i])
		}
	}
	return out
}

// Formats lists the values of Printer.Format.
var Formats = []string{"table", "csv", "json", "markdown"}

// Printer prints results. Tables and Markdown round numbers; CSV and JSON lose nothing.
type Printer struct {
	// Format is one of Formats; empty means table.
	Format string
	// Verbatim leaves out the apostrophe that keeps a spreadsheet from running CSV text as a formula.
	Verbatim bool
	// Width, if not 0, is the width of the terminal. A table that is wider is printed in blocks of columns.
	Width int
	// MaxRows, if not 0, cuts a table short, and has Notify say so.
	MaxRows int
	// PlusMinus shows, in a table, a column X_sd that follows X as "± sd".
	PlusMinus bool
	// Notify, if set, takes messages for the user.
	Notify func(message string)
}

// Check returns an error if the format is unknown.
func (p Printer) Check() error {
	if p.Format != "" && !slices.Contains(Formats, p.Format) {
		return fmt.Errorf("there is no format %q; choose from %s", p.Format, strings.Join(Formats, ", "))
	}
	return nil
}

// Print writes rows as they come, and closes them.
func (p Printer) Print(w io.Writer, rows *sql.Rows) error {
	defer rows.Close()
	columns, cells, err := Stream(rows)
	if err != nil {
		return err
	}
	return p.print(w, columns, cells)
}

// PrintTable writes a table.
func (p Printer) PrintTable(w io.Writer, t *Table) error {
	return p.print(w, t.Columns, func(yield func([]any, error) bool) {
		for _, row := range t.Rows {
			if !yield(row, nil) {
				return
			}
		}
	})
}

// format writes one result.
type format interface {
	row(cells []any) error
	finish()
}

func (p Printer) print(w io.Writer, columns []Column, rows iter.Seq2[[]any, error]) error {
	if err := p.Check(); err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 64<<10)
	var f format
	switch p.Format {
	case "csv":
		f = newCSV(out, columns, p)
	case "json":
		f = &jsonFormat{out: out, columns: columns}
	default:
		f = newGrid(out, columns, p)
	}
	n, cuts := 0, p.MaxRows > 0 && (p.Format == "" || p.Format == "table")
	for row, err := range rows {
		if n++; err == nil && (!cuts || n <= p.MaxRows) {
			err = f.row(row)
		}
		if err != nil {
			return err
		}
	}
	f.finish()
	if err := out.Flush(); err != nil || !cuts || n <= p.MaxRows || p.Notify == nil {
		return err
	}
	p.Notify(fmt.Sprintf("These are the first %d of %d rows. For all of them, send the output to a file or a pipe, or type .rows 0 in the shell.", p.MaxRows, n))
	return nil
}
