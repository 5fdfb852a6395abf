-- The CTEs of one scope, each named NAME_...: the time that was analysed and passes the restrictions,
-- and the events in it. Intervals meet in sweeps over their sorted edges, so no join is quadratic.
--
-- NAME_spans: recording, onset_s, end_s. The unbroken stretches in scope; end_s is infinite where the length is unknown.
-- NAME_recordings: recording, analyzed, analyzed_s, reason. Every selected recording.
-- NAME_all: the columns of the view events, and end_s. The events of the selected recordings, in a span or not.
-- NAME_events: the columns of the view events, end_s, span_onset_s, span_end_s. The events that start in a span.
-- NAME_covered: recording, onset_s, end_s. The time that is inside both a span and an event.
-- NAME_counts: recording, analyzed_s, n_events, warning. Every selected recording; NULL if not analysed.
-- NAME_totals: the same and total_s, the covered time.

{{define "on_channel"}}on s.recording = x.recording and coalesce(x.channel = s.channel, x.channel is null){{end}}
{{define "of_layers"}}{{range $i, $l := .}}{{if $i}} or {{end}}(x.kind = {{value $l.Kind}} and x.source in ({{values $l.Sources}})){{end}}{{end}}
{{.Name}}_layers as (
{{range $i, $l := .Analyzed}}
{{if $i}}
    union all
{{end}}
    select s.recording, 'analyzed {{$i}}' as layer, x.onset_s, coalesce(x.onset_s + x.duration_s, 'inf') as end_s
    from coverage x
    join {{$.From}} s {{template "on_channel"}}
    where x.kind = {{value $l.Kind}} and x.source in ({{values $l.Sources}})
{{end}}
{{if .During}}
    union all
    select s.recording, 'during', x.onset_s, x.onset_s + x.duration_s
    from events x
    join {{.From}} s {{template "on_channel"}}
    where {{template "of_layers" .During}}
{{end}}
{{if .Outside}}
    union all
    select s.recording, 'outside', x.onset_s, x.onset_s + x.duration_s
    from events x
    join {{.From}} s {{template "on_channel"}}
    where {{template "of_layers" .Outside}}
{{end}}
{{if or (set .FromS) (set .ToS)}}
    union all
    select recording, 'time', {{if set .FromS}}$from_s{{else}}0{{end}}, {{if set .ToS}}$to_s{{else}}'inf'::double{{end}}
    from {{.From}}
{{end}}
{{with .Phase}}
    union all
    select recording, 'phase', first_s + 86400 * day, first_s + 86400 * day + {{value .Length}}
    from (
        select
            recording,
            {{value .Start}} - epoch(started_at::time) as first_s,
            unnest(range(-1, 2 + (coalesce(duration_s, (select max(m.onset_s + m.duration_s) from marks m where m.recording = s.recording), 0) / 86400)::bigint)) as day
        from {{$.From}} s
        where started_at is not null
    )
{{end}}
),

-- What holds from each edge of a layer to the next.
{{.Name}}_states as (
    select
        recording,
        time_s,
        {{range $i, $l := .Analyzed}}{{if $i}}
            and {{end}}sum(sum(if(layer = 'analyzed {{$i}}', step, 0))) over so_far > 0{{end}} as analyzed,
        analyzed
{{- if .During}}
            and sum(sum(if(layer = 'during', step, 0))) over so_far > 0{{end}}
{{- if .Outside}}
            and sum(sum(if(layer = 'outside', step, 0))) over so_far = 0{{end}}
{{- if or (set .FromS) (set .ToS)}}
            and sum(sum(if(layer = 'time', step, 0))) over so_far > 0{{end}}
{{- if .Phase}}
            and sum(sum(if(layer = 'phase', step, 0))) over so_far > 0{{end}} as kept
    from (select recording, layer, round(unnest([onset_s, end_s]), 9) as time_s, unnest([1, -1]) as step from {{.Name}}_layers)
    group by recording, time_s
    window so_far as (partition by recording order by time_s rows unbounded preceding)
),

{{.Name}}_pieces as (
    select recording, time_s as onset_s, lead(time_s) over (partition by recording order by time_s) as end_s, analyzed, kept
    from (
        from {{.Name}}_states
        qualify (analyzed, kept) is distinct from lag((analyzed, kept)) over (partition by recording order by time_s)
    )
),

{{.Name}}_spans as (
    select recording, onset_s, end_s from {{.Name}}_pieces where kept
),

