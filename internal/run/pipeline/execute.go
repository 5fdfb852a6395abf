package pipeline

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/eegdb/eegdb/warehouse"
)

// CommitEvery is how often a long extraction shows its finished runs to readers.
const CommitEvery = time.Minute

// Options say how to do the work.
type Options struct {
	// Jobs is the number of cores to use; 0 means all.
	Jobs int
	// Progress and Notify may be nil. They are called from several goroutines.
	Progress func(fraction float64)
	Notify   func(message string)

	betweenTasks func()
}

// Result counts what Execute did.
type Result struct {
	// Done counts analysed runs; Skipped holds the others.
	Done    int
	Skipped []warehouse.Run
	// Failed holds an error for each task that did not finish. Each has gone to Notify.
	Failed []error
}

// Err sums up the failures.
func (r Result) Err() error {
	switch len(r.Failed) {
	case 0:
		return nil
	case 1:
		return r.Failed[0]
	}
	return fmt.Errorf("%d channels failed, the first with: %w", len(r.Failed), r.Failed[0])
}

// Extract plans a request, executes it and commits.
func Extract(ctx context.Context, w *warehouse.Warehouse, request Request, options Options) (Result, error) {
	plan, err := NewPlan(ctx, w, request)
	if err != nil {
		return Result{}, err
	}
	return ExecuteAndCommit(ctx, w, plan.Tasks, options)
}

// ExecuteAndCommit is Execute with a commit now and then, when the database is free, and at the end.
func ExecuteAndCommit(ctx context.Context, w *warehouse.Warehouse, tasks []Task, options Options) (Result, error) {
	return executeAndCommit(ctx, w, tasks, options, CommitEvery)
}

func executeAndCommit(ctx context.Context, w *warehouse.Warehouse, tasks []Task, options Options, every time.Duration) (Result, error) {
	var committing sync.Mutex
	last := time.Now()
	// A commit takes the place of a task, and so the memory that the task has let go.
	options.betweenTasks = func() {
		if !committing.TryLock() {
			return
		}
		defer committing.Unlock()
		if time.Since(last) >= every {
			// Whatever stops this commit is reported by the last one.
			_ = w.WithoutWaiting().Commit(ctx)
			last = time.Now()
		}
	}
	result := Execute(ctx, w, tasks, options)
	if ctx.Err() != nil {
		return result, ctx.Err()
	}
	return result, errors.Join(result.Err(), Commit(ctx, w))
}

// Commit takes in the staged work, and says that it is safe if the database stays busy.
func Commit(ctx context.Context, w *warehouse.Warehouse) error {
	err := w.Commit(ctx)
	if _, busy := errors.AsType[*warehouse.BusyError](err); busy {
		return fmt.Errorf("%w. The finished work is staged and will not be done again; `eegdb commit` takes it in", err)
	}
	return err
}

// Execute stages the tasks' runs without opening the database. One task's failure does not stop
// the others, unless the disk is full.
func Execute(ctx context.Context, w *warehouse.Warehouse, tasks []Task, options Options) Result {
	jobs := options.Jobs
	if jobs <= 0 {
		jobs = runtime.GOMAXPROCS(0)
	}
	var (
		mu          sync.Mutex
		result      Result
		total, done float64
		unfinished  atomic.Int64
	)
	unfinished.Store(int64(len(tasks)))
	for _, task := range tasks {
		total += task.Cost()
	}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	for _, task := range tasks {
		var reached float64
		run := &taskRun{
			Task: task, w: w, jobs: jobs,
			// While tasks outnumber cores each takes one; the last few share out the rest.
			workers: func() int { n := int(unfinished.Load()); return (jobs + n - 1) / n },
			progress: func(fraction float64) {
				mu.Lock()
				defer mu.Unlock()
				done, reached = done+(fraction-reached)*task.Cost(), fraction
				if options.Progress != nil {
					options.Progress(done / total)
				}
			},
			staged: func(r warehouse.Run) {
				mu.Lock()
				defer mu.Unlock()
				if r.Skipped == "" {
					result.Done++
				} else {
					result.Skipped = append(result.Skipped, r)
				}
			},
		}
		group.Go(func() error {
			defer unfinished.Add(-1)
			if groupCtx.Err() != nil {
				return nil
			}
			if options.betweenTasks != nil {
				options.betweenTasks()
			}
			err := guarded(func() error { return run.execute(groupCtx) })
			if err == nil || groupCtx.Err() != nil {
				return nil
			}
			var stop error
			if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
				err = fmt.Errorf("%w; free some space and run the command again", err)
				stop = err
			}
			err = fmt.Errorf("%s: %w", task, err)
			if options.Notify != nil {
				options.Notify("failed: " + err.Error())
			}
			mu.Lock()
			defer mu.Unlock()
			result.Failed = append(result.Failed, err)
			return stop
		})
	}
	_ = group.Wait()
	return result
}

// Cost is a rough measure of the task's work.
func (t Task) Cost() float64 { return float64(t.Channel.Samples+1) * float64(len(t.Steps)) }

// guarded keeps a fault that one odd channel provokes from ending a night's extraction.
func guarded(work func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("this is a fault in eegdb, please report it: %v\n%s", r, debug.Stack())
		}
	}()
	return work()
}
