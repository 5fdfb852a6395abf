-- Laminar phases of two kinds merged, beside the curve expected if each kind alone showed on-off intermittency, independently.
-- row: a bin of one group.
-- example: kind=swd+spindle by=subject
-- param kind kinds = swd+spindle: The two kinds.
-- column theory: Equation 3.9 of Grubov's dissertation at center_s, for two laws of exponent -3/2 that each run from that kind's shortest
--   phase to its longest. A density like the observed one. NULL unless both kinds have phases of two lengths.
-- column approximation: Its closed form, equation 3.14, divided by 6 to make it a density.
-- column asymptote: The leading term of that, which falls as length^-2: equation 3.15.

{{if ne (len .kind) 2}}{{fail "kind must name two kinds, as in kind=swd+spindle"}}{{end}}
with {{template "phases" .}},

{{template "phase_bins" .}},

-- Each kind alone has the density scale * length^-1.5 from shortest to longest, and that mean (3.10 to 3.13).
laws as (
    select
        grp, kind, min(length_s) as shortest, max(length_s) as longest,
        0.5 / (shortest ^ -0.5 - longest ^ -0.5) as scale, sqrt(shortest * longest) as mean
    from (
        select recording, kind, round(onset_s - max(end_s) over earlier, 6) as length_s
        from laminar_events
        where kept
        window earlier as (partition by recording, kind, span_onset_s order by onset_s, end_s rows between unbounded preceding and 1 preceding)
    )
    join selected using (recording)
    where length_s > 0
    group by grp, kind
    having longest > shortest
),

-- At each bin's centre: a law's density p, and the integrals of p(s) and of p(s)/s from there on.
terms as (
    select
        h.grp, lower_s, center_s as t, kind, scale, mean,
        least(greatest(t, shortest), longest) as start,
        if(t = start, scale * t ^ -1.5, 0) as p,
        2 * scale * (start ^ -0.5 - longest ^ -0.5) as tail,
        2 / 3 * scale * (start ^ -1.5 - longest ^ -1.5) as tail_over_s
    from histogram h
    join laws on laws.grp = h.grp
),

curves as (
    select
        a.grp,
        a.lower_s,
        sum(b.mean * (a.tail * b.tail_over_s + a.p * (b.tail - a.t * b.tail_over_s))) / sum(b.mean) as theory,
        any_value(8 / 3 * (a.scale * b.scale) / a.t ^ 2) as asymptote
    from terms a
    join terms b on b.grp = a.grp and b.lower_s = a.lower_s and b.kind <> a.kind
    group by a.grp, a.lower_s
),

-- L in equation 3.14: the length of a recording.
lengths as (
    select grp, max(last_s - first_s) as l
    from (
        select grp, min(onset_s) as first_s, max(onset_s + length_s) as last_s
        from phases
        group by grp, recording
    )
    group by grp
)

select
    unnest(h.grp), h.lower_s, upper_s, center_s, n_phases, density, theory,
    asymptote * (4 - 3 * sqrt(center_s / l) + (center_s / l) ^ 1.5) / 4 as approximation,
    asymptote
from histogram h
left join curves c on c.grp = h.grp and c.lower_s = h.lower_s
join lengths on lengths.grp = h.grp
order by h.grp, h.lower_s
