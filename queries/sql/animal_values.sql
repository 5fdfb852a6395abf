-- One metric for each animal: the values that compare tests and that a group plot shows as points.
-- row: an animal in a group.
-- example: metric=swd_duration_s by=age_months strain=WAG/Rij
-- param by columns(class) = strain: Cohort columns that make the groups; also status, recording, class, or none.
-- column subject: The animal.
-- column class: The class of spindle, if one is chosen or grouped by.
-- column value: The metric, over the animal's recordings in the group. NULL if not analysed, or a mean of no events.
-- column n_recordings: Its analysed recordings.
-- column n_events: Its events.
-- column analyzed_h: Its analysed time, in hours.
-- column baseline: With baseline_s=, the value that is 100 %.
-- column warning: With baseline_s=, why there is no value, or what is doubtful.

with {{template "metric" .}}

select
{{range .by}}
{{if not (has (list "class" "subject") .)}}
    grp.{{name .}},
{{end}}
{{end}}
{{if or (ne .class "all") (has (or .by list) "class")}}
    class,
{{end}}
    subject,
    value,
    n_recordings,
    n_counted as n_events,
    analyzed_h{{if set .baseline_s}},
    baseline,
    warning{{end}}
from measured
{{if set .baseline_s}}
left join (
    select grp, subject, string_agg(distinct warning, '; ' order by warning) as warning from selected join measured_counts using (recording) group by all
) using (grp, subject)
{{end}}
order by grp, {{if or (ne .class "all") (has (or .by list) "class")}}class_order, {{end}}measured.subject
