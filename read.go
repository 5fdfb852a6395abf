package eegdb

import (
	"context"
	"errors"
	"strings"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

// Table is an answer. A cell is nil for NULL, or a plain Go value such as a float64, int64 or string.
type Table struct {
	Columns []string
	Rows    [][]any
	// Notes say what must be known to read the rows rightly.
	Notes []string
}

// String returns the rows in aligned columns, rounded for reading, and then the notes.
func (t *Table) String() string {
	var out strings.Builder
	table := tabular.New(t.Columns...)
	table.Rows = t.Rows
	_ = tabular.Printer{PlusMinus: true}.PrintTable(&out, table) // writing to memory cannot fail
	for _, note := range t.Notes {
		out.WriteString("note: " + note + "\n")
	}
	return out.String()
}

// Session starts a read-only SQL session, for results too large for memory. Commits wait until it is closed.
func (s *Study) Session(ctx context.Context) (*queries.Session, error) {
	w, err := s.ForReading()
	if err != nil {
		return nil, err
	}
	return queries.Open(ctx, w)
}

// Query answers a canned question, with key=value arguments as `eegdb query` takes them.
func (s *Study) Query(ctx context.Context, name string, args ...string) (*Table, error) {
	parsed, err := queries.ParseArgs(args)
	if err != nil {
		return nil, err
	}
	return s.answer(ctx, func(session *queries.Session) (*queries.Statement, error) { return session.Prepare(ctx, name, parsed) })
}

// SQL runs one statement, with eegdb's functions and the canned queries as tables. Its parameters $1, $2 and so on take args.
func (s *Study) SQL(ctx context.Context, statement string, args ...any) (*Table, error) {
	return s.answer(ctx, func(session *queries.Session) (*queries.Statement, error) {
		return session.Expand(ctx, statement, queries.BindingsOf(args...))
	})
}

func (s *Study) answer(ctx context.Context, prepare func(*queries.Session) (*queries.Statement, error)) (_ *Table, err error) {
	session, err := s.Session(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, session.Close()) }()
	statement, err := prepare(session)
	if err != nil {
		return nil, err
	}
	found, err := tabular.Collect(session.Run(ctx, statement))
	if err != nil {
		return nil, err
	}
	table := &Table{Rows: found.Rows, Notes: statement.Notes}
	for _, c := range found.Columns {
		table.Columns = append(table.Columns, c.Name)
	}
	return table, nil
}

// Signal is a channel's samples on disk, in its Unit. Rate, Segments and ReadAt give them; see features.Signal.
type Signal struct {
	features.Channel
	file signalfile.Signal
}

// Signal opens a channel of a recording, or its primary one if channel is empty, or a difference such as Fr-Cb. It does not hold the database.
func (s *Study) Signal(ctx context.Context, recording, channel string) (*Signal, error) {
	session, err := s.Session(ctx)
	if err != nil {
		return nil, err
	}
	paths, err := session.SignalPaths(ctx, recording, channel)
	if err := errors.Join(err, session.Close()); err != nil {
		return nil, err
	}
	file, err := signalfile.OpenSignal(paths...)
	if err != nil {
		return nil, err
	}
	return &Signal{file.Channel(), file}, nil
}

// Close closes the signal's file.
func (s *Signal) Close() error { return s.file.Close() }
