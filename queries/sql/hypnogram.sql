-- Each recording's bouts of waking and sleep, with its discharges, in order.
-- row: a bout or a discharge; a recording without stages has one row, with a warning.
-- example: subject=wag1
-- param swd_source source: Whose discharges, where several sources have them.
-- column kind: wake, nrem, rem or swd.
-- column onset_s: Start, in seconds from the first sample or from zero=.
-- column end_s: End, likewise. Both are cut to from_s and to_s.
-- column warning: Why a recording has no stages.

with {{selected}},
{{scope "sleep" (list "wake" "nrem" "rem") .source}},

swds as (from events_of('selected', ['swd'], [{{values (sources "swd" "swd")}}])),

shown as (
    select distinct recording, kind, greatest(e.onset_s{{if .zero}} - zero_s{{end}}, $from_s) as onset_s, least(e.end_s{{if .zero}} - zero_s{{end}}, $to_s) as end_s
    from (select recording, kind, onset_s, end_s from sleep_found union all select recording, kind, onset_s, end_s from swds) e
    join sleep_pieces p using (recording)
{{if .zero}}
    join selected using (recording)
{{end}}
    where p.kept and e.onset_s < p.end_s and p.onset_s < e.end_s
)

select recording, subject, kind, onset_s, end_s, reason as warning
from selected
join sleep_time using (recording)
left join shown using (recording)
order by recording, onset_s, kind
