-- The CTEs of one scope, each named NAME_... and made by a stored macro; docs/schema.md describes those.
--
-- NAME_pieces: the selected recordings' time, cut where it stops being analysed or kept by the restrictions.
-- NAME_time: each selected recording's analyzed_s, or the reason why it has none.
-- NAME_found, NAME_events: the events on the selected channels; and the same, each placed in a piece, kept or not.
-- NAME_counts: NAME_time with n_events and a warning.
-- NAME_covered, NAME_totals, with the option "timed": the kept time inside events; NAME_counts with its sum, total_s.

{{define "layer"}}[{{values .Kinds}}], [{{values .Sources}}]{{end}}
{{.Name}}_left_out as (
{{range $i, $l := .Analyzed}}
    {{if $i}}union all by name {{end}}{{if .Restricts}}select * replace ('not staged' as cause) {{end}}from time_not_analyzed('{{$.From}}', {{value (index .Kinds 0)}}, [{{values .Sources}}]{{if $i}}, rank := {{$i}}{{end}})
{{end}}
{{if .Decided}}
    union all by name select *, 'not during' as cause, if(isinf(onset_s) and isinf(end_s), 'nothing of this kind was reviewed here', null) as reason, 1 as reason_rank from time_between('{{.From}}', 'decided')
{{end}}
{{if .OutsideDischarges}}
    union all by name from time_in_discharges('{{.From}}', [{{values .Events.Sources}}])
{{end}}
{{with .Stage.Kinds}}
    union all by name from time_not_staged_as('{{$.From}}', {{values .}}, [{{values $.Stage.Sources}}])
{{end}}
{{if .During.Kinds}}
    union all by name from time_not_during('{{.From}}', {{template "layer" .During}})
{{end}}
{{if .Outside.Kinds}}
    union all by name from time_during('{{.From}}', {{template "layer" .Outside}})
{{end}}
{{if .HasZero}}
    union all by name from time_not_near_zero('{{.From}}', {{if set .FromS}}{{value .FromS}}{{else}}null{{end}}, {{if set .ToS}}{{value .ToS}}{{else}}null{{end}})
{{else if or (set .FromS) (set .ToS)}}
    union all by name from time_not_within('{{.From}}', $from_s, $to_s)
{{end}}
{{with .Phase}}
    union all by name from time_not_daily('{{$.From}}', {{value .Start}}, {{value .Length}})
{{end}}
),
{{.Name}}_pieces as (from time_pieces('{{.Name}}_left_out')),
{{.Name}}_time as (from time_kept('{{.Name}}_left_out', '{{.Name}}_pieces'))
{{- if ne .Kind.Shape "other"}},
{{$epochs := eq .Kind.Shape "epochs"}}
{{$joins := and (eq .Kind.Shape "stages") .OfMarks}}
{{$merges := and (not $epochs) (or $joins (gt (len .Events.Sources) 1))}}
{{if $epochs}}
{{.Name}}_found as (
    select *{{with .Kind.Bulky}} exclude ({{.}}){{end}}
{{- with .Band}}, band_power(spectrum, {{value .LowHz}}, {{value .HighHz}}) as band_power{{end}}
{{- with .Total}}, band_power(spectrum, {{value .LowHz}}, {{value .HighHz}}) as total_power{{end}}
    from rows_of('{{.From}}', 'all_{{.Kind.Table}}', [{{values .Events.Sources}}]){{with .Kind.Where}} where {{.}}{{end}}
),
{{else}}
{{.Name}}_{{if $merges}}listed{{else}}found{{end}} as (from events_of('{{.From}}', {{template "layer" .Events}}){{if set .MinScore}} where coalesce(score >= $min_score, true){{end}}),
{{end}}
{{if $merges}}
{{.Name}}_found as (from events_merged('{{.Name}}_listed'{{if $joins}}, touching := true{{end}})),
{{end}}
{{.Name}}_events as (from events_placed('{{.Name}}_found', '{{.Name}}_pieces'{{if $epochs}}, whole := true{{end}})),
{{- if .Cautious}}
{{.Name}}_counts as (
    select c.* replace (nullif(concat_ws('; ', warning, caution), '') as warning)
    from event_counts('{{.Name}}_time', '{{.Name}}_events') c
    join {{.From}} using (recording)
)
{{- else}}
{{.Name}}_counts as (from event_counts('{{.Name}}_time', '{{.Name}}_events'))
{{- end}}
{{- if .Timed}},
{{.Name}}_covered as (from time_covered('{{.Name}}_events', '{{.Name}}_pieces'{{if .Disjoint}}, disjoint := true{{end}})),
{{.Name}}_totals as (from event_totals('{{.Name}}_counts', '{{.Name}}_covered'))
{{- end}}
{{- end}}
