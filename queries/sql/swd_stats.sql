-- Spike-wave discharges by group: rate, time, duration and frequency, as mean and SD over animals.
-- row: a group.
-- example: by=strain,age_months
-- example: by=treatment source=expert phase=dark lights_on=08:00
-- param by columns = strain: Cohort columns that make the groups; also status, subject, recording, or none.
-- column n_animals: Animals with an analysed recording. An animal's recordings in a group are pooled.
-- column n_with_swds: Of those, the animals with a discharge. Durations and frequencies are theirs.
-- column n_recordings: Analysed recordings.
-- column analyzed_h: Analysed time in the whole group, in hours.
-- column n_swds: Discharges in the whole group.
-- column total_s: Time in discharges in the whole group, in seconds.
-- column swds_per_hour: Discharges per analysed hour. Like each column with an _sd, a mean over animals.
-- column swd_s_per_hour: Seconds in discharges per analysed hour.
-- column mean_duration_s: Duration of a discharge, in seconds.
-- column mean_hz: Rate of the spike-wave cycles, in hertz.
-- column warning: What is missing or doubtful, and in how many recordings.

with {{selected}},

{{scope "event" "swd" .source}},

{{template "animals" .}}

select
    unnest(grp),
    count(n_events) as n_animals,
    count_if(n_events > 0)::bigint as n_with_swds,
    sum(n_recordings)::bigint as n_recordings,
    sum(analyzed_s order by subject) / 3600 as analyzed_h,
    sum(n_events)::bigint as n_swds,
    sum(total_s order by subject) as total_s,
    avg(per_hour order by subject) as swds_per_hour,
    stddev_samp(per_hour order by subject) as swds_per_hour_sd,
    avg(s_per_hour order by subject) as swd_s_per_hour,
    stddev_samp(s_per_hour order by subject) as swd_s_per_hour_sd,
    avg(animals.mean_duration_s order by subject) as mean_duration_s,
    stddev_samp(animals.mean_duration_s order by subject) as mean_duration_s_sd,
    avg(animals.mean_hz order by subject) as mean_hz,
    stddev_samp(animals.mean_hz order by subject) as mean_hz_sd,
    any_value(warning) as warning
from animals
join warnings using (grp)
group by grp
order by grp
