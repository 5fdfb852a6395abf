package warehouse

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eegdb/eegdb/internal/timeline"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newWarehouse makes a warehouse in a folder whose name would upset a DSN, a glob or a literal.
func newWarehouse(t *testing.T) *Warehouse {
	return must(Create(t.Context(), filepath.Join(t.TempDir(), "it's [a] run_id=1 #%"), Options{Wait: time.Minute}))
}

func stageRecording(t *testing.T, w *Warehouse, name, content string, facts Facts) Recording {
	t.Helper()
	batch := must(w.NewRecordingBatch())
	defer batch.Discard()
	check(t, os.WriteFile(filepath.Join(batch.Dir(), "0.parquet"), []byte(content), 0o666))
	r := Recording{
		Name: name, SHA256: content, Duration: 100, PrimaryChannel: "Fr", Facts: facts,
		Channels: []Channel{{Name: "Fr", Unit: "uV", Rate: 400, Samples: 40000, Path: "0.parquet", SHA256: must(fileSHA256(t.Context(), filepath.Join(batch.Dir(), "0.parquet")))}},
		Segments: []timeline.Interval{{End: 100}},
	}
	check(t, batch.StageRecording(r))
	return r
}

type swdRow struct {
	Onset    float64 `col:"onset_s"`
	Duration float64 `col:"duration_s"`
	MeanHz   float64 `col:"mean_hz"`
	Cycles   int     `col:"cycles"`
}

func stageSWDs(t *testing.T, w *Warehouse, r Recording, variant string, id int64, onsets ...float64) {
	t.Helper()
	batch := must(w.NewRunBatch(id))
	defer batch.Discard()
	for _, onset := range onsets {
		check(t, batch.Append("swds", []swdRow{{onset, 2, math.NaN(), 14}}))
	}
	check(t, batch.StageRun(Run{
		Slot: Slot{r.Name, "Fr", "swds", variant}, ID: id, Params: "{}", Needs: "{}", SignalKey: r.SignalKey(), Analyzed: r.Segments,
	}))
}

func expect(t *testing.T, w *Warehouse, query, want string) {
	t.Helper()
	reader := must(w.Read(t.Context()))
	defer reader.Close()
	rows, err := column[string](t.Context(), reader.Conn(), "select concat_ws(' ', *columns(*)) from ("+query+") order by all")
	check(t, err)
	if got := strings.Join(rows, "; "); got != want {
		t.Errorf("%s\n got: %s\nwant: %s", query, got, want)
	}
}

func TestEveryRelationAndColumnHasAComment(t *testing.T) {
	w := newWarehouse(t)
	stageRecording(t, w, "a", "1", Facts{Attributes: map[string]string{"diet": "keto"}})
	check(t, w.Commit(t.Context()))
	expect(t, w, `select table_name, column_name from duckdb_columns() where database_name = 'warehouse' and coalesce(comment, '') = ''
		union all select table_name, '' from duckdb_tables() where coalesce(comment, '') = ''
		union all select view_name, '' from duckdb_views() where not internal and coalesce(comment, '') = ''`, "")
}

func TestANewRunReplacesOnlyItsOwnVariant(t *testing.T) {
	w := newWarehouse(t)
	r := stageRecording(t, w, "a", "1", Facts{})
	stageSWDs(t, w, r, DefaultSource, 1, 10, 20)
	stageSWDs(t, w, r, "mca", 2, 30)
	check(t, w.Commit(t.Context()))
	expect(t, w, "select recording, channel, onset_s, mean_hz is null, cycles from swds", "a Fr 10.0 true 14; a Fr 20.0 true 14")

	stageSWDs(t, w, r, DefaultSource, 3, 40)
	stageSWDs(t, w, r, DefaultSource, 4, 50)
	stageSWDs(t, w, r, "mca", 2, 30)
	check(t, w.Commit(t.Context()))
	expect(t, w, "select source, onset_s from events", "default 50.0; mca 30.0")
	expect(t, w, "select run_id, analyzed_s, n_rows from runs", "2 100.0 1; 4 100.0 1")
	expect(t, w, "select (select count(*) from stored_swds), (select count(*) from analyzed_spans)", "2 2")
	if staged := must(w.Staged()); staged != 0 {
		t.Errorf("%d batches are still staged", staged)
	}
}

