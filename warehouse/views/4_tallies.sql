-- Events of several sources, with those that overlap taken as one. It keeps the longest one's measurements.
-- With touching, so are those that only meet, as a hypnogram's N1 and N2 do.
create or replace macro events_merged(found, touching := false) as table
select
    recording, min(channel) as channel, string_agg(distinct source, '+' order by source) as source, kind,
    min(onset_s) as onset_s, max(end_s) - min(onset_s) as duration_s,
    arg_max(columns('^(mean_hz|start_hz|end_hz|amplitude_uv|score|cycles|class)$'), (duration_s, onset_s, source)), max(end_s) as end_s
from (
    select *, sum(starts) over (partition by recording, kind order by onset_s, end_s) as event
    from (
        select *, coalesce(onset_s >= max(end_s) over earlier + if(touching, 1e-3, -1e-9), true)::integer as starts
        from query_table(found)
        window earlier as (partition by recording, kind order by onset_s, end_s rows between unbounded preceding and 1 preceding)
    )
)
group by recording, kind, event;

-- Each event with the piece of time in which it starts: span_onset_s, span_end_s, analyzed and kept.
-- With whole, it is kept only if it also ends there.
create or replace macro events_placed(found, pieces, whole := false) as table
select e.*, p.onset_s as span_onset_s, p.end_s as span_end_s, p.analyzed, p.kept and (not whole or e.end_s <= p.end_s + 1e-7) as kept
from query_table(found) e
asof join query_table(pieces) p on e.recording = p.recording and e.onset_s + 1e-7 >= p.onset_s;

-- The kept time that lies inside placed events: recording, onset_s, end_s. It is quicker if they are known to be disjoint.
create or replace macro time_covered(placed, pieces, disjoint := false) as table
select recording, onset_s, end_s from query_table(placed) where disjoint and kept and end_s <= span_end_s
union all
select recording, time_s, lead(time_s) over (partition by recording order by time_s)
from (
    select recording, time_s, sum(sum(span_step)) over so_far > 0 and sum(sum(event_step)) over so_far > 0 as covered
    from (
        select recording, unnest([onset_s, end_s]) as time_s, unnest([1, -1]) as span_step, 0 as event_step
        from query_table(pieces) where kept
        union all
        select recording, unnest([onset_s, end_s]), 0, unnest([1, -1])
        from query_table(placed) where not (disjoint and end_s <= span_end_s)
    )
    group by recording, time_s
    window so_far as (partition by recording order by time_s rows unbounded preceding)
)
qualify covered;

-- Each recording's row of time_kept with n_events, which is NULL if it was not analysed, and a warning.
create or replace macro event_counts(times, placed) as table
select
    t.*,
    if(t.analyzed, coalesce(e.n_events, 0), null) as n_events,
    nullif(concat_ws('; ', t.reason, if(t.analyzed and e.n_strays > 0, 'events outside the analysed time are left out', null)), '') as warning
from query_table(times) t
left join (
    select recording, count(*) filter (kept) as n_events, count(*) filter (not analyzed) as n_strays from query_table(placed) group by recording
) e using (recording);

-- Each row of event_counts with total_s, the sum of its time_covered.
create or replace macro event_totals(counts, covered) as table
select n.*, if(n.analyzed, coalesce(c.total_s, 0), null) as total_s
from query_table(counts) n
left join (select recording, sum((end_s - onset_s)::decimal(18, 9))::double as total_s from query_table(covered) group by recording) c using (recording);

-- What metrics are aggregated over: a row for each recording's counts or totals, and a row for each event that is kept.
create or replace macro tallies(totals, placed) as table
from query_table(totals)
union all by name
from query_table(placed) where kept;

-- The same for each class, with class_order and n_of_any_class. Marks have no class, which does not make
-- their count of slow spindles zero: known is then false.
create or replace macro class_tallies(totals, placed, classes) as table
with class_events as (
    select * replace (coalesce(class, 'unclassified') as class) from query_table(placed) where kept
),
class_list as (
    select class, list_position(classes || ['unclassified'], class) as class_order, if(class = 'unclassified', n_without > 0, n_with > 0 or n_without = 0) as known
    from unnest(classes || ['unclassified']) names(class),
        (select count(*) filter (class <> 'unclassified') as n_with, count(*) - n_with as n_without from class_events)
)
select t.* replace (if(known and t.analyzed, coalesce(n, 0), null) as n_events), t.n_events as n_of_any_class, c.*
from query_table(totals) t
cross join class_list c
left join (select recording, class, count(*) as n from class_events group by all) e on e.recording = t.recording and e.class = c.class
union all by name
from class_events join class_list using (class);

