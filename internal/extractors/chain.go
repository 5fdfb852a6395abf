package extractors

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/decimate"
	"github.com/eegdb/eegdb/internal/file/spool"
)

// Step is one extractor with its parameters.
type Step struct {
	Extractor features.Extractor
	Params    features.Params
	// Emit takes the step's rows; nil drops them.
	Emit func(table string, rows any) error
	// Given replaces the events of earlier steps, by extractor name.
	Given map[string][]features.Interval
}

// Outcome is how a step ended.
type Outcome struct {
	features.Result
	// Skipped is why the channel was not analysed; empty if it was.
	Skipped string
}

// WithNeeds returns the named extractors and all that they need, in running order.
func WithNeeds(names ...string) ([]features.Extractor, error) {
	wanted := map[string]bool{}
	for queue := append([]string(nil), names...); len(queue) > 0; queue = queue[1:] {
		e, err := Find(queue[0])
		if err != nil {
			return nil, err
		}
		wanted[queue[0]] = true
		queue = append(queue, e.Spec().Needs...)
	}
	var list []features.Extractor
	for _, e := range All {
		if wanted[e.Spec().Name] {
			list = append(list, e)
		}
	}
	return list, nil
}

// Pass runs steps over one channel, handing each step's events on to the later ones.
type Pass struct {
	Channel features.Channel
	Peers   []features.Channel
	EMG     *features.Channel
	Workers int

	prior  map[string][]features.Interval
	shared map[any]any
	// slow is the channel at a lower rate, once a step has wanted that.
	slow        *spool.Signal
	borrowsSlow bool
}

// narrow is implemented by parameters that need only the lower frequencies of a signal.
type narrow interface{ HighestHz() float64 }

func needsDecimating(signal features.Signal, params features.Params) bool {
	n, ok := params.(narrow)
	return ok && n.HighestHz() <= decimate.KeptHz && decimate.Factor(signal.Rate()) > 1
}

// SignalFor returns a signal as an extractor gets it: decimated, if its rate is far above what the parameters need.
func SignalFor(signal features.Signal, params features.Params) features.Signal {
	if needsDecimating(signal, params) {
		return decimate.New(signal)
	}
	return signal
}

// channelFor is SignalFor, with the work of decimating shared between the steps.
func (p *Pass) channelFor(params features.Params) (channel features.Channel, err error) {
	if channel = p.Channel; !needsDecimating(channel, params) {
		return channel, nil
	}
	if p.slow == nil {
		if p.slow, err = spool.New(decimate.New(channel.Signal)); err != nil {
			return channel, err
		}
	}
	channel.Signal = p.slow
	return channel, nil
}

// Fork returns a pass that goes on from the steps run so far, beside this one. Close it first.
func (p *Pass) Fork() *Pass {
	fork := *p
	fork.prior, fork.shared, fork.borrowsSlow = maps.Clone(p.prior), map[any]any{}, p.slow != nil
	return &fork
}

// Close frees what the steps that were run have kept for later ones.
func (p *Pass) Close() {
	if p.slow != nil && !p.borrowsSlow {
		_ = p.slow.Close() // it was only read
		p.slow = nil
	}
}

// Run runs one step, after those it needs. progress may be nil.
func (p *Pass) Run(ctx context.Context, step Step, progress func(float64)) (Outcome, error) {
	if p.prior == nil {
		p.prior, p.shared = map[string][]features.Interval{}, map[any]any{}
	}
	channel, err := p.channelFor(step.Params)
	if err != nil {
		return Outcome{}, err
	}
	in := features.Input{
		Channel: channel, Peers: p.Peers, EMG: p.EMG, Prior: maps.Clone(p.prior), Workers: max(p.Workers, 1),
		Emit: step.Emit, Progress: progress, Shared: p.shared,
	}
	maps.Copy(in.Prior, step.Given)
	if in.Emit == nil {
		in.Emit = func(string, any) error { return nil }
	}
	if in.Progress == nil {
		in.Progress = func(float64) {}
	}
	name := step.Extractor.Spec().Name
	result, err := step.Extractor.Extract(ctx, in, step.Params)
	if skip, ok := errors.AsType[features.Skip](err); ok {
		return Outcome{Skipped: string(skip)}, nil
	}
	if err != nil {
		return Outcome{}, fmt.Errorf("extracting %s: %w", name, err)
	}
	p.prior[name] = result.Events
	maps.Copy(p.prior, result.Also)
	return Outcome{Result: result}, nil
}

// Found is what Collect gathered.
type Found struct {
	// Outcomes are keyed by extractor.
	Outcomes map[string]Outcome
	// Rows holds a slice of the extractor's row type for each table that got rows.
	Rows map[string]any
}

// Prior returns all that the extractors handed on, for the Given of a later step.
func (f Found) Prior() map[string][]features.Interval {
	prior := map[string][]features.Interval{}
	for name, outcome := range f.Outcomes {
		prior[name] = outcome.Events
		maps.Copy(prior, outcome.Also)
	}
	return prior
}

// Collect runs the named extractors, and those they need, and keeps all rows in memory.
func (p *Pass) Collect(ctx context.Context, config Config, names ...string) (Found, error) {
	list, err := WithNeeds(names...)
	if err != nil {
		return Found{}, err
	}
	defer p.Close()
	found := Found{Outcomes: map[string]Outcome{}, Rows: map[string]any{}}
	emit := func(table string, rows any) error {
		kept := reflect.Zero(reflect.TypeOf(rows))
		if earlier, ok := found.Rows[table]; ok {
			kept = reflect.ValueOf(earlier)
		}
		found.Rows[table] = reflect.AppendSlice(kept, reflect.ValueOf(rows)).Interface()
		return nil
	}
	for _, e := range list {
		params, err := config.Params(e)
		if err != nil {
			return Found{}, err
		}
		if found.Outcomes[e.Spec().Name], err = p.Run(ctx, Step{Extractor: e, Params: params, Emit: emit}, nil); err != nil {
			return Found{}, err
		}
	}
	return found, nil
}
