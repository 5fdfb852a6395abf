package intake

import (
	"context"
	"slices"
	"sort"

	"github.com/eegdb/eegdb/warehouse"
)

func recordingsOf(imports []*Import) []string {
	names := make([]string, len(imports))
	for n, i := range imports {
		names[n] = i.Recording
	}
	return names
}

// putLists stores the lists that differ from those stored, and gives each its action.
func (d Destination) putLists(ctx context.Context, tx *warehouse.Tx, imports []*Import) error {
	if len(imports) == 0 {
		return nil
	}
	checked := map[string]bool{}
	for _, i := range imports {
		if !checked[i.Source] {
			if err := tx.CheckMarkSource(ctx, i.Source); err != nil {
				return err
			}
		}
		checked[i.Source] = true
	}
	stored, err := tx.MarkLists(ctx, recordingsOf(imports))
	if err != nil {
		return err
	}
	return tx.PutMarkLists(ctx, d.compare(imports, stored))
}

// compare gives each list its action and returns those to write.
func (d Destination) compare(imports []*Import, stored map[string][]warehouse.MarkList) map[string][]warehouse.MarkList {
	changed, current := map[string][]warehouse.MarkList{}, map[string][]warehouse.MarkList{}
	for name, lists := range stored {
		current[name] = lists
	}
	for _, i := range imports {
		slices.SortFunc(i.Marks, warehouse.Mark.Compare)
		lists := current[i.Recording]
		own := slices.IndexFunc(lists, func(l warehouse.MarkList) bool { return l.Source == i.Source && l.Origin == i.Origin })
		for n, other := range lists {
			if n != own && other.Source == i.Source {
				d.dropShared(i, other)
			}
		}
		switch {
		case own < 0:
			i.Action, current[i.Recording] = Added, append(lists, i.MarkList)
		case slices.Equal(lists[own].Marks, i.Marks):
			i.Action = Unchanged
			continue
		default:
			d.warn("%s: its marks replace the %d that a file of this name gave %s; another --source keeps both", i.Path, len(lists[own].Marks), i.Recording)
			i.Action, lists[own] = Replaced, i.MarkList
		}
		changed[i.Recording] = append(changed[i.Recording], i.MarkList)
	}
	return changed
}

// dropShared keeps an event that two files of one source hold from counting twice unnoticed.
func (d Destination) dropShared(i *Import, other warehouse.MarkList) {
	byKind := map[[2]string][]warehouse.Mark{}
	same := map[warehouse.Mark]bool{}
	for _, m := range other.Marks {
		m.Label = ""
		byKind[[2]string{m.Kind, m.Channel}], same[m] = append(byKind[[2]string{m.Kind, m.Channel}], m), true
	}
	before, overlaps := len(i.Marks), 0
	i.Marks = slices.DeleteFunc(i.Marks, func(m warehouse.Mark) bool {
		m.Label = ""
		alike := byKind[[2]string{m.Kind, m.Channel}]
		n := sort.Search(len(alike), func(n int) bool { return alike[n].Onset >= m.Onset+m.Duration })
		if !same[m] && n > 0 && alike[n-1].Onset+alike[n-1].Duration > m.Onset {
			overlaps++
		}
		return same[m]
	})
	if dropped := before - len(i.Marks); dropped > 0 {
		d.warn("%s: %d of its marks are in %s already, from %s, and are left out", i.Path, dropped, i.Recording, other.Origin)
	}
	if overlaps > 0 {
		d.warn("%s: %d of its marks overlap those of %s in the source %q, and both count; give each scorer's list its own --source", i.Path, overlaps, other.Origin, i.Source)
	}
}
