package warehouse

import (
	"context"
	"database/sql/driver"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/internal/timeline"
)

// Slot is the place of a run. A new run replaces the one in its slot.
type Slot struct {
	Recording string `json:"recording"`
	Channel   string `json:"channel"`
	Extractor string `json:"extractor"`
	Variant   string `json:"variant"`
}

// Run is an extractor's pass over a channel: a row of the table runs.
type Run struct {
	Slot
	ID      int64  `json:"run_id"`
	Method  string `json:"method"`
	Profile string `json:"profile"`
	// Params, Needs and Thresholds are JSON.
	Params     string `json:"params"`
	Needs      string `json:"needs"`
	Thresholds string `json:"thresholds,omitempty"`
	Version    int    `json:"version"`
	// Skipped is why the channel was not analysed; empty if it was.
	Skipped      string    `json:"skipped,omitempty"`
	Rows         int64     `json:"n_rows"`
	EegdbVersion string    `json:"eegdb_version"`
	FinishedAt   time.Time `json:"finished_at"`

	// The fields below are for staging; Catalog leaves them empty.

	// SignalKey names the signal analysed. The run is dropped if its recording has another by then.
	SignalKey string              `json:"signal_key"`
	Analyzed  []timeline.Interval `json:"analyzed,omitempty"`
	// WholeRecording makes the run replace its extractor's runs on the other channels too.
	WholeRecording bool `json:"whole_recording,omitempty"`
}

// addRuns commits staged runs, oldest first.
func (tx *Tx) addRuns(ctx context.Context, batches []manifest) error {
	if len(batches) == 0 {
		return nil
	}
	var names []string
	for _, m := range batches {
		names = append(names, m.Run.Recording)
	}
	slices.Sort(names)
	catalog, err := readCatalog(ctx, tx.engine.conn, slices.Compact(names))
	if err != nil {
		return err
	}
	before := catalog.runIDs()
	newest := map[int64]manifest{}
	for _, m := range batches {
		if catalog.put(*m.Run) {
			newest[m.Run.ID] = m
		}
	}
	after := catalog.runIDs()
	var replaced []int64
	for id := range before {
		if !after[id] {
			replaced = append(replaced, id)
		}
	}
	if err := tx.deleteRuns(ctx, replaced); err != nil {
		return err
	}
	// A run that is there already was committed before a crash, or by another process.
	batches = slices.DeleteFunc(slices.Clone(batches), func(m manifest) bool {
		return before[m.Run.ID] || !after[m.Run.ID] || newest[m.Run.ID].dir != m.dir
	})
	return tx.insertRuns(ctx, batches)
}

// filesAtOnce bounds a commit's memory: DuckDB keeps a reader open for every file of a statement.
const filesAtOnce = 64

func (tx *Tx) insertRuns(ctx context.Context, batches []manifest) error {
	var runs, spans [][]driver.Value
	files := map[string][]string{}
	for _, m := range batches {
		r := m.Run
		status, analyzed, rows := "done", driver.Value(timeline.Total(r.Analyzed)), driver.Value(r.Rows)
		if r.Skipped != "" {
			status, analyzed, rows = "skipped", nil, nil
		}
		runs = append(runs, []driver.Value{
			r.ID, r.Recording, r.Channel, r.Extractor, r.Variant, r.Method, r.Profile, r.Params, r.Needs, int32(r.Version),
			status, orNull(r.Skipped), analyzed, orNull(r.Thresholds), rows, r.EegdbVersion, r.FinishedAt.UTC(),
		})
		for _, span := range r.Analyzed {
			spans = append(spans, []driver.Value{r.ID, span.Onset, span.Duration()})
		}
		for table := range m.Tables {
			files[table] = append(files[table], sqltext.Path(filepath.Join(m.dir, table+".parquet")))
		}
	}
	err := tx.insert("runs", `run_id recording channel extractor variant method profile params needs version
		status reason analyzed_s thresholds n_rows eegdb_version finished_at`, runs)
	if err != nil {
		return err
	}
	if err := tx.insert("analyzed_spans", "run_id onset_s duration_s", spans); err != nil {
		return err
	}
	for _, table := range slices.Sorted(maps.Keys(files)) {
		for paths := range slices.Chunk(files[table], filesAtOnce) {
			err := tx.exec(ctx, fmt.Sprintf("insert into %s by name select * from read_parquet([%s], hive_partitioning = false, union_by_name = true)",
				sqltext.Name(storedPrefix+table), strings.Join(paths, ", ")))
			if err != nil {
				return fmt.Errorf("writing %s: %w", table, err)
			}
		}
	}
	return nil
}

// deleteRuns deletes runs with all their rows.
func (tx *Tx) deleteRuns(ctx context.Context, ids []int64) error {
	if len(ids) == 0 {
		return nil
	}
	tables, err := storedTables(ctx, tx.engine)
	if err != nil {
		return err
	}
	for _, table := range append(tables, "analyzed_spans", "runs") {
		if err := tx.exec(ctx, "delete from "+sqltext.Name(table)+" where run_id in (select unnest($1::bigint[]))", ids); err != nil {
			return err
		}
	}
	return nil
}

// deleteRunsWhere deletes the runs that meet a condition and returns their number.
func (tx *Tx) deleteRunsWhere(ctx context.Context, condition string, args ...any) (int, error) {
	ids, err := column[int64](ctx, tx.engine.conn, "select run_id from runs where "+condition, args...)
	if err != nil {
		return 0, err
	}
	return len(ids), tx.deleteRuns(ctx, ids)
}
