-- After train_runs: exposures and trains as in train_stretches, for all the time in scope, as the one state all.

{{if or (set .from_s) (set .to_s) (set .phase) (set .during) (set .outside)}}
stretches as (
    select *, 'all' as state from train_spans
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
