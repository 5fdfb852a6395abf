package pipeline

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/text/plural"
	"github.com/eegdb/eegdb/warehouse"
)

// State says whether a slot's rows can be relied on.
type State string

// The states.
const (
	Done    State = "done"
	Skipped State = "skipped"
	// Stale rows come from an older algorithm, or were built on events that have since changed.
	Stale   State = "stale"
	Missing State = "missing"
)

// SlotStatus is the state of one extractor on one channel.
type SlotStatus struct {
	warehouse.Run
	State State
	// Reason explains Skipped and Stale.
	Reason string
}

// Status lists every run, and every default run that is missing, in order.
func Status(catalog *warehouse.Catalog) []SlotStatus {
	var list []SlotStatus
	for _, run := range catalog.Runs {
		status := SlotStatus{Run: run, State: Done}
		if reason := staleness(catalog, run); reason != "" {
			status.State, status.Reason = Stale, reason
		} else if run.Skipped != "" {
			status.State, status.Reason = Skipped, run.Skipped
		}
		list = append(list, status)
	}
	defaults := Defaults()
	for _, r := range catalog.Recordings {
		for _, channel := range r.Channels {
			for _, extractor := range defaults {
				slot := warehouse.Slot{Recording: r.Name, Channel: channel.Name, Extractor: extractor, Variant: warehouse.DefaultSource}
				if _, exists := catalog.Runs[slot]; !exists {
					list = append(list, SlotStatus{Run: warehouse.Run{Slot: slot}, State: Missing})
				}
			}
		}
	}
	slices.SortFunc(list, func(a, b SlotStatus) int {
		return cmp.Or(cmp.Compare(a.Recording, b.Recording), cmp.Compare(a.Channel, b.Channel),
			cmp.Compare(a.Variant, b.Variant), cmp.Compare(a.Extractor, b.Extractor))
	})
	return list
}

func staleness(catalog *warehouse.Catalog, run warehouse.Run) string {
	e, err := extractors.Find(run.Extractor)
	if err != nil {
		return "this eegdb has no such extractor"
	}
	if version := e.Spec().Version; run.Version != version {
		return fmt.Sprintf("made by version %d of the extractor, which is now at %d", run.Version, version)
	}
	if e.Spec().WholeRecording && catalog.Recordings[run.Recording].PrimaryChannel != run.Channel {
		return "the primary channel has changed"
	}
	var needs map[string]setting
	if err := json.Unmarshal([]byte(run.Needs), &needs); err != nil {
		return "its provenance cannot be read"
	}
	for _, name := range slices.Sorted(maps.Keys(needs)) {
		slot := run.Slot
		slot.Extractor = name
		if now, exists := catalog.Runs[slot]; exists && (now.Version != needs[name].Version || now.Params != string(needs[name].Params)) {
			return fmt.Sprintf("built on other %s than the warehouse now holds", name)
		}
	}
	return ""
}

// Warnings says what would make a comparison between recordings unsound.
func Warnings(statuses []SlotStatus) []string {
	type key struct{ extractor, variant string }
	params, stale := map[key]map[string]bool{}, map[key]int{}
	for _, s := range statuses {
		k := key{s.Extractor, s.Variant}
		if params[k] == nil {
			params[k] = map[string]bool{}
		}
		if s.State == Stale {
			stale[k]++
		}
		if s.State != Missing && s.Skipped == "" {
			params[k][s.Params] = true
		}
	}
	var warnings []string
	for k, sets := range params {
		if len(sets) > 1 {
			warnings = append(warnings, fmt.Sprintf("the %s runs of %s use %d different sets of parameters; extract all recordings alike before comparing them",
				k.variant, k.extractor, len(sets)))
		}
		if stale[k] > 0 {
			warnings = append(warnings, fmt.Sprintf("%d %s runs of %s are stale; `eegdb extract --only %s` renews them", stale[k], k.variant, k.extractor, k.extractor+asFlag(k.variant)))
		}
	}
	slices.Sort(warnings)
	return warnings
}

func asFlag(variant string) string {
	if variant == warehouse.DefaultSource {
		return ""
	}
	return fmt.Sprintf(" --as %q", variant)
}

// Reasons gives one line for each reason among skipped runs, with the channels that share it.
func Reasons(skipped []warehouse.Run) []string {
	type group struct {
		reason               string
		channels, extractors []string
	}
	groups := map[string]*group{}
	slices.SortFunc(skipped, func(a, b warehouse.Run) int {
		return cmp.Or(cmp.Compare(a.Recording, b.Recording), cmp.Compare(a.Channel, b.Channel))
	})
	for _, run := range skipped {
		key := strings.ReplaceAll(run.Skipped, strconv.Quote(run.Channel), "")
		if groups[key] == nil {
			groups[key] = &group{reason: run.Skipped}
		}
		g := groups[key]
		g.channels = slices.Compact(append(g.channels, run.Recording+", channel "+run.Channel))
		if name := run.Extractor + asFlag(run.Variant); !slices.Contains(g.extractors, name) {
			g.extractors = append(g.extractors, name)
		}
	}
	var lines []string
	for _, g := range groups {
		which := g.channels[0]
		if more := len(g.channels) - 1; more > 0 {
			which += fmt.Sprintf(", and %s that `eegdb status --runs` lists", plural.Count(more, "more channel"))
		}
		slices.Sort(g.extractors)
		lines = append(lines, fmt.Sprintf("skipped %s (%s): %s", which, strings.Join(g.extractors, ", "), g.reason))
	}
	slices.Sort(lines)
	return lines
}
