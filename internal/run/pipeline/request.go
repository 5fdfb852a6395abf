package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/extractors"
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
			return fmt.Errorf("there is no channel %q; choose from %q, or name the difference of two, as in Fr-Cb", name, slices.Compact(known))
		}
	}
	return nil
}

// checkVariant refuses a name that a source of marks has.
func (p *planner) checkVariant(ctx context.Context) error {
	if p.Variant == warehouse.DefaultSource {
		return nil
	}
	reader, err := p.w.Read(ctx)
	if err != nil {
		return err
	}
	defer reader.Close()
	var taken bool
	err = reader.Conn().QueryRowContext(ctx, "select exists (from mark_lists where source = $1)", p.Variant).Scan(&taken)
	if taken {
		return fmt.Errorf("%q is a source of marks; choose another name for --as", p.Variant)
	}
	return err
}
