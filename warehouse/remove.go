package warehouse

import (
	"context"
	"fmt"
)

// existing returns the named recordings, all of which must exist.
func (tx *Tx) existing(ctx context.Context, names []string) (map[string]*Recording, error) {
	if len(names) == 0 {
		return nil, nil
	}
	catalog, err := readCatalog(ctx, tx.engine.conn, names)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if catalog.Recordings[name] == nil {
			return nil, fmt.Errorf("there is no recording %q; `eegdb status` lists them", name)
		}
	}
	return catalog.Recordings, nil
}

// RemoveRecordings deletes recordings with their signals, runs, marks and facts.
func (tx *Tx) RemoveRecordings(ctx context.Context, names ...string) error {
	recordings, err := tx.existing(ctx, names)
	if err != nil {
		return err
	}
	tx.cohortChanged = true
	for name, recording := range recordings {
		if err := tx.deleteSignal(ctx, recording); err != nil {
			return err
		}
		if err := tx.deleteFrom(ctx, []string{"marks", "mark_lists", "attributes", "recordings"}, "recording = $1", name); err != nil {
			return err
		}
	}
	return nil
}

// RemoveSource deletes a variant's runs or a source's marks from the named recordings, or from all.
func (tx *Tx) RemoveSource(ctx context.Context, source string, recordings ...string) error {
	if _, err := tx.existing(ctx, recordings); err != nil {
		return err
	}
	match, args := " = $1", []any{source}
	if len(recordings) > 0 {
		match, args = match+" and list_contains($2::varchar[], recording)", append(args, recordings)
	}
	runs, err := tx.deleteRunsWhere(ctx, "variant"+match, args...)
	if err != nil {
		return err
	}
	var marked bool
	query := "select exists (from marks where source" + match + ") or exists (from mark_lists where source" + match + ")"
	if err := tx.engine.conn.QueryRowContext(ctx, query, args...).Scan(&marked); err != nil {
		return err
	}
	if runs == 0 && !marked {
		return fmt.Errorf("found no variant or source of marks %q; `eegdb status` lists them", source)
	}
	return tx.deleteFrom(ctx, []string{"marks", "mark_lists"}, "source"+match, args...)
}
