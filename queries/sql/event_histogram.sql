-- The distribution of the events' frequency, duration, amplitude or score, as mean and SD over animals.
-- row: a bin in a group, from the lowest bin in use to the highest.
-- example: kind=spindle parameter=mean_hz by=strain age_months=9
-- example: kind=swd parameter=duration_s width=2
-- param kind kinds = spindle: The kind of event.
-- param parameter choice(mean_hz|start_hz|end_hz|change_hz|duration_s|amplitude_uv|score) = mean_hz: What to count by.
-- param width number(>0): Width of a bin; unless given, 0.5 Hz, 0.1 s (1 s for discharges), 50 uV or 0.05 of the score.
-- param by columns = strain: Cohort columns that make the groups; also status, subject, recording, or none.
-- column lower: The bin's lower edge, which belongs to it. NULL in the one row of a group with no value.
-- column upper: Its upper edge.
-- column n_animals: Animals with any event that has a value.
-- column n_events: Events in the bin.
-- column share_pct: Per cent of an animal's events that are in the bin, as a mean over animals.
-- column warning: What is missing or doubtful, and in how many recordings.

{{$width := 0.5}}
{{if set .width}}{{$width = .width}}{{else if eq .parameter "duration_s"}}{{$width = 0.1}}{{range .kind}}{{if (kind .).Long}}{{$width = 1.0}}{{end}}{{end}}
{{- else if eq .parameter "amplitude_uv"}}{{$width = 50.0}}{{else if eq .parameter "score"}}{{$width = 0.05}}{{end -}}
with {{selected}},
{{scope "event" .kind .source}},

counts as (
    select grp, subject, bin, count(*) as n, 100 * n / sum(count(*)) over (partition by grp, subject) as share_pct
    from (
        select recording, floor({{if eq .parameter "change_hz"}}(end_hz - start_hz){{else}}{{name .parameter}}{{end}} / {{value $width}} + 1e-9)::bigint as bin
        from event_events
        where kept
    )
    join selected using (recording)
    where bin is not null
    group by grp, subject, bin
),

bins as (
    select unnest(range(low, if(high - low > 10000, error('there would be over 10,000 bins; give a larger width='), high + 1))) as bin
    from (select min(bin) as low, max(bin) as high from counts)
),

shares as (
    select
        grp,
        round(bin * {{value $width}}, 9) as lower,
        round((bin + 1) * {{value $width}}, 9) as upper,
        count(*) as n_animals,
        sum(coalesce(n, 0))::bigint as n_events,
        avg(coalesce(counts.share_pct, 0) order by subject) as share_pct,
        stddev_samp(coalesce(counts.share_pct, 0) order by subject) as share_pct_sd
    from (select distinct grp, subject from counts)
    cross join bins
    left join counts using (grp, subject, bin)
    group by grp, bin
)

select unnest(grp), shares.* exclude (grp) replace (coalesce(n_animals, 0) as n_animals), warning
from group_warnings('selected', 'event_counts') warnings
left join shares using (grp)
order by grp, shares.lower
