// Package pipeline works out which runs a warehouse lacks, computes them without holding the
// database, and commits them.
package pipeline

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/text/montage"
	"github.com/eegdb/eegdb/warehouse"
)

// Task is all that is to be done on one channel. It is complete without the database, and
// travels to cluster workers as JSON.
type Task struct {
	Recording string              `json:"recording"`
	SignalKey string              `json:"signal_key"`
	Channel   warehouse.Channel   `json:"channel"`
	Peers     []warehouse.Channel `json:"peers,omitempty"`
	EMG       *warehouse.Channel  `json:"emg,omitempty"`
	Variant   string              `json:"variant"`
	Profile   features.Profile    `json:"profile"`
	Steps     []Step              `json:"steps"`
}

// Step is one extractor of a task.
type Step struct {
	Extractor string `json:"extractor"`
	setting
	Needs map[string]setting `json:"needs"`
	// Given replaces the events of the extractors that the step needs.
	Given map[string][]features.Interval `json:"given,omitempty"`
	// Skip is why the channel is not to be analysed.
	Skip string `json:"skip,omitempty"`
	// RunID is zero for a step that only feeds later ones and is not stored.
	RunID int64 `json:"run_id,omitempty"`
}

// setting is all that an extractor's rows depend on besides its own channel.
type setting struct {
	Version int             `json:"version"`
	Params  json.RawMessage `json:"params"`
	// Input names the EMG channel, or is a digest of a lab's hypnogram.
	Input string `json:"input,omitempty"`
}

// Plan is the work that a request leaves to do.
type Plan struct {
	Tasks []Task
	// Current counts the runs that are up to date, and Replaced those that the tasks will replace.
	Current, Replaced int
	// Customised counts those replaced that had other parameters in the same version.
	Customised int
	// LeavesAllAlike says that the plan covers everything and replaces nothing, so that it cannot
	// leave runs stale or unlike each other.
	LeavesAllAlike bool
	// Forecasts say what unusually long work lies ahead.
	Forecasts []string
}

func (t Task) String() string { return t.Recording + ", channel " + t.Channel.Name }

// RunIDs returns the runs that the task stores.
func (t Task) RunIDs() []int64 {
	var ids []int64
	for _, step := range t.Steps {
		if step.RunID != 0 {
			ids = append(ids, step.RunID)
		}
	}
	return ids
}

// planner holds what planning any channel needs.
type planner struct {
	Request
	catalog *warehouse.Catalog
	// chain is every extractor involved, in running order.
	chain []features.Extractor
	w     *warehouse.Warehouse
	given map[sourceKey]given
	plan  Plan
}

// NewPlan finds the runs that are missing, or whose signal, parameters or version have changed.
func NewPlan(ctx context.Context, w *warehouse.Warehouse, request Request) (Plan, error) {
	p := planner{Request: request.withDefaults(), w: w, given: map[sourceKey]given{}}
	var err error
	if p.chain, err = p.validate(); err != nil {
		return Plan{}, err
	}
	if p.catalog, err = w.Catalog(ctx, p.Recordings...); err != nil {
		return Plan{}, err
	}
	if err := p.checkNames(); err != nil {
		return Plan{}, err
	}
	if err := p.checkVariant(ctx); err != nil {
		return Plan{}, err
	}
	for _, name := range p.catalog.Names() {
		recording := p.catalog.Recordings[name]
		for _, channel := range recording.Channels {
			if len(p.Channels) > 0 && !slices.Contains(p.Channels, channel.Name) {
				continue
			}
			if err := p.planChannel(ctx, recording, channel); err != nil {
				return Plan{}, err
			}
		}
	}
	p.plan.LeavesAllAlike = p.plan.Replaced+len(request.Only)+len(request.Recordings)+len(request.Channels) == 0
	return p.plan, nil
}

