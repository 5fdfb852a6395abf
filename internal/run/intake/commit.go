package intake

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/eegdb/eegdb/warehouse"
)

// commit takes the database for writing only if something changes.
func (f *flow) commit(ctx context.Context) error {
	after, _ := f.held.Cohort.With(f.facts())
	staged, err := f.Warehouse.Staged()
	if err != nil {
		return err
	}
	changes := staged > 0 || len(f.held.Cohort.Changed(after)) > 0 ||
		slices.ContainsFunc(f.jobs, func(j *job) bool { return j.action != Unchanged || len(j.info.Channels) == 0 }) ||
		slices.ContainsFunc(f.sheets, func(s *cohortSheet) bool { return !slices.Equal(s.columns(), f.held.SheetColumns[s.absolute]) })
	if !changes {
		return nil
	}
	return f.Warehouse.Update(ctx, func(tx *warehouse.Tx) error {
		now, err := tx.Holdings(ctx)
		if err != nil {
			return err
		}
		for _, j := range f.jobs {
			if r := now.Recordings[j.name]; len(j.info.Channels) > 0 && (r == nil || r.SignalKey() != j.recording.SignalKey()) {
				j.fail("the name %q or this content turned out to be taken; run the command again to see by what", j.name)
			}
		}
		f.dropFailed()
		if err := tx.SetFacts(ctx, f.facts()); err != nil {
			return err
		}
		for _, s := range f.sheets {
			if err := tx.SetSheetColumns(ctx, s.absolute, s.columns()); err != nil {
				return err
			}
		}
		return errors.Join(f.warnOfLateMarks(ctx, tx), f.warnOfNeighbours(ctx, tx), f.putAnnotationFiles(ctx, tx, now))
	})
}

// warnOfLateMarks finds imported marks that a recording's new length leaves outside it.
func (f *flow) warnOfLateMarks(ctx context.Context, tx *warehouse.Tx) error {
	var resized []string
	lengths := map[string]float64{}
	for _, j := range slices.Concat(f.jobs, f.described) {
		length := cmp.Or(j.facts.Duration, j.info.Duration())
		if before, known := f.held.Cohort[j.name]; known && length > 0 && length != before.Duration && (j.action != Unchanged || j.path == "") {
			resized, lengths[j.name] = append(resized, j.name), length
		}
	}
	lists, err := tx.MarkLists(ctx, resized)
	for _, name := range resized {
		for _, l := range lists[name] {
			if n := len(l.Marks); n > 0 && l.Marks[n-1].Onset > lengths[name] && l.Source != warehouse.AnnotationSource {
				f.warn("%s lasts %g s, but its marks from %s go on to %g s; correct its length, or import them again with the right --times and --start", name, lengths[name], l.Origin, l.Marks[n-1].Onset)
			}
		}
	}
	return err
}

// report fills in the result, and tells of every stored value that changed.
func (f *flow) report() {
	after, _ := f.held.Cohort.With(f.facts())
	for _, j := range slices.Concat(f.jobs, f.described) {
		item := Item{Recording: j.name, Path: j.source.Path, Action: j.action, Facts: after[j.name], Options: j.options, MorePaths: j.morePaths}
		for _, c := range j.info.Channels {
			item.Channels = append(item.Channels, c.Label)
		}
		if len(item.Channels) > 0 {
			f.Recordings = append(f.Recordings, j.name)
		}
		if before, known := f.held.Cohort[j.name]; known && f.noteChanges(j.name, before, item.Facts) && item.Action == Unchanged {
			item.Action = Updated
		}
		if item.Facts.Duration == 0 || j.action != Unchanged && len(item.Channels) > 0 {
			item.Facts.Duration = cmp.Or(j.info.Duration(), item.Facts.Duration)
		}
		f.Items = append(f.Items, item)
	}
	slices.Sort(f.Recordings)
	slices.SortStableFunc(f.Items, func(a, b Item) int { return cmp.Compare(a.Recording, b.Recording) })
}

func (d Destination) noteChanges(name string, before, after warehouse.Facts) (changed bool) {
	was, is := before.Values(), after.Values()
	for _, column := range slices.Sorted(maps.Keys(was)) {
		if was[column] == is[column] || d.Options.Notify == nil || column == "subject" && was[column] == name {
			continue
		}
		note := fmt.Sprintf("%s: %s changes from %s to %s", name, column, was[column], cmp.Or(is[column], "nothing"))
		if column == "started_at" {
			note += "; import again any marks that were given as times of day"
		}
		d.Options.Notify(note)
	}
	return !maps.Equal(was, is)
}
