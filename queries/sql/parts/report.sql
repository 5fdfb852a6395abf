-- What the report asks beside the canned queries.

-- part study: its size.
select
    count(*) as recordings, count(distinct subject) as animals, sum(duration_s) / 3600 as hours, count(duration_s) as timed,
    count(signal_key) as with_signal, count(*) filter (simulated) as simulated,
    count(started_at) filter (duration_s is not null) as clocked, coalesce(max(duration_s), 0) as longest_s
from recordings;

-- part evidence: what each source has of each kind on the primary channels, the one to report on first.
with looked as (
    select source, kind, count(distinct recording) as n_recordings
    from coverage join recordings r using (recording)
    where coalesce(channel = r.primary_channel, true)
    group by all
),
found as (
    select source, kind, count(*) as n_events, count(distinct subject) as n_animals
    from events join recordings r using (recording)
    where coalesce(channel = r.primary_channel, true)
    group by all
)
select source, kind, n_events, n_animals, source in (select source from mark_lists)
from looked left join found using (source, kind)
order by source <> $source, source <> 'default', source = 'reviewed', n_events is null, n_recordings desc, source;

-- part levels: the values of a column, and the groups that it makes with some others.
select count(distinct {{name .column}}), count(distinct row({{range .others}}{{name .}}, {{end}}{{name .column}})) from cohort;

-- part largest_groups: the two values of a column that most animals have, in order.
select level
from (
    select {{name .column}} as level from cohort where level is not null
    group by level having count(distinct subject) >= $least order by count(distinct subject) desc, level limit 2
)
order by level;

-- part large_groups: the values of a column that enough animals have, in order.
select {{name .column}} as level from cohort where level is not null group by level having count(distinct subject) >= $least order by level;

-- part filled: how many recordings have a value in each of some columns.
select {{range .columns}}count({{name .}}), {{end}}from cohort;

-- part cohort: the animals in each group, in the order that orders gives for a column, if any.
select {{range .columns}}c.{{name .}}, {{end}}count(distinct c.subject) as animals, count(*) as recordings, round(sum(r.duration_s) / 3600, 2) as hours
from cohort c
join recordings r using (recording)
group by {{range .columns}}c.{{name .}}, {{end}}()
order by {{range .columns}}{{if index $.orders .}}list_position([{{values (index $.orders .)}}], c.{{name .}}){{else}}c.{{name .}}{{end}}, {{end}}animals;

-- part quality: each recording with a signal, the least analysed first.
select
    r.recording, r.subject, c.channel, c.sample_rate_hz as rate_hz, coalesce(c.unit, 'unknown') as unit, r.duration_s,
    s.n - 1 as gaps, round(r.duration_s - s.recorded_s, 3) + 0 as gap_s,
    round(s.recorded_s - a.analyzed_s, 3) + 0 as artefact_s,
    a.analyzed_s, round(100 * a.analyzed_s / r.duration_s, 1) as analyzed_pct
from recordings r
join channels c on c.recording = r.recording and c.channel = r.primary_channel
join (select recording, count(*) as n, sum(duration_s) as recorded_s from segments group by all) s on s.recording = r.recording
left join (
    select recording, channel, arg_min(analyzed_s, place) as analyzed_s
    from runs
    join kinds using (extractor)
    where variant = $variant and status = 'done' and (shape = 'events' or kind = 'wave_train')
    group by all
) a on a.recording = r.recording and a.channel = c.channel
order by analyzed_pct nulls first, r.recording;

-- part artifacts: those of the primary channels, by reason.
select a.reason, count(distinct recording) as recordings, count(*) as artefacts, sum(a.duration_s) as total_s
from all_artifacts a
join recordings r using (recording)
where a.channel = r.primary_channel and a.source = $variant
group by all
order by total_s desc, reason;

-- part skipped: the channels that were not analysed.
select channel, reason, string_agg(distinct extractor, ', ' order by extractor) as extractors,
    count(distinct recording) as recordings, min(recording) as such_as
from runs
where status = 'skipped' and variant = $variant
group by all
order by recordings desc, channel, reason;

-- part median_event: the event of median length that has a signal.
select recording, onset_s, e.duration_s, r.duration_s
from events e join recordings r using (recording)
where source = $source and kind = $kind and signal_key is not null and coalesce(channel = primary_channel, true)
qualify row_number() over (order by e.duration_s, recording, onset_s) = (count(*) over () + 1) // 2;

-- part settings: those of some extractors, each in its variant, the commonest first.
select extractor, variant, method, profile, version, count(distinct recording) as recordings, params
from runs
join recordings r using (recording)
join (select unnest($extractors) as extractor, unnest($variants) as variant) using (extractor, variant)
where status = 'done' and channel = r.primary_channel
group by extractor, variant, method, profile, version, params
order by list_position($extractors, extractor), recordings desc, params;
