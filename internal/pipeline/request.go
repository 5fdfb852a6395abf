package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/timeline"
	"github.com/eegdb/eegdb/warehouse"
)

// alwaysStored is kept with any other extractor, because it explains their analysed time.
const alwaysStored = "artifacts"

// Request says what to extract. The zero value asks for the default extractors on everything.
type Request struct {
	Config extractors.Config
	// Only names the extractors to store; those they need are computed but not stored.
	Only []string
	// Variant is the name to store the runs under.
	Variant              string
	Recordings, Channels []string
}

// Defaults returns the extractors that run unless others are named.
func Defaults() []string {
	var names []string
	for _, e := range extractors.All {
		if !e.Spec().Optional {
			names = append(names, e.Spec().Name)
		}
	}
	return names
}

func (r Request) withDefaults() Request {
	r.Variant = cmp.Or(r.Variant, warehouse.DefaultSource)
	r.Config.Profile = cmp.Or(r.Config.Profile, features.Rat)
	if len(r.Only) == 0 {
		r.Only = Defaults()
	}
	return r
}

func (r Request) stores(extractor string) bool {
	return extractor == alwaysStored || slices.Contains(r.Only, extractor)
}

// Validate checks all that can be checked without a warehouse.
func (r Request) Validate() error {
	_, err := r.withDefaults().validate()
	return err
}

// Unused returns the extractors that have settings but will not run.
func (r Request) Unused() []string {
	chain, _ := extractors.WithNeeds(r.withDefaults().Only...)
	var names []string
	for _, e := range extractors.All {
		name := e.Spec().Name
		if r.Config.Sets(name) && !slices.ContainsFunc(chain, func(c features.Extractor) bool { return c.Spec().Name == name }) {
			names = append(names, name)
		}
	}
	return names
}

func (r Request) validate() ([]features.Extractor, error) {
	switch {
	case r.Variant == warehouse.ReviewedSource:
		return nil, fmt.Errorf("the name %q is kept for the workbench's decisions; choose another for --as", r.Variant)
	case strings.TrimSpace(r.Variant) != r.Variant || strings.ContainsAny(r.Variant, ",+"):
		return nil, fmt.Errorf("queries could not ask for the name %q, as + and commas join sources; leave those and outer spaces out of --as", r.Variant)
	}
	chain, err := extractors.WithNeeds(r.Only...)
	if err != nil {
		return nil, err
	}
	for _, e := range chain {
		if _, err := r.Config.Params(e); err != nil {
			return nil, err
		}
	}
	return chain, nil
}

// checkNames refuses a recording or channel that matches nothing.
func (p *planner) checkNames() error {
	for _, name := range p.Recordings {
		if p.catalog.Recordings[name] == nil {
			return fmt.Errorf("there is no recording %q; `eegdb status` lists them", name)
		}
	}
	var known []string
	for _, r := range p.catalog.Recordings {
		for _, c := range r.Channels {
			known = append(known, c.Name)
		}
	}
	slices.Sort(known)
	for _, name := range p.Channels {
		if _, found := slices.BinarySearch(known, name); !found {
			return fmt.Errorf("there is no channel %q; choose from %q", name, slices.Compact(known))
		}
	}
	return nil
}

// readSources checks the variant's name against the marks, and loads the discharges of each
// source that a parameter names.
func (p *planner) readSources(ctx context.Context, w *warehouse.Warehouse) (err error) {
	p.discharges = map[string]map[string][]features.Interval{}
	for _, e := range p.chain {
		params, _ := p.Config.Params(e)
		if source := dischargeSource(params); source != "" {
			p.discharges[source] = nil
		}
	}
	if p.Variant == warehouse.DefaultSource && len(p.discharges) == 0 {
		return nil
	}
	reader, err := w.Read(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, reader.Close()) }()
	var taken bool
	if err := reader.Conn().QueryRowContext(ctx, "select exists (from mark_lists where source = $1)", p.Variant).Scan(&taken); err != nil {
		return err
	}
	if taken {
		return fmt.Errorf("%q is a source of marks; choose another name for --as", p.Variant)
	}
	for source := range p.discharges {
		if p.discharges[source], err = readDischarges(ctx, reader, source); err != nil {
			return err
		}
	}
	return nil
}

func dischargeSource(params features.Params) string {
	if source := extractors.Text(params, "source"); source != warehouse.DefaultSource {
		return source
	}
	return ""
}

// readDischarges returns a source's SWD on the primary channel of each recording where it has any.
func readDischarges(ctx context.Context, reader *warehouse.Reader, source string) (map[string][]features.Interval, error) {
	rows, err := reader.Conn().QueryContext(ctx, `
		select recording, onset_s, onset_s + events.duration_s from events join recordings using (recording)
		where source = $1 and kind = 'swd' and (channel is null or channel = primary_channel)`, source)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	found := map[string][]features.Interval{}
	for rows.Next() {
		var recording string
		var v features.Interval
		if err := rows.Scan(&recording, &v.Onset, &v.End); err != nil {
			return nil, err
		}
		found[recording] = append(found[recording], v)
	}
	if err := rows.Err(); err != nil || len(found) > 0 {
		return found, err
	}
	return nil, fmt.Errorf("the source %q has no SWD; `eegdb status` lists the sources", source)
}

func (p *planner) giveDischarges(step *Step, r *warehouse.Recording, params features.Params) {
	source := dischargeSource(params)
	if source == "" {
		return
	}
	step.Given = map[string][]features.Interval{"swds": timeline.Union(p.discharges[source][r.Name])}
	if len(step.Given["swds"]) == 0 && step.Skip == "" {
		step.Skip = fmt.Sprintf("the source %q has no SWD in this recording", source)
	}
}
