-- An event or a bout of sleep that a detector found, of any kind, on any channel and in any variant.
--   recording: Name of the recording.
--   channel: Channel analysed.
--   source: default, or the name given with --as.
--   kind: As in the view kinds.
--   onset_s: Start, in seconds from the first sample, gaps included.
--   duration_s: Length in seconds.
--   mean_hz: Mean frequency in hertz.
--   start_hz: Frequency at the start, in hertz.
--   end_hz: Frequency at the end, in hertz.
--   amplitude_uv: Peak-to-peak amplitude in microvolts.
--   score: The detector's score, from 0 to 1.
--   cycles: A detected discharge's number of cycles.
--   class: A detected spindle's class: slow, transitional or fast.
create or replace view detections as
select recording, channel, source, kind, onset_s, duration_s, mean_hz, start_hz, end_hz, amplitude_uv, score, cycles, class
from (
{{- range $i, $k := .Intervals}}{{if $i}}
    union all by name{{end}}
    select *, {{text .Name}} as kind from all_{{.Table}}{{with .Where}} where {{.}}{{end}}
{{- end}}
);

-- Any interval event or mark. Every source has its own full set of events, so filter by source.
--   recording: Name of the recording.
--   channel: Its channel; NULL for a mark that applies to the whole recording.
--   source: default, a name given with --as, a source of marks, or reviewed once anything has been reviewed.
--   kind: As in the view kinds, or a mark's own kind.
--   onset_s: Start, in seconds from the first sample, gaps included.
--   duration_s: Length in seconds.
--   mean_hz: Mean frequency in hertz; NULL for a mark.
--   start_hz: Frequency at the start, in hertz; NULL for a mark.
--   end_hz: Frequency at the end, in hertz; NULL for a mark.
--   amplitude_uv: Peak-to-peak amplitude in microvolts; NULL for a mark.
--   score: The detector's score, from 0 to 1; NULL for a mark.
--   cycles: A detected discharge's number of cycles.
--   class: A detected spindle's class: slow, transitional or fast.
create or replace view events as
with decisions as (
    select distinct recording, channel, regexp_replace(kind, '^not_', '') as kind, starts_with(kind, 'not_') as rejected, onset_s, duration_s
    from marks
    where source = 'reviewed' and kind not in ('wake', 'nrem', 'rem')
),

corrections as (select distinct recording, channel, kind, onset_s, duration_s from marks where source = 'reviewed' and kind in ('wake', 'nrem', 'rem')),

-- Where stages were corrected, time is cut at every edge of a bout or a correction. A piece takes the correction's stage if it has one.
staged as not materialized (
    select *, 0 as is_correction from (
        select recording, channel, kind, onset_s, duration_s from detections semi join corrections using (recording, channel)
        where source = 'default' and kind in ('wake', 'nrem', 'rem')
    )
    union all
    select *, 1 from corrections
),
pieces as not materialized (
    select
        recording, channel, time_s,
        nullif(coalesce(nullif(last(corrected ignore nulls) over so_far, ''), last(detected ignore nulls) over so_far), '') as kind
    from (
        select recording, channel, time_s, max(kind) filter (is_correction = 1) as corrected, max(kind) filter (is_correction = 0) as detected
        from (select recording, channel, is_correction, round(unnest([onset_s, onset_s + duration_s]), 6) as time_s, unnest([kind, '']) as kind from staged)
        group by all
    )
    window so_far as (partition by recording, channel order by time_s)
),
restaged as not materialized (
    select recording, channel, kind, time_s as onset_s, lead(time_s) over (partition by recording, channel order by time_s) - time_s as duration_s
    from (from pieces qualify kind is distinct from lag(kind) over (partition by recording, channel order by time_s))
    qualify kind is not null
),

-- A confirmed event keeps the measurements of the detection that overlaps it most.
-- Joining on the minutes that both touch spares comparing every pair in a recording.
confirmed as not materialized (
    select m.recording, m.channel, m.kind, m.onset_s, m.duration_s, d.mean_hz, d.start_hz, d.end_hz, d.amplitude_uv, d.score, d.cycles, d.class
    from (
        select *, unnest(generate_series(floor(onset_s / 60)::bigint, floor((onset_s + duration_s) / 60)::bigint)) as minute
        from decisions
        where not rejected
    ) m
    left join (
        select *, unnest(generate_series(floor(onset_s / 60)::bigint, floor((onset_s + duration_s) / 60)::bigint)) as minute
        from detections
        where source = 'default' and recording in (select recording from decisions)
    ) d
        on d.recording = m.recording and d.channel = m.channel and d.kind = m.kind and d.minute = m.minute
        and d.onset_s < m.onset_s + m.duration_s and m.onset_s < d.onset_s + d.duration_s
    qualify row_number() over (
        partition by m.recording, m.channel, m.kind, m.onset_s, m.duration_s
        order by d.onset_s is null, least(d.onset_s + d.duration_s, m.onset_s + m.duration_s) - greatest(d.onset_s, m.onset_s) desc, d.onset_s
    ) = 1
),

-- A detection stands until a decision overlaps it, so decisions outlive a new extraction.
undecided as not materialized (
    select d.*
    from (
        from detections d
        anti join corrections c on c.recording = d.recording and c.channel = d.channel and d.kind in ('wake', 'nrem', 'rem')
        where source = 'default' and exists (select 1 from marks where source = 'reviewed')
    ) d
    asof left join (
        select *, max(onset_s + duration_s) over (partition by recording, channel, kind order by onset_s) as reach_s from decisions
    ) m
        on d.recording = m.recording and d.channel = m.channel and d.kind = m.kind and d.onset_s + d.duration_s - 1e-6 > m.onset_s
    where m.reach_s is null or m.reach_s - 1e-6 <= d.onset_s
)

select * from detections
union all by name
select recording, channel, source, kind, onset_s, duration_s from marks where source <> 'reviewed'
union all by name
select *, 'reviewed' as source from confirmed
union all by name
select *, 'reviewed' as source from restaged
union all by name
select * replace ('reviewed' as source) from undecided;
