// Package warehouse is the store: a folder with warehouse.duckdb and the signals' Parquet files.
//
// Long work never holds the database. It is staged as a Batch, and the lock is taken only to commit.
package warehouse

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"
)

const (
	databaseFile = "warehouse.duckdb"
	signalsDir   = "signals"
	stagingDir   = "staging"
)

// Sources with a fixed meaning.
const (
	// DefaultSource is the variant of runs made without --as.
	DefaultSource = "default"
	// ReviewedSource is the default events as corrected in the workbench.
	ReviewedSource = "reviewed"
)

// Options say how to behave when another program has the database open.
type Options struct {
	// Wait is how long to wait for it.
	Wait time.Duration
	// Notify, if set, takes messages for the user.
	Notify func(message string)
}

// Warehouse is a warehouse folder. It holds no open file and is safe for concurrent use.
type Warehouse struct {
	dir     string
	options Options
}

// Open returns the existing warehouse in dir, without opening its database.
func Open(dir string, options Options) (*Warehouse, error) {
	w, err := at(dir, options)
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(w.Path(databaseFile)); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no warehouse in %s; name its folder with -w DIR, or make one with `eegdb run PATH`", w.dir)
	} else if err != nil {
		return nil, fmt.Errorf("opening the warehouse: %w", err)
	}
	return w, nil
}

// Create returns the warehouse in dir, which it first makes if there is none.
func Create(ctx context.Context, dir string, options Options) (*Warehouse, error) {
	w, ready, err := StartCreate(ctx, dir, options)
	if err == nil {
		err = ready()
	}
	if err != nil {
		return nil, err
	}
	return w, nil
}

// StartCreate is Create without the wait, so that a first batch can be written meanwhile.
// Call ready, from any goroutine, before staging that batch or doing anything else.
//
// Deprecated: use Create, or eegdb.Open.
func StartCreate(ctx context.Context, dir string, options Options) (w *Warehouse, ready func() error, err error) {
	if w, err = at(dir, options); err != nil {
		return nil, nil, err
	}
	ready = sync.OnceValue(func() error {
		if _, err := os.Stat(w.Path(databaseFile)); err == nil {
			return nil
		}
		if err := w.create(ctx); err != nil {
			return fmt.Errorf("making a warehouse in %s: %w", w.dir, err)
		}
		return nil
	})
	go func() { _ = ready() }()
	return w, ready, nil
}

func at(dir string, options Options) (*Warehouse, error) {
	abs, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(abs); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file; a warehouse is the folder that holds %s", dir, databaseFile)
	}
	return &Warehouse{abs, options}, nil
}

// Dir returns the warehouse's folder as an absolute path.
func (w *Warehouse) Dir() string { return w.dir }

// Path returns the absolute form of a path stored in the warehouse, such as channels.signal_path.
func (w *Warehouse) Path(stored string) string {
	return filepath.Join(w.dir, filepath.FromSlash(stored))
}

// WithoutWaiting returns the same warehouse, set to give up silently and at once when it is busy.
func (w *Warehouse) WithoutWaiting() *Warehouse { return &Warehouse{dir: w.dir} }

func (w *Warehouse) notify(format string, args ...any) {
	if w.options.Notify != nil {
		w.options.Notify(fmt.Sprintf(format, args...))
	}
}
