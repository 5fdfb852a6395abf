package warehouse

import (
	"context"
	"database/sql/driver"
)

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
	err := tx.deleteFrom(ctx, []string{"marks", "mark_lists"}, "recording = $1 and source = $2 and origin = $3", recording, list.Source, list.Origin)
	if err != nil {
		return err
	}
	rows := make([][]driver.Value, len(list.Marks))
	for i, m := range list.Marks {
		rows[i] = []driver.Value{recording, list.Source, m.Kind, m.Onset, m.Duration, orNull(m.Channel), orNull(m.Label), list.Origin}
	}
	if err := tx.insert("marks", "recording source kind onset_s duration_s channel label origin", rows); err != nil {
		return err
	}
	return tx.insert("mark_lists", "recording source origin", [][]driver.Value{{recording, list.Source, list.Origin}})
}
