-- The CTE observations, which are the values that a model is fitted to, each with its factors and a number, id;
-- and fitted, whose one row lists them as rows, with the model's spec and what is doubtful in the recordings as caution.
--
-- param by columns(class|bin) = strain: The factors, up to three: cohort columns, status, class (of spindle) or bin (of time).
-- param covariates columns: Columns of numbers in the sheet to allow for, such as a weight.
-- param transform choice(none|log|sqrt|rank) = none: Fit the logarithms, square roots or ranks of the values. They suit skewed counts.
-- param bin_s seconds(4..): Make bins of time of this width a factor.
-- param min_share number(0..1) = 0.25: An animal counts in a bin only if its analysed time there is this share of its fullest bin's.
-- param group_order text = usual: The groups that come first, with commas between them; or usual, for the control and then rising doses.

{{template "metric" .}},

observations as (
    select
{{range $i, $f := factors}}
        {{.SQL}} as factor_{{$i}},
{{end}}
        subject, value, {{if grouped "covariates"}}covariates{{else}}[]::double[] as covariates{{end}},
        [{{range $i, $f := factors}}{{if $i}}, {{end}}{{.Label}}{{end}}] as levels,
        [{{range $i, $f := factors}}{{if $i}}, {{end}}dense_rank() over (order by {{.Order}}){{end}}] as places,
        row_number() over (order by {{range factors}}{{.Order}}, {{end}}subject{{if grouped "covariates"}}, covariates{{end}}) as id
    from measured
    where {{range $i, $f := factors}}{{if $i}} and {{end}}{{.SQL}} is not null{{end}}
),

fitted as (
    select
        list({'subject': subject, 'levels': levels, 'places': places, 'covariates': covariates, 'value': value} order by id) as rows,
        {
            'factors': [{{range $i, $f := factors}}{{if $i}}, {{end}}{{value .Name}}{{end}}], 'covariates': [{{values (or .covariates list)}}]::varchar[],
            'transform': $transform, 'time_factor': '{{if set .bin_s}}bin{{end}}'
        } as spec,
        (
            select string_agg(format('{} ({} of the recordings)', warning, n), '; ' order by warning)
            from (
                select nullif(concat_ws('; ', warning, if(label is null, 'in no group, because the cohort sheet gives no value to group them by', null)), '') as warning, count(*) as n
                from selected
                join measured_counts using (recording)
                group by all
            )
            where warning is not null
        ) as caution
    from observations
)
