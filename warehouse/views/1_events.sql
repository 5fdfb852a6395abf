-- Any interval event or mark. Each source tells the whole story again, so filter by source.
--   recording: Name of the recording.
--   channel: Its channel; NULL for a mark that applies to the whole recording.
--   source: default, a name given with --as, a source of marks, or reviewed once anything has been reviewed.
--   kind: swd, spindle, theta_burst, or a mark's own kind.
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
with detected as not materialized (
    select recording, channel, source, 'swd' as kind, onset_s, duration_s, mean_hz, start_hz, end_hz, amplitude_uv, score, cycles, null::varchar as class
    from all_swds
    union all
    select recording, channel, source, 'spindle', onset_s, duration_s, mean_hz, start_hz, end_hz, amplitude_uv, score, null, class
    from all_spindles
    union all
    select recording, channel, source, 'theta_burst', onset_s, duration_s, mean_hz, start_hz, end_hz, amplitude_uv, score, null, null
    from all_theta_bursts
),

decisions as (
    select distinct recording, channel, regexp_replace(kind, '^not_', '') as kind, starts_with(kind, 'not_') as rejected, onset_s, duration_s
    from marks
    where source = 'reviewed'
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
        from detected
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
    from (from detected where source = 'default' and exists (select 1 from decisions)) d
    asof left join (
        select *, max(onset_s + duration_s) over (partition by recording, channel, kind order by onset_s) as reach_s from decisions
    ) m
        on d.recording = m.recording and d.channel = m.channel and d.kind = m.kind and d.onset_s + d.duration_s - 1e-6 > m.onset_s
    where m.reach_s is null or m.reach_s - 1e-6 <= d.onset_s
)

select * from detected
union all by name
select recording, channel, source, kind, onset_s, duration_s from marks where source <> 'reviewed'
union all by name
select *, 'reviewed' as source from confirmed
union all by name
select * replace ('reviewed' as source) from undecided;
