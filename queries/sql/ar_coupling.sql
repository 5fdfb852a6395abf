-- Coupling matrix by state: Granger causality for each directed pair of channels. Needs `eegdb extract --only autoregression`.
-- row: a directed pair in one state and group.
-- example: by=subject
-- example: metric=lags reference=background
-- param metric choice(improvement|lags) = improvement: What g and p_value compare.
-- param by columns: Cohort columns whose groups are kept apart.
-- param level number(0..1) = 0.05: Level of each window's F test.
-- column driver: The channel whose past is added.
-- column improvement: Mean prediction improvement: the share of the channel's noise variance that the driver explains.
-- column lags: Mean number of the driver's lags chosen.
-- column std_error: Standard error of the metric's mean.
-- column significant_share: Share of windows whose F test passes the level.
-- column surrogate_share: The same with the driver taken from another window: what to expect without coupling.
-- column calibrated_share: Share of windows whose p is under the level's quantile of that animal's surrogates. This holds the level on real EEG,
--   where the F test does not. NULL with too few surrogates.
-- column published_share: The same by the published test, which passes too often.

with {{template "ar_runs" .}},

windows as (
    select grp, subject, {driver: driver, channel: w.channel} as item, state, {{name .metric}} as value, improvement, lags, p_value, surrogate_p, published_p
    from stored_couplings w
{{template "in_scope"}}
),

{{template "ar_contrast" .}},

animals as (
    select
        grp, item, state, subject, count(*) as n,
        avg(improvement order by improvement) as improvement,
        avg(lags) as lags,
        avg((p_value < $level)::integer) as significant_share,
        avg((surrogate_p < $level)::integer) as surrogate_share,
        avg((published_p < $level)::integer) as published_share,
        avg((p_value < cut)::integer) as calibrated_share
    from windows
    join (
        -- A value falls under the kth smallest of n others with the chance k / (n + 1).
        select grp, item, state, subject, list_sort(list(surrogate_p))[floor($level * (count(surrogate_p) + 1) + 1e-9)::bigint] as cut
        from windows
        group by grp, item, state, subject
    ) using (grp, item, state, subject)
    group by all
),

summaries as (
    select grp, item, state, weighted_avg(columns('^(improvement|lags|.*_share)$'), if(unit = 'animal', 1, n)) as "\0"
    from animals
    join units using (grp)
    group by grp, item, state
)

select
    unnest(grp), state, item.driver, item.channel, n_animals, n_windows, unit,
    improvement, lags, std_error, significant_share, surrogate_share, calibrated_share, published_share, reference, g, p_value, reason
from contrasts
join summaries using (grp, item, state)
order by grp, state_order, item
