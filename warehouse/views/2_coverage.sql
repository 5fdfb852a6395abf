-- A stretch in which a source looked for a kind of event: the denominator of a rate. Only the stretches of reviewed and of a lab's hypnogram may overlap.
--   recording: Name of the recording.
--   channel: Channel analysed; NULL where marks apply to the whole recording.
--   source: As in events.
--   kind: As in the view kinds, or a mark's own kind.
--   onset_s: Start, in seconds from the first sample, gaps included.
--   duration_s: Length in seconds; NULL for marks of a recording whose length is unknown.
create or replace view coverage as
with detected as not materialized (
    select r.recording, r.channel, r.variant as source, k.kind, s.onset_s, s.duration_s
    from runs r
    join kinds k on k.extractor = r.extractor
    join analyzed_spans s on s.run_id = r.run_id
    where r.status = 'done'
),

marked as not materialized (
    select distinct recording, channel, source, kind from marks where source <> 'reviewed'
),

stages as (select kind from kinds where shape = 'stages'),

-- A source that marks both waking and NREM sleep is a hypnogram. It has looked only where it gives a stage.
hypnograms as (select source from marks where kind in ('wake', 'nrem') and source <> 'reviewed' group by source having count(distinct kind) = 2),

-- Otherwise a source looked for every kind that it marks anywhere, in every recording for which it has a list.
lists as not materialized (
    select l.recording, k.source, k.kind
    from (select recording, source from mark_lists union select recording, source from marked) l
    join (select distinct source, kind from marked) k on k.source = l.source
    anti join (from stray_marks where 2 * n_outside > n_marks) x on x.recording = l.recording and x.source = l.source
    where not (k.source in (from hypnograms) and k.kind in (from stages))
),

looked as not materialized (
    select l.recording, m.channel, l.source, l.kind
    from lists l
    left join marked m on m.recording = l.recording and m.source = l.source and m.kind = l.kind
    qualify m.channel is null or not bool_or(m.channel is null) over (partition by l.recording, l.source, l.kind)
)

select * from detected
union all
select l.recording, l.channel, l.source, l.kind, coalesce(s.onset_s, 0), coalesce(s.duration_s, r.duration_s)
from looked l
join recordings r on r.recording = l.recording
left join segments s on s.recording = l.recording
union all
select m.recording, m.channel, m.source, s.kind, m.onset_s, m.duration_s
from marks m
anti join (from stray_marks where 2 * n_outside > n_marks) using (recording, source), stages s
where m.source in (from hypnograms) and m.kind in (from stages)
union all
select recording, channel, 'reviewed', kind, onset_s, duration_s
from detected
where source = 'default' and kind in ({{range $i, $k := .Intervals}}{{if $i}}, {{end}}{{text .Name}}{{end}}) and exists (select 1 from marks where source = 'reviewed')
union all
-- An event added in review counts even where the detector saw an artefact.
select m.recording, m.channel, 'reviewed', m.kind, m.onset_s, m.duration_s
from marks m
join kinds k on k.kind = m.kind
join runs r on r.recording = m.recording and r.channel = m.channel and r.extractor = k.extractor
where m.source = 'reviewed' and r.variant = 'default' and r.status = 'done';
