package warehouse

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/duckdb/duckdb-go/v2"
)

// Tx is a change to the warehouse that is kept whole or not at all.
type Tx struct {
	w      *Warehouse
	engine *engine
	// cohortChanged has the cohort's views rebuilt if their columns have changed, and refreshAsked in any case.
	cohortChanged, refreshAsked bool
	// unusedSignals are signal keys whose folders may go once the change is on disk.
	unusedSignals []string
}

// Conn returns the connection that the change runs on.
func (tx *Tx) Conn() *sql.Conn { return tx.engine.conn }

// Commit takes in all staged batches, whichever process staged them.
func (w *Warehouse) Commit(ctx context.Context) error {
	w.sweep()
	if batches, damaged, err := w.staged(); err != nil || len(batches)+len(damaged) == 0 {
		return err
	}
	return w.write(ctx, func(e *engine) error { return w.commitStaged(ctx, e) })
}

// Update commits what is staged, then makes a change in one transaction. Keep it brief: nobody
// can read meanwhile.
func (w *Warehouse) Update(ctx context.Context, change func(*Tx) error) error {
	return w.write(ctx, func(e *engine) error {
		// Staged work is older than the change and must not undo it later.
		if err := w.commitStaged(ctx, e); err != nil {
			return err
		}
		return w.apply(ctx, e, change)
	})
}

// write calls use with the database held for writing and up to date.
func (w *Warehouse) write(ctx context.Context, use func(*engine) error) (err error) {
	e, err := startEngine(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, e.close()) }()
	// Opening to write replays a leftover log into the file, which a newer warehouse must be spared.
	if _, err := os.Stat(w.Path(databaseFile + ".wal")); err == nil {
		if err := e.hold(ctx, w, false); err != nil {
			return err
		}
		if _, err := w.knownVersion(ctx, e); err != nil {
			return err
		}
		if err := e.release(); err != nil {
			return err
		}
	}
	if err := e.hold(ctx, w, true); err != nil {
		return err
	}
	version, err := w.knownVersion(ctx, e)
	if err != nil {
		return err
	}
	if err := w.migrate(ctx, e, version); err != nil {
		return err
	}
	return use(e)
}

func (w *Warehouse) apply(ctx context.Context, e *engine, change func(*Tx) error) error {
	tx := &Tx{w: w, engine: e}
	err := e.transaction(ctx, func() error {
		before, err := readAttributes(ctx, e)
		if err != nil {
			return err
		}
		if err := change(tx); err != nil || !tx.cohortChanged {
			return err
		}
		if err := tx.exec(ctx, "delete from subjects where subject not in (select subject from recordings)"); err != nil {
			return err
		}
		after, err := readAttributes(ctx, e)
		if err != nil || slices.Equal(before, after) && !tx.refreshAsked {
			return err
		}
		return tx.exec(ctx, cohortViewsSQL(after))
	})
	if err != nil || len(tx.unusedSignals) == 0 {
		return err
	}
	unused, err := column[string](ctx, e.conn, "select unnest($1::varchar[]) except select signal_key from recordings", tx.unusedSignals)
	for _, key := range unused {
		if signalKeyPattern.MatchString(key) {
			err = errors.Join(err, os.RemoveAll(w.Path(path.Join(signalsDir, key))))
		}
	}
	return err
}

func (w *Warehouse) commitStaged(ctx context.Context, e *engine) error {
	batches, damaged, err := w.staged()
	if err != nil {
		return err
	}
	for _, dir := range damaged {
		w.notify("%s is incomplete and was dropped; the command that staged it will do that work again", dir)
		if err := w.unstage(dir); err != nil {
			return err
		}
	}
	err = w.commitBatches(ctx, e, batches)
	if err == nil || isOfTheMachine(ctx, err) {
		return err
	}
	// Recordings go first, as they do in one commit, for the runs that need them.
	slices.SortStableFunc(batches, func(a, b manifest) int { return cmp.Compare(a.rank(), b.rank()) })
	for _, m := range batches {
		if err := w.commitBatches(ctx, e, []manifest{m}); err != nil {
			if isOfTheMachine(ctx, err) {
				return err
			}
			if err := w.setAside(m, errors.Unwrap(err)); err != nil {
				return err
			}
		}
	}
	return nil
}

var machineFault = regexp.MustCompile(`(?i)no space left|quota exceeded|out of memory|input/output error|too many open files|database has been invalidated|permission denied|file too large`)

// isOfTheMachine tells a failure that any batch would meet from one that is a batch's own.
func isOfTheMachine(ctx context.Context, err error) bool {
	return ctx.Err() != nil || errors.Unwrap(err) == nil || machineFault.MatchString(err.Error())
}

func (w *Warehouse) commitBatches(ctx context.Context, e *engine, batches []manifest) error {
	if len(batches) == 0 {
		return nil
	}
	var recordings []Recording
	var runs []manifest
	for _, m := range batches {
		if m.Recording != nil {
			recordings = append(recordings, *m.Recording)
		} else {
			runs = append(runs, m)
		}
	}
	err := e.frugally(ctx, runs, func() error {
		return w.apply(ctx, e, func(tx *Tx) error {
			if err := tx.addRecordings(ctx, recordings); err != nil {
				return err
			}
			return tx.addRuns(ctx, runs)
		})
	})
	if err != nil {
		return fmt.Errorf("committing to %s (the finished work stays staged): %w", w.Path(databaseFile), err)
	}
	// Oldest first: what a crash leaves is then the newest, and committing that again changes nothing.
	for _, m := range batches {
		if err := w.unstage(m.dir); err != nil {
			return err
		}
	}
	return nil
}

func (tx *Tx) exec(ctx context.Context, query string, args ...any) error {
	_, err := tx.engine.conn.ExecContext(ctx, query, args...)
	return err
}

// insert appends rows to the given columns, which are separated by spaces.
func (tx *Tx) insert(table, columns string, rows [][]driver.Value) error {
	if len(rows) == 0 {
		return nil
	}
	err := tx.engine.conn.Raw(func(conn any) error {
		appender, err := duckdb.NewAppenderWithColumns(conn.(driver.Conn), "warehouse", "main", table, strings.Fields(columns))
		if err != nil {
			return err
		}
		for _, row := range rows {
			if err := appender.AppendRow(row...); err != nil {
				return errors.Join(err, appender.Close())
			}
		}
		return appender.Close()
	})
	if err != nil {
		return fmt.Errorf("writing %s: %w", table, err)
	}
	return nil
}

// orNull stores a zero value as NULL.
func orNull[T comparable](value T) driver.Value {
	if value == *new(T) {
		return nil
	}
	return value
}
