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
{{scope "swd" "swd" .source "timed"}},

animals as (
    select
        grp, subject,
        count(n_events) as n_recordings, sum(n_events) as n_swds, summed(total_s) as swd_s, summed(analyzed_s) as seconds,
        {{(metric "swds_per_hour").SQL}} as per_hour,
        {{(metric "swd_s_per_hour").SQL}} as s_per_hour,
        {{(metric "swd_duration_s").SQL}} as mean_s,
        {{(metric "swd_hz").SQL}} as hz
    from tallies('swd_totals', 'swd_events')
    join selected using (recording)
    group by all
)

select
    unnest(grp),
    count(n_swds) as n_animals,
    count_if(n_swds > 0)::bigint as n_with_swds,
    sum(n_recordings)::bigint as n_recordings,
    sum(seconds order by subject) / 3600 as analyzed_h,
    sum(n_swds)::bigint as n_swds,
    sum(swd_s order by subject) as total_s,
    {{spread "per_hour" "swds_per_hour"}},
    {{spread "s_per_hour" "swd_s_per_hour"}},
    {{spread "mean_s" "mean_duration_s"}},
    {{spread "hz" "mean_hz"}},
    any_value(warning) as warning
from animals
join group_warnings('selected', 'swd_counts') using (grp)
group by grp
order by grp
