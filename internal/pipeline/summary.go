package pipeline

import (
	"context"

	"github.com/eegdb/eegdb/internal/tabular"
	"github.com/eegdb/eegdb/warehouse"
)

// Summary counts the events on the primary channel of each of a request's recordings.
// What was not analysed is NULL.
func Summary(ctx context.Context, w *warehouse.Warehouse, request Request) (*tabular.Table, error) {
	reader, err := w.Read(ctx)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	return tabular.Collect(reader.Conn().QueryContext(ctx, `
		select r.recording, subject, primary_channel as channel,
			max(analyzed_s) filter (extractor <> $3) as analyzed_s,
			max(n_rows) filter (extractor = 'swds') as swds,
			max(n_rows) filter (extractor = 'spindles') as spindles,
			max(n_rows) filter (extractor = 'theta_bursts') as theta_bursts,
			max(n_rows) filter (extractor = 'wave_trains') as wave_trains,
			max(n_rows) filter (extractor = 'artifacts') as artifacts
		from recordings r
		left join runs on runs.recording = r.recording and runs.channel = r.primary_channel and variant = $1
		where r.recording in (select unnest($2::varchar[]))
		group by all order by 1`, request.withDefaults().Variant, request.Recordings, alwaysStored))
}
