package intake

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/eegdb/eegdb/ingest"
	"github.com/eegdb/eegdb/ingest/cohort"
	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/settings"
	"github.com/eegdb/eegdb/warehouse"
)

const utc = "UTC"

// zone returns the lab's time zone, or nil if the study does not set one.
func (d Destination) zone() (*time.Location, error) {
	chosen, err := settings.Load(d.Dir)
	return chosen.Zone(), err
}

// localStart returns a file's start on the lab's clock, and the zone that it is then in, if the file tells.
func localStart(info ingest.Recording, zone *time.Location) (start time.Time, in string) {
	start = info.Start.Truncate(time.Microsecond)
	switch {
	case !info.StartInUTC || start.IsZero():
		return start, ""
	case zone == nil:
		return start, utc
	}
	return clock.Wall(start.In(zone)), zone.String()
}

// ApplyTimeZone moves the starts that recorders gave in UTC to the study's time_zone.
func ApplyTimeZone(ctx context.Context, to Destination) error {
	w, err := to.existing()
	if w == nil {
		return err
	}
	zone, err := to.zone()
	if zone == nil {
		return err
	}
	held, err := w.Holdings(ctx)
	if err != nil {
		return err
	}
	changes := map[string]warehouse.Facts{}
	for _, name := range slices.Sorted(maps.Keys(held.Cohort)) {
		facts := held.Cohort[name]
		if was, err := time.LoadLocation(facts.StartZone); err == nil && facts.StartedAt != nil && facts.StartZone != "" && facts.StartZone != zone.String() {
			start := clock.Wall(clock.Instant(*facts.StartedAt, was).In(zone))
			changes[name] = warehouse.Facts{StartedAt: &start, StartZone: zone.String()}
			to.noteChanges(name, warehouse.Facts{StartedAt: facts.StartedAt}, changes[name])
		}
	}
	if len(changes) == 0 {
		return nil
	}
	return w.Update(ctx, func(tx *warehouse.Tx) error { return tx.SetFacts(ctx, changes) })
}

// startInSheet returns the start that a row gives, on the lab's clock, or nil. The zone is as localStart gives it.
func (f *flow) startInSheet(row cohort.Row, known time.Time) (_ *time.Time, zone string) {
	given := startOf(row, known)
	if given == nil {
		return nil, ""
	}
	start, zone := localStart(ingest.Recording{Start: *given, StartInUTC: row.StartInUTC}, f.timeZone)
	return &start, zone
}
