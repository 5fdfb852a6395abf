-- Spike-wave discharges hour by hour, from the start of the recording or by the clock, as mean and SD over animals.
-- row: a bin of time in a group.
-- example: by=treatment bin_s=30m
-- example: by=strain axis=zeitgeber lights_on=08:00
-- param by columns = strain: Cohort columns that make the groups; also status, subject, recording, or none.
-- param axis choice(elapsed|clock|zeitgeber) = elapsed: Hours since the first sample or zero=, since midnight, or since lights_on. The last two fold the days together.
-- param bin_s seconds(60..) = 3600: Width of a bin.
-- param min_share number(0..1) = 0.25: An animal counts in a bin's means only if its analysed time there is this share of its fullest bin's.
-- column hour: Start of the bin, in hours. NULL in the one row of a group with no time to show.
-- column n_animals: Animals with enough analysed time in the bin.
-- column analyzed_h: Their analysed time in it, in hours.
-- column n_swds: Discharges that start in it.
-- column total_s: Time in discharges; one that crosses the bin's edge is split.
-- column swds_per_hour: Discharges per analysed hour. Like each column with an _sd, a mean over animals.
-- column swd_s_per_hour: Seconds in discharges per analysed hour.
-- column mean_duration_s: Duration of a discharge, in seconds.
-- column warning: What is missing or doubtful, and in how many recordings.

{{$daily := ne .axis "elapsed"}}
{{if and (eq .axis "zeitgeber") (not (set .lights_on))}}{{fail "axis=zeitgeber needs the time at which the lights go on, as in lights_on=08:00"}}{{end -}}
{{if and $daily (not (divides .bin_s 86400))}}{{fail "with axis=%s, bin_s must divide a day evenly" .axis}}{{end -}}
with {{selected}},
{{scope "event" "swd" .source "timed"}},

-- Where a recording's length is unknown, its bins run from its first discharge to its last, and have no rates.
placed as (
    select
        recording, grp, subject, r.analyzed_s is not null as timed,
        {{if $daily}}epoch(started_at::time){{if eq .axis "zeitgeber"}} - $lights_on + 86400{{end}}{{else if .zero}}-zero_s{{else}}0{{end}} as offset_s,
        if(timed, 0, e.first_s) as first_s,
        if(timed, 'inf', e.last_s + 1e-6) as last_s
    from selected
    join event_time r using (recording)
    left join (select recording, min(onset_s) as first_s, max(end_s) as last_s from event_events where kept group by recording) e using (recording)
    where r.analyzed and offset_s is not null and (timed or e.first_s is not null)
),

stretches as (
    select recording, 'analyzed' as what, greatest(onset_s, first_s) + offset_s as from_s, least(end_s, last_s) + offset_s as to_s
    from event_pieces
    join placed using (recording)
    where kept and from_s < to_s
    union all
    select recording, 'swd', onset_s + offset_s, end_s + offset_s
    from event_covered
    join placed using (recording)
),

parts as (
    select recording, what, bin, least(to_s, (bin + 1) * $bin_s) - greatest(from_s, bin * $bin_s) as seconds
    from (select *, unnest(range(floor(from_s / $bin_s)::bigint, ceil(to_s / $bin_s)::bigint)) as bin from stretches)
    union all
    select recording, 'onset', floor((onset_s + offset_s) / $bin_s)::bigint, duration_s
    from event_events
    join placed using (recording)
    where kept
),

animals as (
    select
        grp, subject,
        {{if $daily}}bin * $bin_s % 86400{{else}}bin * $bin_s{{end}} / 3600 as hour,
        sum(seconds) filter (what = 'analyzed' and timed)::double as analyzed_s,
        count(*) filter (what = 'onset') as n_events,
        coalesce(sum(seconds) filter (what = 'swd'), 0)::double as total_s,
        count(*) filter (what = 'onset' and timed) / analyzed_s * 3600 as per_hour,
        coalesce(sum(seconds) filter (what = 'swd' and timed), 0) / analyzed_s * 3600 as s_per_hour,
        avg(seconds) filter (what = 'onset') as duration_s
    from (select * replace (seconds::decimal(18, 9) as seconds) from parts)
    join placed using (recording)
    where what = 'onset' or seconds > 0
    group by grp, subject, hour
),

bins as (
    select
        grp, hour,
        count(*) filter (enough) as n_animals,
        count(*) - n_animals as n_brief,
        sum(analyzed_s order by subject) / 3600 as analyzed_h,
        sum(n_events)::bigint as n_swds,
        sum(total_s order by subject) as total_s,
        {{spread "if(enough, per_hour, null)" "swds_per_hour"}},
        {{spread "if(enough, s_per_hour, null)" "swd_s_per_hour"}},
        {{spread "duration_s" "mean_duration_s"}}
    from (select *, coalesce(analyzed_s >= $min_share * max(analyzed_s) over (partition by grp, subject), true) as enough from animals)
    group by grp, hour
)

select
    unnest(grp),
    bins.* exclude (grp, n_brief) replace (coalesce(bins.n_animals, 0) as n_animals),
    nullif(concat_ws('; ', warnings.warning,
{{if $daily}}
        (select count(*) || ' of the recordings have no start time and are left out' from selected s where s.grp = warnings.grp and started_at is null having count(*) > 0),
{{end}}
        nullif(n_brief, 0) || ' animal(s) have too little time in this bin for a rate; min_share=0 counts them'
    ), '') as warning
from group_warnings('selected', 'event_counts') warnings
left join bins using (grp)
order by grp, bins.hour
