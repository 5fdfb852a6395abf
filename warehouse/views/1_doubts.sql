-- A source's marks that start outside their recording. Where they are most of its marks, it has no coverage there.
--   recording: Name of the recording.
--   source: The source of marks.
--   n_marks: All its marks of that recording.
--   n_outside: Those that start before the recording or after its end.
create or replace view stray_marks as
select recording, source, count(*) as n_marks, count(*) filter (m.onset_s < 0 or m.onset_s > r.duration_s) as n_outside
from marks m
join recordings r using (recording)
where source not in ('reviewed', 'annotations')
group by recording, source
having n_outside > 0;

-- Two recordings in which the same events would count twice.
--   recording: Name of one.
--   other: Name of the other.
--   reason: "hold the same samples", or "are of one animal at one time".
create or replace view double_counts as
with known as (
    select r.*, c.signal_sha256, epoch(r.started_at) as start_s
    from recordings r
    join channels c on c.recording = r.recording and c.channel = r.primary_channel
)
select a.recording, b.recording as other, 'hold the same samples' as reason
from known a
join known b on a.signal_sha256 = b.signal_sha256 and a.recording < b.recording
union all
-- Clocks that were never set agree too, but such recordings differ in age or treatment. The year 1970 stands for no date.
select a.recording, b.recording, 'are of one animal at one time'
from known a
join known b on a.subject = b.subject and a.recording < b.recording and a.signal_sha256 <> b.signal_sha256
where year(a.started_at) > 1970 and a.start_s + 2 < b.start_s + b.duration_s and b.start_s + 2 < a.start_s + a.duration_s
    and a.age_months is not distinct from b.age_months and a.treatment is not distinct from b.treatment;
