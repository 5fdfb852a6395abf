package slurm

import (
	"context"
	"errors"
	"os"
	"strconv"

	"github.com/eegdb/eegdb/internal/file/durable"
	"github.com/eegdb/eegdb/internal/run/pipeline"
	"github.com/eegdb/eegdb/warehouse"
)

// Work does one element of the job in dir. It reads Parquet and stages Parquet, and never opens the database.
func Work(ctx context.Context, w *warehouse.Warehouse, dir string, element int, options pipeline.Options) error {
	tasks, err := readTasks(dir, element)
	if err != nil {
		return err
	}
	failure := pipeline.Execute(ctx, w, tasks, options).Err()
	// A pre-empted element has not ended: Slurm may start it again.
	if ctx.Err() != nil {
		return ctx.Err()
	}
	var report []byte
	if failure != nil {
		report = []byte(failure.Error())
	}
	return errors.Join(failure, durable.WriteFile(elementFile(dir, element, "end"), report))
}

// AllottedCores returns the cores that Slurm gave this worker, or 0 outside a job.
func AllottedCores() int {
	cores, _ := strconv.Atoi(os.Getenv("SLURM_CPUS_ON_NODE"))
	return cores
}
