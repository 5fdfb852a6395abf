package queries

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/eegdb/eegdb/internal/sqlsignal"
	"github.com/eegdb/eegdb/internal/sqltext"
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
	for _, f := range udfs {
		if err := f.register(reader.Conn()); err != nil {
			return fmt.Errorf("registering %s: %w", f.name, err)
		}
	}
	return sqlsignal.Register(reader)
}

// Statement is a query with its arguments checked and filled in.
type Statement struct {
	// SQL is one select statement, without a semicolon, whose parameters take Args.
	SQL  string
	Args []any
	// Text is the same statement with the values written out, for people to read, change and run.
	Text string
	// Values holds each parameter's value, defaults included: nil, float64, int64, bool, string,
	// []float64 or, for kinds, sources and columns, []string.
	Values map[string]any
	// Notes are for the user to see beside the answer.
	Notes []string
}

// Prepare checks the arguments of the named query against the warehouse and writes its SQL.
func (s *Session) Prepare(ctx context.Context, name string, args Args) (*Statement, error) {
	q, err := Lookup(name)
	if err != nil {
		return nil, err
	}
	r, err := s.resolve(ctx, q, args)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", q.Name, err)
	}
	statement, err := r.statement(q.body)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", q.Name, err)
	}
	statement.Text = r.heading(args) + statement.Text
	return statement, nil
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
