-- Sleep spindles by group and class: share, density, duration, frequency and its change, as mean and SD over animals.
-- row: a class of spindle in a group.
-- example: by=age_months strain=WAG/Rij
-- example: by=status during=ds class=all
-- param by columns(class) = strain: Cohort columns that make the groups; also status, subject, recording, or none.
-- param class choice(each|all|slow|transitional|fast) = each: A row for each class, all classes as one, or one class.
-- param over choice(animals|spindles) = animals: What the means and SDs of durations and frequencies are taken over. Pooling spindles
--   reproduces the published tables, but an animal with many then outweighs the others.
-- column class: slow (under 10 Hz), transitional, fast (from 12 Hz), all, or unclassified for marks.
-- column n_animals: Animals with an analysed recording. An animal's recordings in a group are pooled.
-- column n_with_spindles: Of those, the animals with such a spindle. Durations and frequencies are theirs.
-- column n_spindles: Spindles in the whole group.
-- column share_pct: Per cent of an animal's spindles that are of this class. Like each column with an _sd, a mean over animals.
-- column spindles_per_min: Spindles per analysed minute.
-- column mean_duration_s: Duration of a spindle, in seconds.
-- column mean_hz: Mean frequency, in hertz.
-- column start_hz: Frequency at the start, in hertz.
-- column end_hz: Frequency at the end, in hertz.
-- column change_hz: End less start frequency, in hertz.
-- column warning: What is missing or doubtful, and in how many recordings.

with {{selected}},

{{scope "event" "spindle" .source}},

{{template "animals" .}}{{if eq .over "spindles"}},

pooled as (
    select
        grp, class_name,
        avg(columns('^(mean_duration_s|mean_hz|start_hz|end_hz|change_hz)$') order by recording, onset_s),
        stddev_samp(columns('^(mean_duration_s|mean_hz|start_hz|end_hz|change_hz)$') order by recording, onset_s) as "\1_sd"
    from (select *, duration_s as mean_duration_s, end_hz - start_hz as change_hz from classed)
    join selected using (recording)
    group by grp, class_name
){{end}}

select
    unnest(grp),
    class_name as class,
    count(n_events) as n_animals,
    count_if(n_events > 0)::bigint as n_with_spindles,
    sum(n_events)::bigint as n_spindles,
    avg(animals.share_pct order by subject) as share_pct,
    stddev_samp(animals.share_pct order by subject) as share_pct_sd,
    avg(per_hour / 60 order by subject) as spindles_per_min,
    stddev_samp(per_hour / 60 order by subject) as spindles_per_min_sd,
{{range list "mean_duration_s" "mean_hz" "start_hz" "end_hz" "change_hz"}}
{{if eq $.over "spindles"}}
    any_value(pooled.{{.}}) as {{.}},
    any_value(pooled.{{.}}_sd) as {{.}}_sd,
{{else}}
    avg(animals.{{.}} order by subject) as {{.}},
    stddev_samp(animals.{{.}} order by subject) as {{.}}_sd,
{{end}}
{{end}}
    any_value(warning) as warning
from animals
join warnings using (grp)
{{if eq .over "spindles"}}
left join pooled using (grp, class_name)
{{end}}
group by grp, class_order, class_name
order by grp, class_order
