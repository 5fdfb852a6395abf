-- Sleep spindles by group and class: share, density, duration, frequency and its change, as mean and SD over animals.
-- row: a class of spindle in a group.
-- example: by=age_months strain=WAG/Rij
-- example: by=status during=nrem class=all
-- param by columns(class) = strain: Cohort columns that make the groups; also status, subject, recording, or none.
-- param class choice(each|all|slow|transitional|fast) = each: A row for each class, all classes as one, or one class.
-- param over choice(animals|spindles) = animals: What the means and SDs of durations and frequencies are taken over. Pooling spindles
--   reproduces the published tables, but an animal with many then outweighs the others.
-- column class: slow (under 10 Hz), transitional, fast (from 12 Hz), all, or unclassified for marks.
-- column n_animals: Animals with an analysed recording. An animal's recordings in a group are pooled.
-- column n_with_spindles: Of those, the animals with such a spindle. Durations and frequencies are theirs.
-- column n_spindles: Spindles in the whole group.
-- column share_pct: Per cent of an animal's spindles that are of this class. Like each column with an _sd, a mean over animals.
-- column spindles_per_min: Spindles per analysed minute outside discharges; with during=nrem, per minute of NREM sleep.
-- column mean_duration_s: Duration of a spindle, in seconds.
-- column mean_hz: Mean frequency, in hertz.
-- column start_hz: Frequency at the start, in hertz.
-- column end_hz: Frequency at the end, in hertz.
-- column change_hz: End less start frequency, in hertz. Spindles too short or faint to show a sweep are left out of these three.
-- column warning: What is missing or doubtful, and in how many recordings.

{{$split := or (ne .class "all") (has (or .by list) "class")}}
{{$averages := list "mean_duration_s" "mean_hz" "start_hz" "end_hz" "change_hz"}}
with {{selected}},
{{scope "spindle" "spindle" .source "rate"}},

classed as (
{{if $split}}
    from class_tallies('spindle_counts', 'spindle_events', [{{values (kind "spindle").Classes}}])
    where {{if has (list "all" "each") .class}}known{{else}}class = $class{{end}}
{{else}}
    select * replace ('all' as class), 0 as class_order, n_events as n_of_any_class from tallies('spindle_counts', 'spindle_events')
{{end}}
),

animals as (
    select
        grp, subject, class, class_order,
        sum(n_events) as n_spindles,
        {{(metric "spindle_share_pct").SQL}} as share,
        {{(metric "spindles_per_min").SQL}} as per_min,
{{range $averages}}
        {{(measure .).SQL}} as own_{{.}},
{{end}}
    from classed
    join selected using (recording)
    group by all
){{if eq .over "spindles"}},

pooled as (
    select
        grp, class,
        avg(columns('^(mean_duration_s|mean_hz|start_hz|end_hz|change_hz)$') order by recording, onset_s),
        stddev_samp(columns('^(mean_duration_s|mean_hz|start_hz|end_hz|change_hz)$') order by recording, onset_s) as "\1_sd"
    from (select *, duration_s as mean_duration_s, end_hz - start_hz as change_hz from classed)
    join selected using (recording)
    group by grp, class
){{end}}

select
    unnest(grp),
    class,
    count(n_spindles) as n_animals,
    count_if(n_spindles > 0)::bigint as n_with_spindles,
    sum(n_spindles)::bigint as n_spindles,
    {{spread "share" "share_pct"}},
    {{spread "per_min" "spindles_per_min"}},
{{range $averages}}
{{if eq $.over "spindles"}}
    any_value(pooled.{{.}}) as {{.}}, any_value(pooled.{{.}}_sd) as {{.}}_sd,
{{else}}
    {{spread (print "own_" .) .}},
{{end}}
{{end}}
    any_value(warning) as warning
from animals
join group_warnings('selected', 'spindle_counts') using (grp)
{{if eq .over "spindles"}}
left join pooled using (grp, class)
{{end}}
group by grp, class_order, animals.class
order by grp, class_order
