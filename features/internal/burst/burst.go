// Package burst finds and measures short oscillations that wax and wane. Spindles and theta
// bursts are the same thing to it, in different bands.
package burst

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/base/evidence"
	"github.com/eegdb/eegdb/internal/timeline"
)

// Rule says what counts as a burst.
type Rule struct {
	MinHz        float64 `json:"min_hz" help:"lowest mean frequency, in hertz"`
	MaxHz        float64 `json:"max_hz" help:"highest mean frequency, in hertz"`
	Omega0       float64 `json:"omega0" help:"length of the Morlet wavelet: 6.28 has a standard deviation of one period"`
	EdgeOmega0   float64 `json:"edge_omega0" help:"length of the shorter wavelet that measures an event's edges and frequency"`
	SmoothS      float64 `json:"smooth_s" help:"time over which wavelet energy is averaged, in seconds"`
	Threshold    float64 `json:"threshold" help:"wavelet energy, in times the background's median, that an event must reach"`
	Release      float64 `json:"release" help:"share of the threshold down to which an event goes on"`
	Contrast     float64 `json:"contrast" help:"share of the threshold by which an event must also stand out from the 10 s on each side"`
	MinShare     float64 `json:"min_share" help:"least share of the 4-24 Hz energy that lies in the band"`
	MinDurationS float64 `json:"min_duration_s" help:"least time that an event stays above a quarter of its peak, in seconds"`
	MaxDurationS float64 `json:"max_duration_s" help:"longest event, in seconds"`
}

// ThetaRule returns the default rule for theta bursts.
func ThetaRule() Rule {
	return Rule{
		MinHz: 5, MaxHz: 9, Omega0: 2 * math.Pi, EdgeOmega0: 4.4, SmoothS: 0.2,
		Threshold: 12.5, Release: 0.4, Contrast: 0.75, MinShare: 0.5, MinDurationS: 0.35, MaxDurationS: 4,
	}
}

// Validate returns an error for each parameter that is out of range.
func (r *Rule) Validate() error {
	return errors.Join(
		scan.Between("min_hz", r.MinHz, 3, 29),
		scan.Between("max_hz", r.MaxHz, r.MinHz+1, 30),
		scan.Between("omega0", r.Omega0, 5, 20),
		scan.Between("edge_omega0", r.EdgeOmega0, 3, 20),
		scan.Between("contrast", r.Contrast, 0, 2),
		scan.Between("smooth_s", r.SmoothS, 0, 2),
		scan.Between("threshold", r.Threshold, 1, 1e6),
		scan.Between("release", r.Release, 0.01, 1),
		scan.Between("min_share", r.MinShare, 0, 1),
		scan.Between("min_duration_s", r.MinDurationS, 0.05, 20),
		scan.Between("max_duration_s", r.MaxDurationS, r.MinDurationS, 20),
	)
}

// Event is a measured burst. Amplitude is peak to peak, in the channel's unit.
type Event struct {
	features.Interval
	MeanHz, StartHz, EndHz, Amplitude, Score float64
	// excess is its peak energy, in times the background.
	excess float64
}

// Job is one extractor's pass over a channel.
type Job struct {
	Rule
	// Method, unless nil, finds the events in place of Rule, which then only guides their measuring.
	Method scan.Bound
	// Avoid lists intervals that no event of the default method may touch.
	Avoid []features.Interval
	// Ahead, if set, is the rule of a later extractor. Its events are found in the same pass
	// and left in Input.Shared, where a Job with that very rule picks them up.
	Ahead *Rule
	// Emit takes the events in order.
	Emit func([]Event) error
}

// outcome is what a rule found, in a stretch or in the whole channel.
type outcome struct {
	events   []Event
	readings []scan.Reading
}

// handover is an outcome left for a later extractor.
type handover struct {
	outcome
	usable, nrem []features.Interval
}

// Run finds the events outside artefacts and discharges.
func (j Job) Run(ctx context.Context, in features.Input) (features.Result, error) {
	clean, err := scan.Clean(in, 3*j.MaxHz)
	if err != nil {
		return features.Result{}, err
	}
	usable := timeline.Subtract(clean, scan.Spikes(in))
	result := features.Result{Analyzed: clean}
	var given []features.Interval
	if j.Method != nil {
		if given, result.Levels, err = j.Method(scan.Phase(in, 0, 0.8), usable); err != nil {
			return features.Result{}, err
		}
		// A candidate that runs into a discharge or an artefact is part of it.
		given = slices.DeleteFunc(timeline.Union(given), func(v features.Interval) bool {
			around := timeline.Overlapping(usable, v)
			return len(around) != 1 || v.Onset < around[0].Onset-1e-9 || v.End > around[0].End+1e-9
		})
		in, j.Avoid, j.Ahead = scan.Phase(in, 0.8, 1), nil, nil
	}
	var readings []scan.Reading
	keep := func(o outcome) error {
		readings = append(readings, o.readings...)
		var events []Event
		for _, e := range o.events {
			last, verdict := len(result.Events)-1, "overlaps another event"
			if len(timeline.Overlapping(j.Avoid, e.Interval)) == 0 && (last < 0 || e.Onset >= result.Events[last].End) {
				events, result.Events = append(events, e), append(result.Events, e.Interval)
				verdict = evidence.Found
			}
			if j.Method == nil {
				evidence.In(in.Shared).Candidate(e.Onset, e.End, e.excess, j.Threshold, verdict)
			}
		}
		if len(events) == 0 {
			return nil
		}
		return j.Emit(events)
	}
	if ready, ok := in.Shared[j.Rule].(*handover); ok && j.Method == nil && slices.Equal(ready.usable, usable) && slices.Equal(ready.nrem, in.Prior["nrem"]) {
		delete(in.Shared, j.Rule)
		in.Progress(1)
		err = keep(ready.outcome)
	} else {
		err = j.scan(ctx, in, usable, given, keep)
	}
	if j.Method == nil {
		result.Levels = history(readings, j.Rule)
	}
	return result, err
}

func (j Job) scan(ctx context.Context, in features.Input, usable, given []features.Interval, keep func(outcome) error) error {
	tape, err := scan.NewTape(in.Channel, usable)
	if err != nil {
		return err
	}
	grid, err := newGrid(j.Rule)
	if err != nil {
		return err
	}
	if j.Ahead != nil && (in.Shared == nil || evidence.In(in.Shared) != nil || !grid.serves(*j.Ahead)) {
		j.Ahead = nil
	}
	ahead := &handover{usable: usable, nrem: in.Prior["nrem"]}
	finders := make([]finder, max(in.Workers, 1))
	err = scan.Each(ctx, tape, in, func(s *scan.Stretch) (found [2]outcome, err error) {
		f := &finders[s.Worker]
		if err := f.load(ctx, s, grid); err != nil {
			return found, err
		}
		f.findPeers(in.Prior)
		if j.Method != nil {
			found[0] = f.given(j.Rule, given)
			return found, nil
		}
		if found[0] = f.find(j.Rule); j.Ahead != nil {
			found[1] = f.find(*j.Ahead)
		}
		return found, nil
	}, func(found [2]outcome) error {
		ahead.events, ahead.readings = append(ahead.events, found[1].events...), append(ahead.readings, found[1].readings...)
		return keep(found[0])
	})
	if err == nil && j.Ahead != nil {
		in.Shared[*j.Ahead] = ahead
	}
	return err
}
