-- A discharge with the sleep stage from which it arose. Default runs only.
--   recording: Name of the recording.
--   channel: Channel analysed.
--   onset_s: Start, in seconds from the first sample, gaps included.
--   duration_s: Length in seconds.
--   stage: wake, nrem or rem just before it began; NULL if that moment is unstaged.
--   stage_s: Time that the animal had then spent in that bout, in seconds.
create or replace view swd_stages as
select d.recording, d.channel, d.onset_s, d.duration_s,
    if(d.onset_s <= b.onset_s + b.duration_s, b.stage, null) as stage,
    if(d.onset_s <= b.onset_s + b.duration_s, d.onset_s - b.onset_s, null) as stage_s
from swds d
asof left join sleep_bouts b on b.recording = d.recording and b.channel = d.channel and d.onset_s > b.onset_s;
