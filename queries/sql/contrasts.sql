-- The differences between the groups of a mixed model, each with its interval: against a control, or all pairs.
-- row: a pair of groups, within each level of the other factors.
-- example: metric=spindle_duration_s by=strain within=age_months
-- example: metric=spindle_duration_s by=age_months,strain control=5
-- param within columns(class|bin): More factors of the model. The groups are compared within each of their levels.
-- param of columns(class|bin): The factor whose levels are compared; by default the one that has the control, or else the first.
-- param over columns(class|bin): Factors of by= to average over. The groups are compared within each level of the others.
-- param control text: The one group that the others are set against.
-- param adjust choice(auto|holm|bonferroni|none) = auto: The correction for several comparisons; auto is Dunnett's with a control, and else Tukey's.
-- param family choice(each|all) = each: Correct within each level of the other factors, or over all rows together.
-- param confidence number(0.5..0.999) = 0.95: Level of the intervals.
-- param show choice(table|means|sentence|r) = table: In place of the table: each group's marginal mean, a sentence for each row, or the R code that repeats it.
-- column a: The first group.
-- column b: The second group, which is the control if there is one.
-- column mean_a: The marginal mean of a. With a transform, the means and the estimate are on that scale.
-- column mean_b: That of b.
-- column estimate: mean_a less mean_b; with show=means, the marginal mean.
-- column std_error: Its standard error.
-- column df: Its degrees of freedom, by Satterthwaite's method.
-- column ci_low: Lower end of its interval, which for a difference is corrected as p_adjusted is.
-- column ci_high: Upper end.
-- column ratio: With transform=log, a over b; ratio_low and ratio_high are its interval.
-- column t: The estimate over its standard error.
-- column p_value: Two-sided p of this row alone.
-- column p_adjusted: p corrected for its family.
-- column adjustment: The correction used.
-- column n_animals: Animals with a value in a or b.
-- column warning: Why there is no estimate, what is missing, or what speaks against the model.

{{$of := index .of 0}}
{{$means := eq .show "means"}}
{{$list := or (when $means "means") "differences"}}
{{$over := or .over list}}
with {{template "observations" .}},

model as (
    select unnest(mixed_contrasts(rows, spec, {
        'of': {{value $of}}, 'over': [{{values $over}}]::varchar[], 'control': coalesce($control, ''),
        'adjust': $adjust, 'one_family': $family = 'all', 'confidence': $confidence
    })), caution
    from fitted
),

found as (
    select * exclude (reason, warning, caution), nullif(concat_ws('; ', reason, warning, caution), '') as warning
    from (select unnest({{$list}}, max_depth := 2), generate_subscripts({{$list}}, 1) as place, method, warning, caution from model)
)

{{if eq .show "r"}}
select coalesce(r_code, '# There is no model; the table says why.') as r from model
{{- else if eq .show "sentence"}}
{{$opening := "The "}}
{{$scale := print (when (eq .transform "log") "natural logarithm of the ") (when (eq .transform "sqrt") "square root of the ") (when (eq .transform "rank") "rank of the ")}}
select
    coalesce(
{{range $i, $f := factors}}
{{if and (ne .Name $of) (not (has $over .Name))}}
        {{value (print (when (eq $opening "The ") "At ") .Column " ")}} || levels[{{$i}} + 1] || ', ' ||
{{$opening = "the "}}
{{end}}
{{end}}
        format(
            '{} was {} {} with {} {} than with {} ({}% CI of the difference {} to {}; {}, t({}) = {}, {}{}; {} animals).',
            {{value (print $opening $scale described)}}, number_text(abs(estimate)), if(estimate < 0, 'lower', 'higher'), {{value $of}}, a, b,
            number_text(100 * $confidence), number_text(ci_low), number_text(ci_high), method, number_text(df), number_text(t), p_text(p_adjusted),
            if(adjustment = 'none', '', ' after ' || upper(adjustment[1]) || adjustment[2:] || '''s correction'), n_animals
        ),
        concat('There is no comparison', ' of ' || a || ' with ' || b, '.')
    ) || coalesce(' [Warning: ' || warning || '.]', '') as sentence
from found
order by place
{{- else}}
select
{{range $i, $f := factors}}
{{if and (or $means (ne .Name $of)) (not (has $over .Name))}}
    (select any_value(factor_{{$i}}) from observations o where o.levels[{{$i}} + 1] = found.levels[{{$i}} + 1]) as {{name .Column}},
{{end}}
{{end}}
{{if $means}}
    estimate, std_error, df, ci_low, ci_high, n_animals, warning
{{else}}
    a, b, mean_a, mean_b, estimate, std_error, df, ci_low, ci_high,
{{if eq .transform "log"}}
    exp(estimate) as ratio, exp(ci_low) as ratio_low, exp(ci_high) as ratio_high,
{{end}}
    t, p_value, p_adjusted, adjustment, n_animals, warning
{{end}}
from found
order by found.place
{{- end}}
