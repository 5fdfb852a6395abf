package warehouse

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/eegdb/eegdb/internal/file/durable"
	"github.com/eegdb/eegdb/internal/timeline"
)

// Reader is a read-only SQL session. Commits wait while it holds the database, so close or
// release it as soon as the rows are read.
type Reader struct {
	w      *Warehouse
	engine *engine
	// scratch holds an up-to-date copy of an older database that cannot be written to.
	scratch string
	// forget holds what to call when the database is let go.
	forget []func()
}

// Read opens a read-only session, after bringing an older warehouse up to date.
func (w *Warehouse) Read(ctx context.Context) (*Reader, error) {
	engine, err := startEngine(ctx)
	if err != nil {
		return nil, err
	}
	r := &Reader{w: w, engine: engine}
	if err := r.Hold(ctx); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// Conn returns the session's connection, on which the warehouse's names need no prefix.
func (r *Reader) Conn() *sql.Conn { return r.engine.conn }

// Warehouse returns the warehouse being read.
func (r *Reader) Warehouse() *Warehouse { return r.w }

// Release lets writers in. The session's temporary tables, macros and functions stay.
func (r *Reader) Release() error {
	r.forgetAll()
	return r.engine.release()
}

// OnRelease has forget called whenever the session lets go of the database, after which what it has read may change.
func (r *Reader) OnRelease(forget func()) { r.forget = append(r.forget, forget) }

func (r *Reader) forgetAll() {
	for _, forget := range r.forget {
		forget()
	}
}

// Hold takes the database again after Release.
func (r *Reader) Hold(ctx context.Context) error {
	for r.engine.unlock == nil {
		if r.scratch != "" {
			r.engine.unlock = func() {}
			return r.engine.attach(ctx, filepath.Join(r.scratch, databaseFile), false)
		}
		if err := r.engine.hold(ctx, r.w, false); err != nil {
			return err
		}
		version, err := r.w.knownVersion(ctx, r.engine)
		if err == nil && version == len(migrations) && viewsAreCurrent(ctx, r.engine) {
			return nil
		}
		if err := errors.Join(err, r.Release()); err != nil {
			return err
		}
		if r.w.writable() {
			err = r.w.write(ctx, func(*engine) error { return nil })
		} else {
			err = r.upgradeCopy(ctx, version)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *Warehouse) writable() bool {
	for name, flags := range map[string]int{lockFile: os.O_WRONLY | os.O_CREATE, databaseFile: os.O_WRONLY} {
		file, err := os.OpenFile(w.Path(name), flags, 0o666)
		if err != nil {
			return false
		}
		_ = file.Close()
	}
	return true
}

// upgradeCopy keeps an archived warehouse readable by later releases.
func (r *Reader) upgradeCopy(ctx context.Context, version int) (err error) {
	r.w.notify("%s is read-only and was made by another release of eegdb, so a temporary copy is read; a folder that you can write to is quicker", r.w.dir)
	if r.scratch, err = os.MkdirTemp("", "eegdb-copy-"); err != nil {
		return err
	}
	for _, name := range []string{databaseFile, databaseFile + ".wal"} {
		if err := copyFile(r.w.Path(name), filepath.Join(r.scratch, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return r.w.upgrade(ctx, filepath.Join(r.scratch, databaseFile), version)
}

func copyFile(from, to string) error {
	in, err := os.Open(from)
	if err != nil {
		return err
	}
	defer in.Close()
	return durable.Replace(to, func(out io.Writer) error {
		_, err := io.Copy(out, in)
		return err
	})
}

// Close ends the session.
func (r *Reader) Close() error {
	defer r.forgetAll()
	return errors.Join(r.engine.close(), os.RemoveAll(r.scratch))
}

// SignalPath returns the Parquet file of a channel; an empty channel means the primary one.
// It may be called while a query runs on Conn.
func (r *Reader) SignalPath(ctx context.Context, recording, channel string) (string, error) {
	paths, err := r.SignalPaths(ctx, recording, channel)
	if len(paths) == 2 {
		return "", fmt.Errorf("the channel %q of %s is not stored; `eegdb extract --channels` with that name stores it", channel, recording)
	}
	return append(paths, "")[0], err
}

// Artifacts returns what the default run found in a channel, in order, and whether there is such a run.
// It may be called while a query runs on Conn.
func (r *Reader) Artifacts(ctx context.Context, recording, channel string) (found []timeline.Interval, searched bool, err error) {
	rows, err := collect(ctx, r.engine.db, func(v *timeline.Interval) []any { return []any{&v.Onset, &v.End} }, `
		select coalesce(a.onset_s, 0), coalesce(a.onset_s + a.duration_s, 0)
		from warehouse.runs
		join warehouse.recordings using (recording)
		left join warehouse.stored_artifacts a using (run_id)
		where recording = $1 and channel = coalesce(nullif($2, ''), primary_channel)
			and extractor = 'artifacts' and variant = 'default' and status = 'done'`, recording, channel)
	return timeline.Union(rows), len(rows) > 0, err
}

// Warn tells the user of something doubtful in the statement that is running.
func (r *Reader) Warn(message string) { r.w.notify("warning: %s", message) }
