package extractors

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"

	"github.com/eegdb/eegdb/features"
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
	Workers int

	prior  map[string][]features.Interval
	shared map[any]any
}

// Run runs one step, after those it needs. progress may be nil.
func (p *Pass) Run(ctx context.Context, step Step, progress func(float64)) (Outcome, error) {
	if p.prior == nil {
		p.prior, p.shared = map[string][]features.Interval{}, map[any]any{}
	}
	in := features.Input{
		Channel: p.Channel, Peers: p.Peers, Prior: maps.Clone(p.prior), Workers: max(p.Workers, 1),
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
	return Outcome{Result: result}, nil
}

// Found is what Collect gathered.
type Found struct {
	// Outcomes are keyed by extractor.
	Outcomes map[string]Outcome
	// Rows holds a slice of the extractor's row type for each table that got rows.
	Rows map[string]any
}

// Collect runs the named extractors, and those they need, and keeps all rows in memory.
func (p *Pass) Collect(ctx context.Context, config Config, names ...string) (Found, error) {
	list, err := WithNeeds(names...)
	if err != nil {
		return Found{}, err
	}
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
