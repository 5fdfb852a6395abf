package warehouse

import (
	"context"
	"database/sql/driver"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// AnnotationSource is the source of the marks that a recording's own file holds.
const AnnotationSource = "annotations"

// MarkList is the marks that one file gives one recording.
type MarkList struct {
	Source string `json:"source"`
	// Origin is the file's name.
	Origin string `json:"origin"`
	Marks  []Mark `json:"marks"`
}

// Mark is an interval that someone else labelled.
type Mark struct {
	Kind     string  `json:"kind"`
	Onset    float64 `json:"onset_s"`
	Duration float64 `json:"duration_s"`
	// Channel is empty for a mark on the whole recording.
	Channel string `json:"channel,omitempty"`
	Label   string `json:"label,omitempty"`
}

// PutMarks stores a list for an existing recording, replacing one of the same source and origin.
func (tx *Tx) PutMarks(ctx context.Context, recording string, list MarkList) error {
	return tx.PutMarkLists(ctx, map[string][]MarkList{recording: {list}})
}

// PutMarkLists is PutMarks for many lists, by recording.
func (tx *Tx) PutMarkLists(ctx context.Context, lists map[string][]MarkList) error {
	var keys, rows [][]driver.Value
	for _, recording := range slices.Sorted(maps.Keys(lists)) {
		for _, list := range lists[recording] {
			keys = append(keys, []driver.Value{recording, list.Source, list.Origin})
			for _, m := range list.Marks {
				rows = append(rows, []driver.Value{recording, list.Source, m.Kind, m.Onset, m.Duration, orNull(m.Channel), orNull(m.Label), list.Origin})
			}
		}
	}
	if len(keys) == 0 {
		return nil
	}
	const replaced = ` where [recording, source, origin] in (select unnest(from_json($1, '[["varchar"]]')))`
	if err := tx.execOnJSON(ctx, keys, "delete from marks"+replaced, "delete from mark_lists"+replaced); err != nil {
		return err
	}
	if err := tx.insert("marks", "recording source kind onset_s duration_s channel label origin", rows); err != nil {
		return err
	}
	return tx.insert("mark_lists", "recording source origin", keys)
}

// MarkLists returns the stored lists of the named recordings, with their marks in order of onset.
func (tx *Tx) MarkLists(ctx context.Context, recordings []string) (map[string][]MarkList, error) {
	return readMarkLists(ctx, tx.engine.conn, recordings)
}

// MarkLists is Tx.MarkLists in a session that only reads.
func (r *Reader) MarkLists(ctx context.Context, recordings []string) (map[string][]MarkList, error) {
	return readMarkLists(ctx, r.engine.conn, recordings)
}

func readMarkLists(ctx context.Context, q querier, recordings []string) (map[string][]MarkList, error) {
	type row struct {
		recording, source, origin string
		Mark
	}
	rows, err := collect(ctx, q, func(r *row) []any {
		return []any{&r.recording, &r.source, &r.origin, &r.Kind, &r.Onset, &r.Duration, &r.Channel, &r.Label}
	}, `select recording, source, coalesce(origin, ''), coalesce(kind, ''), coalesce(onset_s, 0), coalesce(duration_s, 0), coalesce(channel, ''), coalesce(label, '')
		from marks full join mark_lists using (recording, source, origin)
		where recording in (select unnest($1::varchar[])) order by 1, 2, 3, 5, 6, 4, 7, 8`, append([]string{}, recordings...))
	lists := map[string][]MarkList{}
	for i, r := range rows {
		if i == 0 || rows[i-1].recording != r.recording || rows[i-1].source != r.source || rows[i-1].origin != r.origin {
			lists[r.recording] = append(lists[r.recording], MarkList{Source: r.source, Origin: r.origin})
		}
		if list := &lists[r.recording][len(lists[r.recording])-1]; r.Kind != "" {
			list.Marks = append(list.Marks, r.Mark)
		}
	}
	return lists, err
}

// CheckMarkSource refuses a name that queries would take for a detector's.
func (tx *Tx) CheckMarkSource(ctx context.Context, source string) error {
	variants, err := column[string](ctx, tx.engine.conn, "select distinct variant from runs")
	if err == nil && slices.ContainsFunc(append(variants, DefaultSource, ReviewedSource), func(name string) bool { return strings.EqualFold(name, source) }) {
		return fmt.Errorf("the source %q stands for a detector's events; name the marks' source otherwise, say --source expert", source)
	}
	return err
}
