-- The CTE width_fits, from phases: grp, bin_s, n_bins, alpha, beta, error, best.
-- The published search: a least-squares line through the non-empty bins, on log–log axes, at each width.
--
-- param bin_widths_s numbers(0.001..) = 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18: Bin widths for the published search, in seconds.

width_counts as (
    select grp, bin_s, log10((floor(length_s / bin_s + 1e-9) + 0.5) * bin_s) as x, log10(count(*)) as y
    from phases, (select distinct unnest($bin_widths_s) as bin_s)
    where not censored
    group by grp, bin_s, x
),

width_fits as (
    select *, error is not null and row_number() over (partition by grp order by error, bin_s) = 1 as best
    from (
        -- Two bins, or bins that all hold one phase, would fit a line without error.
        select
            grp,
            bin_s,
            count(*) as n_bins,
            if(n_bins > 2 and max(y) > 0, regr_slope(y, x order by x), null) as alpha,
            pow(10, avg(y order by x) - alpha * avg(x order by x)) as beta,
            round(abs(var_pop(y order by x) - alpha * alpha * var_pop(x order by x)), 12) as error
        from width_counts
        group by grp, bin_s
    )
)
