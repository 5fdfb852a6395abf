package intake

import (
	"context"
	"database/sql"
	"errors"
	"math"
	"path/filepath"
	"slices"

	"github.com/eegdb/eegdb/ingest"
	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/text/montage"
	"github.com/eegdb/eegdb/internal/text/plural"
	"github.com/eegdb/eegdb/warehouse"
)

// No EEG has a usual range outside these limits, in microvolts.
const leastRangeUV, mostRangeUV = 0.5, 50_000

// implausibleRange returns a channel's usual range over a second, if it is EEG in microvolts and that cannot be right.
func implausibleRange(dir string, c ingest.Channel) (rangeUV float64, implausible bool) {
	if c.Unit != "uV" || montage.NotEEG(c.Label, c.Unit) != "" {
		return 0, false
	}
	file, err := signalfile.Open(filepath.Join(dir, c.File))
	if err != nil {
		return 0, false
	}
	defer file.Close()
	const probes = 9
	second := make([]float32, min(max(int64(c.RateHz), 2), file.Len()))
	var ranges []float64
	for i := range int64(probes) {
		if file.ReadAt(second, (file.Len()-int64(len(second)))*i/probes) != nil {
			return 0, false
		}
		// A flat second says nothing of the unit.
		if size := float64(slices.Max(second) - slices.Min(second)); size > 0 && !math.IsInf(size, 0) {
			ranges = append(ranges, size)
		}
	}
	if slices.Sort(ranges); 2*len(ranges) < probes {
		return 0, false
	}
	rangeUV = ranges[len(ranges)/2]
	return rangeUV, rangeUV < leastRangeUV || rangeUV > mostRangeUV
}

// warnOfNeighbours tells of new recordings that overlap or continue another.
func (f *flow) warnOfNeighbours(ctx context.Context, tx *warehouse.Tx) error {
	var names []string
	for _, j := range f.jobs {
		// checkCopies has spoken of those that are not unique.
		if j.action != Unchanged && j.recording.Unique {
			names = append(names, j.name)
		}
	}
	if len(names) == 0 {
		return nil
	}
	return errors.Join(f.warnOfDoubleCounts(ctx, tx, names), f.warnOfSplitFiles(ctx, tx, names))
}

func (f *flow) warnOfSplitFiles(ctx context.Context, tx *warehouse.Tx, names []string) error {
	var n int
	var earlier, later sql.NullString
	err := tx.Conn().QueryRowContext(ctx, `
		select count(*), min(a.recording), arg_min(b.recording, a.recording)
		from recordings a
		join recordings b on a.subject = b.subject and a.recording <> b.recording and a.treatment is not distinct from b.treatment
		where b.recording in $1 and abs(epoch(b.started_at - a.started_at) - a.duration_s) < 2 and b.started_at > a.started_at`, names).Scan(&n, &earlier, &later)
	if n > 0 {
		f.warn("%s begins where %s ends, in the same animal (%s like it); an event across the cut counts twice, and each file's time starts at 0. To make one recording of them, remove them and ingest with --join",
			later.String, earlier.String, plural.Count(n, "cut"))
	}
	return err
}

func (f *flow) warnOfDoubleCounts(ctx context.Context, tx *warehouse.Tx, names []string) error {
	rows, err := tx.Conn().QueryContext(ctx, `
		select reason, count(*), string_agg(recording || ' and ' || other, ', ' order by recording, other) filter (place <= 10)
		from (
			select *, row_number() over (partition by reason order by recording, other) as place
			from double_counts where recording in $1 or other in $1
		)
		group by reason order by reason`, names)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var reason, pairs string
		var n int
		if err := rows.Scan(&reason, &n, &pairs); err != nil {
			return err
		}
		remedy := "they overlap, so remove them and ingest their files as one with --join"
		if reason == "hold the same samples" {
			remedy = "`eegdb remove` deletes one"
		}
		f.warn("the recordings %s %s (%d in all), and their events count twice; %s", pairs, reason, n, remedy)
	}
	return rows.Err()
}
