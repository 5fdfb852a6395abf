package scan

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/timeline"
)

// Default is the name of each detector's own method.
const Default = "default"

// Method is a published way of finding events. It returns candidate intervals and the levels
// it settled on; the detector cuts them to usable, measures them and emits the rows. usable is
// the time outside gaps and artefacts and, for spindles and theta bursts, outside discharges.
type Method[P any] func(ctx context.Context, in features.Input, usable []features.Interval, params P) (found []features.Interval, levels map[string]any, err error)

// Bound is a Method with its parameters filled in.
type Bound func(in features.Input, usable []features.Interval) ([]features.Interval, map[string]any, error)

// With binds the method to its parameters. It returns nil for a nil method.
func (m Method[P]) With(ctx context.Context, params P) Bound {
	if m == nil {
		return nil
	}
	return func(in features.Input, usable []features.Interval) ([]features.Interval, map[string]any, error) {
		return m(ctx, in, usable, params)
	}
}

// HighestHz returns the highest frequency that a method looks at. The published ones get the recorder's own samples.
func HighestHz(method string) float64 {
	if method == Default {
		return Rate / 2
	}
	return math.Inf(1)
}

// CheckMethod returns an error unless name is Default or in the table.
func CheckMethod[P any](name string, table map[string]Method[P]) error {
	if _, ok := table[name]; ok || name == Default {
		return nil
	}
	names := append([]string{Default}, slices.Sorted(maps.Keys(table))...)
	return fmt.Errorf("there is no method %q; choose from %s", name, strings.Join(names, ", "))
}

// Between returns an error unless the named parameter lies from lo to hi.
func Between(name string, value, lo, hi float64) error {
	if value >= lo && value <= hi {
		return nil
	}
	return fmt.Errorf("%s must be from %g to %g, not %g", name, lo, hi, value)
}

// Microvolts returns an amplitude as it is stored: NaN, for NULL, unless the unit is known.
func Microvolts(channel features.Channel, amplitude float64) float64 {
	if channel.Unit != "uV" {
		return math.NaN()
	}
	return amplitude
}

// Phase returns in with its progress mapped onto the part from lo to hi of the whole.
func Phase(in features.Input, lo, hi float64) features.Input {
	report := in.Progress
	in.Progress = func(fraction float64) { report(lo + fraction*(hi-lo)) }
	return in
}

// NearMisses is the key in Input.Prior of the runs of spikes that did not count as discharges.
const NearMisses = "near_misses"

// Emit is in.Emit, unless there are no rows.
func Emit[Row any](in features.Input, table string, rows []Row) error {
	if len(rows) == 0 {
		return nil
	}
	return in.Emit(table, rows)
}

// Stages are the keys in Input.Prior of the sleep stages.
var Stages = []string{"wake", "nrem", "rem"}

// Spikes returns the time in discharges and near misses.
func Spikes(in features.Input) []features.Interval {
	return timeline.Union(in.Prior["swds"], in.Prior[NearMisses])
}
