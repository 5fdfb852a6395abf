-- The CTE animals, from the scope named event: a row for each animal in each group and, if the query
-- has a class= other than all, each class of spindle. An animal's recordings in a group are pooled.
-- Also the CTE warnings, with a row a group.

{{define "keys"}}grp, label{{if set (index . "within")}}, stratum{{end}}{{end}}
{{$class := or (index . "class") "all"}}
{{$split := or (ne $class "all") (has (or (index . "by") list) "class")}}
classed as (
    select *, {{if $split}}coalesce(class, 'unclassified'){{else}}'all'{{end}} as class_name from event_events
),

{{if $split}}
-- Marks have no class, which does not make their count of slow spindles zero.
classes as (
    select
        unnest(['slow', 'transitional', 'fast']) as class_name, unnest([1, 2, 3]) as class_order,
        exists (from classed where class is not null) or not exists (from classed) as told
    union all
    select 'unclassified', 4, exists (from classed where class is null)
),
{{else}}
classes as (
    select 'all' as class_name, 0 as class_order, true as told
),
{{end}}

-- Sums are ordered, or in decimals, so that threads cannot change their last digits.
animal_times as (
    select
        {{template "keys" .}}, subject,
        count(n_events) as n_recordings,
        sum(n_events) as n_all,
        sum(total_s order by recording) as total_s,
        sum(analyzed_s order by recording) as analyzed_s,
        sum(total_s order by recording) filter (analyzed_s is not null) as timed_total_s
    from selected
    join event_totals using (recording)
    group by all
),

animal_events as (
    select
        {{template "keys" .}}, subject, class_name,
        count(*) as n_events,
        count(r.analyzed_s) as n_timed,
        avg(e.duration_s::decimal(18, 10)) as mean_duration_s,
        avg(mean_hz::decimal(18, 10)) as mean_hz,
        avg(start_hz::decimal(18, 10)) as start_hz,
        avg(end_hz::decimal(18, 10)) as end_hz,
        avg((end_hz - start_hz)::decimal(18, 10)) as change_hz,
        avg(amplitude_uv::decimal(18, 6)) as amplitude_uv
    from classed e
    join selected using (recording)
    join event_recordings r using (recording)
    group by all
),

animals as (
    select
        t.* exclude (n_all, timed_total_s), c.*,
        if(told and n_recordings > 0, coalesce(e.n_events, 0), null) as n_events,
        100 * coalesce(e.n_events, if(told, 0, null)) / nullif(n_all, 0) as share_pct,
        coalesce(n_timed, if(told, 0, null)) / analyzed_s * 3600 as per_hour,
        timed_total_s / analyzed_s * 3600 as s_per_hour,
        mean_duration_s, mean_hz, start_hz, end_hz, change_hz, amplitude_uv
    from animal_times t
    cross join classes c
    left join animal_events e on e.grp = t.grp and e.subject = t.subject and e.class_name = c.class_name
        {{- if set (index . "within")}} and e.stratum = t.stratum{{end}}
{{if not (has (list "all" "each") $class)}}
    where c.class_name = $class
{{else}}
    where told
{{end}}
),

{{template "warnings"}}
