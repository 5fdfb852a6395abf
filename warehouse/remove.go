package warehouse

import (
	"context"
	"fmt"
)

// RemoveRecording deletes a recording with its signals, runs, marks and facts.
func (tx *Tx) RemoveRecording(ctx context.Context, name string) error {
	catalog, err := readCatalog(ctx, tx.engine.conn, []string{name})
	if err != nil {
		return err
	}
	recording := catalog.Recordings[name]
	if recording == nil {
		return fmt.Errorf("there is no recording %q; `eegdb status` lists them", name)
	}
	if err := tx.deleteSignal(ctx, recording); err != nil {
		return err
	}
	tx.cohortChanged = true
	return tx.deleteFrom(ctx, []string{"marks", "mark_lists", "attributes", "recordings"}, "recording = $1", name)
}

// RemoveSource deletes a variant's runs or a source's marks from one recording, or from all
// if recording is empty.
func (tx *Tx) RemoveSource(ctx context.Context, source, recording string) error {
	const ofRecording = " = $1 and $2 in ('', recording)"
	runs, err := tx.deleteRunsWhere(ctx, "variant"+ofRecording, source, recording)
	if err != nil {
		return err
	}
	var marked bool
	err = tx.engine.conn.QueryRowContext(ctx, "select exists (from marks where source"+ofRecording+
		") or exists (from mark_lists where source"+ofRecording+")", source, recording).Scan(&marked)
	if err != nil {
		return err
	}
	if runs == 0 && !marked {
		where := ""
		if recording != "" {
			where = fmt.Sprintf(" on a recording %q", recording)
		}
		return fmt.Errorf("there is no variant or source of marks %q%s; `eegdb status` lists them", source, where)
	}
	return tx.deleteFrom(ctx, []string{"marks", "mark_lists"}, "source"+ofRecording, source, recording)
}
