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

with {{template "metric" .}}

select
{{range .by}}
{{if not (has (list "class" "subject") .)}}
    grp.{{name .}},
{{end}}
{{end}}
{{if or (ne .class "all") (has (or .by list) "class")}}
    class_name as class,
{{end}}
    subject,
    value,
    n_recordings,
    n_events,
    analyzed_s / 3600 as analyzed_h
from measured
order by grp, class_order, measured.subject
