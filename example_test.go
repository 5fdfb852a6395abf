package eegdb_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"github.com/eegdb/eegdb"
	"github.com/eegdb/eegdb/internal/sim/simulate"
)

// labFolder stands for a lab's own: rat1.edf, which is ten simulated minutes, and marks.csv.
func labFolder() (dir string, remove func()) {
	dir, err := os.MkdirTemp("", "eegdb-example")
	if err != nil {
		log.Fatal(err)
	}
	rat := simulate.Rat(1, 600, 400)
	rat.SWDs.PerHour = 30
	err = errors.Join(simulate.New(rat).WriteEDF(filepath.Join(dir, "rat1.edf"), "rat1", time.Time{}),
		os.WriteFile(filepath.Join(dir, "marks.csv"), []byte("recording,kind,onset_s,duration_s\nrat1,swd,10,4\nrat1,swd,90,8\n"), 0o666))
	if err != nil {
		log.Fatal(err)
	}
	return dir, func() { os.RemoveAll(dir) }
}

func Example() {
	ctx := context.Background()
	lab, remove := labFolder()
	defer remove()

	study := eegdb.Open(filepath.Join(lab, "warehouse"), nil)
	if _, err := study.Ingest(ctx, eegdb.IngestRequest{Paths: []string{filepath.Join(lab, "rat1.edf")}, Strain: "WAG/Rij"}); err != nil {
		log.Fatal(err)
	}
	if _, err := study.Extract(ctx, eegdb.ExtractRequest{Only: []string{"swds"}, Set: []string{"swds.min_duration_s=1.5"}}); err != nil {
		log.Fatal(err)
	}
	table, err := study.SQL(ctx, "select recording, swd_count from measures where strain = $1", "WAG/Rij")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(table)
	// Output:
	// recording  swd_count
	// ---------  ---------
	// rat1               5
}

func ExampleStudy_ImportMarks() {
	ctx := context.Background()
	lab, remove := labFolder()
	defer remove()

	study := eegdb.Open(filepath.Join(lab, "warehouse"), nil)
	if _, err := study.ImportMarks(ctx, eegdb.MarksRequest{Paths: []string{filepath.Join(lab, "marks.csv")}, Source: "expert"}); err != nil {
		log.Fatal(err)
	}
	table, err := study.Query(ctx, "animal_values", "metric=swd_duration_s", "source=expert", "by=subject")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(table.Columns[:2], table.Rows[0][:2])
	// Output: [subject value] [rat1 6]
}

func ExampleStudy_Signal() {
	ctx := context.Background()
	lab, remove := labFolder()
	defer remove()

	study := eegdb.Open(filepath.Join(lab, "warehouse"), nil)
	if _, err := study.Ingest(ctx, eegdb.IngestRequest{Paths: []string{filepath.Join(lab, "rat1.edf")}}); err != nil {
		log.Fatal(err)
	}
	signal, err := study.Signal(ctx, "rat1", "")
	if err != nil {
		log.Fatal(err)
	}
	defer signal.Close()
	second := make([]float32, int(signal.Rate()))
	err = signal.ReadAt(second, 0)
	fmt.Println(len(second), "samples in", signal.Unit, err)
	// Output: 400 samples in uV <nil>
}
