-- Any metric in bins of time, as it is or as per cent of each animal's own baseline, with mean and SEM over animals.
-- row: a bin of time in a group.
-- example: metric=swds_per_hour by=strain bin_s=15m
-- example: metric=delta_uv2 by=strain during=nrem bin_s=30m show=values
-- param by columns(class) = strain: Cohort columns that make the groups; also status, subject, recording, class, or none.
-- param bin_s seconds(4..) = 3600: Width of a bin. The bins count from the first sample, or from zero=.
-- param min_share number(0..1) = 0.25: An animal counts in a bin only if its analysed time there is this share of its fullest bin's.
-- param group_order text = usual: The groups that come first, with commas between them; or usual, for the control and then rising doses.
-- param show choice(table|values) = table: values gives a row for each animal in each bin.
-- column class: The class of spindle, if grouped by.
-- column bin_start_s: Start of the bin, in seconds. NULL in the one row of a group with no time to show.
-- column n_animals: Animals with a value in the bin.
-- column mean: Their mean.
-- column sd: Their standard deviation.
-- column sem: The standard error of the mean.
-- column subject: With show=values, the animal.
-- column value: With show=values, its value.
-- column analyzed_h: With show=values, its analysed time in the bin, in hours.
-- column warning: What is missing or doubtful, and in how many recordings.

{{$class := groups "class"}}
with {{template "metric" .}}

select
{{range .by}}
{{if and $class (eq . "class")}}
    class,
{{else if or (ne . "subject") (eq $.show "table")}}
    grp.{{name .}},
{{end}}
{{end}}
{{if eq .show "values"}}
    subject, bin_start_s, value, analyzed_h,
    nullif(concat_ws('; ', animals.warning, if(brief, 'too little of this bin was analysed; min_share=0 counts it', null)), '') as warning
from (
    select grp, subject, string_agg(distinct warning, '; ' order by warning) as warning from selected join measured_counts using (recording) group by all
) animals
left join measured using (grp, subject)
order by animals.grp, {{if $class}}measured.class_order, {{end}}animals.subject, measured.bin_start_s
{{- else}}
    bin_start_s,
    count(measured.value) as n_animals,
    avg(measured.value order by measured.subject) as mean,
    stddev_samp(measured.value order by measured.subject) as sd,
    stddev_samp(measured.value order by measured.subject) / sqrt(count(measured.value)) as sem,
    nullif(concat_ws('; ', warnings.warning,
        'too little of this bin was analysed in ' || nullif(count(*) filter (brief), 0) || ' of the animals; min_share=0 counts them'), '') as warning
from group_warnings('selected', 'measured_counts') warnings
left join measured using (grp)
group by warnings.grp, {{if $class}}measured.class, measured.class_order, {{end}}measured.bin_start_s, warnings.warning
order by warnings.grp, {{if $class}}measured.class_order, {{end}}measured.bin_start_s
{{- end}}