func TestAnotherFileCannotTakeAName(t *testing.T) {
	w := newWarehouse(t)
	first, second := stageRecording(t, w, "a", "1", Facts{}), stageRecording(t, w, "a", "2", Facts{})
	stageSWDs(t, w, second, DefaultSource, 1, 10)
	check(t, w.Commit(t.Context()))
	expect(t, w, "select sha256, (select count(*) from runs) from recordings", "1 0")
	if folders := must(os.ReadDir(w.Path(signalsDir))); len(folders) != 1 || folders[0].Name() != first.SignalKey() {
		t.Errorf("signals/ holds %v", folders)
	}
}

func TestWorkStaysStagedWhileAReaderHoldsTheFile(t *testing.T) {
	w := newWarehouse(t)
	reader := must(w.Read(t.Context()))
	defer reader.Close()
	_, err := reader.Conn().ExecContext(t.Context(), "create temp table kept as select 7 as n")
	check(t, err)
	r := stageRecording(t, w, "a", "1", Facts{})
	stageSWDs(t, w, r, DefaultSource, 1, 10)
	if _, busy := errors.AsType[*BusyError](w.WithoutWaiting().Commit(t.Context())); !busy {
		t.Fatal("committed under an open reader")
	}
	if catalog := must(w.Catalog(t.Context())); len(catalog.Recordings) != 1 || len(catalog.Runs) != 1 {
		t.Errorf("the catalog misses staged work: %+v", catalog)
	}
	check(t, reader.Release())
	check(t, w.Commit(t.Context()))
	check(t, reader.Hold(t.Context()))
	if got := must(column[int](t.Context(), reader.Conn(), "select n + (select count(*) from swds) from kept")); got[0] != 8 {
		t.Errorf("the session sees %d, want 8", got[0])
	}
	if _, err := reader.Conn().ExecContext(t.Context(), "delete from runs"); err == nil {
		t.Error("a reader could write")
	}
}

func TestADamagedBatchIsDroppedAndTheRestGoIn(t *testing.T) {
	w := newWarehouse(t)
	r := stageRecording(t, w, "a", "1", Facts{})
	stageSWDs(t, w, r, "cut", 1, 10)
	stageSWDs(t, w, r, DefaultSource, 2, 20)
	batches, _, err := w.staged()
	check(t, err)
	check(t, os.Truncate(filepath.Join(batches[1].dir, "swds.parquet"), 10))
	check(t, w.Commit(t.Context()))
	expect(t, w, "select source, onset_s from events", "default 20.0")
}

func TestSheetColumnsBecomeColumnsOfCohort(t *testing.T) {
	w := newWarehouse(t)
	stageRecording(t, w, "a", "1", Facts{Subject: "rat", Strain: "Wistar", Attributes: map[string]string{"dose": "10", "cage": "007", `it's "odd"`: "+/-"}})
	stageRecording(t, w, "b", "2", Facts{Subject: "rat", Attributes: map[string]string{"dose": "2.5"}})
	stageRecording(t, w, "c", "3", Facts{Subject: "rat", Attributes: map[string]string{"dose": "10.0"}})
	check(t, w.Commit(t.Context()))
	expect(t, w, `select recording, subject, strain, dose * 2, cage, "it's ""odd""" from cohort`, "a rat Wistar 20.0 007 +/-; b rat Wistar 5.0; c rat Wistar 20.0")
	expect(t, w, "select subject from subjects", "rat")
}

func TestReviewsOverrideTheDetectionsTheyOverlap(t *testing.T) {
	w := newWarehouse(t)
	r := stageRecording(t, w, "a", "1", Facts{})
	stageSWDs(t, w, r, DefaultSource, 1, 10, 20, 30)
	check(t, w.Update(t.Context(), func(tx *Tx) error {
		return tx.PutMarks(t.Context(), "a", MarkList{Source: ReviewedSource, Marks: []Mark{
			{Kind: "not_swd", Onset: 10, Duration: 2, Channel: "Fr"},
			{Kind: "swd", Onset: 19, Duration: 4, Channel: "Fr"},
			{Kind: "swd", Onset: 50, Duration: 1, Channel: "Fr"},
		}})
	}))
	const reviewed = "select onset_s, duration_s from events where source = 'reviewed'"
	expect(t, w, reviewed, "19.0 4.0; 30.0 2.0; 50.0 1.0")
	stageSWDs(t, w, r, DefaultSource, 2, 10.5, 20.5, 30.5)
	check(t, w.Commit(t.Context()))
	expect(t, w, reviewed, "19.0 4.0; 30.5 2.0; 50.0 1.0")
}

