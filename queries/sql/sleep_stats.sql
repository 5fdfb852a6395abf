-- Sleep by group and stage: time, bouts, transitions, and the discharges that arise, as mean and SD over animals.
-- row: a stage in a group.
-- example: by=strain,age_months
-- example: by=strain,phase lights_on=08:00
-- param by columns(phase) = strain: Cohort columns that make the groups; also phase (light and dark), status, subject, recording, or none.
-- param swd_source source: Whose discharges, where several sources have them.
-- column stage: wake, nrem or rem.
-- column n_animals: Animals with staged time. An animal's recordings in a group are pooled.
-- column staged_h: Time with any stage in the whole group, in hours.
-- column n_bouts: Bouts of this stage in the whole group.
-- column time_pct: Per cent of the staged time spent in this stage. Like each column with an _sd, a mean over animals.
-- column bouts_per_hour: Bouts that begin, per staged hour.
-- column mean_bout_s: Duration of a bout, in seconds.
-- column to_wake_per_hour: Changes from this stage to waking, per staged hour. to_nrem_per_hour and to_rem_per_hour are alike.
-- column n_swds: Discharges in the whole group that arose from this stage.
-- column swds_per_hour: Those per hour spent in this stage.
-- column warning: What is missing or doubtful, and in how many recordings.

{{$stages := list "wake" "nrem" "rem"}}
{{$phases := list "sleep"}}
{{$phased := has (or .by list) "phase"}}
{{if $phased}}
{{$phases = list "light" "dark"}}
{{if or (not (set .lights_on)) (set .phase)}}{{fail "by=phase needs the time at which the lights go on, as in lights_on=08:00, and no phase="}}{{end -}}
{{end}}
{{$swds := sources "swd" "swd"}}
with {{selected}},
swds as (from events_of('selected', ['swd'], [{{values $swds}}])),
{{range $p := $phases}}
{{scope $p $stages $.source $p}},
{{range $stages}}
{{$p}}_{{.}} as (from {{$p}}_events where kind = '{{.}}'),
{{end}}
{{$p}}_tallies as (
{{range $stages}}
    select '{{.}}' as stage, recording, sum((end_s - onset_s)::decimal(18, 9))::double as total_s from time_covered('{{$p}}_{{.}}', '{{$p}}_pieces') group by all
    union all by name
{{end}}
    select stage, recording, analyzed_s from {{$p}}_time, unnest([{{values $stages}}]) stages(stage)
    union all by name
    select kind as stage, recording, duration_s as bout_s from {{$p}}_events where kept
    union all by name
    select lag(kind) over earlier as stage, recording, kind as next_stage
    from {{$p}}_events
    window earlier as (partition by recording order by onset_s)
    qualify kept and stage <> kind and onset_s - lag(end_s) over earlier < 0.01
    union all by name
    select b.kind as stage, d.recording, 1 as n_swds
    from events_placed('swds', '{{$p}}_pieces') d
    asof join {{$p}}_found b on b.recording = d.recording and d.onset_s > b.onset_s
    where d.kept and d.onset_s <= b.end_s
),
{{end}}

searched as (select distinct recording from selected anti join (from time_not_analyzed('selected', 'swd', [{{values $swds}}]) where reason is not null) using (recording)),

animals as (
    select
        grp, subject, part, stage,
        summed(analyzed_s) as seconds, count(bout_s) as bouts,
        100 * coalesce(summed(total_s), 0) / seconds as share, 3600 * bouts / seconds as bout_rate, averaged(bout_s) as bout_length,
{{range $stages}}
        3600 * count(*) filter (next_stage = '{{.}}') / seconds as to_{{.}},
{{end}}
        if(bool_or(recording in (from searched)), count(n_swds), null) as swds_arising,
        3600 * swds_arising / nullif(sum(total_s order by total_s) filter (recording in (from searched)), 0) as swd_rate
    from ({{range $i, $p := $phases}}{{if $i}} union all by name {{end}}select '{{$p}}' as part, * from {{$p}}_tallies{{end}})
    join selected using (recording)
    group by all
)

select
    unnest(grp),
{{if $phased}}
    part as phase,
{{end}}
    stage,
    count(seconds) as n_animals,
    sum(seconds order by subject) / 3600 as staged_h,
    if(n_animals > 0, sum(bouts), null)::bigint as n_bouts,
    {{spread "share" "time_pct"}},
    {{spread "bout_rate" "bouts_per_hour"}},
    {{spread "bout_length" "mean_bout_s"}},
{{range $stages}}
    {{spread (printf "if(stage = '%s', null, to_%s)" . .) (printf "to_%s_per_hour" .)}},
{{end}}
    (sum(swds_arising) filter (seconds is not null))::bigint as n_swds,
    {{spread "swd_rate" "swds_per_hour"}},
    any_value(warning) as warning
from animals
join ({{range $i, $p := $phases}}{{if $i}} union all {{end}}select '{{$p}}' as part, * from group_warnings('selected', '{{$p}}_counts'){{end}}) using (grp, part)
group by grp, part, animals.stage
order by grp, part desc, list_position([{{values $stages}}], animals.stage)
