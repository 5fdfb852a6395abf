-- A stretch in which a source looked for a kind of event: the denominator of a rate. Only the stretches of reviewed may overlap.
--   recording: Name of the recording.
--   channel: Channel analysed; NULL where marks apply to the whole recording.
--   source: As in events.
--   kind: As in events, or the singular of another extractor's name, such as wave_train.
--   onset_s: Start, in seconds from the first sample, gaps included.
--   duration_s: Length in seconds; NULL for marks of a recording whose length is unknown.
create or replace view coverage as
with detected as not materialized (
    select r.recording, r.channel, r.variant as source, regexp_replace(r.extractor, 's$', '') as kind, s.onset_s, s.duration_s
    from runs r
    join analyzed_spans s on s.run_id = r.run_id
    where r.status = 'done'
),

marked as not materialized (
    select distinct recording, channel, source, kind from marks where source <> 'reviewed'
),

-- A source looked for every kind that it marks anywhere, in every recording for which it has a list.
lists as not materialized (
    select l.recording, k.source, k.kind
    from (select recording, source from mark_lists union select recording, source from marked) l
    join (select distinct source, kind from marked) k on k.source = l.source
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
select recording, channel, 'reviewed', kind, onset_s, duration_s
from detected
where source = 'default' and kind in ('swd', 'spindle', 'theta_burst') and exists (select 1 from marks where source = 'reviewed')
union all
-- An event added in review counts even where the detector saw an artefact.
select m.recording, m.channel, 'reviewed', m.kind, m.onset_s, m.duration_s
from marks m
join runs r on r.recording = m.recording and r.channel = m.channel and r.extractor = m.kind || 's'
where m.source = 'reviewed' and r.variant = 'default' and r.status = 'done';