{{.Name}}_recordings as (
    select
        s.recording,
        spans.length_s is not null as analyzed,
        if({{if .During}}true{{else}}layers.timed{{end}}, spans.length_s, null) as analyzed_s,
        case
{{range $i, $l := .Analyzed}}
            when not coalesce('analyzed {{$i}}' in layers.names, false) then coalesce(
                (select 'skipped: ' || min(reason) from runs r where r.recording = s.recording and r.channel = s.channel
                    and r.extractor = {{value $l.Kind}} || 's' and r.variant in ({{values $l.Sources}}) and r.status = 'skipped'),
                concat('source ', {{value (join $l.Sources "+")}}, ' has not analysed ', {{value $l.Kind}}, ' on channel ' || s.channel))
{{end}}
{{if .Phase}}
            when s.started_at is null then 'the start time is unknown, so the phase is too'
{{end}}
            when spans.length_s is null then 'no analysed time passes the restrictions'
            when analyzed_s is null then 'the length of the recording is unknown, so there are no rates until a sheet gives duration_s'
        end as reason
    from {{.From}} s
    left join (
        select recording, list(distinct layer) as names, bool_or(layer like 'analyzed%' and isfinite(end_s)) as timed
        from {{.Name}}_layers
        group by recording
    ) layers using (recording)
    left join (select recording, sum(end_s - onset_s order by onset_s) as length_s from {{.Name}}_spans group by recording) spans using (recording)
),

{{.Name}}_{{if .Merges}}told{{else}}all{{end}} as (
    select x.*, x.onset_s + x.duration_s as end_s
    from events x
    join {{.From}} s {{template "on_channel"}}
    where ({{template "of_layers" .Events}})
{{if set .MinScore}}
        and coalesce(x.score >= $min_score, true)
{{end}}
),

{{if .Merges}}
-- Where sources overlap, they tell of one event.
{{.Name}}_all as (
    select
        recording, min(channel) as channel, string_agg(distinct source, '+' order by source) as source, kind,
        min(onset_s) as onset_s, max(end_s) - min(onset_s) as duration_s,
        arg_max(columns('^(mean_hz|start_hz|end_hz|amplitude_uv|score|cycles|class)$'), (duration_s, onset_s, source)), max(end_s) as end_s
    from (
        select *, sum(starts) over (partition by recording, kind order by onset_s, end_s) as event
        from (
            select *, coalesce(onset_s >= max(end_s) over earlier - 1e-9, true)::integer as starts
            from {{.Name}}_told
            window earlier as (partition by recording, kind order by onset_s, end_s rows between unbounded preceding and 1 preceding)
        )
    )
    group by recording, kind, event
),

{{end}}
{{.Name}}_located as (
    select e.*, p.onset_s as span_onset_s, p.end_s as span_end_s, coalesce(p.analyzed, false) as analyzed, coalesce(p.kept, false) as kept
    from {{.Name}}_all e
    asof left join {{.Name}}_pieces p on e.recording = p.recording and e.onset_s + 1e-7 >= p.onset_s
),

{{.Name}}_events as (
    select * exclude (analyzed, kept) from {{.Name}}_located where kept
),

{{.Name}}_covered as (
{{if .Disjoint}}
    -- A detector's events do not overlap, so only those that cross an edge need the sweep.
    select recording, onset_s, end_s from {{.Name}}_located where kept and end_s <= span_end_s
    union all
{{end}}
    select recording, time_s as onset_s, lead(time_s) over (partition by recording order by time_s) as end_s
    from (
        select recording, time_s, sum(sum(span_step)) over so_far > 0 and sum(sum(event_step)) over so_far > 0 as covered
        from (
            select recording, unnest([onset_s, end_s]) as time_s, unnest([1, -1]) as span_step, 0 as event_step from {{.Name}}_spans
            union all
            select recording, unnest([onset_s, end_s]), 0, unnest([1, -1]) from {{.Name}}_{{if .Disjoint}}located where not coalesce(end_s <= span_end_s, false){{else}}all{{end}}
        )
        group by recording, time_s
        window so_far as (partition by recording order by time_s rows unbounded preceding)
    )
    qualify covered
),

{{.Name}}_counts as (
    select
        r.recording,
        r.analyzed_s,
        if(r.analyzed, coalesce(e.n_events, 0), null) as n_events,
        nullif(concat_ws('; ', r.reason, if(r.analyzed and e.n_strays > 0, 'events outside the analysed time are left out', null), s.caution), '') as warning
    from {{.Name}}_recordings r
    join {{.From}} s using (recording)
    left join (
        select recording, count(*) filter (kept) as n_events, count(*) filter (not analyzed) as n_strays
        from {{.Name}}_located
        group by recording
    ) e using (recording)
),

{{.Name}}_totals as (
    select n.*, if(n.n_events is null, null, coalesce(c.total_s, 0)) as total_s
    from {{.Name}}_counts n
    left join (select recording, sum((end_s - onset_s)::decimal(18, 9))::double as total_s from {{.Name}}_covered group by recording) c using (recording)
)
