package warehouse

import (
	"context"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/timeline"
)

// PastRun is what it takes to repeat a run.
type PastRun struct {
	// Params is JSON, and empty if there is no such run.
	Params  string
	Version int
	// Found holds the channel's intervals by kind: the variant's own or, where it did not look, the default run's.
	Found map[string][]timeline.Interval
}

// PastRun describes a run on a channel, which is the primary one if empty. It may be called while a query runs on Conn.
func (r *Reader) PastRun(ctx context.Context, slot Slot) (past PastRun, err error) {
	const runs = `with own as (
		select runs.* from warehouse.runs join warehouse.recordings using (recording)
		where recording = $1 and channel = coalesce(nullif($2, ''), primary_channel) and variant in ($3, 'default')
	)`
	stored, err := collect(ctx, r.engine.db, func(p *PastRun) []any { return []any{&p.Params, &p.Version} },
		runs+` select params::varchar, version from own where variant = $3 and extractor = $4`, slot.Recording, slot.Channel, slot.Variant, slot.Extractor)
	if err != nil {
		return past, err
	}
	past = append(stored, past)[0]
	past.Found = map[string][]timeline.Interval{}
	for _, name := range append(kinds.Names(kinds.Events, kinds.Stages), kinds.Artifact, kinds.NearMiss) {
		kind, _ := kinds.Find(name)
		where := " where run_id = (select first(run_id order by variant <> $3) from own where extractor = $4)"
		if kind.Where != "" {
			where += " and " + kind.Where
		}
		found, err := collect(ctx, r.engine.db, func(v *timeline.Interval) []any { return []any{&v.Onset, &v.End} },
			runs+" select onset_s, onset_s + duration_s from warehouse.stored_"+kind.Table+where, slot.Recording, slot.Channel, slot.Variant, kind.Extractor)
		if err != nil {
			return past, err
		}
		past.Found[name] = timeline.Union(found)
	}
	return past, nil
}
