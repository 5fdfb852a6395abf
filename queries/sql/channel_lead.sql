-- Which channel leads at the onset of a discharge, and by how much. Each other channel is set against the primary one, or against channel=.
-- row: another channel in a group.
-- example: by=none
-- example: by=subject window_s=0.5 show=events
-- param by columns = strain: Cohort columns that make the groups; also status, subject, recording, or none.
-- param window_s seconds(0.3..60) = 1: How much of each discharge's beginning to compare.
-- param max_lag_s seconds(0.002..0.05) = 0.04: The longest lead to look for. It must be under half a cycle.
-- param min_correlation number(0..1) = 0.5: Discharges in which the two channels are less alike give no lead.
-- param show choice(table|events) = table: events gives a row for each discharge and channel.
-- column channel: The other channel.
-- column reference: The channel that it is set against.
-- column n_animals: Animals with a lead.
-- column n_events: Their discharges that gave one.
-- column lead_ms: By how many milliseconds the other channel's spikes come first; negative if they follow. The mean of the animals' medians.
-- column leading_pct: The share of an animal's discharges in which it leads, averaged over animals.
-- column correlation: The size of the channels' correlation at that lead.
-- column onset_lead_s: By how many seconds the discharge was found earlier there; the mean of the animals' medians. It is good to about a cycle.
-- column found_pct: The share of the discharges that the source has on the other channel too. NULL if it did not look there.
-- column recording: With show=events, the recording; subject and onset_s likewise.
-- column warning: What is missing or doubtful, and in how many recordings.

with {{selected}},
{{scope "event" "swd" .source}},

others as (
    select c.recording, c.channel, own.channel as reference
    from selected
    join channels own using (recording, channel)
    join channels c on c.recording = own.recording and c.channel <> own.channel and c.sample_rate_hz = own.sample_rate_hz
    anti join (from runs where extractor = 'artifacts' and variant = 'default' and status = 'skipped') r on r.recording = c.recording and r.channel = c.channel
),

found_there as (
    select recording, channel, onset_s, onset_s + duration_s as end_s
    from events
    semi join others using (recording, channel)
    where kind = 'swd' and source in ({{values (own (list "swd") .source)}})
),

lags as materialized (
    select
        recording, o.channel, reference, e.onset_s, e.end_s,
        unnest(lag_of(recording, o.channel, reference, e.onset_s, least(e.end_s, e.onset_s + $window_s), max_lag_s := $max_lag_s))
    from event_events e
    join others o using (recording)
    where kept
),

leads as (
    select
        l.recording, l.channel, reference, l.onset_s, if(abs(correlation) >= $min_correlation, 1000 * lag_s, null) as lead_ms, correlation,
        if(t.onset_s < l.end_s, l.onset_s - t.onset_s, null) as onset_lead_s,
        (l.recording, l.channel) in (select (recording, channel) from coverage where kind = 'swd' and source in ({{values (own (list "swd") .source)}})) as searched
    from lags l
    asof left join found_there t on t.recording = l.recording and t.channel = l.channel and l.onset_s < t.end_s
)
{{- if eq .show "events"}}

select recording, subject, leads.channel, reference, onset_s, lead_ms, correlation, onset_lead_s
from leads
join selected using (recording)
order by recording, onset_s, leads.channel
{{- else}},

animals as (
    select
        grp, subject, l.channel, reference, count(lead_ms) as n_events, median(lead_ms) as lead, 100 * count(*) filter (lead_ms > 0) / nullif(count(lead_ms), 0) as first_pct,
        median(abs(correlation)) as likeness, median(onset_lead_s) as onset_lead, 100 * count(onset_lead_s) / nullif(count(*) filter (searched), 0) as found
    from leads l
    join selected using (recording)
    group by all
),

noted as (
    select * replace (coalesce(warning, if(recording in (select recording from others), null, 'there is no other EEG channel of the same rate')) as warning) from event_counts
)

select
    unnest(grp), channel, reference, count(lead) as n_animals, coalesce(sum(n_events), 0)::bigint as n_events, {{spread "lead" "lead_ms"}},
    avg(first_pct order by subject) as leading_pct, avg(likeness order by subject) as correlation, {{spread "onset_lead" "onset_lead_s"}},
    avg(found order by subject) as found_pct, any_value(warnings.warning) as warning
from group_warnings('selected', 'noted') warnings
left join animals using (grp)
group by warnings.grp, animals.channel, animals.reference
order by warnings.grp, animals.channel, animals.reference
{{- end}}
