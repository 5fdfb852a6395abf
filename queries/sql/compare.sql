-- A test of one metric between groups, chosen from the design, with the animal as the unit.
-- row: a pair of groups or, first and with no a or b, all groups together if there are more than two.
-- example: metric=swds_per_hour by=strain within=age_months
-- example: metric=spindle_duration_s by=age_months strain=WAG/Rij
-- example: metric=spindle_change_hz class=transitional by=status test=linear_model
-- param by columns(class|edge) = strain: Cohort columns that make the groups; also status, class (of spindle), or edge (start against end frequency).
-- param within columns: Cohort columns within each value of which the groups are compared apart.
-- param a group: The first of only two groups to compare.
-- param b group: The second.
-- param control group: The one group that the others are set against, as b. The correction is then for those pairs only.
-- param test choice(auto|mann_whitney|kruskal_wallis|wilcoxon|friedman|welch|paired_t|linear_model) = auto: The test, if not the one that the design calls for. welch and paired_t are t tests.
-- param min_animals integer(2..) = 3: Fewest animals in a group for a test.
-- param confidence number(0.5..0.999) = 0.95: Level asked of the intervals.
-- param tested_values boolean = false: Give the values that are tested, a row an animal in a group, in place of the tests.
-- param show choice(table|sentence|r) = table: In place of the table: a sentence for each row, or the R code that repeats it.
-- column a: The first group.
-- column b: The second group.
-- column design: independent, paired (the same animals throughout) or partly paired.
-- column test: The test used.
-- column n_animals: Distinct animals that the test draws on.
-- column p_value: Two-sided p; exact for small samples, even with ties.
-- column p_adjusted: p by Holm's method, over all pairs in the answer, and apart from them over all overall tests.
-- column effect_name: shift or difference (a less b, in the metric's unit), epsilon_squared, kendall_w or partial_eta_squared.
-- column effect: The effect size.
-- column effect_low: Lower end of its interval.
-- column effect_high: Upper end.
-- column confidence: The interval's level. Few animals may not reach the level asked.
-- column n_a: Those of the test's animals that have a value in a.
-- column n_b: Those that have one in b.
-- column median_a: Their median in a.
-- column median_b: Their median in b.
-- column statistic: U of a, the smaller signed-rank sum, H, chi-square, F or t.
-- column df: Its degrees of freedom.
-- column p_method: exact, asymptotic, or normal errors for the t tests and the linear model.
-- column p_asymptotic: A rank test's p by the normal or chi-square approximation, which R and SciPy print for tied samples and for more than two groups.
-- column normality_p: Shapiro-Wilk p of the residuals.
-- column reason: Why there is no test, or what was left out of it.
-- column warning: What is missing or doubtful in the recordings, and whether the test could reach significance at all.

{{if not .by}}{{fail "by= must name the column that makes the groups"}}{{end -}}
{{$class := has .by "class"}}
{{$edge := has .by "edge"}}
{{if and (or $class $edge) (or (gt (len .by) 1) (set .a) (set .b))}}{{fail "by=class and by=edge take no second column; to split the animals too, add within=, as in within=strain"}}{{end -}}
{{if and $edge (not (eq (metric .metric).Measure (measure "mean_hz")))}}{{fail "by=edge takes a mean frequency, such as metric=spindle_hz or swd_hz"}}{{end -}}
{{if and (set .control) (or (set .a) $class $edge)}}{{fail "control= goes with groups of the cohort, and without a= and b=, as in by=treatment control=vehicle"}}{{end -}}
{{if ne (set .a) (set .b)}}{{fail "give both a= and b=, or neither"}}{{end -}}
{{if and (set .a) (eq (print .a) (print .b))}}{{fail "a= and b= must differ"}}{{end -}}
with {{template "metric" .}},

observations as (
    select
        {{if .within}}stratum{{else}}0 as stratum{{end}}, subject,
{{if $class}}
        class as label, class_order as place, value
    from measured
{{else if $edge}}
        unnest(['end', 'start']) as label, unnest([1, 2]) as place, unnest([end_value, start_value]) as value
    from measured
{{else if set .a}}
        label, label = $b as place, value
    from measured
    where label in ($a, $b)
{{else}}
        label, grp as place, value
    from measured
{{end}}
){{if .tested_values}}

select {{if .within}}unnest(stratum), {{end}}label, subject, value, dense_rank() over (order by place) as place
from observations
where label is not null
order by stratum, observations.place, subject
{{- else}},

tests as (
    select stratum, rows, unnest(found, max_depth := 2), generate_subscripts(found, 1) as place
    from (
        select
            stratum,
            list({'label': label, 'subject': subject, 'value': value} order by {{if set .control}}label = $control, {{end}}place, subject) filter (label is not null) as rows,
            compare_groups(rows, $test, $min_animals, $confidence) as found
        from observations
        group by stratum
    )
),

cautions as (
    select stratum, string_agg(format('{} ({} of the recordings)', warning, n), '; ' order by warning) as warning
    from (
        select
            {{if .within}}stratum{{else}}0 as stratum{{end}},
            nullif(concat_ws('; ', warning, if(label is null, 'in no group, because the cohort sheet gives no value to group them by', null)), '') as warning,
            count(*) as n
        from selected
        join measured_counts using (recording)
{{if set .a}}
        where label in ($a, $b)
{{end}}
        group by all
    )
    where warning is not null
    group by stratum
)

{{if eq .show "r"}}
select comparison_in_r(rows, coalesce(a, ''), coalesce(b, ''), test, $min_animals, $confidence) as r
from tests
where test is not null{{if set .control}} and coalesce(b = $control, true){{end}}
order by stratum, place
{{- else}}
{{if eq .show "sentence"}}
{{$word := "with "}}{{$side := print (join .by ",") " {}"}}
{{if eq $side "age_months {}"}}{{$word = "at "}}{{$side = "{} months"}}{{else if eq $side "strain {}"}}{{$word = "in "}}{{$side = "{}"}}{{end}}
select
    {{if .within}}'At ' || {{range .within}}{{value (print . " ")}} || coalesce(regexp_replace(stratum.{{name .}}::varchar, '\.0$', ''), 'unknown') || ', ' || {{end}}'the '{{else}}'The '{{end}}
    || {{value described}} || case
        when p_value is null then ' was not tested' || coalesce(' between ' || a || ' and ' || b, '')
        when a is null then if(p_adjusted < 0.05, ' differed', ' did not differ significantly') || {{value (print " by " (join .by " and "))}}
        when p_adjusted >= 0.05 then format({{value (print " did not differ significantly between " $side " and " $side)}}, a, b)
        else format({{value (print " was {} {} " $word $side " than " $word $side)}}, number_text(abs(effect)), if(effect < 0, 'lower', 'higher'), a, b)
    end || coalesce(' (' || concat(
        if(a is null, null, format('{} {}, {}% CI {} to {}; ', effect_name, number_text(effect), number_text(100 * confidence), number_text(effect_low), number_text(effect_high))),
        test_in_words(test, a is null), ', statistic ' || number_text(statistic), ', df = ' || df, ', '
    ) || p_text(p_adjusted) || if(p_adjusted > p_value, ' after Holm''s correction', '') || '; ' || n_animals || ' animals)', '') || '.'
    || coalesce(' [Warning: ' || nullif(concat_ws('; ', reason, warning), '') || '.]', '') as sentence
from (
{{end}}
select
{{if eq .show "sentence"}}
    stratum, place,
{{else if .within}}
    unnest(stratum),
{{end}}
    a, b, design, test, n_animals, p_value,
    holm(list(p_value) over family)[row_number() over family] as p_adjusted,
    effect_name, effect, effect_low, effect_high, confidence, n_a, n_b, median_a, median_b,
    statistic, df, p_method, p_asymptotic, normality_p, reason,
    nullif(concat_ws('; ', warning, if(
        least_p > 0.05 or min(least_p) over family * count(p_value) over family > 0.05,
        'with so few animals this test cannot reach p < 0.05' || if(least_p > 0.05, '', ' once it is adjusted')
            || ', however large the effect; use more animals, fewer comparisons, a t test or the query model',
        null
    )), '') as warning
from (
    -- The p of the most extreme ranks that there can be.
    select *, case when p_value is null then null
        when test = 'mann_whitney' then 2 * exp(lgamma(n_a + 1) + lgamma(n_b + 1) - lgamma(n_a + n_b + 1)) - 1e-12
        when test = 'wilcoxon' then 2 / 2 ** n_animals
        when test = 'friedman' then exp(lgamma(try_cast(df as double) + 2) * (1 - n_animals))
        else 0 end as least_p
    from tests
{{if set .control}}
    where coalesce(b = $control, true)
{{end}}
)
left join cautions using (stratum)
window family as (partition by a is null order by stratum, place rows between unbounded preceding and unbounded following)
{{if eq .show "sentence"}}
)
{{end}}
order by stratum, place
{{- end}}
{{- end}}
