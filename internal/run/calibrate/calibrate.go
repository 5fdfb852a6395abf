// Package calibrate fits a detector's thresholds to the marks in a warehouse.
package calibrate

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/run/calibrate/fit"
	"github.com/eegdb/eegdb/internal/timeline"
	"github.com/eegdb/eegdb/warehouse"
)

// Selection says which marks to fit to.
type Selection struct {
	Kind string
	// Sources are joined. None means the only one that has the kind.
	Sources []string
	// Recordings, if any, are the only ones used. Channel replaces the primary one.
	Recordings []string
	Channel    string
	// Window is the time of each recording that was marked.
	Window features.Interval
}

// Load returns the recordings with a signal that the sources have looked at, and the sources.
// It holds the database only while it runs.
func Load(ctx context.Context, w *warehouse.Warehouse, s Selection, notify func(string)) ([]fit.Recording, []string, error) {
	catalog, err := w.Catalog(ctx, s.Recordings...)
	if err != nil {
		return nil, nil, err
	}
	for _, name := range s.Recordings {
		if catalog.Recordings[name] == nil {
			return nil, nil, fmt.Errorf("there is no recording %q; `eegdb status` lists them", name)
		}
	}
	holdings, err := w.Holdings(ctx)
	if err != nil {
		return nil, nil, err
	}
	reader, err := w.Read(ctx)
	if err != nil {
		return nil, nil, err
	}
	defer reader.Close()
	lists, err := reader.MarkLists(ctx, catalog.Names())
	if err != nil {
		return nil, nil, err
	}
	if err := s.chooseSources(lists); err != nil {
		return nil, nil, err
	}
	var recordings []fit.Recording
	for _, name := range catalog.Names() {
		stored := catalog.Recordings[name]
		at := slices.IndexFunc(stored.Channels, func(c warehouse.Channel) bool {
			return strings.EqualFold(c.Name, cmp.Or(s.Channel, stored.PrimaryChannel))
		})
		own := slices.DeleteFunc(lists[name], func(l warehouse.MarkList) bool { return !slices.Contains(s.Sources, l.Source) })
		if len(own) == 0 {
			continue
		}
		if at < 0 {
			notify(fmt.Sprintf("warning: %s is left out: it has marks but no %s", name, strings.TrimSpace("signal "+s.Channel)))
			continue
		}
		r := fit.Recording{
			Name: name, Subject: cmp.Or(holdings.Cohort[name].Subject, name), Use: opener(w.Path(stored.Channels[at].Path)),
			Scored: features.Interval{Onset: s.Window.Onset, End: min(s.Window.End, stored.Duration)},
		}
		var elsewhere bool
		if r.Marks, elsewhere = s.marks(own, stored.Channels[at].Name); elsewhere && len(r.Marks) == 0 {
			notify(fmt.Sprintf("warning: %s is left out: its marks are on other channels than %s; choose one with --channel", name, stored.Channels[at].Name))
			continue
		}
		if r.Scored.Duration() > 0 {
			warnOfUnmarkedEnd(r, notify)
			recordings = append(recordings, r)
		}
	}
	if len(recordings) == 0 {
		return nil, nil, fmt.Errorf("no recording has both a signal and %s marks in the time chosen", s.Kind)
	}
	return recordings, s.Sources, nil
}

func (s *Selection) chooseSources(lists map[string][]warehouse.MarkList) error {
	have := map[string]bool{}
	for _, own := range lists {
		for _, list := range own {
			// Reviews hold corrections, not a whole list of events.
			if list.Source != warehouse.ReviewedSource && slices.ContainsFunc(list.Marks, func(m warehouse.Mark) bool { return m.Kind == s.Kind }) {
				have[list.Source] = true
			}
		}
	}
	names := slices.Sorted(maps.Keys(have))
	switch {
	case len(names) == 0:
		return fmt.Errorf("there are no %s marks to fit to; `eegdb marks` imports them", s.Kind)
	case len(s.Sources) == 0 && len(names) > 1:
		return fmt.Errorf("several sources have %s marks; choose with --reference from %s, or join them as in %s",
			s.Kind, strings.Join(names, ", "), strings.Join(names[:2], "+"))
	case len(s.Sources) == 0:
		s.Sources = names
	}
	for _, source := range s.Sources {
		if !have[source] {
			return fmt.Errorf("%q is not a list of %s marks; choose from %s", source, s.Kind, strings.Join(names, ", "))
		}
	}
	return nil
}

// marks returns the union of the marks for a channel, and whether any are for another one.
func (s Selection) marks(lists []warehouse.MarkList, channel string) (marks []features.Interval, elsewhere bool) {
	for _, list := range lists {
		for _, m := range list.Marks {
			switch {
			case m.Kind != s.Kind:
			case m.Channel == "" || m.Channel == channel:
				marks = append(marks, features.Interval{Onset: m.Onset, End: m.Onset + m.Duration})
			default:
				elsewhere = true
			}
		}
	}
	return timeline.Union(marks), elsewhere
}

// warnOfUnmarkedEnd guards against a scorer who stopped early: every later event would count as false.
func warnOfUnmarkedEnd(r fit.Recording, notify func(string)) {
	const manyMarks, longShare = 10, 1.0 / 3
	if n := len(r.Marks); n >= manyMarks && r.Scored.End-r.Marks[n-1].End > longShare*r.Scored.Duration() {
		notify(fmt.Sprintf("warning: the marks of %s end at %.0f s of %.0f s; if the rest was not scored, leave it out with --to",
			r.Name, r.Marks[n-1].End, r.Scored.End))
	}
}

func opener(path string) func(func(features.Channel) error) error {
	return func(use func(features.Channel) error) error {
		file, err := signalfile.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		return use(file.Channel())
	}
}

// ConfigFile returns the fitted configuration under a comment that says how it scored.
func ConfigFile(p fit.Problem, r fit.Result, sources []string) ([]byte, error) {
	var out bytes.Buffer
	fmt.Fprintf(&out, "# eegdb calibrate fitted %s of [%s] to the marks of %q.\n",
		strings.Join(r.Parameters, ", "), p.Extractor.Spec().Name, strings.Join(sources, "+"))
	fmt.Fprintf(&out, "# %s.\n", Verdict(p, r))
	err := r.Config.Write(&out)
	return out.Bytes(), err
}

// Verdict states the score on the data left out.
func Verdict(p fit.Problem, r fit.Result) string {
	unit := "event"
	if p.ByTime {
		unit = "time"
	}
	return fmt.Sprintf("F1 by %s on data left out of the fit (by %s): %.3f, against %.3f before",
		unit, r.Split, p.Tally(r.LeftOut.Fitted).F1(), p.Tally(r.LeftOut.Start).F1())
}
