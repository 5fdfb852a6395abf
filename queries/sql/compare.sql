-- A test of one metric between groups, chosen from the design, with the animal as the unit.
-- row: a pair of groups or, first and with no a or b, all groups together if there are more than two.
-- example: metric=swds_per_hour by=strain within=age_months
-- example: metric=spindle_duration_s by=age_months strain=WAG/Rij
-- example: metric=spindle_change_hz class=transitional by=status test=linear_model
-- param by columns(class|edge) = strain: Cohort columns that make the groups; also status, class (of spindle), or edge (start against end frequency).
-- param within columns: Cohort columns within each value of which the groups are compared apart.
-- param a group: The first of only two groups to compare.
-- param b group: The second.
-- param test choice(auto|mann_whitney|kruskal_wallis|wilcoxon|friedman|linear_model) = auto: The test, if not the one that the design calls for.
-- param min_animals integer(2..) = 3: Fewest animals in a group for a test.
-- param confidence number(0.5..0.999) = 0.95: Level asked of the intervals.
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
-- column p_method: exact, asymptotic, or normal errors for the linear model.
-- column p_asymptotic: A rank test's p by the normal or chi-square approximation, which R and SciPy print for tied samples and for more than two groups.
-- column normality_p: Shapiro-Wilk p of the residuals.
-- column reason: Why there is no test, or what was left out of it.
-- column warning: What is missing or doubtful in the recordings.

{{if not .by}}{{fail "by= must name the column that makes the groups"}}{{end -}}
{{$class := has .by "class"}}
{{$edge := has .by "edge"}}
{{if and (or $class $edge) (or (gt (len .by) 1) (set .a) (set .b))}}{{fail "by=class and by=edge stand alone; split the animals with within="}}{{end -}}
{{if and $edge (not (has (list "spindle_hz" "swd_hz" "theta_burst_hz") .metric))}}{{fail "by=edge takes metric=spindle_hz, swd_hz or theta_burst_hz"}}{{end -}}
{{if ne (set .a) (set .b)}}{{fail "give both a= and b=, or neither"}}{{end -}}
{{if and (set .a) (eq (print .a) (print .b))}}{{fail "a= and b= must differ"}}{{end -}}
with {{template "metric" .}},

observations as (
    select
        {{if .within}}stratum{{else}}0 as stratum{{end}}, subject,
{{if $class}}
        class_name as label, class_order as place, value
    from measured
{{else if $edge}}
        unnest(['end', 'start']) as label, unnest([1, 2]) as place, unnest([end_hz, start_hz]) as value
    from measured
{{else if set .a}}
        label, label = $b as place, value
    from measured
    where label in ($a, $b)
{{else}}
        label, grp as place, value
    from measured
{{end}}
),

tests as (
    select stratum, unnest(found, max_depth := 2), generate_subscripts(found, 1) as place
    from (
        select
            stratum,
            compare_groups(
                list({'label': label, 'subject': subject, 'value': value} order by place, subject) filter (label is not null),
                $test, $min_animals, $confidence
            ) as found
        from observations
        group by stratum
    )
),

-- Holm: the smallest of m p-values is multiplied by m, the next by m - 1, and none may fall below an earlier one.
stepped as (
    select *, p_value * (count(p_value) over (partition by a is null) - rank() over (partition by a is null order by p_value nulls last) + 1) as stepped_p
    from tests
),

cautions as (
    select stratum, string_agg(format('{} ({} of the recordings)', warning, n), '; ' order by warning) as warning
    from (
        select
            {{if .within}}stratum{{else}}0 as stratum{{end}},
            nullif(concat_ws('; ', warning, if(label is null, 'in no group, for want of a value to group by', null)), '') as warning,
            count(*) as n
        from selected
        join event_counts using (recording)
{{if set .a}}
        where label in ($a, $b)
{{end}}
        group by all
    )
    where warning is not null
    group by stratum
)

select
{{if .within}}
    unnest(stratum),
{{end}}
    a, b, design, test, n_animals, p_value,
    if(p_value is null, null, least(1, max(stepped_p) over (partition by a is null order by p_value nulls last))) as p_adjusted,
    effect_name, effect, effect_low, effect_high, confidence, n_a, n_b, median_a, median_b,
    statistic, df, p_method, p_asymptotic, normality_p, reason, warning
from stepped
left join cautions using (stratum)
order by stratum, place
