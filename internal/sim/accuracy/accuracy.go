// Package accuracy measures the detectors against expert marks and simulated truth.
package accuracy

import (
	"context"
	"fmt"
	"math"
	"runtime"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/spindles"
	"github.com/eegdb/eegdb/features/swds"
	"github.com/eegdb/eegdb/features/theta"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/stat/agreement"
)

// Detector is an extractor with a profile and the settings that depart from it.
type Detector struct {
	Extractor string
	Profile   features.Profile
	Settings  []string
}

// Event is a found event, of any kind.
type Event struct {
	features.Interval
	MeanHz, StartHz, EndHz, AmplitudeUV, Score float64
}

// Detect returns the events in a channel. A skipped channel is an error.
func (d Detector) Detect(ctx context.Context, channel features.Channel) ([]Event, error) {
	config := extractors.Config{Profile: d.Profile}
	for _, setting := range d.Settings {
		if err := config.Set(d.Extractor + "." + setting); err != nil {
			return nil, err
		}
	}
	pass := extractors.Pass{Channel: channel, Workers: runtime.GOMAXPROCS(0)}
	found, err := pass.Collect(ctx, config, d.Extractor)
	if err != nil {
		return nil, err
	}
	outcome := found.Outcomes[d.Extractor]
	if outcome.Skipped != "" {
		return nil, fmt.Errorf("%s skipped the channel: %s", d.Extractor, outcome.Skipped)
	}
	events := make([]Event, len(outcome.Events))
	for i, v := range outcome.Events {
		switch rows := found.Rows[d.Extractor].(type) {
		case []swds.Row:
			events[i] = Event{v, rows[i].MeanHz, rows[i].StartHz, rows[i].EndHz, rows[i].AmplitudeUV, rows[i].Score}
		case []spindles.Row:
			events[i] = Event{v, rows[i].MeanHz, rows[i].StartHz, rows[i].EndHz, rows[i].AmplitudeUV, rows[i].Score}
		case []theta.Row:
			events[i] = Event{v, rows[i].MeanHz, rows[i].StartHz, rows[i].EndHz, rows[i].AmplitudeUV, rows[i].Score}
		default:
			events[i].Interval = v
		}
	}
	return events, nil
}

func intervals(events []Event) []features.Interval {
	set := make([]features.Interval, len(events))
	for i, e := range events {
		set[i] = e.Interval
	}
	return set
}

// Pooled is the key under which Score sums all cases.
const Pooled = "pooled"

// Scorer tallies found intervals against true ones.
type Scorer func(found, truth []features.Interval) agreement.Tally

// ByDreamsEvent scores by event, in the part of an excerpt that both experts scored.
func ByDreamsEvent(found, truth []features.Interval) agreement.Tally {
	return agreement.ByEvent(before(found, dreamsScoredS), truth)
}

// Score returns the tally of each name among the cases, and of all.
func (d Detector) Score(ctx context.Context, cases []Case, score Scorer) (map[string]agreement.Tally, error) {
	tallies := map[string]agreement.Tally{}
	for _, c := range cases {
		events, err := d.Detect(ctx, c.Channel)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", c.Name, err)
		}
		tally := score(intervals(events), c.Truth)
		tallies[c.Name], tallies[Pooled] = tallies[c.Name].Plus(tally), tallies[Pooled].Plus(tally)
	}
	return tallies, nil
}

// Recovery is how well planted events came back.
type Recovery struct {
	agreement.Tally
	// Slow tallies the slow spindles: the planted ones, and the false ones under 10 Hz.
	Slow agreement.Tally
	// Found and True are the matched events.
	Found []Event
	True  []simulate.Event
}

// Add matches the events found in one recording with those planted there.
func (r *Recovery) Add(found []Event, planted []simulate.Event) {
	truth := make([]features.Interval, len(planted))
	for i, e := range planted {
		if truth[i] = e.Interval; e.Class == "slow" {
			r.Slow.True++
		}
	}
	pairs := agreement.Pairs(intervals(found), truth)
	r.Tally = r.Plus(agreement.Tally{Shared: float64(len(pairs)), Found: float64(len(found)), True: float64(len(truth))})
	for i, e := range found {
		if len(pairs) == 0 || pairs[0].Found != i {
			if e.MeanHz < 10 {
				r.Slow.Found++
			}
			continue
		}
		match := planted[pairs[0].True]
		if match.Class == "slow" {
			r.Slow.Shared, r.Slow.Found = r.Slow.Shared+1, r.Slow.Found+1
		}
		r.Found, r.True, pairs = append(r.Found, e), append(r.True, match), pairs[1:]
	}
}

// Mean averages a measure over the matched events, leaving out those for which it is NaN.
func (r *Recovery) Mean(measure func(found Event, truth simulate.Event) float64) float64 {
	var sum, count float64
	for i, e := range r.Found {
		if x := measure(e, r.True[i]); !math.IsNaN(x) {
			sum, count = sum+x, count+1
		}
	}
	return sum / count
}

// FrequencyErrorHz is the mean absolute error of an event's mean frequency.
func (r *Recovery) FrequencyErrorHz() float64 {
	return r.Mean(func(e Event, truth simulate.Event) float64 { return math.Abs(e.MeanHz - truth.MeanHz) })
}

// DurationRatio is the mean duration found over the mean duration planted.
func (r *Recovery) DurationRatio() float64 {
	return r.Mean(func(e Event, _ simulate.Event) float64 { return e.Duration() }) /
		r.Mean(func(_ Event, truth simulate.Event) float64 { return truth.Duration() })
}

// kinds names what each extractor should find in a simulation.
var kinds = map[string]simulate.Kind{"swds": simulate.SWD, "spindles": simulate.Spindle, "theta_bursts": simulate.ThetaBurst}

// Recover runs the detector on simulated recordings.
func (d Detector) Recover(ctx context.Context, configs ...simulate.Config) (*Recovery, error) {
	var r Recovery
	for _, config := range configs {
		found, planted, err := d.simulated(ctx, config)
		if err != nil {
			return nil, err
		}
		r.Add(found, planted)
	}
	return &r, nil
}

// simulated returns what the detector finds in a simulated recording, and what it should.
func (d Detector) simulated(ctx context.Context, config simulate.Config) ([]Event, []simulate.Event, error) {
	recording := simulate.New(config)
	channel := recording.Channel()
	channel.Signal = recording.Samples()
	found, err := d.Detect(ctx, channel)
	return found, recording.Events(kinds[d.Extractor]), err
}

// Study returns the sessions of a simulated study, an hour each.
func Study(seed uint64) []simulate.Config {
	var configs []simulate.Config
	for _, session := range simulate.Study(seed, 3600, 400) {
		configs = append(configs, session.Config)
	}
	return configs
}
