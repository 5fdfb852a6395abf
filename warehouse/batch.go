package warehouse

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/eegdb/eegdb/internal/file/durable"
)

const manifestFile = "manifest.json"

// Batch is one recording or one run being written, without the database and without a lock.
// Staging it makes it survive a crash; the next commit by any process takes it in.
//
// Deprecated: this is how eegdb itself writes, and skips its checks. Use eegdb.Study.
type Batch struct {
	w      *Warehouse
	dir    string
	runID  int64
	tables map[string]*rowWriter
}

// manifest describes a staged batch.
type manifest struct {
	Schema    int        `json:"schema_version"`
	Recording *Recording `json:"recording,omitempty"`
	Run       *Run       `json:"run,omitempty"`
	// Tables gives the size in bytes of each table's Parquet file.
	Tables map[string]int64 `json:"tables,omitempty"`

	dir string
}

// NewRecordingBatch starts a batch for a recording's signals. Defer Discard.
//
// Deprecated: this is how eegdb itself writes, and skips its checks. Use eegdb.Study.Ingest.
func (w *Warehouse) NewRecordingBatch() (*Batch, error) { return w.NewRunBatch(0) }

// NewRunBatch starts a batch for the rows of a run. Defer Discard.
//
// Deprecated: this is how eegdb itself writes, and skips its checks. Use eegdb.Study.Extract.
func (w *Warehouse) NewRunBatch(runID int64) (*Batch, error) {
	dir := w.temporaryDir()
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("staging: %w", err)
	}
	return &Batch{w: w, dir: dir, runID: runID, tables: map[string]*rowWriter{}}, nil
}

// Dir returns the folder in which to write a recording's signal files.
func (b *Batch) Dir() string { return b.dir }

// Append adds rows to a table, as features.Input.Emit describes.
func (b *Batch) Append(table string, rows any) error {
	if b.tables[table] == nil {
		writer, err := newRowWriter(filepath.Join(b.dir, table+".parquet"), b.runID, rows)
		if err != nil {
			return fmt.Errorf("staging %s: %w", table, err)
		}
		b.tables[table] = writer
	}
	if err := b.tables[table].append(rows); err != nil {
		return fmt.Errorf("staging %s: %w", table, err)
	}
	return nil
}

// uncountedTables are left out of a run's n_rows, which users read as its number of discharges or epochs.
var uncountedTables = []string{"near_misses", "mean_spectra"}

// StageRun finishes the batch as the given run.
func (b *Batch) StageRun(run Run) error {
	m := manifest{Run: &run, Tables: map[string]int64{}}
	for table, writer := range b.tables {
		size, err := writer.finish()
		if err != nil {
			return fmt.Errorf("staging %s: %w", table, err)
		}
		m.Tables[table] = size
		if !slices.Contains(uncountedTables, table) {
			run.Rows += writer.count
		}
	}
	return b.stage(m)
}

// StageRecording finishes the batch as the given recording. Each channel's Path is the name of
// its file in Dir, already flushed to disk.
func (b *Batch) StageRecording(r Recording) error {
	// Signals go to their final place now, so that extraction need not wait for a commit.
	folder := path.Join(signalsDir, r.SignalKey())
	if err := os.MkdirAll(b.w.Path(folder), 0o777); err != nil {
		return err
	}
	r.Channels = append([]Channel(nil), r.Channels...)
	for i, c := range r.Channels {
		r.Channels[i].Path = path.Join(folder, filepath.Base(c.Path))
		if err := durable.Rename(filepath.Join(b.dir, filepath.Base(c.Path)), b.w.Path(r.Channels[i].Path)); err != nil {
			return err
		}
	}
	return b.stage(manifest{Recording: &r})
}

func (b *Batch) stage(m manifest) error {
	m.Schema = len(migrations)
	text, err := json.Marshal(m)
	if err == nil {
		err = durable.WriteFile(filepath.Join(b.dir, manifestFile), text)
	}
	if err == nil {
		// Names sort by time, so that the later of two runs wins.
		name := fmt.Sprintf("%020d-%s", time.Now().UnixNano(), rand.Text()[:8])
		err = durable.Rename(b.dir, filepath.Join(b.w.Path(stagingDir), name))
	}
	if err != nil {
		return fmt.Errorf("staging: %w", err)
	}
	return nil
}

// Discard deletes the batch unless it was staged. What it fails to delete, a later commit sweeps up.
func (b *Batch) Discard() {
	for _, writer := range b.tables {
		_ = writer.file.Close()
	}
	_ = os.RemoveAll(b.dir)
}
