-- The CTE survival, from phases: grp, length_s, n_phases, n_at_risk, survival, share, std_error.
-- The Kaplan–Meier curve at each length of a complete phase; share is the curve's drop there.

survival as (
    select
        *,
        product(1 - n_phases / n_at_risk) over so_far as survival,
        coalesce(product(1 - n_phases / n_at_risk) over so_far_before, 1) * n_phases / n_at_risk as share,
        survival * sqrt(sum(n_phases / n_at_risk / greatest(n_at_risk - n_phases, 1)) over so_far) as std_error
    from (
        select
            grp,
            length_s,
            count(*) filter (not censored) as n_phases,
            (sum(count(*)) over (partition by grp order by length_s desc rows unbounded preceding))::bigint as n_at_risk
        from phases
        group by grp, length_s
    )
    where n_phases > 0
    window
        so_far as (partition by grp order by length_s rows unbounded preceding),
        so_far_before as (partition by grp order by length_s rows between unbounded preceding and 1 preceding)
)
