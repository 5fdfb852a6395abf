-- The mean waveform of a kind of event by group, aligned on its spike or its peak; or its mean spectrum.
-- row: an instant, or with show=spectrum a frequency, in a group.
-- example: kind=swd by=age_months strain=WAG/Rij
-- example: kind=spindle by=strain show=spectrum
-- param kind kinds = swd: The kind of event.
-- param by columns = strain: Cohort columns that make the groups; also status, subject, recording, or none.
-- param show choice(waveform|spectrum) = waveform: What to average.
-- param align choice(auto|spike|peak|trough|onset) = auto: What stands at time 0: the event's largest spike, its highest or lowest point, or its start. auto is spike for swd, and else peak.
-- param before_s seconds(0..30) = 0.3: How much to show before that.
-- param after_s seconds(0..30) = 0.3: How much to show after it.
-- param max_hz number(1..500) = 48: The highest frequency of the spectrum.
-- param max_events integer(1..) = 500: The most events to take from one recording; they are spread evenly over it.
-- column time_s: Seconds from the point of alignment.
-- column frequency_hz: With show=spectrum, the frequency.
-- column n_animals: Animals with events.
-- column n_events: Their events that were averaged.
-- column mean: The mean over animals of each one's mean, in unit.
-- column sd: The standard deviation over animals.
-- column sem: The standard error of the mean.
-- column unit: The channel's unit or, for a spectrum, its square per hertz.
-- column n_flipped: Recordings whose spikes point the other way than most do. They are turned over, or they would cancel the rest.
-- column warning: What is missing or doubtful, and in how many recordings.

{{$spectrum := eq .show "spectrum"}}
{{$align := .align}}
{{if eq $align "auto"}}
{{$align = or (when (has .kind "swd") "spike") "peak"}}
{{end}}
with {{selected}},
{{scope "event" .kind .source}},

signals as (
    select recording, channel, coalesce(unit, '') as unit, sample_rate_hz from channels semi join selected using (recording, channel)
),

-- Values in different units cannot be averaged.
usual as (
    select unit, least(max(sample_rate_hz), 1000) as rate_hz from signals group by unit order by unit = 'uV' desc, count(*) desc, unit limit 1
),

grid as (
{{if $spectrum}}
    select {'first': 0::double, 'step': 0.25::double, 'count': floor(4 * $max_hz)::bigint + 1} as grid
{{else}}
    select {'first': -round($before_s * rate_hz) / rate_hz, 'step': 1 / rate_hz, 'count': (round($before_s * rate_hz) + round($after_s * rate_hz))::bigint + 1} as grid
{{end}}
    from usual
),

chosen as (
    select recording, onset_s, end_s
    from (select *, row_number() over (partition by recording order by onset_s, end_s) as place, count(*) over (partition by recording) as n from event_events where kept)
    where place * least(n, $max_events) // n > (place - 1) * least(n, $max_events) // n
),

averages as materialized (
    select recording, unnest({{if $spectrum}}mean_spectrum(recording, channel, events, grid){{else}}mean_waveform(recording, channel, events, {{value $align}}, grid){{end}})
    from (select recording, list({'onset_s': onset_s, 'end_s': end_s} order by onset_s) as events from chosen group by recording)
    join signals using (recording)
    join usual using (unit), grid
),

animals as (
    select
        grp, subject, place, sum(n_events) as n_events, count(*) filter (sign < 0) as n_flipped,
        sum(sign * own * n_events order by recording) / sum(n_events) as value
    from (
        select recording, n_events, polarity * (select if(sum(polarity) < 0, -1, 1) from averages where n_events > 0) as sign, generate_subscripts(means, 1) as place, unnest(means) as own
        from averages
    )
    join selected using (recording)
    where own is not null
    group by grp, subject, place
),

points as (
    select
        grp, round(any_value(grid.first) + (place - 1) * any_value(grid.step), 9) + 0 as {{if $spectrum}}frequency_hz{{else}}time_s{{end}},
        count(*) as n_animals, sum(n_events)::bigint as n_events, avg(value order by subject) as mean, stddev_samp(value order by subject) as sd,
        sd / sqrt(n_animals) as sem, sum(n_flipped)::bigint as n_flipped
    from animals, grid
    group by grp, place
),

noted as (
    select c.* replace (coalesce(warning, case
        when s.unit is null then 'there is no signal to average'
        when s.unit <> (select unit from usual) then 'the unit differs from that of the others, so it is left out'
    end) as warning)
    from event_counts c
    left join signals s using (recording)
)

select
    unnest(grp), {{if $spectrum}}frequency_hz{{else}}time_s{{end}}, coalesce(n_animals, 0) as n_animals, coalesce(n_events, 0) as n_events, mean, sd, sem,
    (select replace(nullif(unit, ''), 'uV', 'µV'){{if $spectrum}} || '²/Hz'{{end}} from usual) as unit, n_flipped, warnings.warning
from group_warnings('selected', 'noted') warnings
left join points using (grp)
order by warnings.grp, points.{{if $spectrum}}frequency_hz{{else}}time_s{{end}}
