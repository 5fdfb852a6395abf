// Package parallel spreads numbered jobs over goroutines and keeps their order.
package parallel

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"golang.org/x/sync/errgroup"
)

// lookahead is the number of results a worker may be ahead of the consumer.
const lookahead = 4

// Ordered calls work for jobs 0 to n−1 on up to workers goroutines, and consume with each
// result in that order, on the caller's goroutine. worker, from 0, names the goroutine, so
// that work can keep scratch space. Only a few results a worker wait at any time.
// The first error stops the rest. A worker's panic is raised again on the caller's goroutine.
func Ordered[T any](ctx context.Context, n, workers int, work func(worker, job int) (T, error), consume func(T) error) error {
	if workers = min(workers, n); workers <= 1 {
		return inline(ctx, n, work, consume)
	}
	ctx, cancel := context.WithCancel(ctx)
	group, ctx := errgroup.WithContext(ctx)
	defer group.Wait() //nolint:errcheck // only on paths that return an earlier error
	defer cancel()

	slots := make([]chan T, lookahead*workers)
	jobs := make(chan int, len(slots))
	for i := range slots {
		slots[i] = make(chan T, 1)
		if i < n {
			jobs <- i
		}
	}
	defer close(jobs)
	for worker := range workers {
		group.Go(func() (err error) {
			defer func() {
				if cause := recover(); cause != nil {
					err = panicked(fmt.Sprintf("%v\n%s", cause, debug.Stack()))
				}
			}()
			for job := range jobs {
				if err := ctx.Err(); err != nil {
					return err
				}
				result, err := work(worker, job)
				if err != nil {
					return err
				}
				slots[job%len(slots)] <- result
			}
			return nil
		})
	}
	for job := range n {
		select {
		case result := <-slots[job%len(slots)]:
			if next := job + len(slots); next < n {
				jobs <- next
			}
			if err := consume(result); err != nil {
				return err
			}
		case <-ctx.Done():
			if p, ok := errors.AsType[panicked](context.Cause(ctx)); ok {
				panic(string(p))
			}
			return context.Cause(ctx)
		}
	}
	return nil
}

// panicked carries a worker's panic and its stack.
type panicked string

func (p panicked) Error() string { return string(p) }

func inline[T any](ctx context.Context, n int, work func(worker, job int) (T, error), consume func(T) error) error {
	for job := range n {
		if err := ctx.Err(); err != nil {
			return err
		}
		result, err := work(0, job)
		if err != nil {
			return err
		}
		if err := consume(result); err != nil {
			return err
		}
	}
	return nil
}
