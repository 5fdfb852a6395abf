package workbench

import (
	"context"
	"database/sql"
	"net/http"

	"github.com/eegdb/eegdb/internal/present/export"
	"github.com/eegdb/eegdb/queries"
	"github.com/eegdb/eegdb/warehouse"
)

// catalog is what the page offers to choose from.
type catalog struct {
	Warehouse  string          `json:"warehouse"`
	Relations  []relation      `json:"relations"`
	Queries    []queries.Query `json:"queries"`
	Figures    []listedFigure  `json:"figures"`
	Recordings []listed        `json:"recordings"`
	Formats    []string        `json:"formats"`
}

type relation struct {
	Name    string         `json:"name"`
	Comment string         `json:"comment"`
	Columns []schemaColumn `json:"columns"`
}

type schemaColumn struct {
	Name    string `json:"name"`
	Type    string `json:"type"`
	Comment string `json:"comment"`
}

type listed struct {
	Name    string `json:"recording"`
	Subject string `json:"subject"`
	Strain  string `json:"strain"`
}

func (s *Server) serveCatalog(out http.ResponseWriter, r *http.Request) error {
	c := catalog{Warehouse: s.w.Dir(), Recordings: []listed{}, Formats: export.TableFormats, Figures: listFigures()}
	c.Queries, _ = queries.ListIn(s.w.Dir()) // running a faulty one says why
	err := s.read(r.Context(), func(ctx context.Context, reader *warehouse.Reader) error {
		if err := c.readSchema(ctx, reader.Conn()); err != nil {
			return err
		}
		var l listed
		return eachRow(ctx, reader.Conn(), []any{&l.Name, &l.Subject, &l.Strain}, func() { c.Recordings = append(c.Recordings, l) },
			"select recording, subject, coalesce(strain, '') from cohort order by recording")
	})
	if err != nil {
		return err
	}
	return writeJSON(out, c)
}

// schemaSQL lists first what most questions start from, and last what stands behind it.
const schemaSQL = `
	select r.name, coalesce(r.comment, ''), c.column_name, c.data_type, coalesce(c.comment, '')
	from (
		select table_oid, table_name as name, comment from duckdb_tables() where database_name = 'warehouse'
		union all
		select view_oid, view_name, comment from duckdb_views() where database_name = 'warehouse' and not internal
	) r
	join duckdb_columns() c using (table_oid)
	order by
		list_position(['cohort'] || (select list(table_name order by place) from kinds) || ['measures', 'events', 'marks'], r.name) nulls last,
		regexp_matches(r.name, '^(all|stored|schema)_'), r.name, c.column_index`

func (c *catalog) readSchema(ctx context.Context, conn *sql.Conn) error {
	var row relation
	var column schemaColumn
	return eachRow(ctx, conn, []any{&row.Name, &row.Comment, &column.Name, &column.Type, &column.Comment}, func() {
		if n := len(c.Relations); n == 0 || c.Relations[n-1].Name != row.Name {
			c.Relations = append(c.Relations, row)
		}
		last := &c.Relations[len(c.Relations)-1]
		last.Columns = append(last.Columns, column)
	}, schemaSQL)
}

// serveChoices lists the values that a query's parameter, or a column of the cohort, may take.
func (s *Server) serveChoices(out http.ResponseWriter, r *http.Request) error {
	query, err := queries.LookupIn(s.w.Dir(), r.URL.Query().Get("query"))
	if err != nil {
		return badRequest("%w", err)
	}
	var choices []string
	err = s.session(r.Context(), func(ctx context.Context, session *queries.Session) (err error) {
		// A name that is no column has no choices; running the query says why.
		choices, _ = session.Choices(ctx, query, r.URL.Query().Get("key"))
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	return writeJSON(out, append([]string{}, choices...))
}