func TestRemoveLeavesNothingBehind(t *testing.T) {
	w := newWarehouse(t)
	a, b := stageRecording(t, w, "a", "1", Facts{Attributes: map[string]string{"diet": "x"}}), stageRecording(t, w, "../b", "2", Facts{})
	for i, r := range []Recording{a, b} {
		stageSWDs(t, w, r, DefaultSource, int64(i+1), 10)
		stageSWDs(t, w, r, "mca", int64(i+3), 20)
	}
	check(t, w.Update(t.Context(), func(tx *Tx) error {
		return errors.Join(tx.RemoveRecordings(t.Context(), "a"), tx.RemoveSource(t.Context(), "mca"))
	}))
	expect(t, w, "select recording, source, (select count(*) from subjects) from events", "../b default 1")
	if problems := must(w.Check(t.Context(), nil)); len(problems) > 0 {
		t.Errorf("check found %v", problems)
	}
	if folders := must(os.ReadDir(w.Path(signalsDir))); len(folders) != 1 {
		t.Errorf("signals/ holds %v", folders)
	}
}

func TestCheckFindsDamage(t *testing.T) {
	w := newWarehouse(t)
	a, b := stageRecording(t, w, "a", "1", Facts{}), stageRecording(t, w, "b", "2", Facts{})
	stageSWDs(t, w, a, DefaultSource, 1, 10, 20)
	check(t, w.Update(t.Context(), func(tx *Tx) error {
		return tx.exec(t.Context(), "delete from stored_swds where onset_s = 10; insert into analyzed_spans values (99, 0, 1)")
	}))
	check(t, os.WriteFile(w.Path("signals/"+a.SignalKey()+"/0.parquet"), []byte("x"), 0o666))
	check(t, os.RemoveAll(w.Path("signals/"+b.SignalKey())))
	report := fmt.Sprint(must(w.Check(t.Context(), nil)))
	for _, want := range []string{"checksum", "missing", "wrote 2 rows but has 1", "analyzed_spans"} {
		if !strings.Contains(report, want) {
			t.Errorf("no word of %q in %s", want, report)
		}
	}
}

func TestMigrationsApplyWholeOrNotAtAll(t *testing.T) {
	w := newWarehouse(t)
	stageSWDs(t, w, stageRecording(t, w, "a", "1", Facts{}), DefaultSource, 1, 10)
	check(t, w.Commit(t.Context()))
	current := migrations[:len(migrations):len(migrations)]
	defer func() { migrations = current }()

	const addColumn = "alter table stored_swds add column extra double default 7;"
	migrations = append(current, []string{addColumn, "select error('interrupted');"})
	if _, err := w.Read(t.Context()); err == nil {
		t.Fatal("a failing migration went unnoticed")
	}
	migrations = append(current, []string{addColumn})
	expect(t, w, "select onset_s, extra from swds", "10.0 7.0")

	migrations = current
	before := must(os.ReadFile(w.Path(databaseFile)))
	_, readErr := w.Read(t.Context())
	for _, err := range []error{readErr, w.Update(t.Context(), func(*Tx) error { return nil })} {
		if err == nil || !strings.Contains(err.Error(), "newer eegdb") {
			t.Errorf("a newer warehouse gave %v", err)
		}
	}
	if string(before) != string(must(os.ReadFile(w.Path(databaseFile)))) {
		t.Error("a newer warehouse was changed")
	}
}

func TestALargeCommitUnderItsMemoryLimitKeepsEveryRow(t *testing.T) {
	w := newWarehouse(t)
	r := stageRecording(t, w, "a", "1", Facts{})
	const rowBytes = 40
	rows := make([]swdRow, largeCommit/rowBytes+1)
	for i := range rows {
		rows[i].Onset = float64(i)
	}
	batch := must(w.NewRunBatch(1))
	check(t, batch.Append("swds", rows))
	check(t, batch.StageRun(Run{Slot: Slot{"a", "Fr", "swds", DefaultSource}, ID: 1, SignalKey: r.SignalKey()}))
	check(t, w.Commit(t.Context()))
	expect(t, w, "select count(*), sum(onset_s)::bigint from swds", fmt.Sprint(len(rows), len(rows)*(len(rows)-1)/2))
}

