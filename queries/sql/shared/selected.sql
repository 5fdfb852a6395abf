-- The CTE selected, with a row for each recording that passes the filters on the cohort's columns:
-- recording, subject, channel, started_at, duration_s, grp (a struct of the by= columns) and label
-- (their values as text, with commas between them; NULL if one is missing). With within=, stratum is
-- a struct of those columns. caution is set where a status that is used rests on a short recording.
--
-- param source source: Whose events: default, a name given with --as, a source of marks, or reviewed. a+b is their union.
-- param channel channel: Channel to read in place of each recording's primary one.
-- param from_s seconds(0..): Leave out the time before this, counted from the first sample: 600, 10m or 0:10:00.
-- param to_s seconds(>0): Leave out the time from this on.
-- param phase choice(light|dark): Keep one phase of the day. Needs lights_on and each recording's start time.
-- param lights_on clock: When the lights go on, such as 08:00.
-- param lights_off clock: When they go off; 12 hours later unless given.
-- param during kinds: Keep only stretches of these kinds, such as marked slow-wave sleep.
-- param during_source source: Whose stretches, where several sources have them.
-- param outside kinds: Leave out stretches of these kinds.
-- param outside_source source: Whose stretches, where several sources have them.
-- param min_score number(0..1): Leave out detections with a lower score. Marks have no score and stay.
-- param status_cut_s number(>0) = 200: Seconds of SWD per 6 h from which the status is 2.
-- param status_source source: Whose discharges set the status that groups or filters recordings.

{{define "filters"}}
{{range $i, $f := .}}
    {{if $i}}    and{{else}}where{{end}} {{if $f.Values}}{{$f.Column.Label}} in ({{values $f.Values}}){{else}}{{$f.Column.SQL}} between {{if set $f.Low}}{{value $f.Low}}{{else}}'-inf'::double{{end}} and {{if set $f.High}}{{value $f.High}}{{else}}'inf'::double{{end}}{{end}}
{{end}}
{{end}}
candidates as (
    select
        r.recording, r.subject, r.started_at, r.duration_s, null::varchar as caution,
{{if set .Channel}}
        {{value .Channel}} as channel
{{else}}
        coalesce(r.primary_channel, (select min(m.channel) from marks m where m.recording = r.recording)) as channel
{{end}}
    from recordings r
{{if .Filters}}
    join cohort on cohort.recording = r.recording
{{end}}
{{template "filters" .Filters}}),

{{if .Status}}
{{.Status}},

statuses as (
    select recording, {{template "status"}} as status, if(analyzed_s < 10800, 'the status rests on under 3 h', null) as caution
    from status_totals
),

{{end}}
selected as (
    select
        c.*{{if .Status}} replace (statuses.caution as caution){{end}},
{{if .Within}}
        struct_pack({{range $i, $c := .Within}}{{if $i}}, {{end}}{{name $c.Name}} := {{$c.SQL}}{{end}}) as stratum,
{{end}}
{{if .By}}
        struct_pack({{range $i, $c := .By}}{{if $i}}, {{end}}{{name $c.Name}} := {{$c.SQL}}{{end}}) as grp,
        {{range $i, $c := .By}}{{if $i}} || ',' || {{end}}{{$c.Label}}{{end}} as label
{{else}}
        struct_pack("group" := 'all') as grp,
        'all' as label
{{end}}
    from candidates c
    join cohort on cohort.recording = c.recording
{{if .Status}}
    join statuses on statuses.recording = c.recording
{{end}}
{{template "filters" .StatusOnly}})
