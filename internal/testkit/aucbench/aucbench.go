// Package aucbench holds the two sides of the AUC diagram's benchmark, and builds their input.
package aucbench

import (
	"context"
	"fmt"

	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
	"github.com/eegdb/eegdb/warehouse"
)

// Animals are split evenly between two strains.
const Animals = 40

// Build creates a warehouse in dir whose animals share that many wave trains, ten a second.
// Only frequency is random, since neither side reads another parameter.
func Build(ctx context.Context, dir string, trains int) (*warehouse.Warehouse, error) {
	w, err := warehouse.Create(ctx, dir, warehouse.Options{})
	if err != nil {
		return nil, err
	}
	script := fmt.Sprintf(`
		insert into subjects (subject, strain) select 'rat' || i, if(i %% 2 = 0, 'WAG/Rij', 'Wistar') from range(%[1]d) r(i);
		insert into recordings (recording, subject, duration_s, primary_channel) select subject, subject, %[2]d / 10, 'Fr' from subjects;
		insert into runs by name
		select hash(i) >> 1 as run_id, 'rat' || i as recording, 'Fr' as channel, 'wave_trains' as extractor, 'default' as variant, 'default' as method,
			'rat' as profile, '{}' as params, '{}' as needs, 1 as version, 'done' as status, 'benchmark' as eegdb_version, timestamp '2026-01-01' as finished_at
		from range(%[1]d) r(i);
		insert into analyzed_spans select run_id, 0, %[2]d / 10 from runs;
		insert into stored_wave_trains
		select hash(i // %[2]d) >> 1, i %% %[2]d / 10, 1 + 49 * (hash(i) >> 40) / 16777216, 1, 1, 1, 1, 0 from range(%[1]d * %[2]d::bigint) r(i)`,
		Animals, max(trains/Animals, 1))
	return w, w.Update(ctx, func(tx *warehouse.Tx) error {
		_, err := tx.Conn().ExecContext(ctx, script)
		return err
	})
}

// Bare counts the trains by run and bin, which is the least that any diagram needs.
func Bare(ctx context.Context, s *queries.Session) (*tabular.Table, error) {
	return tabular.Query(ctx, s.Conn(), "select run_id, floor((frequency_hz - 1) / 0.49), count(*) from stored_wave_trains group by all")
}

// Diagram prepares and runs auc_diagram with 100 bins and 1,000 permutations.
func Diagram(ctx context.Context, s *queries.Session) (*tabular.Table, error) {
	statement, err := s.Prepare(ctx, "auc_diagram", queries.Args{"by": "strain", "a": "WAG/Rij", "b": "Wistar", "bins": "100", "permutations": "1000"})
	if err != nil {
		return nil, err
	}
	return tabular.Collect(s.Run(ctx, statement))
}
