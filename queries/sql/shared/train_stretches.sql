-- From stretches (recording, state, onset_s, end_s), the CTEs exposures (recording, run_id, state, seconds)
-- and trains (the rows of bounded that peak in a stretch, with its state).

exposures as (
    select recording, run_id, state, sum(end_s - onset_s order by onset_s) as seconds
    from stretches
    join train_runs using (recording)
    group by all
),

-- Meeting in blocks of 16 s is a hash join, which need not sort the trains.
trains as not materialized (
    select t.*, s.state
    from bounded t
    join (
        select run_id, state, onset_s, end_s, unnest(range(floor(onset_s / 16)::bigint, floor(end_s / 16)::bigint + 1)) as block
        from stretches
        join train_runs using (recording)
    ) s on s.run_id = t.run_id and s.block = floor(t.time_s / 16)::bigint
    where if(t.time_s >= s.onset_s, t.time_s < s.end_s, false)
)
