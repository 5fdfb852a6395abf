-- After train_runs: exposures and trains as in train_stretches, for all the time in scope, as the one state all.

{{if restricted}}
stretches as (
    select recording, onset_s, end_s, 'all' as state from train_pieces where kept
),

{{template "train_stretches" .}}
{{- else}}
exposures as (
    select recording, run_id, 'all' as state, sum(duration_s order by onset_s) as seconds
    from analyzed_spans
    join train_runs using (run_id)
    group by all
),

-- Every train lies in analysed time.
trains as not materialized (
    select *, 'all' as state from bounded where run_id in (select run_id from train_runs)
)
{{- end}}
