package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/buildinfo"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/signalfile"
	"github.com/eegdb/eegdb/warehouse"
)

// taskRun is a task under way.
type taskRun struct {
	Task
	w    *warehouse.Warehouse
	pass extractors.Pass
	// workers gives the task's present share of the cores.
	workers  func() int
	progress func(fraction float64)
	staged   func(warehouse.Run)
}

// execute stages each run of the task as soon as it is finished.
func (t *taskRun) execute(ctx context.Context) error {
	for i, c := range append([]warehouse.Channel{t.Channel}, t.Peers...) {
		file, err := signalfile.Open(t.w.Path(c.Path))
		if err != nil {
			return fmt.Errorf("%w; `eegdb check` shows what is damaged", err)
		}
		defer file.Close()
		channel := file.Channel()
		channel.Name = c.Name
		if i == 0 {
			t.pass.Channel = channel
		} else {
			t.pass.Peers = append(t.pass.Peers, channel)
		}
	}
	for i, step := range t.Steps {
		progress := func(fraction float64) { t.progress((float64(i) + fraction) / float64(len(t.Steps))) }
		if err := t.executeStep(ctx, step, progress); err != nil {
			return err
		}
		progress(1)
	}
	return nil
}

func (t *taskRun) executeStep(ctx context.Context, step Step, progress func(float64)) error {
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
		t.pass.Workers = t.workers()
		if outcome, err = t.pass.Run(ctx, work, progress); err != nil {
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
