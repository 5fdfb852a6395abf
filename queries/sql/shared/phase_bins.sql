-- The CTEs survival and histogram, from phases.
--
-- param scale choice(log|linear) = log: Bins of equal ratio or of equal width.
-- param bin_s number(0.001..) = 5: Width of a linear bin, in seconds.
-- param bins_per_decade integer(1..100) = 5: Logarithmic bins from one power of ten to the next.
-- column lower_s: The bin's start, in seconds, included.
-- column upper_s: Its end, not included.
-- column center_s: Its middle on that scale.
-- column n_phases: Complete phases in the bin.
-- column density: Share of phases per second of length. It allows for the censored phases.

{{template "survival" .}},

-- On rounded times the edges move up to the grid, so that a bin's width is that of the lengths it can hold.
edges as (
    select distinct grp, resolution_s, round(if(resolution_s > 0, ceil(edge_s / resolution_s - 1e-9) * resolution_s, edge_s), 9) as lower_s
    from (
{{if eq .scale "log"}}
        select grp, resolution_s, pow(10, unnest(range(
            floor(log10(shortest_s) * $bins_per_decade)::bigint - 1, floor(log10(longest_s) * $bins_per_decade)::bigint + 3
        )) / $bins_per_decade) as edge_s
        from populations
        join (select grp, min(length_s) as shortest_s from survival group by grp) using (grp)
{{else}}
        select grp, resolution_s, $bin_s * unnest(range(if(
            longest_s / $bin_s > 1e6, error('bin_s gives over a million bins; widen it or use scale=log'), floor(longest_s / $bin_s)::bigint + 3
        ))) as edge_s
        from populations
{{end}}
    )
),

bins as (
    select *, lead(lower_s) over (partition by grp order by lower_s) as upper_s
    from edges
),

histogram as (
    select
        b.grp,
        b.lower_s,
        upper_s,
{{if eq .scale "log"}}
        sqrt((b.lower_s - resolution_s / 2) * (upper_s - resolution_s / 2)) as center_s,
{{else}}
        (b.lower_s + upper_s - resolution_s) / 2 as center_s,
{{end}}
        coalesce(filled.n_phases, 0)::bigint as n_phases,
        coalesce(filled.share, 0) / (upper_s - b.lower_s) as density
    from bins b
    left join (
        select s.grp, e.lower_s, sum(n_phases) as n_phases, sum(share order by length_s) as share
        from survival s
        asof join edges e on s.grp = e.grp and s.length_s >= e.lower_s
        group by all
    ) filled on filled.grp = b.grp and filled.lower_s = b.lower_s
    qualify b.lower_s between {{if eq .scale "log"}}min(filled.lower_s) over (partition by b.grp){{else}}0{{end}} and max(filled.lower_s) over (partition by b.grp)
)