-- Over tallies: the sum of a recording's column, added in a fixed order so that threads cannot change its last digits.
create or replace macro summed(x) as sum(x order by x) filter (x is not null);

-- Over tallies: a recording's column per analysed second. Recordings of unknown length are left out.
create or replace macro per_second(x, seconds) as summed(if(seconds is null, null, x)) / summed(seconds);

-- Over tallies: the mean of an event's column, to ten decimals, which threads cannot change.
create or replace macro averaged(x) as avg(x::decimal(18, 10));

-- A number to nine significant digits: for means of any size, whose last bits depend on the threads.
create or replace macro significant(x) as format('{:.8e}', x::double)::double;

-- The epilepsy status of a row of event_totals: 0 without a discharge, 1 under cut_s seconds of them in 6 h, else 2.
create or replace macro status_of(n_events, total_s, analyzed_s, cut_s) as case
    when analyzed_s is null then null
    when n_events = 0 and total_s = 0 then 0
    when round(total_s / analyzed_s * 21600, 6) < cut_s then 1
    else 2
end;

-- For each value of the chosen recordings' column grp, what event_counts warns of, and in how many recordings.
create or replace macro group_warnings(chosen, counts) as table
select grp, string_agg(format('{} ({} of {} recordings)', warning, n, n_in_group), '; ' order by warning) filter (warning is not null) as warning
from (
    select grp, warning, count(*) as n, sum(count(*)) over (partition by grp)::bigint as n_in_group
    from query_table(chosen)
    join query_table(counts) using (recording)
    group by grp, warning
)
group by grp;

-- The power in an epoch's spectrum from low_hz up to, but not including, high_hz; NULL if the spectrum ends before that.
create or replace macro band_power(spectrum, low_hz, high_hz) as
if(ceil(high_hz * 4) <= len(spectrum), list_sum(spectrum[ceil(low_hz * 4)::bigint + 1:ceil(high_hz * 4)::bigint]) / 4, null);

-- The placed events that are kept, each under the bin of bin_s seconds in which it starts, counted from the chosen recordings'
-- column zero_s. The column recording becomes a struct of name and bin, so that tallies takes each bin for a recording.
create or replace macro events_binned(chosen, placed, bin_s) as table
select e.* replace ({'name': e.recording, 'bin': floor((e.onset_s - zero_s + 1e-7) / bin_s)::bigint} as recording)
from query_table(placed) e
join query_table(chosen) s on s.recording = e.recording
where kept;

-- The totals of those bins, as event_totals has them for recordings. A recording of unknown length has no bins.
create or replace macro binned_totals(chosen, times, pieces, covered, binned_events, bin_s) as table
with bin_parts as (
    select
        {'name': recording, 'bin': bin} as recording, is_analyzed,
        (least(to_s, (bin + 1) * bin_s) - greatest(from_s, bin * bin_s))::decimal(18, 9) as seconds
    from (
        select recording, is_analyzed, onset_s - zero_s as from_s, end_s - zero_s as to_s,
            unnest(range(floor(from_s / bin_s)::bigint, ceil(to_s / bin_s)::bigint)) as bin
        from (
            select recording, true as is_analyzed, onset_s, end_s from query_table(pieces) where kept and not hidden
            union all
            select recording, false, onset_s, end_s from query_table(covered)
        )
        join query_table(chosen) using (recording)
        semi join (from query_table(times) where analyzed_s is not null) using (recording)
    )
)
select recording, true as analyzed, analyzed_s, total_s, coalesce(n_events, 0) as n_events
from (
    select recording, sum(seconds) filter (is_analyzed)::double as analyzed_s, coalesce(sum(seconds) filter (not is_analyzed), 0)::double as total_s
    from bin_parts
    group by recording
)
left join (select recording, count(*) as n_events from query_table(binned_events) group by recording) using (recording)
where analyzed_s > 1e-6;
