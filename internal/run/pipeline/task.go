package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/base/buildinfo"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/warehouse"
)

// taskRun is a task under way.
type taskRun struct {
	Task
	w    *warehouse.Warehouse
	pass extractors.Pass
	// workers gives the task's present share of the cores.
	workers  func() int
	jobs     int
	progress func(fraction float64)
	staged   func(warehouse.Run)

	mu sync.Mutex
	// shares holds how far each step has come.
	shares []float64
}

// execute stages each run of the task as soon as it is finished.
func (t *taskRun) execute(ctx context.Context) error {
	channels := append([]warehouse.Channel{t.Channel}, t.Peers...)
	if t.EMG != nil {
		channels = append(channels, *t.EMG)
	}
	for i, c := range channels {
		file, err := signalfile.Open(t.w.Path(c.Path))
		if err != nil {
			return fmt.Errorf("%w; `eegdb check` shows what is damaged", err)
		}
		defer file.Close()
		channel := file.Channel()
		channel.Name = c.Name
		switch {
		case i == 0:
			t.pass.Channel = channel
		case i <= len(t.Peers):
			t.pass.Peers = append(t.pass.Peers, channel)
		default:
			t.pass.EMG = &channel
		}
	}
	defer t.pass.Close()
	t.shares = make([]float64, len(t.Steps))
	if err := t.executeSteps(ctx, &t.pass, []int{0}); err != nil {
		return err
	}
	chained, loose := t.lanes()
	if t.workers() == 1 || len(chained) == 0 || len(loose) == 0 {
		return t.executeSteps(ctx, &t.pass, slices.Sorted(slices.Values(append(chained, loose...))))
	}
	// Two lanes keep the cores busy through the parts of a step that do not divide.
	group, ctx := errgroup.WithContext(ctx)
	beside := t.pass.Fork()
	defer beside.Close()
	group.Go(func() error { return guarded(func() error { return t.executeSteps(ctx, &t.pass, chained) }) })
	group.Go(func() error { return guarded(func() error { return t.executeSteps(ctx, beside, loose) }) })
	return group.Wait()
}

// lanes sorts the steps after the first. Loose ones need no other of them, and none of them needs a loose one.
func (t *taskRun) lanes() (chained, loose []int) {
	for i := 1; i < len(t.Steps); i++ {
		isLinked := func(other Step) bool {
			_, needs := t.Steps[i].Needs[other.Extractor]
			_, isNeeded := other.Needs[t.Steps[i].Extractor]
			return needs || isNeeded
		}
		if slices.ContainsFunc(t.Steps[1:], isLinked) {
			chained = append(chained, i)
		} else {
			loose = append(loose, i)
		}
	}
	return chained, loose
}

func (t *taskRun) executeSteps(ctx context.Context, pass *extractors.Pass, steps []int) error {
	for _, i := range steps {
		progress := func(fraction float64) {
			t.mu.Lock()
			defer t.mu.Unlock()
			t.shares[i] = fraction
			t.progress(floats.Sum(t.shares) / float64(len(t.shares)))
		}
		if err := t.executeStep(ctx, pass, t.Steps[i], progress); err != nil {
			return err
		}
		progress(1)
	}
	return nil
}

func (t *taskRun) executeStep(ctx context.Context, pass *extractors.Pass, step Step, progress func(float64)) error {
	e, err := extractors.Find(step.Extractor)
	if err != nil {
		return err
	}
	if e.Spec().Version != step.Version {
		return fmt.Errorf("the task was planned for version %d of %s, but this eegdb has version %d; extract again", step.Version, step.Extractor, e.Spec().Version)
	}
	params, err := extractors.DecodeParams(e, step.Params)
	if err != nil {
		return err
	}
	work := extractors.Step{Extractor: e, Params: params, Given: step.Given}
	var batch *warehouse.Batch
	if step.RunID != 0 {
		if batch, err = t.w.NewRunBatch(step.RunID); err != nil {
			return err
		}
		defer batch.Discard()
		work.Emit = batch.Append
	}
	outcome := extractors.Outcome{Skipped: step.Skip}
	if step.Skip == "" {
		// The other channels' tasks are soon over beside work on all of them.
		if pass.Workers = t.workers(); e.Spec().WholeRecording && len(t.Peers) > 0 {
			pass.Workers = t.jobs
		}
		if outcome, err = pass.Run(ctx, work, progress); err != nil {
			return err
		}
	}
	if batch == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	run, err := t.describe(step, e.Spec(), params, outcome)
	if err != nil {
		return err
	}
	if err := batch.StageRun(run); err != nil {
		return err
	}
	t.staged(run)
	return nil
}

// describe returns the provenance of a finished step.
func (t *taskRun) describe(step Step, spec features.Spec, params features.Params, outcome extractors.Outcome) (warehouse.Run, error) {
	needs, err := json.Marshal(step.Needs)
	if err != nil {
		return warehouse.Run{}, err
	}
	var levels []byte
	if len(outcome.Levels) > 0 {
		if levels, err = json.Marshal(outcome.Levels); err != nil {
			return warehouse.Run{}, fmt.Errorf("storing the thresholds of %s: %w", step.Extractor, err)
		}
	}
	return warehouse.Run{
		Slot:   warehouse.Slot{Recording: t.Recording, Channel: t.Channel.Name, Extractor: step.Extractor, Variant: t.Variant},
		ID:     step.RunID,
		Method: cmp.Or(extractors.Text(params, "method"), "default"), Profile: string(t.Profile),
		Params: string(step.Params), Needs: string(needs), Thresholds: string(levels), Version: step.Version,
		Skipped: outcome.Skipped, Analyzed: outcome.Analyzed,
		EegdbVersion: buildinfo.Version(), FinishedAt: time.Now(),
		SignalKey: t.SignalKey, WholeRecording: spec.WholeRecording,
	}, nil
}
