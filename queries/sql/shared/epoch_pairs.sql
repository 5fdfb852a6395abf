-- The CTE epoch_pairs, for score: how many 4 s epochs of each recording the reference and the source gave each pair of
-- stages. An epoch has the stage at its middle. It needs the scope reference, and the two CTEs SIDE_bouts.

epoch_pairs as (
    select e.recording, r.kind as true_stage, if(e.middle_s < s.end_s, s.kind, null) as given_stage, count(*) as n
    from (
        select recording, 4 * unnest(range(ceil((onset_s - 2) / 4)::bigint, ceil((end_s - 2) / 4)::bigint)) + 2 as middle_s
        from (
            select recording, p.onset_s, least(p.end_s, last_s) as end_s
            from reference_pieces p
            join (select recording, max(end_s) as last_s from reference_bouts group by all) using (recording)
            semi join scored using (recording)
            where kept
        )
    ) e
    asof join reference_bouts r on r.recording = e.recording and e.middle_s >= r.onset_s
    asof left join source_bouts s on s.recording = e.recording and e.middle_s >= s.onset_s
    where e.middle_s < r.end_s
    group by all
)
