package warehouse

import (
	"cmp"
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

// Compare orders marks by onset, and then by their other fields.
func (m Mark) Compare(other Mark) int {
	if m.Onset != other.Onset {
		return cmp.Compare(m.Onset, other.Onset)
	}
	return cmp.Or(cmp.Compare(m.Duration, other.Duration), cmp.Compare(m.Kind, other.Kind), cmp.Compare(m.Channel, other.Channel), cmp.Compare(m.Label, other.Label))
}

// PutMarks stores a list for an existing recording, replacing one of the same source and origin.
func (tx *Tx) PutMarks(ctx context.Context, recording string, list MarkList) error {
	return tx.PutMarkLists(ctx, map[string][]MarkList{recording: {list}})
}

// PutMarkLists is PutMarks for many lists, by recording.
func (tx *Tx) PutMarkLists(ctx context.Context, lists map[string][]MarkList) error {
	var keys [][]driver.Value
	for _, recording := range slices.Sorted(maps.Keys(lists)) {
		for _, list := range lists[recording] {
			keys = append(keys, []driver.Value{recording, list.Source, list.Origin})
		}
	}
	if len(keys) == 0 {
		return nil
	}
	const replaced = ` where [recording, source, origin] in (select unnest(from_json($1, '[["varchar"]]')))`
	if err := tx.execOnJSON(ctx, keys, "delete from marks"+replaced, "delete from mark_lists"+replaced); err != nil {
		return err
	}
	// A few at a time: as values, a mark takes ten times its size.
	const batch = 20_000
	var rows [][]driver.Value
	flush := func() error {
		defer func() { rows = rows[:0] }()
		return tx.insert("marks", "recording source kind onset_s duration_s channel label origin", rows)
	}
	for _, recording := range slices.Sorted(maps.Keys(lists)) {
		for _, list := range lists[recording] {
			for _, m := range list.Marks {
				rows = append(rows, []driver.Value{recording, list.Source, m.Kind, m.Onset, m.Duration, orNull(m.Channel), orNull(m.Label), list.Origin})
				if len(rows) < batch {
					continue
				}
				if err := flush(); err != nil {
					return err
				}
			}
		}
	}
	if err := flush(); err != nil {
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
	rows, err := q.QueryContext(ctx, `
		select recording, source, coalesce(origin, ''), coalesce(kind, ''), coalesce(onset_s, 0), coalesce(duration_s, 0), coalesce(channel, ''), coalesce(label, '')
		from marks full join mark_lists using (recording, source, origin)
		where recording in (select unnest($1::varchar[]))`, append([]string{}, recordings...))
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	marks := map[[3]string][]Mark{}
	for rows.Next() {
		var key [3]string
		var m Mark
		if err := rows.Scan(&key[0], &key[1], &key[2], &m.Kind, &m.Onset, &m.Duration, &m.Channel, &m.Label); err != nil {
			return nil, err
		}
		if marks[key] = append(marks[key], m); m.Kind == "" {
			marks[key] = nil // the one row of an empty list
		}
	}
	lists := map[string][]MarkList{}
	for _, key := range slices.SortedFunc(maps.Keys(marks), func(a, b [3]string) int { return slices.Compare(a[:], b[:]) }) {
		slices.SortFunc(marks[key], Mark.Compare)
		lists[key[0]] = append(lists[key[0]], MarkList{Source: key[1], Origin: key[2], Marks: marks[key]})
	}
	return lists, rows.Err()
}

// CheckMarkSource refuses a name that queries would take for a detector's.
//
// Deprecated: this is how eegdb itself writes, and skips its checks. Use eegdb.Study.ImportMarks.
func (tx *Tx) CheckMarkSource(ctx context.Context, source string) error {
	variants, err := column[string](ctx, tx.engine.conn, "select distinct variant from runs")
	if err == nil && slices.ContainsFunc(append(variants, DefaultSource, ReviewedSource), func(name string) bool { return strings.EqualFold(name, source) }) {
		return fmt.Errorf("the source %q stands for a detector's events; name the marks' source otherwise, say --source expert", source)
	}
	return err
}
