-- Histogram of one parameter of the wave trains, inside events of a kind and in the background.
-- row: a bin of one state and group.
-- example: parameter=phase_rad kind=swd
-- example: parameter=frequency_hz min_phase_rad=2.5 max_phase_rad=-2.5 by=strain
-- param by columns: Cohort columns whose groups are kept apart.
-- param split boolean = true: false gives one histogram of all the time, for which no events are needed.
-- column state: The kind, background or all.
-- column lower: Start of the bin, included.
-- column upper: Its end, not included.
-- column n_trains: Trains in the bin, of all animals together.
-- column share: Their share of the state's trains within the bounds, those beyond the bins included.
-- column per_s: Mean over the animals of their trains per second in the bin.
-- column per_s_sd: Its standard deviation between animals.
-- column n_animals: Animals with analysed time in the state.
-- column analyzed_s: That time in all, in seconds.
-- column warning: Why the recordings may not compare.

{{if and (not .split) (or .kind .versus)}}{{fail "split=false has no states to tell apart, because it counts all wave trains together; leave out kind= and versus="}}{{end}}
{{if and .versus (eq (join .versus "+") (join (or .kind (list "swd")) "+"))}}{{fail "kind and versus must differ"}}{{end}}
with {{template "train_runs" .}},

{{if .split}}{{template "train_states" .}}{{else}}{{template "train_whole" .}}{{end}},

{{template "train_axis" .}},

animals as (
    select grp, state, subject, sum(seconds order by recording) as seconds
    from exposures
    join selected using (recording)
    group by all
),

counts as (
    select grp, state, subject, {{template "train_slot"}} as slot, sum(n) as n
    from (select run_id, state, {{template "train_bin" .}} as bin, count(*) as n from trains, axis group by all)
    join train_runs using (run_id)
    join selected using (recording), axis
    group by all
),

-- An animal with no train in a bin counts as zero there.
histogram as (
    select
        a.grp, a.state, bins.slot,
        coalesce(sum(n), 0)::bigint as n_trains,
        n_trains / nullif(sum(n_trains) over (partition by a.grp, a.state), 0) as share,
        avg(coalesce(n, 0) / seconds order by a.subject) as per_s,
        stddev_samp(coalesce(n, 0) / seconds order by a.subject) as per_s_sd,
        count(*) as n_animals,
        round(sum(seconds order by a.subject), 6) as analyzed_s
    from animals a
    cross join (select unnest(range(len(edges) + 1)) as slot from axis) bins
    left join counts c on c.grp = a.grp and c.state = a.state and c.subject = a.subject and c.slot = bins.slot
    group by a.grp, a.state, bins.slot
)

select grp.*, state, lower, upper, n_trains, share, per_s, per_s_sd, n_animals, analyzed_s, warning
from histogram
join (select unnest(edges[:-2]) as lower, unnest(edges[2:]) as upper, unnest(range(1, len(edges))) as slot from axis) using (slot), train_warning
order by grp, state = 'background', state, lower
