-- The events of some kinds and sources on the channels of the chosen recordings: the columns of events, and end_s.
create or replace macro events_of(chosen, of_kinds, sources) as table
select x.*, x.onset_s + x.duration_s as end_s
from events x
join query_table(chosen) s on s.recording = x.recording and coalesce(x.channel = s.channel, x.channel is null)
where x.kind in of_kinds and x.source in sources;

-- The same for a view such as all_swds, with that view's own columns.
create or replace macro rows_of(chosen, view_name, sources) as table
select x.*, x.onset_s + x.duration_s as end_s
from query_table(view_name) x
semi join query_table(chosen) s on s.recording = x.recording and s.channel = x.channel
where x.source in sources;

-- The time of the chosen recordings that lies between their stretches, from -inf to inf.
create or replace macro time_between(chosen, stretches) as table
select recording, gap_s as onset_s, next_s as end_s
from (
    select recording, round(onset_s, 9) as next_s, coalesce(round(max(end_s) over earlier, 9), '-inf') as gap_s
    from (
        select recording, onset_s, end_s from query_table(stretches)
        union all
        select recording, 'inf'::double, 'inf'::double from query_table(chosen)
    )
    window earlier as (partition by recording order by onset_s rows between unbounded preceding and 1 preceding)
)
where gap_s < next_s;

-- Time to leave out: where no source looked for a kind. Of several reasons, that of the lowest rank is given.
create or replace macro time_not_analyzed(chosen, of_kind, sources, rank := 0) as table
with time_looked_at as (
    select s.recording, x.onset_s, coalesce(x.onset_s + x.duration_s, 'inf') as end_s
    from coverage x
    join query_table(chosen) s on s.recording = x.recording and coalesce(x.channel = s.channel, x.channel is null)
    where x.kind = of_kind and x.source in sources
)
select t.*, 'not analysed' as cause, rank as reason_rank,
    if(isinf(t.onset_s) and isinf(t.end_s), coalesce('skipped: ' || skipped.reason,
        if(s.recording in (select recording from stray_marks where source in sources and 2 * n_outside > n_marks), 'most marks lie outside the recording', null),
        concat('source ', array_to_string(sources, '+'), ' has not analysed ', of_kind, ' on channel ' || s.channel)), null) as reason
from time_between(chosen, 'time_looked_at') t
join query_table(chosen) s on s.recording = t.recording
left join (
    select recording, channel, min(reason) as reason
    from runs
    join kinds using (extractor)
    where kind = of_kind and variant in sources and status = 'skipped'
    group by all
) skipped on skipped.recording = s.recording and skipped.channel = s.channel;

-- Time to leave out: all but the events of some kinds.
create or replace macro time_not_during(chosen, of_kinds, sources) as table
with time_during as (from events_of(chosen, of_kinds, sources))
select *, 'not during' as cause from time_between(chosen, 'time_during');

-- Time to leave out: the events of some kinds.
create or replace macro time_during(chosen, of_kinds, sources) as table
select recording, onset_s, end_s, 'during' as cause from events_of(chosen, of_kinds, sources);

-- Time to leave out of a rate, though not its events: the discharges and near misses that the detectors of some sources kept clear of.
-- A variant without discharges of its own was built on the default ones.
create or replace macro time_in_discharges(chosen, sources) as table
select x.recording, x.onset_s, x.onset_s + x.duration_s as end_s, 'discharge' as cause
from (
    select recording, channel, source, onset_s, duration_s from all_swds
    union all
    select recording, channel, source, onset_s, duration_s from all_near_misses
) x
semi join (
    select recording, channel, if(bool_or(extractor = 'swds'), variant, 'default') as source
    from runs
    semi join query_table(chosen) using (recording, channel)
    where variant in sources or variant = 'default' and 'reviewed' in sources
    group by recording, channel, variant
) using (recording, channel, source);

-- Time to leave out: all but one stage of sleep, with the reason where nothing is staged.
create or replace macro time_not_staged_as(chosen, stage, sources) as table
select * replace ('not staged' as cause) from time_not_analyzed(chosen, stage, sources, rank := 500)
union all by name
from time_not_during(chosen, [stage], sources);

