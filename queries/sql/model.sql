-- A linear mixed model of one metric: up to three factors and their interactions, with the animal as a random intercept.
-- row: a factor, an interaction or a covariate.
-- example: metric=spindle_duration_s by=strain,age_months
-- example: metric=swds_per_hour by=age_months strain=WAG/Rij transform=sqrt show=sentence
-- param show choice(table|sentence|r|values) = table: In place of the table: a sentence for each row, the R code that repeats it, or the values that were fitted.
-- column term: The factor, as A; the interaction, as A:B; or the covariate.
-- column f: Its type III F, from a fit by REML. NULL if no animals tell it from the other terms.
-- column df1: Degrees of freedom of the term.
-- column df2: Those of the error, by Satterthwaite's method.
-- column p_value: The p of F.
-- column n_animals: Animals in the model.
-- column n_values: Their values.
-- column animal_sd: How much animals differ, as a standard deviation. NULL if each has one value, which makes this an ordinary ANOVA.
-- column residual_sd: How much the values scatter beyond that.
-- column normality_p: Shapiro-Wilk p of the residuals.
-- column warning: Why there is no test, what is missing, or what speaks against the model.

with {{template "observations" .}}
{{- if eq .show "values"}}

select {{range $i, $f := factors}}factor_{{$i}} as {{name .Column}}, {{end}}subject, value{{range $i, $c := .covariates}}, covariates[{{$i}} + 1] as {{name .}}{{end}}
from observations
order by observations.id
{{- else}},

model as (select unnest(mixed_model(rows, spec)), caution from fitted),

terms as (
    select
        unnest(terms, recursive := true), generate_subscripts(terms, 1) as place, * exclude (terms, warning, caution),
        nullif(concat_ws('; ', warning, caution), '') as warning
    from model
)

{{if eq .show "r"}}
select coalesce(r_code, '# There is no model; the table says why.') as r from model
{{- else if eq .show "sentence"}}
select
    coalesce(format(
        'The {} on {} was {}significant ({}, F({}, {}) = {}, {}; {} animals).',
        if(contains(term, ':'), 'interaction of ', 'effect of ') || words, {{value described}}, if(p_value < 0.05, '', 'not '),
        method, df1::bigint, number_text(df2), number_text(f), p_text(p_value), n_animals
    ), 'There is no test of ' || term || '.') || coalesce(' [Warning: ' || warning || '.]', '') as sentence
from (select *, array_to_string([if(x = 'age_months', 'age', if(x = 'bin', 'time', x)) for x in string_split(term, ':')], ' and ') as words from terms)
order by place
{{- else}}
select term, f, df1, df2, p_value, n_animals, n_values, animal_sd, residual_sd, normality_p, warning
from terms
order by place
{{- end}}
{{- end}}
