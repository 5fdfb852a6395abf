package warehouse

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/eegdb/eegdb/internal/file/durable"
)

//go:embed migrations views
var schemaFiles embed.FS

// migrations[n-1] holds the scripts that lead to schema version n: those in migrations/000n.
// A released migration never changes. Views need none: they are rebuilt whenever their text changes.
var migrations = func() (steps [][]string) {
	for {
		scripts := readScripts(fmt.Sprintf("migrations/%04d", len(steps)+1))
		if len(scripts) == 0 {
			return steps
		}
		steps = append(steps, scripts)
	}
}()

// readScripts returns the embedded SQL files of dir in the order of their names.
func readScripts(dir string) []string {
	paths, _ := fs.Glob(schemaFiles, dir+"/*.sql")
	scripts := make([]string, len(paths))
	for i, path := range paths {
		text, _ := schemaFiles.ReadFile(path)
		scripts[i] = string(text)
	}
	return scripts
}

// create builds the database under a temporary name, so that it appears whole or not at all.
func (w *Warehouse) create(ctx context.Context) error {
	if err := os.MkdirAll(w.Path(signalsDir), 0o777); err != nil {
		return err
	}
	var unlock func()
	patient := Warehouse{w.dir, Options{Wait: max(w.options.Wait, time.Minute)}}
	err := patient.whileBusy(ctx, func() (err error) {
		if _, err := os.Stat(w.Path(databaseFile)); err == nil {
			return nil
		}
		unlock, err = w.tryLock(true)
		return err
	})
	if unlock == nil {
		return err
	}
	defer unlock()
	if _, err := os.Stat(w.Path(databaseFile)); err == nil {
		return nil
	}
	draft := w.Path(databaseFile + ".tmp")
	discard := func() error { return errors.Join(os.RemoveAll(draft), os.RemoveAll(draft+".wal")) }
	if err := discard(); err != nil {
		return err
	}
	if err := w.upgrade(ctx, draft, 0); err != nil {
		return errors.Join(err, discard())
	}
	return durable.Rename(draft, w.Path(databaseFile))
}

// upgrade brings a database that nobody else knows of from a schema version to the current one.
func (w *Warehouse) upgrade(ctx context.Context, path string, from int) (err error) {
	e, err := startEngine(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, e.close()) }()
	if err := e.attach(ctx, path, true); err != nil {
		return err
	}
	if err := w.migrate(ctx, e, from); err != nil {
		return err
	}
	_, err = e.conn.ExecContext(ctx, "checkpoint warehouse")
	return err
}

// knownVersion returns the schema version, or an error if this eegdb must not touch the file.
func (w *Warehouse) knownVersion(ctx context.Context, e *engine) (int, error) {
	var version int
	if err := e.conn.QueryRowContext(ctx, "select max(version) from schema_migrations").Scan(&version); err != nil {
		if ctx.Err() != nil {
			return 0, ctx.Err()
		}
		return 0, fmt.Errorf("%s is not an eegdb warehouse, or is damaged; choose another folder with -w (%w)", w.Path(databaseFile), err)
	}
	if version > len(migrations) {
		return 0, fmt.Errorf("%s was written by a newer eegdb (schema version %d; this one knows %d) and was left untouched; upgrade eegdb",
			w.Path(databaseFile), version, len(migrations))
	}
	return version, nil
}

// migrate takes the schema from the given version to the current one, and renews the views, in one transaction.
func (w *Warehouse) migrate(ctx context.Context, e *engine, from int) error {
	if from == len(migrations) && viewsAreCurrent(ctx, e) {
		return nil
	}
	return e.transaction(ctx, func() error {
		for version := from + 1; version <= len(migrations); version++ {
			for _, script := range migrations[version-1] {
				if _, err := e.conn.ExecContext(ctx, withComments(script)); err != nil {
					return fmt.Errorf("migrating to schema version %d: %w", version, err)
				}
			}
			if _, err := e.conn.ExecContext(ctx, "insert into schema_migrations values ($1, $2)", version, time.Now().UTC()); err != nil {
				return err
			}
		}
		if err := w.moveUsersRelationsAside(ctx, e); err != nil {
			return err
		}
		return buildViews(ctx, e)
	})
}
