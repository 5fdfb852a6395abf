-- The CTE selected, with a row for each recording that passes the filters on the cohort's columns:
-- recording, subject, channel, started_at, grp (a struct of the by= columns) and label
-- (their values as text, with commas between them; NULL if one is missing). With within=, stratum is
-- a struct of those columns. Where the status is used, caution says if it rests on a short recording.
-- With zero=, zero_s is the time zero, or no_zero says why there is none. With covariates=, covariates lists their values.
--
-- param source source: Whose events: default, a name given with --as, a source of marks, or reviewed. a+b is their union.
-- param channel channel: Channel to read in place of each recording's primary one.
-- param zero zero: Each recording's time zero, such as an injection: a column of the sheet, in seconds or as a time of day, or a kind of mark. Times before it are negative.
-- param from_s seconds: Leave out the time before this, counted from the first sample or from zero=: 600, 10m or 0:10:00.
-- param to_s seconds: Leave out the time from this on.
-- param phase choice(light|dark): Keep one phase of the day. Needs lights_on and each recording's start time.
-- param lights_on clock: When the lights go on, such as 08:00.
-- param lights_off clock: When they go off; 12 hours later unless given.
-- param during kinds: Keep only stretches of these kinds, such as marked slow-wave sleep.
-- param during_source source: Whose stretches, where several sources have them.
-- param outside kinds: Leave out stretches of these kinds.
-- param outside_source source: Whose stretches, where several sources have them.
-- param min_score number(0..1): Leave out detections with a lower score. Marks have no score and stay.
-- param group_order text: The groups that come first, with commas between them; or usual, for the control and then rising doses.
-- param status_cut_s number(>0) = 200: Seconds of SWD per 6 h from which the status is 2.
-- param status_source source: Whose discharges set the status that groups or filters recordings.

{{define "filters"}}
{{range $i, $f := .}}
    {{if $i}}    and{{else}}where{{end}} {{if $f.Values}}{{$f.Column.Label}} in ({{values $f.Values}}){{else}}{{$f.Column.SQL}} between {{if set $f.Low}}{{value $f.Low}}{{else}}'-inf'::double{{end}} and {{if set $f.High}}{{value $f.High}}{{else}}'inf'::double{{end}}{{end}}
{{end}}
{{end}}
{{define "pack"}}struct_pack({{range $i, $c := .}}{{if $i}}, {{end}}{{name $c.Name}} := {{$c.SQL}}{{with $c.Order}}::enum({{values .}}){{end}}{{end}}){{end}}
{{define "recordings"}}r.*{{if set .Channel}} replace ({{value .Channel}} as channel){{end}}{{end}}
{{if .Status}}
candidates as (
    select {{template "recordings" .}}
    from primary_channels r
    join cohort on cohort.recording = r.recording
{{template "filters" .First}}),
{{.Status}},
statuses as (
    select recording, status_of(n_events, total_s, analyzed_s, $status_cut_s) as status, if(analyzed_s < 10800, 'the status rests on under 3 h', null) as caution
    from status_totals
),
{{end}}
{{with .Zeros}}
zeros(recording, zero_s, no_zero) as (
    values
{{range $i, $z := .}}
    {{if $i}},{{else}} {{end}}   ({{value .Recording}}, {{if .Reason}}null::double, {{value .Reason}}{{else}}{{value .Seconds}}, null::varchar{{end}})
{{end}}
),
{{end}}
selected as (
    select
        {{if .Status}}r.*, statuses.caution{{else}}{{template "recordings" .}}{{end}},
{{if .Zeros}}
        zeros.zero_s, zeros.no_zero,
{{end}}
{{with .Covariates}}
        [{{range $i, $c := .}}{{if $i}}, {{end}}{{.SQL}}::double{{end}}] as covariates,
{{end}}
{{if .Within}}
        {{template "pack" .Within}} as stratum,
{{end}}
{{if .By}}
        {{template "pack" .By}} as grp,
        {{range $i, $c := .By}}{{if $i}} || ',' || {{end}}{{$c.Label}}{{end}} as label
{{else}}
        struct_pack("group" := 'all') as grp,
        'all' as label
{{end}}
    from {{if .Status}}candidates{{else}}primary_channels{{end}} r
    join cohort on cohort.recording = r.recording
{{if .Zeros}}
    join zeros on zeros.recording = r.recording
{{end}}
{{if .Status}}
    join statuses on statuses.recording = r.recording
{{end}}
{{template "filters" .Last}})
