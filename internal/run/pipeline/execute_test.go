package pipeline

import (
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/eegdb/eegdb/internal/run/intake"
	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/warehouse"
)

func TestALongExtractionCommitsWholeChannelsAsItGoes(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	files, dir := t.TempDir(), filepath.Join(t.TempDir(), "warehouse")
	for seed, name := range []string{"a", "b", "c"} {
		check(simulate.New(simulate.Rat(uint64(seed), 60, 400)).WriteEDF(filepath.Join(files, name+".edf"), name, time.Time{}))
	}
	_, err := intake.Ingest(t.Context(), intake.Destination{Dir: dir}, intake.Request{Paths: []string{files}})
	check(err)
	w, err := warehouse.Create(t.Context(), dir, warehouse.Options{})
	check(err)
	plan, err := NewPlan(t.Context(), w, Request{Only: []string{"artifacts", "swds"}})
	check(err)

	var seen []int
	look := func(float64) {
		reader, err := w.Read(t.Context())
		if err != nil {
			t.Error(err)
			return
		}
		defer reader.Close()
		var runs int
		if err := reader.Conn().QueryRowContext(t.Context(), "select count(*) from runs").Scan(&runs); err != nil {
			t.Error(err)
		}
		seen = append(seen, runs)
	}
	_, err = executeAndCommit(t.Context(), w, plan.Tasks, Options{Jobs: 1, Progress: look}, 0)
	check(err)
	look(1)
	if got, want := slices.Compact(seen), []int{0, 2, 4, 6}; !slices.Equal(got, want) {
		t.Errorf("a reader saw %v runs, want %v", got, want)
	}
}
