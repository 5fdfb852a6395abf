-- From windows (grp, subject, item, state, value), the CTE contrasts: each state of each item against a reference state.
--
-- param unit choice(auto|window) = auto: auto takes each animal's mean as one value in groups of several animals. window pools all windows.
-- param reference choice(matched|background|short_background|before|swd|after) = matched: The state to compare with. matched is the background
--   in windows of the same length; background gives the published comparison.
-- column state: before, swd or after a discharge; background; or short_background, as long as before and after.
-- column n_animals: Animals with a window.
-- column n_windows: Their windows.
-- column unit: What counts as one value: window or animal.
-- column reference: The state compared with.
-- column g: This state's mean less the reference's, over twice the root of their summed squared standard errors. Beyond 1 or -1 they differ,
--   given many values.
-- column p_value: Mann–Whitney's p between the windows, or Wilcoxon's between the animals' means.
-- column reason: Why there is no comparison.

units as (
    select grp, if($unit = 'auto' and count(distinct subject) > 1, 'animal', 'window') as unit
    from windows
    group by grp
),

samples as (
    select
        grp, item, state, unit,
        count(*) as n_animals,
        sum(len(own))::bigint as n_windows,
        list(subject order by subject) as subjects,
        if(unit = 'animal', list(list_avg(own) order by subject), flatten(list(own order by subject))) as sample
    from (select grp, item, state, subject, list(value::double order by value) as own from windows group by all)
    join units using (grp)
    group by grp, item, state, unit
),

means as (
    select *, list_avg(sample) as mean, list_stddev_samp(sample) / sqrt(len(sample)) as std_error
    from samples
),

contrasts as (
    select
        s.grp, s.item, s.state, s.n_animals, s.n_windows, s.unit, s.mean, s.std_error, s.reference,
        list_position(['background', 'short_background', 'before', 'swd', 'after'], s.state) as state_order,
        if(s.reference is not null and least(len(s.sample), coalesce(len(r.sample), 0)) < 3,
            format('too few {}s: {} against {}, and it takes 3', s.unit, len(s.sample), coalesce(len(r.sample), 0)), null) as reason,
        if(reason is null, (s.mean - r.mean) / nullif(2 * sqrt(s.std_error ^ 2 + r.std_error ^ 2), 0), null) as g,
        case
            when reason is not null or s.reference is null then null
            when s.unit = 'window' then mann_whitney(s.sample, r.sample).p_value
            else wilcoxon(s.sample, [r.sample[list_position(r.subjects, animal)] for animal in s.subjects]).p_value
        end as p_value
    from (
        select *, nullif(case
            when $reference <> 'matched' then $reference
            when state in ('before', 'after', 'short_background') then 'short_background'
            else 'background'
        end, state) as reference
        from means
    ) s
    left join means r on r.grp = s.grp and r.item = s.item and r.state = s.reference
)
