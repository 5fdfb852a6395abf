package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/eegdb/eegdb/internal/file/settings"
	"github.com/eegdb/eegdb/internal/text/plural"
	"github.com/eegdb/eegdb/internal/text/shellword"
	"github.com/eegdb/eegdb/warehouse"
)

// Order is a Request in the user's own words.
type Order struct {
	// Only names the extractors to run, in place of the default ones.
	Only []string
	// Set, whose items are extractor.parameter=value, overrides Profile, which overrides the ConfigFile,
	// which overrides the study's settings.
	Set                 []string
	Profile, ConfigFile string
	// As keeps the runs under this name, beside the default ones.
	As                   string
	Recordings, Channels []string
	// Jobs is the number of cores to use; 0 means all.
	Jobs int
	// Progress, if set, is told the share of the work that is done. Any goroutine may call it.
	Progress func(fraction float64)
}

// Request reads and checks the order, with the settings of the warehouse in dir, which need not exist yet.
func (o Order) Request(dir string) (Request, error) {
	r := Request{Only: o.Only, Variant: o.As, Recordings: o.Recordings, Channels: o.Channels}
	if o.Jobs < 0 {
		return r, fmt.Errorf("--jobs must be 1 or more, not %d", o.Jobs)
	}
	if err := r.Config.Load(filepath.Join(dir, settings.FileName)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return r, err
	}
	if o.ConfigFile != "" {
		if err := r.Config.Load(o.ConfigFile); err != nil {
			return r, err
		}
	}
	if o.Profile != "" {
		if err := r.Config.SetProfile(o.Profile); err != nil {
			return r, err
		}
	}
	for _, setting := range o.Set {
		if err := r.Config.Set(setting); err != nil {
			return r, err
		}
	}
	return r, r.Validate()
}

// Plan is NewPlan for an order. It tells of settings that go unused, and of runs that will be replaced.
func (o Order) Plan(ctx context.Context, w *warehouse.Warehouse, notify func(string)) (Plan, error) {
	request, err := o.Request(w.Dir())
	if err != nil {
		return Plan{}, err
	}
	for _, name := range request.Unused() {
		if strings.Contains(strings.Join(o.Set, " "), name+".") {
			notify(fmt.Sprintf("warning: %s has settings but does not run; name it in --only", name))
		}
	}
	if err := derive(ctx, w, request, notify); err != nil {
		return Plan{}, err
	}
	plan, err := NewPlan(ctx, w, request)
	for _, text := range plan.Forecasts {
		notify(text)
	}
	if plan.Replaced > 0 {
		notify(fmt.Sprintf("replacing %s whose parameters or inputs have changed", plural.Count(plan.Replaced, "run")))
	}
	isBare := o.ConfigFile+o.Profile == "" && len(o.Set) == 0
	switch {
	case err != nil || len(plan.Tasks) == 0 || o.As != "" && o.As != warehouse.DefaultSource:
	case isBare && plan.Customised > 0:
		notify(fmt.Sprintf("warning: %s had a profile or parameters that this command and the study's settings do not give; "+
			"to keep such choices, store them with `eegdb settings` and extract again", plural.Count(plan.Customised, "run")))
	case !isBare:
		notify("A later extract or run goes back to the study's settings. To keep these choices: eegdb settings " + o.asSettings())
	}
	return plan, err
}

// asSettings returns the arguments with which `eegdb settings` stores the order's choices.
func (o Order) asSettings() string {
	var words []string
	if o.ConfigFile != "" {
		words = append(words, "--from", o.ConfigFile)
	}
	if o.Profile != "" {
		words = append(words, "profile="+o.Profile)
	}
	words = append(words, o.Set...)
	for i, word := range words {
		words[i] = shellword.Quote(word)
	}
	return strings.Join(words, " ")
}

// WarnOfUnsoundRuns says, once the plan is done, what would make a comparison between recordings unsound.
func (p Plan) WarnOfUnsoundRuns(ctx context.Context, w *warehouse.Warehouse, notify func(string)) error {
	if p.LeavesAllAlike {
		return nil
	}
	catalog, err := w.Catalog(ctx)
	if err != nil {
		return err
	}
	for _, warning := range Warnings(Status(catalog)) {
		notify("warning: " + warning)
	}
	return nil
}
