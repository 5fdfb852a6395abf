-- The CTE warnings, from the scope named event: for each group, what is amiss in how many recordings.

warnings as (
    select grp, string_agg(format('{} ({} of {} recordings)', warning, n, n_in_group), '; ' order by warning) filter (warning is not null) as warning
    from (
        select grp, warning, count(*) as n, sum(count(*)) over (partition by grp)::bigint as n_in_group
        from selected
        join event_counts using (recording)
        group by grp, warning
    )
    group by grp
)
