-- The EEG's spectrum or band powers by group, from epochs without artefacts, as mean and SD over animals.
-- row: a frequency, or a band, in a group.
-- example: by=strain during=nrem outside=swd
-- example: by=strain,age_months relative=true bands=delta,theta,slow:0.5-2
-- param by columns = strain: Cohort columns that make the groups; also status, subject, recording, or none.
-- param relative boolean = false: Give each recording's power as per cent of its own power in the band total. This needs no unit.
-- param total band = 1-48: The band that is 100 % of relative power.
-- param bands bands: Give these bands in place of single frequencies: delta, theta, sigma, beta, gamma, or hertz as in 6-8 or slow:0.5-2.
-- param min_hz number(0..) = 0.5: Lowest frequency.
-- param max_hz number(>0) = 48: Highest frequency. Spectra are stored up to 50 Hz, unless spectra.max_hz was raised.
-- column frequency_hz: The frequency. With bands= the columns band, low_hz and high_hz take its place.
-- column n_animals: Animals with a value. An animal's epochs in a group are pooled.
-- column n_epochs: Epochs in the whole group. One counts only if all its 4 s pass during=, outside= and the like.
-- column power: The mean over animals: per hertz at a frequency, summed over a band.
-- column power_sem: Its standard error.
-- column unit: The unit of power.
-- column warning: What is missing or doubtful, and in how many recordings.

with {{selected}},
{{scope "epoch" "epoch" .source}},

{{$whole := not restricted}}
spectra as (
{{if $whole}}
    select recording, spectrum, n_epochs, unit is not distinct from 'uV' as in_uv
    from all_mean_spectra
    semi join selected using (recording, channel)
    join channels using (recording, channel)
    where source in ({{values (own (list "epoch") .source)}})
{{else}}
    select recording, list(density order by place) as spectrum, max(n) as n_epochs, bool_and(in_uv) as in_uv
    from (
        select run_id, place, avg(density)::float as density, count(*) as n, bool_and(in_uv) as in_uv
        from (
            select run_id, delta_uv2 is not null as in_uv, unnest(spectrum) as density, generate_subscripts(spectrum, 1) as place
            from stored_epochs
            semi join (from epoch_events where kept) using (run_id, onset_s)
        )
        group by run_id, place
    )
    join runs using (run_id)
    group by recording
{{end}}
),

reasons as ({{if $whole}}select recording, reason as warning from epoch_time{{else}}from epoch_counts{{end}}),

scaled as (
    select *, {{if .relative}}100 / nullif(band_power(spectrum, {{value .total.LowHz}}, {{value .total.HighHz}}), 0){{else}}if(in_uv, 1, null){{end}} as scale
    from spectra
),

points as (
{{if .bands}}
    select recording, n_epochs, place, band, low_hz, high_hz, scale * band_power(spectrum, low_hz, high_hz) as power
    from scaled, (values {{range $i, $b := .bands}}{{if $i}}, {{end}}({{$i}}, {{value .Name}}, {{value .LowHz}}, {{value .HighHz}}){{end}}) bands(place, band, low_hz, high_hz)
{{else}}
    from (select recording, n_epochs, generate_subscripts(spectrum, 1) as place, (place - 1) / 4 as frequency_hz, scale * unnest(spectrum)::double as power from scaled)
    where frequency_hz between $min_hz and $max_hz
{{end}}
),
{{$point := "frequency_hz"}}
{{if .bands}}
{{$point = "band, low_hz, high_hz"}}
{{end}}

animals as (
    select grp, subject, place, {{$point}},
        sum(n_epochs) filter (points.power is not null) as n, summed(points.power * n_epochs) / n as own, count(*) - count(points.power) as n_lacking
    from points
    join selected using (recording)
    group by all
)

select
    unnest(grp),
    {{$point}},
    count(own) as n_animals,
    coalesce(sum(n), 0)::bigint as n_epochs,
    {{spread "own" "power"}},
    power_sd / sqrt(n_animals) as power_sem,
    '{{if .relative}}%{{else}}µV²{{end}}{{if not .bands}}/Hz{{end}}' as unit,
    nullif(concat_ws('; ', any_value(warning), nullif(sum(n_lacking), 0) || ' recording(s) have no value: '
        || '{{if not .relative}}their unit is unknown (relative=true needs none), or {{end}}the band reaches above their stored spectrum'), '') as warning
from group_warnings('selected', 'reasons')
left join animals using (grp)
group by grp, place, {{$point}}
order by grp, place
