-- Precursor curve: the autoregressive model of a window that slides towards each discharge. Needs `eegdb extract --only autoregression`.
-- row: a position of the window, for one channel and group.
-- example: metric=prediction_error by=subject
-- param metric choice(prediction_error|model_order|noise_variance) = prediction_error: A column of ar_precursors.
-- param by columns: Cohort columns whose groups are kept apart.
-- param unit choice(auto|window) = auto: auto takes each animal's mean as one value in groups of several animals. window pools all discharges.
-- param complete boolean = true: Use only the discharges that have every position, so that the curve does not bend where others join it.
-- column time_s: End of the window, in seconds from the discharge's start: 0 or less.
-- column mean: Mean of the metric.
-- column std_error: Its standard error.
-- column low: The mean less two standard errors.
-- column high: The mean plus two.
-- column n_discharges: Discharges averaged.
-- column n_animals: Their animals.
-- column unit: What counts as one value: window or animal.

with {{template "ar_runs" .}},

in_scope as (
    select grp, subject, run_id, swd_onset_s, w.channel, lead_s, {{name .metric}} as value
    from (select *, swd_onset_s - lead_s - duration_s as onset_s from stored_ar_precursors) w
{{template "in_scope"}}
),

windows as (
    from (select *, count(*) over (partition by run_id, swd_onset_s, channel) as positions from in_scope)
    qualify not $complete or positions = max(positions) over (partition by grp, channel)
),

units as (
    select grp, channel, if($unit = 'auto' and count(distinct subject) > 1, 'animal', 'window') as unit
    from windows
    group by grp, channel
),

curves as (
    select
        grp, channel, lead_s, unit,
        sum(len(own))::bigint as n_discharges,
        count(*) as n_animals,
        if(unit = 'animal', list(list_avg(own) order by subject), flatten(list(own order by subject))) as sample
    from (select grp, channel, lead_s, subject, list(value::double order by value) as own from windows group by all)
    join units using (grp, channel)
    group by grp, channel, lead_s, unit
)

select
    grp.*, channel, 0 - lead_s as time_s,
    list_avg(sample) as mean,
    list_stddev_samp(sample) / sqrt(len(sample)) as std_error,
    mean - 2 * std_error as low,
    mean + 2 * std_error as high,
    n_discharges, n_animals, unit
from curves
order by grp, channel, time_s
