package parallel

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
)

func TestResultsComeInOrderAndFewWait(t *testing.T) {
	for _, workers := range []int{0, 1, 2, 7} {
		var started atomic.Int64
		next := 0
		err := Ordered(t.Context(), 500, workers, func(worker, job int) (int, error) {
			started.Add(1)
			for range job % 5 {
				runtime.Gosched()
			}
			if worker >= max(workers, 1) {
				return 0, fmt.Errorf("worker %d of %d", worker, workers)
			}
			return job, nil
		}, func(job int) error {
			next++
			if ahead := int(started.Load()) - next; job != next-1 || ahead > lookahead*workers {
				return fmt.Errorf("result %d came as number %d, with %d more started", job, next-1, ahead)
			}
			return nil
		})
		if err != nil || next != 500 {
			t.Errorf("%d workers: %d results, error %v", workers, next, err)
		}
	}
}

func TestFailureStopsTheRest(t *testing.T) {
	failure := errors.New("failure")
	for _, workers := range []int{1, 3} {
		for _, where := range []string{"work", "consume", "context"} {
			ctx, cancel := context.WithCancel(t.Context())
			var started atomic.Int64
			fail := func(here string, job int) error {
				if here == where && job == 10 {
					return failure
				}
				return nil
			}
			err := Ordered(ctx, 1000, workers, func(_, job int) (int, error) {
				if started.Add(1); fail("context", job) != nil {
					cancel()
				}
				return job, fail("work", job)
			}, func(job int) error { return fail("consume", job) })
			want := failure
			if where == "context" {
				want = context.Canceled
			}
			if cancel(); !errors.Is(err, want) || started.Load() > 50 {
				t.Errorf("%d workers, %s: %d jobs started, error %v", workers, where, started.Load(), err)
			}
		}
	}
}

func TestPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.Contains(cause, "odd channel") {
			t.Errorf("recovered %s", cause)
		}
	}()
	_ = Ordered(t.Context(), 10, 2, func(_, _ int) (int, error) { panic("odd channel") }, func(int) error { return nil })
}
