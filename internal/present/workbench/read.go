package workbench

import (
	"context"
	"database/sql"
	"errors"
	"io"
	"time"

	"github.com/eegdb/eegdb/queries"
	"github.com/eegdb/eegdb/warehouse"
)

const (
	watchEvery = 50 * time.Millisecond
	// courtesy is how long a request lets a waiting commit go first. It is bounded, because
	// the commit may be waiting for someone else.
	courtesy = time.Second
)

var errGaveWay = errors.New("the query was stopped to let another command commit; run it again")

// read holds the database while use runs.
func (s *Server) read(ctx context.Context, use func(context.Context, *warehouse.Reader) error) error {
	return hold(ctx, s, s.w.Read, use)
}

// session is read for users' SQL: it has eegdb's functions, and no files.
func (s *Server) session(ctx context.Context, use func(context.Context, *queries.Session) error) error {
	open := func(ctx context.Context) (*queries.Session, error) { return queries.Open(ctx, s.w) }
	return hold(ctx, s, open, func(ctx context.Context, session *queries.Session) error {
		if _, err := session.Conn().ExecContext(ctx, confine); err != nil {
			return err
		}
		return use(ctx, session)
	})
}

// hold opens the database for use alone, and stops use if that keeps a commit waiting too long.
func hold[T io.Closer](ctx context.Context, s *Server, open func(context.Context) (T, error), use func(context.Context, T) error) (err error) {
	for start := time.Now(); s.w.WriterWaiting() && time.Since(start) < courtesy; {
		time.Sleep(watchEvery)
	}
	held, err := open(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, held.Close()) }()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go s.giveWay(ctx, stop)
	if err = use(ctx, held); err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (s *Server) giveWay(ctx context.Context, stop context.CancelCauseFunc) {
	ticker := time.NewTicker(watchEvery)
	defer ticker.Stop()
	for free := time.Now(); ; {
		select {
		case <-ctx.Done():
			return
		case now := <-ticker.C:
			if !s.w.WriterWaiting() {
				free = now
			} else if now.Sub(free) >= s.patience {
				stop(errGaveWay)
			}
		}
	}
}

// eachOfPart is eachRow for one of the statements about a channel that package queries keeps.
func eachOfPart(ctx context.Context, conn *sql.Conn, fields []any, take func(), part, recording, channel string) error {
	statement, err := queries.Part(part, map[string]any{"recording": recording, "channel": channel})
	if err != nil {
		return err
	}
	return eachRow(ctx, conn, fields, take, statement.SQL, statement.Args...)
}

// eachRow runs a query and, for each row, scans it into fields and calls take.
func eachRow(ctx context.Context, conn *sql.Conn, fields []any, take func(), query string, args ...any) error {
	rows, err := conn.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(fields...); err != nil {
			return err
		}
		take()
	}
	return rows.Err()
}
