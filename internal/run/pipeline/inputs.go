package pipeline

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/text/montage"
	"github.com/eegdb/eegdb/internal/timeline"
	"github.com/eegdb/eegdb/warehouse"
)

// sourceKey names what a step takes from a source of the user's choice.
type sourceKey struct {
	source string
	stages bool
}

// given holds a source's intervals by recording, and then by their key in Input.Prior.
type given map[string]map[string][]features.Interval

// giveEvents hands a step the discharges, or for the stager the stages, of the source that its parameters name.
func (p *planner) giveEvents(ctx context.Context, step *Step, r *warehouse.Recording, params features.Params) (err error) {
	own, _ := kinds.OfExtractor(step.Extractor)
	key := sourceKey{extractors.Text(params, "source"), own.Shape == kinds.Stages}
	if key.source == "" || key.source == warehouse.DefaultSource {
		return nil
	}
	if p.given[key] == nil {
		if p.given[key], err = readSource(ctx, p.w, key); err != nil {
			return err
		}
	}
	if step.Given = p.given[key][r.Name]; key.stages {
		step.Input = fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, step.Given)))
	}
	if step.Given == nil && step.Skip == "" {
		step.Skip = fmt.Sprintf("the source %q has no %s in this recording", key.source, key.what())
	}
	return nil
}

func (k sourceKey) what() string {
	if k.stages {
		return "wake, nrem or rem"
	}
	return "SWD"
}

// readSource returns a source's intervals on the primary channel of each recording where it has any.
func readSource(ctx context.Context, w *warehouse.Warehouse, key sourceKey) (given, error) {
	wanted := []string{kinds.SWD}
	if key.stages {
		wanted = kinds.Names(kinds.Stages)
	}
	reader, err := w.Read(ctx)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	rows, err := reader.Conn().QueryContext(ctx, `
		select recording, if(kind = 'swd', 'swds', kind), onset_s, onset_s + events.duration_s from events join recordings using (recording)
		where source = $1 and list_contains($2::varchar[], kind) and (channel is null or channel = primary_channel)`, key.source, wanted)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	found := given{}
	for rows.Next() {
		var recording, name string
		var v features.Interval
		if err := rows.Scan(&recording, &name, &v.Onset, &v.End); err != nil {
			return nil, err
		}
		if found[recording] == nil {
			found[recording] = map[string][]features.Interval{}
		}
		found[recording][name] = append(found[recording][name], v)
	}
	for _, sets := range found {
		for name, set := range sets {
			sets[name] = timeline.Union(set)
		}
	}
	if err := rows.Err(); err != nil || len(found) > 0 {
		return found, err
	}
	return nil, fmt.Errorf("the source %q has no %s; `eegdb status` lists the sources", key.source, key.what())
}

// giveEMG hands a task the muscle channel that a step's parameter emg asks for.
func giveEMG(task *Task, step *Step, r *warehouse.Recording, params features.Params) {
	var labels []string
	for _, c := range r.Channels {
		labels = append(labels, c.Name)
	}
	name := extractors.Text(params, "emg")
	switch {
	case name == "" || name == "none" || step.Skip != "" || step.Given != nil:
		return
	case name == "auto":
		name = montage.EMG(task.Channel.Name, labels)
	case !slices.Contains(labels, name):
		step.Skip = fmt.Sprintf("there is no channel %q to take as the EMG; choose from %s, or auto or none", name, strings.Join(labels, ", "))
		return
	}
	if i := slices.Index(labels, name); i >= 0 {
		task.EMG, step.Input = &r.Channels[i], name
	}
}
