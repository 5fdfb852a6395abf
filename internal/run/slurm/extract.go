package slurm

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/eegdb/eegdb/internal/run/pipeline"
	"github.com/eegdb/eegdb/warehouse"
)

// Settle winds up the jobs that have left the queue, tells notify of each failed element, and
// returns the number of those and the jobs that go on.
func Settle(ctx context.Context, w *warehouse.Warehouse, notify func(string)) (failed int, active []*Job, err error) {
	jobs, err := Jobs(w)
	if err != nil {
		return 0, nil, err
	}
	for _, job := range jobs {
		running, err := job.Active(ctx)
		if err != nil {
			notify(fmt.Sprintf("warning: %v; if that job is over, delete %s", err, job.dir))
		}
		if running || err != nil {
			active = append(active, job)
			continue
		}
		failures, err := job.WindUp()
		if err != nil {
			return failed, active, err
		}
		for _, failure := range failures {
			notify(failure)
		}
		failed += len(failures)
	}
	return failed, active, nil
}

// Collect commits what workers have staged, and fails if a finished job had failed elements.
func Collect(ctx context.Context, w *warehouse.Warehouse, notify func(string)) error {
	failed, active, err := Settle(ctx, w, notify)
	if failed > 0 {
		err = errors.Join(err, fmt.Errorf("%d Slurm tasks failed; the same extract command does only their work again", failed))
	}
	for _, job := range active {
		notify(fmt.Sprintf("Slurm job %s goes on: %d of %d tasks have ended", job.ID, job.Ended(), job.Elements))
	}
	return errors.Join(err, pipeline.Commit(ctx, w))
}

// Extract submits those of the tasks that the active jobs are not doing. Unless detach is set, it
// then waits for all these jobs and commits their work. options must have Notify and Progress.
func Extract(ctx context.Context, w *warehouse.Warehouse, tasks []pipeline.Task, active []*Job, s Submission, detach bool, options pipeline.Options) (err error) {
	for _, job := range active {
		if tasks, err = job.Without(tasks); err != nil {
			return err
		}
	}
	if len(tasks) > 0 {
		job, err := Submit(ctx, w, tasks, s)
		if err != nil {
			return err
		}
		options.Notify(fmt.Sprintf("submitted Slurm job %s: %d channels in %d tasks; it goes on if you leave, and `eegdb commit` takes in its work",
			job.ID, len(tasks), job.Elements))
		active = append(active, job)
	}
	if detach {
		return pipeline.Commit(ctx, w)
	}
	lastCommit := time.Now()
	for _, job := range active {
		err := job.Wait(ctx, func(fraction float64) {
			options.Progress(fraction)
			if time.Since(lastCommit) > pipeline.CommitEvery {
				// Whatever stops this commit is reported by the last one.
				_ = w.WithoutWaiting().Commit(ctx)
				lastCommit = time.Now()
			}
		})
		if err != nil {
			return err
		}
	}
	return Collect(ctx, w, options.Notify)
}
