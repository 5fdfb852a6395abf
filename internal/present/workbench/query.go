package workbench

import (
	"context"
	"database/sql"
	"fmt"
	"net/http"
	"regexp"

	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

// A result goes to the page whole, up to these sizes, so that turning its pages needs no database.
const (
	maxRows        = 50_000
	maxResultBytes = 32 << 20
)

// question is typed SQL, or a canned query with its arguments.
type question struct {
	SQL        string       `json:"sql"`
	Name       string       `json:"name"`
	Parameters queries.Args `json:"parameters"`
}

type result struct {
	Columns []resultColumn `json:"columns"`
	// Rows hold text or nil. A JSON number would lose digits of a run_id in JavaScript.
	Rows      [][]any  `json:"rows"`
	Truncated bool     `json:"truncated"`
	Notes     []string `json:"notes"`
}

type resultColumn struct {
	tabular.Column
	Numeric bool `json:"numeric"`
}

var numericType = regexp.MustCompile(`^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\(.*\))$`)

// statement returns what answers the question in at most limit rows, or in all of them if limit is 0.
func (q question) statement(ctx context.Context, session *queries.Session, limit int) (*queries.Statement, error) {
	if q.Name == "" {
		return readingSQL(ctx, session, q.SQL, limit)
	}
	statement, err := session.Prepare(ctx, q.Name, q.Parameters)
	if err != nil {
		return nil, badRequest("%w", err)
	}
	// All rows are a download, which the notes do not follow.
	if limit == 0 {
		statement = statement.WithCaveats()
	}
	statement.SQL = enclosed(statement.SQL, limit)
	return statement, nil
}

// answer runs the request's question and gives its rows to take. It returns the notes that go with them.
func (s *Server) answer(r *http.Request, limit int, take func(*sql.Rows) error) (notes []string, err error) {
	var q question
	if err := readJSON(r, &q); err != nil {
		return nil, err
	}
	if staged, _ := s.w.Staged(); staged > 0 {
		notes = append(notes, fmt.Sprintf("%d finished recordings or runs are not committed yet and are left out; `eegdb commit` takes them in.", staged))
	}
	err = s.session(r.Context(), func(ctx context.Context, session *queries.Session) error {
		statement, err := q.statement(ctx, session, limit)
		if err != nil {
			return err
		}
		notes = append(notes, statement.Notes...)
		rows, err := session.Run(ctx, statement)
		if err != nil {
			return explained(err)
		}
		defer rows.Close()
		if err := take(rows); err != nil {
			return err
		}
		return rows.Err()
	})
	return notes, err
}

func (s *Server) serveQuery(out http.ResponseWriter, r *http.Request) (err error) {
	var found result
	if found.Notes, err = s.answer(r, maxRows+1, found.read); err != nil {
		return err
	}
	return writeJSON(out, found)
}

func (r *result) read(rows *sql.Rows) error {
	columns, cells, err := tabular.Stream(rows)
	if err != nil {
		return err
	}
	for _, c := range columns {
		r.Columns = append(r.Columns, resultColumn{c, numericType.MatchString(c.Type)})
	}
	r.Rows = [][]any{}
	size := 0
	for row, err := range cells {
		if err != nil {
			return err
		}
		for i, cell := range row {
			text := tabular.Text(cell)
			if size += len(text) + len(`"",`); cell != nil {
				row[i] = text
			}
		}
		if r.Truncated = len(r.Rows) == maxRows || size > maxResultBytes; r.Truncated {
			break
		}
		r.Rows = append(r.Rows, row)
	}
	return nil
}

func (s *Server) serveExpansion(out http.ResponseWriter, r *http.Request) error {
	var q question
	if err := readJSON(r, &q); err != nil {
		return err
	}
	var statement *queries.Statement
	err := s.session(r.Context(), func(ctx context.Context, session *queries.Session) (err error) {
		statement, err = q.statement(ctx, session, 0)
		return err
	})
	if err != nil {
		return err
	}
	return writeJSON(out, map[string]string{"sql": statement.Text})
}
