package warehouse

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strconv"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/eegdb/eegdb/internal/text/sqltext"
)

// engine is an in-memory DuckDB to which the database file is attached as "warehouse".
// Attaching lets any character stand in the path, and lets a session outlive its hold on the file.
type engine struct {
	db   *sql.DB
	conn *sql.Conn
	// unlock is set while the file is attached.
	unlock func()
}

func startEngine(ctx context.Context) (*engine, error) {
	settings := url.Values{
		"autoinstall_known_extensions": {"false"},
		"autoload_known_extensions":    {"false"},
		"threads":                      {strconv.Itoa(runtime.GOMAXPROCS(0))},
		"temp_directory":               {filepath.Join(os.TempDir(), "eegdb-spill-"+rand.Text())},
	}
	connector, err := duckdb.NewConnector("?"+settings.Encode(), nil)
	if err != nil {
		return nil, fmt.Errorf("starting DuckDB: %w", err)
	}
	db := sql.OpenDB(connector)
	conn, err := db.Conn(ctx)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return &engine{db: db, conn: conn}, nil
}

func (e *engine) attach(ctx context.Context, path string, write bool) error {
	mode := "read_only"
	if write {
		mode = "read_write"
	}
	_, err := e.conn.ExecContext(ctx, fmt.Sprintf("attach %s as warehouse (type duckdb, %s); use warehouse", sqltext.String(path), mode))
	if err != nil {
		return asBusy(path, err)
	}
	return nil
}

// hold waits for the warehouse's locks and attaches its database.
func (e *engine) hold(ctx context.Context, w *Warehouse, write bool) error {
	if write {
		defer w.announceWriter()()
	}
	return w.whileBusy(ctx, func() error {
		unlock, err := w.tryLock(write)
		if err != nil {
			return err
		}
		// Attaching to write would put an empty database in the place of a deleted one.
		if _, err = os.Stat(w.Path(databaseFile)); err == nil {
			err = e.attach(ctx, w.Path(databaseFile), write)
		}
		if err != nil {
			unlock()
			return err
		}
		e.unlock = unlock
		return nil
	})
}

func (e *engine) release() error {
	if e.unlock == nil {
		return nil
	}
	if _, err := e.conn.ExecContext(context.Background(), "use memory; detach warehouse"); err != nil {
		return err
	}
	e.unlock()
	e.unlock = nil
	return nil
}

func (e *engine) close() error {
	err := errors.Join(e.conn.Close(), e.db.Close())
	if e.unlock != nil {
		e.unlock()
		e.unlock = nil
	}
	return err
}

// transaction runs change and keeps all that it did or none of it.
func (e *engine) transaction(ctx context.Context, change func() error) error {
	if _, err := e.conn.ExecContext(ctx, "begin"); err != nil {
		return err
	}
	if err := change(); err != nil {
		_, _ = e.conn.ExecContext(context.WithoutCancel(ctx), "rollback")
		return err
	}
	_, err := e.conn.ExecContext(context.WithoutCancel(ctx), "commit")
	return err
}

type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// collect runs a query and scans each row into the fields that fields points out.
func collect[T any](ctx context.Context, q querier, fields func(*T) []any, query string, args ...any) ([]T, error) {
	rows, err := q.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var list []T
	for rows.Next() {
		var item T
		if err := rows.Scan(fields(&item)...); err != nil {
			return nil, err
		}
		list = append(list, item)
	}
	return list, rows.Err()
}

// column runs a query of one column.
func column[T any](ctx context.Context, q querier, query string, args ...any) ([]T, error) {
	return collect(ctx, q, func(v *T) []any { return []any{v} }, query, args...)
}
