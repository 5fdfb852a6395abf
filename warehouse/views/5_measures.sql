-- The source that queries read a kind from unless told otherwise: default or, in a warehouse without signals, its only source of marks.
create or replace macro usual_source(of_kind) as (
    select if(count(distinct source) = 1 and not exists (from channels), any_value(source), 'default') from marks where kind = of_kind and source <> 'reviewed'
);

-- The source of a stage for another source's events: that one if it has the stage, else the usual one.
create or replace macro stage_source(of_source, stage) as (
    select coalesce(any_value(source), usual_source(stage)) from coverage where source = of_source and kind = stage
);

-- Every metric of each recording's primary channel, as one source has it: measures_of('expert'). chosen may name some rows of primary_channels.
create or replace macro measures_of(of_source, chosen := 'primary_channels') as table
with
{{- range $s := .Measured}}
{{- $k := .Kind}}
{{- $sources := printf "[coalesce(of_source, usual_source(%s))]" (text $k.Name)}}
{{.Name}}_left_out as (
    from time_not_analyzed(chosen, {{text $k.Name}}, {{$sources}})
{{- if $k.Hidden}}
    union all by name from time_in_discharges(chosen, {{$sources}})
{{- end}}
{{- with .During}}
    union all by name from time_not_staged_as(chosen, {{text .}}, [stage_source(of_source, {{text .}})])
{{- end}}
),
{{.Name}}_pieces as (from time_pieces('{{.Name}}_left_out')),
{{.Name}}_time as (from time_kept('{{.Name}}_left_out', '{{.Name}}_pieces')),
{{- if eq $k.Shape "epochs"}}
{{.Name}}_found as ({{with $k.Bulky}}select * exclude ({{.}}) {{end}}from rows_of(chosen, 'all_{{$k.Table}}', {{$sources}}){{with $k.Where}} where {{.}}{{end}}),
{{- else if eq $k.Shape "stages"}}
{{.Name}}_listed as (from events_of(chosen, [{{text $k.Name}}], {{$sources}})),
{{.Name}}_found as (from events_merged('{{.Name}}_listed', touching := true)),
{{- else}}
{{.Name}}_found as (from events_of(chosen, [{{text $k.Name}}], {{$sources}})),
{{- end}}
{{.Name}}_placed as (from events_placed('{{.Name}}_found', '{{.Name}}_pieces', whole := {{eq $k.Shape "epochs"}})),
{{.Name}}_counts as (from event_counts('{{.Name}}_time', '{{.Name}}_placed')),
{{- if eq $k.Shape "epochs"}}
{{.Name}}_totals as (from {{.Name}}_counts),
{{- else}}
{{.Name}}_covered as (from time_covered('{{.Name}}_placed', '{{.Name}}_pieces')),
{{.Name}}_totals as (from event_totals('{{.Name}}_counts', '{{.Name}}_covered')),
{{- end}}
{{.Name}}_measures as (
    select recording
{{- range .Metrics}}{{if not .OfClass}}, {{.SQL}} as {{.Name}}{{end}}{{end}}
    from tallies('{{.Name}}_totals', '{{.Name}}_placed')
    group by recording
),
{{- range $m := .Metrics}}{{if .OfClass}}
{{.Name}}_by_class as (
    select recording{{range $k.Classes}}, max(value) filter (class = {{text .}}) as {{$m.Name}}_{{.}}{{end}}
    from (
        select recording, class, {{.SQL}} as value
        from class_tallies('{{$s.Name}}_totals', '{{$s.Name}}_placed', [{{range $i, $c := $k.Classes}}{{if $i}}, {{end}}{{text .}}{{end}}])
        group by recording, class
    )
    group by recording
),
{{- end}}{{end}}
{{- end}}
every_recording as (select recording from query_table(chosen))
from every_recording
{{- range .Measured}}
left join {{.Name}}_measures using (recording)
{{- range .Metrics}}{{if .OfClass}}
left join {{.Name}}_by_class using (recording)
{{- end}}{{end}}
{{- end}};
