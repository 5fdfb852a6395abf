-- Epilepsy status from the time spent in spike-wave discharges, scaled to 6 hours.
-- row: a recording.
-- example: source=expert status_cut_s=250
-- param by columns = strain,age_months: Cohort columns to show beside each recording.
-- column recording: The recording.
-- column subject: Its animal.
-- column status: 0 with no discharge, 1 under status_cut_s per 6 h, else 2. NULL if not analysed or of unknown length.
-- column n_swds: Discharges that start in the analysed time.
-- column total_s: Time in discharges, in seconds.
-- column analyzed_s: Analysed time, in seconds.
-- column swds_per_6h: Discharges per 6 analysed hours.
-- column swd_s_per_6h: Seconds in discharges per 6 analysed hours.
-- column warning: Why a value is missing, or that under 3 h were analysed, which makes the status a guess.

with {{selected}},
{{scope "swd" "swd" .source "timed"}}

select
    s.recording,
    s.subject,
{{range .by}}
{{if not (has (list "recording" "subject" "status") .)}}
    s.grp.{{name .}},
{{end}}
{{end}}
    status_of(n_events, total_s, analyzed_s, $status_cut_s) as status,
    n_events as n_swds,
    total_s,
    analyzed_s,
    n_events / analyzed_s * 21600 as swds_per_6h,
    total_s / analyzed_s * 21600 as swd_s_per_6h,
    nullif(concat_ws('; ', warning, if(analyzed_s < 10800, format('scaled to 6 h from only {:.1f} min', analyzed_s / 60), null)), '') as warning
from selected s
join swd_totals using (recording)
order by s.grp, s.subject, s.recording