-- Time to leave out: what comes before from_s, and from to_s on. Either may be NULL.
create or replace macro time_not_within(chosen, from_s, to_s) as table
select recording, unnest(['-inf'::double, coalesce(to_s, 'inf')]) as onset_s, unnest([coalesce(from_s, 0), 'inf'::double]) as end_s, 'not within' as cause
from query_table(chosen);

-- The same, counted from the chosen recordings' column zero_s. Where that is NULL, all is left out for the reason in no_zero.
create or replace macro time_not_near_zero(chosen, from_s, to_s) as table
select
    recording, unnest(['-inf'::double, coalesce(zero_s + to_s, 'inf')]) as onset_s,
    unnest([if(zero_s is null, 'inf'::double, greatest(zero_s + from_s, 0)), 'inf'::double]) as end_s, 'not within' as cause, no_zero as reason, 900 as reason_rank
from query_table(chosen);

-- Time to leave out: all but length_s seconds of each day, from start_s seconds after midnight.
create or replace macro time_not_daily(chosen, start_s, length_s) as table
with time_daily as (
    select recording, first_s + 86400 * day as onset_s, onset_s + length_s as end_s
    from (
        select recording, start_s - epoch(started_at::time) as first_s,
            unnest(range(-1, 2 + (coalesce(duration_s, last_mark_s, 0) / 86400)::bigint)) as day
        from recordings
        semi join query_table(chosen) using (recording)
        left join (select recording, max(onset_s + duration_s) as last_mark_s from marks group by all) using (recording)
        where started_at is not null
    )
)
select *, 'another phase' as cause, 1000 as reason_rank,
    if(isinf(onset_s) and isinf(end_s), 'the start time is unknown, so light cannot be told from dark', null) as reason
from time_between(chosen, 'time_daily');

-- Each recording cut into pieces by the time to leave out: recording, onset_s, end_s, analyzed, kept, and hidden by a discharge.
create or replace macro time_pieces(left_out) as table
select recording, time_s as onset_s, lead(time_s, 1, 'inf') over (partition by recording order by time_s) as end_s, analyzed, kept, hidden
from (
    select
        recording, time_s,
        sum(sum(if(cause = 'not analysed', step, 0))) over so_far as n_unanalyzed,
        sum(sum(if(cause = 'discharge', 0, step))) over so_far as n_causes,
        sum(sum(if(cause = 'discharge', step, 0))) over so_far as n_hiding,
        n_hiding > 0 as hidden,
        n_unanalyzed = 0 as analyzed,
        n_causes = 0 as kept
    from (select recording, cause, round(unnest([onset_s, end_s]), 9) as time_s, unnest([1, -1]) as step from query_table(left_out))
    where time_s < 'inf'
    group by recording, time_s
    window so_far as (partition by recording order by time_s rows unbounded preceding)
    qualify analyzed <> (n_unanalyzed = sum(if(cause = 'not analysed', step, 0)))
        or kept <> (n_causes = sum(if(cause = 'discharge', 0, step))) or sum(if(cause = 'discharge', step, 0)) <> 0
);

-- Each recording's time that is kept: recording, analyzed, analyzed_s, and the reason if that is NULL.
create or replace macro time_kept(left_out, pieces) as table
select
    recording,
    length_s is not null as analyzed,
    if(timed, length_s, null) as analyzed_s,
    case
        when given_reason is not null then given_reason
        when length_s is null then 'none of the analysed time is in the part that you asked for'
        when not timed then 'the length of the recording is unknown, so there are no rates until a sheet gives duration_s'
    end as reason
from (
    select recording, arg_min(reason, reason_rank) as given_reason, bool_or(cause in ('not analysed', 'not during') and isinf(end_s)) as timed
    from query_table(left_out)
    group by recording
)
left join (select recording, sum(end_s - onset_s order by onset_s) as length_s from query_table(pieces) where kept and not hidden group by recording) using (recording);