func TestACommitThatNeedsMoreMemoryIsRunAgainWithoutTheLimit(t *testing.T) {
	e := must(startEngine(t.Context()))
	defer func() { check(t, e.close()) }()
	attempts := 0
	check(t, e.frugally(t.Context(), []manifest{{Tables: map[string]int64{"swds": largeCommit}}}, func() error {
		attempts++
		// One list cannot spill to disk, and this one is twice the limit.
		_, err := e.conn.ExecContext(t.Context(), "select len(list(i)) from range($1) t(i)", (baseMB+threadMB*runtime.GOMAXPROCS(0))*250_000)
		return err
	}))
	if attempts != 2 {
		t.Errorf("%d attempts, want 2", attempts)
	}
	var threads int
	check(t, e.conn.QueryRowContext(t.Context(), "select current_setting('threads')").Scan(&threads))
	if threads != runtime.GOMAXPROCS(0) {
		t.Errorf("the commit left %d threads, want %d", threads, runtime.GOMAXPROCS(0))
	}
}

func TestViewsAreRenewedWhenTheirTextChanges(t *testing.T) {
	w := newWarehouse(t)
	check(t, w.Update(t.Context(), func(tx *Tx) error {
		return tx.exec(t.Context(), `create or replace view events as select 1 as stale; comment on view events is 'An older one.';
			drop view measures; create table measures as select 7 as mine; create or replace macro views_version() as 'older'`)
	}))
	expect(t, w, "select count(kind), (select mine from my_measures), (select count(swd_count) from measures) from events", "0 7 0")
}

func TestAnOlderWarehouseThatCannotBeWrittenIsReadFromACopy(t *testing.T) {
	w := newWarehouse(t)
	check(t, w.Update(t.Context(), func(tx *Tx) error { return tx.exec(t.Context(), "drop view measures; drop macro views_version") }))
	// Not even root can open a folder for writing.
	check(t, errors.Join(os.Remove(w.Path(lockFile)), os.Mkdir(w.Path(lockFile), 0o777)))
	before := must(os.ReadFile(w.Path(databaseFile)))
	expect(t, w, "select count(*) from measures", "0")
	if string(before) != string(must(os.ReadFile(w.Path(databaseFile)))) {
		t.Error("the warehouse was changed")
	}
}

func TestABatchThatCannotBeCommittedIsSetAside(t *testing.T) {
	w := newWarehouse(t)
	r := stageRecording(t, w, "a", "1", Facts{})
	stageSWDs(t, w, r, "spoilt", 1, 10)
	stageSWDs(t, w, r, DefaultSource, 2, 20)
	batches, _, err := w.staged()
	check(t, err)
	path := filepath.Join(batches[1].dir, "swds.parquet")
	check(t, os.WriteFile(path, make([]byte, len(must(os.ReadFile(path)))), 0o666))
	check(t, w.Commit(t.Context()))
	expect(t, w, "select source, onset_s from events", "default 20.0")
	reader := must(w.Read(t.Context()))
	defer reader.Close()
	if problems := w.stuck(t.Context(), reader.Conn()); len(problems) != 1 || !strings.Contains(problems[0], "the swds run of a, channel Fr could not be committed") {
		t.Errorf("check says %q", problems)
	}
}

// NFS grants an exclusive lock only on a file that is open for writing.
func TestLocksAreTakenOnFilesOpenForWriting(t *testing.T) {
	w := newWarehouse(t)
	defer must(w.tryLock(true))()
	links, _ := filepath.Glob("/proc/self/fd/*")
	i := slices.IndexFunc(links, func(link string) bool {
		target, _ := os.Readlink(link)
		return target == w.Path(lockFile)
	})
	if i < 0 {
		t.Skip("this system does not show how a file was opened")
	}
	if mode := must(os.Lstat(links[i])).Mode(); mode&0o600 != 0o600 {
		t.Errorf("the lock file is open as %v", mode)
	}
}
