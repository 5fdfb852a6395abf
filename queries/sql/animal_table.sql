-- One wide table with an animal a row, for Prism or a spreadsheet: its facts, and a column for each metric in each of its conditions.
-- row: an animal.
-- example: metrics=swds_per_hour,spindle_hz by=age_months
-- param metrics metrics: The metrics, with commas between them; by default the main ones that the source has.
-- param by columns: Cohort columns whose values each get their own columns, or none. By default the age and the treatment, if an animal has several.
-- param group_order text = usual: The groups that come first, with commas between them; or usual, for the control and then rising doses.
-- column subject: The animal. Then come the sheet's columns in which no animal has two values.
-- column METRIC_GROUP: A metric in a group, such as swds_per_hour_5; without groups, the metric alone. NULL if not analysed, or a mean of no events.
-- column warning: What is missing or doubtful in the animal's recordings.

{{$wide := wide}}
with {{selected}},
{{range $i, $s := $wide.Scopes}}
{{scope (print "kind" $i) .Kind $.source "rate" (when .Timed "timed") .During}},
values{{$i}} as (
    select subject, coalesce(label, 'unknown') as label{{range .Metrics}}, {{.SQL}} as {{.Name}}{{end}}
    from tallies('kind{{$i}}_{{if .Timed}}totals{{else}}counts{{end}}', 'kind{{$i}}_events')
    join selected using (recording)
    group by all
),
{{end}}

long as (
{{range $i, $s := $wide.Scopes}}
    {{if $i}}union all by name {{end}}from values{{$i}}
{{end}}
),

columns_of as (
    select subject
{{range $m := $wide.Metrics}}
{{range $wide.Labels}}
        , max({{$m.Name}}) filter (label = {{value .}}) as {{if $.by}}{{name (print $m.Name "_" .)}}{{else}}{{$m.Name}}{{end}}
{{end}}
{{end}}
    from long
    group by subject
),

facts as (
    select subject{{range $wide.Facts}}, any_value({{.SQL}}) as {{name .Name}}{{end}}
    from cohort
    semi join selected using (recording)
    group by subject
),

warnings as (
    select subject, string_agg(distinct warning, '; ' order by warning) as warning
    from ({{range $i, $s := $wide.Scopes}}{{if $i}} union all {{end}}select recording, warning from kind{{$i}}_counts{{end}})
    join selected using (recording)
    group by subject
)

select facts.*, columns_of.* exclude (subject), warnings.warning
from facts
join columns_of using (subject)
join warnings using (subject)
order by {{range $wide.Facts}}{{if has (list "strain" "treatment") .Name}}facts.{{.Name}}, {{end}}{{end}}facts.subject
