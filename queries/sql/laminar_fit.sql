-- Power law of laminar phases, the pauses between events, by maximum likelihood, with its tests. An exponent of -1.5 is on-off intermittency.
-- row: a group, whose animals' phases are pooled.
-- example: kind=swd by=subject
-- example: kind=swd+spindle by=strain xmin_s=10
-- param law choice(auto|unbounded|bounded) = auto: Whether the law ends at the longest phase. auto ends it where long phases are too rare
--   for an unbounded law. Only a bounded law can have the exponent -1.
-- param xmin_s seconds(>0): Start of the law. Unless given, the length that fits best.
-- param xmax_s seconds(>0): End of the law, which makes it bounded.
-- param min_phases integer(5..) = 20: Least number of complete phases in the law's range.
-- param resamples integer(0..100000) = 200: Bootstrap samples behind gof_p and the interval.
-- param seed integer(0..) = 1: Seed of the bootstrap.
-- column n_animals: Animals with a complete phase.
-- column n_phases: Complete phases.
-- column n_censored: Phases cut short by a gap, an artefact, a restriction or the end. They count as at least that long.
-- column exponent: The law's exponent, negative as in the papers.
-- column ci_low: Lower end of its 95 % interval, which treats phases as independent.
-- column ci_high: Upper end.
-- column verdict: What the tests together support.
-- column law: unbounded, or bounded at xmax.
-- column xmin: Start of the law, in seconds.
-- column xmax: End of a bounded law, in seconds.
-- column n_tail: Complete phases in that range.
-- column tail_share: Share of all phases in that range.
-- column std_error: Standard error of the exponent, given xmin.
-- column ks: Kolmogorov–Smirnov distance between the law and the phases in its range.
-- column gof_p: Bootstrap goodness of fit. Under 0.1 rules the law out.
-- column compatible_minus_1_5: Whether the law is not ruled out and its interval holds -3/2. NULL if so, but an exponential fits as well.
-- column compatible_minus_2: The same for -2.
-- column compatible_minus_1: The same for -1.
-- column exponential_lr: Log-likelihood of the law less an exponential's. Negative favours the exponential.
-- column exponential_p: Vuong's test of that ratio.
-- column lognormal_lr: The same against a lognormal.
-- column lognormal_p: Vuong's test of that ratio.
-- column truncated_lr: The same against a power law with an exponential cutoff.
-- column truncated_p: Chi-squared test of that ratio.
-- column truncated_exponent: Exponent of the law with a cutoff.
-- column cutoff_s: Its cutoff, in seconds; NULL if it has none.
-- column unbounded_exponent: Exponent of the unbounded law with its own xmin, whichever law leads.
-- column n_animals_fitted: Animals with min_phases of their own in the law's range.
-- column animal_exponent: Mean of their own exponents, from the same xmin.
-- column animal_exponent_sd: Standard deviation of those.
-- column published_exponent: Least-squares slope of the histogram at the best bin width; see laminar_bin_widths.
-- column published_bin_s: That width, in seconds.
-- column resolution_s: The grid of the lengths, on which the law is discrete; 0 for none.
-- column reason: Why there is no fit.

{{if set .xmax_s}}
{{if eq .law "unbounded"}}{{fail "xmax_s gives the law an upper end, which law=unbounded forbids; leave out one of them"}}{{end}}
{{if set .xmin_s}}{{if le .xmax_s .xmin_s}}{{fail "xmax_s must be above xmin_s"}}{{end}}{{end}}
{{end}}
with {{template "phases" .}},

{{template "bin_widths" .}},

fits as materialized (
    select p.*, laminar_law(lengths, limits, $law, $xmin_s, $xmax_s, resolution_s, $min_phases, $resamples, $seed) as fit
    from populations p
    left join (select grp, list(length_s) as lengths, list(limit_s) as limits from phases group by grp) l on l.grp = p.grp
),

animal_exponents as materialized (
    select f.grp, subject, laminar_law(lengths, limits, fit.law, fit.xmin, $xmax_s, resolution_s, $min_phases, 0, 0).exponent as exponent
    from fits f
    join (select grp, subject, list(length_s) as lengths, list(limit_s) as limits from phases group by grp, subject) l on l.grp = f.grp
),

animals as (
    select grp, count(exponent) as n, avg(exponent order by subject) as mean, stddev_samp(exponent order by subject) as sd
    from animal_exponents
    group by grp
)

select
    unnest(f.grp),
    n_animals, n_phases, n_censored,
    fit.exponent, fit.ci_low, fit.ci_high, fit.verdict,
    fit.law, fit.xmin, fit.xmax, fit.n_tail, fit.tail_share, fit.std_error, fit.ks, fit.gof_p,
    fit.compatible_minus_1_5, fit.compatible_minus_2, fit.compatible_minus_1,
    fit.exponential_lr, fit.exponential_p, fit.lognormal_lr, fit.lognormal_p,
    fit.truncated_lr, fit.truncated_p, fit.truncated_exponent, fit.cutoff_s, fit.unbounded_exponent,
    coalesce(a.n, 0) as n_animals_fitted, a.mean as animal_exponent, a.sd as animal_exponent_sd,
    if(n_phases >= $min_phases, w.alpha, null) as published_exponent,
    if(n_phases >= $min_phases, w.bin_s, null) as published_bin_s,
    resolution_s,
    case
        when f.reason is not null then f.reason
        when n_phases < $min_phases then format('too few phases: {} complete, and min_phases is {}', n_phases, $min_phases)
        when fit is null then format('too few phases in the range of the law: it needs {}, of more than one length', $min_phases)
    end as reason
from fits f
left join animals a on a.grp = f.grp
left join (from width_fits where best) w on w.grp = f.grp
order by f.grp
