package queries

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/queries/internal/sqlsignal"
	"github.com/eegdb/eegdb/warehouse"
)

// Session is a read-only SQL session in which eegdb's functions are registered.
// It runs one statement at a time.
type Session struct{ *warehouse.Reader }

// Open starts a session. Commits wait until it is closed or released.
func Open(ctx context.Context, w *warehouse.Warehouse) (*Session, error) {
	reader, err := w.Read(ctx)
	if err != nil {
		return nil, err
	}
	if err := register(reader); err != nil {
		return nil, errors.Join(err, reader.Close())
	}
	return &Session{reader}, nil
}

func register(reader *warehouse.Reader) error {
	// DuckDB would run an asof join as a nested loop whenever it guesses, often wrongly, that one side is small.
	if _, err := reader.Conn().ExecContext(context.Background(), "set asof_loop_join_threshold = 0"); err != nil {
		return err
	}
	for _, f := range slices.Concat(udfs, signalUDFs(sqlsignal.NewSignals(reader))) {
		if err := f.register(reader.Conn()); err != nil {
			return fmt.Errorf("registering %s: %w", f.name, err)
		}
	}
	if err := registerTally(reader.Conn()); err != nil {
		return err
	}
	if _, err := reader.Conn().ExecContext(context.Background(), sqlsignal.Macros); err != nil {
		return err
	}
	return sqlsignal.Register(reader)
}

// Statement is a query with its arguments checked and filled in.
type Statement struct {
	// SQL is one select statement, without a semicolon, whose parameters, if any, take Args.
	SQL  string
	Args []any
	// Text is the same statement under a comment, for people to read, change and run.
	Text string
	// Values holds each parameter's value, defaults included: nil, float64, int64, bool, string,
	// []float64 or, for kinds, sources and columns, []string.
	Values map[string]any
	// Notes are for the user to see beside the answer. They end with the Caveats, which say why it may mislead.
	Notes, Caveats []string
	// Restrictions is a sentence or two on whose events the answer rests on, and what it leaves out.
	Restrictions string
	// Orders lists the values of each grouping column of text that does not stand in alphabetical order.
	Orders map[string][]string
	// Prose says that the rows are sentences or a program, in the first column, to be shown without a table around them.
	Prose bool

	hasWarning bool
}

// Prepare checks the arguments of the named query against the warehouse and writes its SQL.
func (s *Session) Prepare(ctx context.Context, name string, args Args) (*Statement, error) {
	q, err := LookupIn(s.Warehouse().Dir(), name)
	if err != nil {
		return nil, err
	}
	return s.prepare(ctx, q, args, 0)
}

func (s *Session) prepare(ctx context.Context, q Query, args Args, depth int) (*Statement, error) {
	r, err := s.resolve(ctx, q, args)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", q.Name, err)
	}
	statement, err := r.statement(q.body)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", q.Name, err)
	}
	if statement.Caveats, err = s.caveats(ctx, r); err != nil {
		return nil, fmt.Errorf("%s: looking for caveats: %w", q.Name, err)
	}
	if q.own {
		if err := s.finishOwn(ctx, statement, depth); err != nil {
			return nil, fmt.Errorf("%s: %w", q.Name, err)
		}
	} else if path := ownFiles(s.Warehouse().Dir())[q.Name]; path != "" {
		statement.Notes = append(statement.Notes, clash(path))
	}
	if len(statement.Caveats) > 0 {
		columns, err := s.texts(ctx, "select column_name from (describe "+statement.SQL+")")
		if err != nil {
			return nil, fmt.Errorf("%s: %w", q.Name, sqltext.Plain(err))
		}
		statement.hasWarning = slices.Contains(columns, "warning")
	}
	statement.Notes, statement.Restrictions = slices.Concat(statement.Notes, statement.Caveats), r.restrictions()
	statement.Orders, statement.Prose = r.orders(), r.values["show"] == "sentence" || r.values["show"] == "r"
	statement.Text = r.heading(args) + statement.Text
	return statement, nil
}

// finishOwn checks that a lab's query is one statement, and expands the queries that it calls.
func (s *Session) finishOwn(ctx context.Context, statement *Statement, depth int) error {
	statements := sqltext.Statements(statement.SQL)
	if len(statements) != 1 {
		return fmt.Errorf("its file holds %d statements, and a query is one; use WITH for the steps", len(statements))
	}
	// As a subquery it can only read.
	expanded, err := s.expand(ctx, "from (\n"+statements[0]+"\n)", nil, depth)
	if err != nil {
		return err
	}
	statement.SQL = expanded.SQL
	for _, note := range expanded.Notes {
		if !slices.Contains(expanded.Caveats, note) {
			statement.Notes = append(statement.Notes, note)
		} else if !slices.Contains(statement.Caveats, note) {
			statement.Caveats = append(statement.Caveats, note)
		}
	}
	return nil
}

// Run returns a statement's rows.
func (s *Session) Run(ctx context.Context, statement *Statement) (*sql.Rows, error) {
	rows, err := s.Conn().QueryContext(ctx, statement.SQL, statement.Args...)
	return rows, sqltext.Plain(err)
}

// texts runs a query of one text column and leaves out its NULLs.
func (s *Session) texts(ctx context.Context, query string, args ...any) ([]string, error) {
	rows, err := s.Conn().QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var list []string
	for rows.Next() {
		var text sql.NullString
		if err := rows.Scan(&text); err != nil {
			return nil, err
		}
		if text.Valid {
			list = append(list, text.String)
		}
	}
	return list, rows.Err()
}
