-- What is shown beside a signal, in the figure trace and in the workbench.

-- part trace_events: the events and artefacts in a stretch of one channel.
select source, kind, onset_s, duration_s, mean_hz, amplitude_uv
from (
    from events where kind not in (select kind from kinds where shape = 'stages') or source in (select source from mark_lists)
    union all by name select *, 'artifact' as kind from all_artifacts
    union all by name select *, 'near_miss' as kind from all_near_misses
)
where recording = $recording and coalesce(channel = $channel, true)
    and onset_s < $to_s and onset_s + duration_s >= $from_s
{{if .sources}}
    and source in ({{values .sources}})
{{end}}
order by source <> 'default', source, onset_s;

-- part lanes: every interval of one channel, with a note to show, in the order of the viewer's lanes.
select source, kind, detected, onset_s, duration_s, note
from (
    select source, kind, true as detected, onset_s, duration_s,
        concat_ws(', ', class, printf('%.1f Hz', mean_hz), printf('%.0f µV', amplitude_uv), printf('score %.2f', score)) as note
    from (
        from detections
        union all by name select *, 'artifact' as kind, reason as class from all_artifacts
        union all by name select *, 'near_miss' as kind, reason as class from all_near_misses
    )
    where recording = $recording and channel = $channel
    union all
    select source, kind, false, onset_s, duration_s, coalesce(label, kind)
    from marks
    where recording = $recording and source <> 'reviewed' and (channel is null or $channel in ('', channel))
)
left join kinds using (kind)
order by detected desc, source <> 'default', source, if(detected, place, 0), kind, onset_s;

-- part review_counts: each kind's events before and after review. There is no source reviewed before the first decision.
select kind, count(*) filter (source = 'default'),
    count(*) filter (source = coalesce((select any_value(source) from marks where source = 'reviewed'), 'default'))
from events
where recording = $recording and channel = $channel
group by kind;

-- part units: the units of the channels in which a kind was looked for.
select distinct unit from channels join runs using (recording, channel) join kinds using (extractor) where kind = $kind and status = 'done';

-- part simulated: how many recordings are simulated, of all or of the one named.
select count(*) filter (simulated), count(*) from recordings where $recording in ('', recording);

-- part run_summary: the rows that each extractor wrote for the primary channels of some recordings.
select r.recording, subject, primary_channel as channel, max(analyzed_s) filter (extractor not in ('artifacts', 'sleep', 'spectra')) as analyzed_s,
{{range .extractors}}
    max(n_rows) filter (extractor = {{value .}}) as {{name .}},
{{end}}
from recordings r
left join runs on runs.recording = r.recording and runs.channel = r.primary_channel and variant = $variant
where r.recording in $recordings
group by all
order by 1;

-- part review_queue: the primary channels' detections of some kinds, with what has been decided of each.
with found as (
    select f.recording, f.channel, f.kind, f.onset_s, f.duration_s, coalesce(f.score, 0) as score
    from (
{{if eq .order "near_misses"}}
        select *, 'swd' as kind from near_misses
{{else if has .kinds "nrem"}}
        select *, stage as kind, confidence as score from sleep_bouts
{{else}}
        from detections where source = 'default' and kind in ({{values .kinds}})
{{end}}
    ) f
    join recordings r on r.recording = f.recording and r.primary_channel = f.channel
),
decisions as (
    select recording, channel, kind, onset_s, max(onset_s + duration_s) over (partition by recording, channel order by onset_s) as reach_s
    from marks
    where source = 'reviewed' and regexp_replace(kind, '^not_', '') in ({{values .kinds}})
),
judged as (
    select f.*, case
        when d.reach_s is null or d.reach_s - 1e-6 <= f.onset_s then 'open'
        when starts_with(d.kind, 'not_') then 'rejected'
        when d.kind in (select kind from kinds where shape = 'stages') then d.kind
        else 'kept'
    end as state
    from found f
    asof left join decisions d on d.recording = f.recording and d.channel = f.channel and f.onset_s + f.duration_s - 1e-6 > d.onset_s
)
select recording, channel, kind, onset_s, duration_s, state,
    printf('%s at %.1f s, score %.2f', recording, onset_s, score), count(*) over ()
from judged
-- A sample is the same at every sitting. Any other queue takes what is still undecided first.
order by
{{if eq .order "sample"}}
    md5(recording || ' ' || onset_s),
{{else}}
    state <> 'open',
{{if eq .order "shuffled"}}
    random(),
{{else if eq .order "doubtful"}}
    score,
{{else if eq .order "near_misses"}}
    score desc,
{{end}}
{{end}}
    recording, onset_s
limit $size;
