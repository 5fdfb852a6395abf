-- How many animals the next study needs to find a change in one metric, from how much the animals of this study vary.
-- row: a group of this study, taken as the next one's control.
-- example: metric=spindle_duration_s change_pct=20 age_months=9
-- example: metric=spindles_per_min change=0.5 paired=true
-- param by columns = strain: Cohort columns that make the groups; also status, or none.
-- param change_pct number: The change worth finding, in per cent of the group's mean.
-- param change number: The same, in the metric's own unit.
-- param paired boolean = false: Whether each animal will be its own control. That needs animals with several recordings here.
-- param power number(0.5..0.999) = 0.8: The chance of finding such a change.
-- param alpha number(0.00001..0.2) = 0.05: The level of the two-sided t test.
-- param confidence number(0.5..0.999) = 0.8: Level of the interval from n_low to n_high.
-- param group_order text = usual: The groups that come first, with commas between them; or usual, for the control and then rising doses.
-- param show choice(table|sentence|r) = table: In place of the table: a sentence for each row, or the R code that repeats it.
-- column n_pilot: The group's animals with a value.
-- column mean: Their mean.
-- column sd: The standard deviation between animals or, if paired, of the difference between two recordings of one animal.
-- column df: The degrees of freedom behind sd.
-- column change: The change to find.
-- column n_animals: Animals needed in each of two groups or, if paired, in all.
-- column n_low: The same if the true sd is at the lower end of its interval.
-- column n_high: The same at the upper end. Plan for this many if the study must not fall short.
-- column n_exact: n_animals before it is rounded up.
-- column warning: Why there is no answer, or what is doubtful.

{{if eq (set .change) (set .change_pct)}}{{fail "say which change is worth finding with either change_pct= or change=, as in change_pct=30"}}{{end -}}
with {{template "metric" .}},

pilots as (
    select
        grp, label, count(value) as n_pilot, avg(value order by subject) as mean
{{- if not .paired}}, stddev_samp(value order by subject) as sd, greatest(count(value) - 1, 0)::double as df{{end}}
    from (select grp, label, subject, avg(value order by value) as value from measured group by all)
    group by all
),
{{if .paired}}

scatter as (
    select unnest(scatter_within(list({'label': coalesce(label, ''), 'subject': subject, 'value': value} order by grp, subject, recording)), recursive := true)
    from measured
),
{{end}}

sized as (
    select
        grp, p.label, n_pilot, mean, sd, df, coalesce($change, $change_pct / 100 * mean) as change,
        [
            if(x > 0, sample_size_for(coalesce($change, $change_pct / 100 * mean) / x, $power, $alpha, $paired), null)
            for x in [sd, sd_bound(sd, df, (1 - $confidence) / 2), sd_bound(sd, df, (1 + $confidence) / 2)]
        ] as needed
    from pilots p
{{if .paired}}
    left join scatter s on coalesce(s.label, '') = coalesce(p.label, '')
{{end}}
),

planned as (
    select
        sized.* exclude (needed), ceil(needed[1])::bigint as n_animals, ceil(needed[2])::bigint as n_low, ceil(needed[3])::bigint as n_high, needed[1] as n_exact,
        nullif(concat_ws('; ', case
            when sd is null then '{{if .paired}}too few animals have several recordings to show how much one animal varies{{else}}it takes two animals with a value to show how much they vary{{end}}'
            when sd = 0 then 'the values do not vary, so they say nothing of the next study'
            when needed[1] is null then 'the change is zero, or too small for any number of animals'
            when df < 4 then 'so few animals stand behind sd that this is little more than a guess; see n_low and n_high'
        end, pooled, warning), '') as warning
    from sized
    join (
        select grp, if(count(distinct treatment) > 1, 'this group pools ' || count(distinct treatment) || ' treatments, whose effects enter its mean and sd; add treatment to by=', null) as pooled
        from (select recording, grp from selected)
        join recordings using (recording)
        group by grp
    ) using (grp)
    join group_warnings('selected', 'measured_counts') using (grp)
)

{{if eq .show "r"}}
select format('power.t.test(delta = {}, sd = {}, sig.level = {}, power = {}, type = "{{if .paired}}paired{{else}}two.sample{{end}}", tol = 1e-9)', abs(change), sd, $alpha, $power) as r
from planned
where n_animals is not null
{{else if eq .show "sentence"}}
select
    coalesce(format(
        'Finding a change of {} in {} with {}% power, by a two-sided {{if .paired}}paired {{end}}t test at {}, takes {} animals{{if not .paired}} a group{{end}} '
            || '({}% interval {} to {}), given the SD of {} in the pilot group {} ({} animals).',
        number_text(change), {{value described}}, number_text(100 * $power), $alpha, n_animals, number_text(100 * $confidence), n_low, n_high, number_text(sd), label, n_pilot
    ), concat('There is no answer', ' for ' || label, '.')) || coalesce(' [Warning: ' || warning || '.]', '') as sentence
from planned
{{else}}
select unnest(grp), * exclude (grp, label)
from planned
{{end}}
order by planned.grp
