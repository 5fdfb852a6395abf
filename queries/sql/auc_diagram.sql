-- AUC diagram: how well the rate of wave trains in each range of a parameter tells two groups of animals, or two states, apart.
-- row: a range. Where lower exceeds upper, it stands for all the trains outside that range.
-- example: by=strain a=WAG/Rij b=Wistar parameter=frequency_hz
-- example: kind=swd parameter=phase_rad min_frequency_hz=5 max_frequency_hz=10
-- example: by=strain sweep=power sweep_at=10,100,1000
-- param sweep choice(frequency_hz|power|duration_s|periods|bandwidth_hz|phase_rad): A parameter whose bound is swept, for a stack of diagrams.
-- param sweep_at numbers: The values of that bound.
-- param sweep_bound choice(min|max) = min: Keep the trains from each value up, or below it.
-- param permutations integer(0..100000) = 1000: Relabelings of the animals behind p_adjusted. Where there are no more than this, all are tried.
-- param statistic choice(graded|ranks) = graded: What p_adjusted rests on. graded orders ranges of equal AUC by how far apart the groups lie, and finds much more in small studies; ranks uses the AUC alone.
-- param seed integer(0..) = 1: Seed of the relabelings.
-- param min_animals integer(2..) = 3: Least number of animals on each side for p-values.
-- column bound: The swept bound; only with sweep.
-- column lower: Start of the range, included.
-- column upper: Its end, not included.
-- column auc: The chance that an animal of a has a higher rate than one of b; ties count half.
-- column p_value: Mann–Whitney's p for this range alone, or Wilcoxon's where the same animals are on both sides.
-- column p_adjusted: p allowing for the search over all the rows, from the largest statistic in each relabeling.
-- column best: Marks the AUC furthest from 0.5; among equals, the range whose means lie furthest apart.
-- column loo_auc: On the best row: the AUC when each animal is judged in the range chosen without it. 1 is perfect, whichever side is higher.
-- column rate_a: Mean over the animals of a of their trains per second in the range.
-- column rate_b: The same for b.
-- column a: Name of the first group or state.
-- column b: Name of the second.
-- column n_a: Animals with analysed time in a.
-- column n_b: The same for b.
-- column design: independent, paired or partly paired.
-- column warning: Why values are missing, why no p_adjusted can be small, or why the recordings may not compare.

{{if ne (set .sweep) (set .sweep_at)}}{{fail "sweep= and sweep_at= go together, as in sweep=power sweep_at=10,100,1000"}}{{end}}
{{if and .sweep (gt (len .sweep_at) 100)}}{{fail "sweep_at takes at most 100 values"}}{{end}}
with {{template "train_sides" .}},

{{template "train_axis" .}},

-- The only pass over the trains. Each diagram of the stack has its count.
run_counts as (
{{if and .by (not (or .sweep restricted))}}
    select run_id, tally // 65536 - 1 as bin, [sum(tally % 65536)::bigint] as counts
    from (select run_id, eegdb_internal_tally(run_id, {{template "train_scaled" .}}, low, step, n_bins) as tally from bounded, axis)
    semi join train_runs using (run_id)
    where tally > 0
    group by run_id, bin
{{else}}
    select
        run_id,
{{if not .by}}
        state,
{{end}}
        {{template "train_bin" .}} as bin,
{{if .sweep}}
        [
{{range .sweep_at}}
            count(*) filter ({{name $.sweep}} {{if eq $.sweep_bound "min"}}>={{else}}<{{end}} {{value .}}),
{{end}}
        ] as counts
{{else}}
        [count(*)] as counts
{{end}}
    from trains, axis
    group by run_id, {{if not .by}}state, {{end}}bin
{{end}}
),

diagram as materialized (
    select auc_cells(
        (select list({subject: subject, side: side, seconds: seconds}) from animals),
        (select list({subject: subject, side: side, slot: {{template "train_slot"}}, counts: counts}) from run_counts join sides using (run_id{{if not .by}}, state{{end}}), axis),
        edges, {{if .sweep}}len($sweep_at){{else}}1{{end}}, $permutations, $seed, $min_animals, $statistic
    ) as d
    from axis
),

facts as (
    select d.loo_auc, a, b, d.n_a, d.n_b, d.design, nullif(concat_ws('; ', d.reason, missing.reason, train_warning.warning), '') as warning
    from diagram, side_names, train_warning, (
        select format('{} recording(s) left out: {}', count(distinct recording), min(reason)) as reason
        from (
            select recording, analyzed, reason from train_time
{{if not .by}}
            union all select recording, analyzed, reason from first_time
{{end}}
{{if .versus}}
            union all select recording, analyzed, reason from second_time
{{end}}
        )
        join selected using (recording), side_names
        where not analyzed{{if .by}} and label in (a, b){{end}}
    ) missing
)

select
{{if .sweep}}
    ($sweep_at)[layer] as bound,
{{end}}
    lower, upper, auc, p_value, p_adjusted, best, if(best, loo_auc, null) as loo_auc, rate_a, rate_b, a, b, n_a, n_b, design, warning
from (select unnest(d.cells, recursive := true) from diagram), facts
order by layer, lower, upper
