-- Every metric of one kind by group, as mean and SD over animals.
-- row: a metric in a group.
-- example: kind=theta_burst by=strain
-- param kind kinds = swd: The kind whose metrics to give.
-- param by columns = strain: Cohort columns that make the groups; also status, subject, recording, or none.
-- column metric: The metric, as compare takes it.
-- column n_animals: Animals that have a value. An animal's recordings in a group are pooled.
-- column mean: The mean of their values.
-- column warning: What is missing or doubtful, and in how many recordings.

{{$kind := kind (join .kind "+")}}
{{if not $kind.Metrics}}{{fail "kind=%s has no metrics; event_histogram describes marks of any kind" (join .kind "+")}}{{end -}}
{{$timed := ne $kind.Shape "epochs"}}
with {{selected}},
{{scope "event" .kind .source "rate" (when $timed "timed")}},

animals as (
    select grp, subject, unnest([
{{range $i, $m := $kind.Metrics}}
{{if .IsPlain}}
        {place: {{$i}}, metric: {{value .Name}}, value: {{.SQL}} },
{{end}}
{{end}}
    ], recursive := true)
    from tallies('event_{{if $timed}}totals{{else}}counts{{end}}', 'event_events')
    join selected using (recording)
    group by grp, subject
)

select unnest(grp), metric, count(value) as n_animals, {{spread "value" "mean"}}, any_value(warning) as warning
from animals
join group_warnings('selected', 'event_counts') using (grp)
group by grp, place, animals.metric
order by place, grp