func (p *planner) planChannel(ctx context.Context, r *warehouse.Recording, channel warehouse.Channel) error {
	task := Task{Recording: r.Name, SignalKey: r.SignalKey(), Channel: channel, Variant: p.Variant, Profile: p.Config.Profile}
	settings := map[string]setting{}
	for _, e := range p.chain {
		spec := e.Spec()
		if spec.WholeRecording && channel.Name != r.PrimaryChannel {
			continue
		}
		slot := warehouse.Slot{Recording: r.Name, Channel: channel.Name, Extractor: spec.Name, Variant: p.Variant}
		params, err := p.paramsFor(e, slot)
		if err != nil {
			return err
		}
		step := Step{Extractor: spec.Name, setting: setting{Version: spec.Version}, Needs: map[string]setting{}, Skip: p.notEEG(r, channel)}
		if step.Params, err = json.Marshal(params); err != nil {
			return err
		}
		if err := p.giveEvents(ctx, &step, r, params); err != nil {
			return err
		}
		giveEMG(&task, &step, r, params)
		settings[spec.Name] = step.setting
		needs, _ := extractors.WithNeeds(spec.Needs...)
		for _, need := range needs {
			step.Needs[need.Spec().Name] = settings[need.Spec().Name]
		}
		var peers []warehouse.Channel
		if spec.WholeRecording {
			peers = slices.DeleteFunc(slices.Clone(r.Channels), func(c warehouse.Channel) bool {
				return c.Name == channel.Name || p.notEEG(r, c) != "" || (len(p.Channels) > 0 || c.Derived()) && !slices.Contains(p.Channels, c.Name)
			})
			task.Peers = peers
		}
		if p.stores(spec.Name) {
			id := runID(task.SignalKey, slot, step, peers)
			switch old, exists := p.catalog.Runs[slot]; {
			case old.ID == id:
				p.plan.Current++
			case exists:
				if p.plan.Replaced++; old.Version == spec.Version && old.Params != string(step.Params) {
					p.plan.Customised++
				}
				fallthrough
			default:
				step.RunID = id
				p.forecast(params, channel, peers)
			}
		}
		task.Steps = append(task.Steps, step)
	}
	if task.Steps = necessary(task.Steps); len(task.Steps) > 0 {
		p.plan.Tasks = append(p.plan.Tasks, task)
	}
	return nil
}

// costly is implemented by parameters whose work grows fast with the number of channels.
type costly interface {
	Forecast(channels int, rateHz float64) string
}

func (p *planner) forecast(params features.Params, channel warehouse.Channel, peers []warehouse.Channel) {
	if c, ok := params.(costly); ok {
		if text := c.Forecast(1+len(peers), channel.Rate); text != "" && !slices.Contains(p.plan.Forecasts, text) {
			p.plan.Forecasts = append(p.plan.Forecasts, text)
		}
	}
}

// paramsFor returns the request's parameters. An extractor that was not asked for keeps those
// of its stored run, so that new spindles avoid the very discharges that the warehouse shows.
func (p *planner) paramsFor(e features.Extractor, slot warehouse.Slot) (features.Params, error) {
	if !slices.Contains(p.Only, slot.Extractor) && !p.Config.Sets(slot.Extractor) {
		for _, slot.Variant = range []string{p.Variant, warehouse.DefaultSource} {
			if run, ok := p.catalog.Runs[slot]; ok && run.Profile == string(p.Config.Profile) && run.Version == e.Spec().Version {
				return extractors.DecodeParams(e, []byte(run.Params))
			}
		}
	}
	return p.Config.Params(e)
}

// notEEG returns why a channel is left alone. The user's choice outranks the label: naming the
// channel now, as the primary one, or for an earlier run.
func (p *planner) notEEG(r *warehouse.Recording, c warehouse.Channel) string {
	reason := montage.NotEEG(c.Name, c.Unit)
	earlier, exists := p.catalog.Runs[warehouse.Slot{Recording: r.Name, Channel: c.Name, Extractor: alwaysStored, Variant: p.Variant}]
	if reason == "" || slices.Contains(p.Channels, c.Name) || c.Name == r.PrimaryChannel || exists && earlier.Skipped == "" {
		return ""
	}
	return reason + "; name it with --channels to analyse it"
}

// necessary keeps the steps that are stored and those that they need.
func necessary(steps []Step) []Step {
	needed := map[string]bool{}
	for _, step := range steps {
		if step.RunID != 0 {
			needed[step.Extractor] = true
			for name := range step.Needs {
				needed[name] = true
			}
		}
	}
	return slices.DeleteFunc(steps, func(step Step) bool { return !needed[step.Extractor] })
}

// runID hashes all that a run's rows depend on. It has at most 15 digits, so that R, JSON and
// spreadsheets hold it exactly.
func runID(signalKey string, slot warehouse.Slot, step Step, peers []warehouse.Channel) int64 {
	hash := sha256.New()
	fmt.Fprintln(hash, signalKey)
	_ = json.NewEncoder(hash).Encode([]any{slot, step, peers})
	return 1 + int64(binary.BigEndian.Uint64(hash.Sum(nil))%999_999_999_999_999)
}
