-- Every laminar phase: the pause from one event's end to the next one's start.
-- row: a phase.
-- example: kind=swd+spindle
-- param by columns: Cohort columns to show beside each phase.
-- column onset_s: End of the event before it, in seconds from the first sample or from zero=.
-- column duration_s: Its length in seconds.
-- column censored: Whether a gap, an artefact, a restriction or the recording's end cut it short.
-- column next_kind: Kind of the event that ended it; NULL if censored.

with {{template "phases" .}}

select
    recording,
    subject,
    channel,
{{range .by}}
{{if not (has (list "recording" "subject") .)}}
    grp.{{name .}},
{{end}}
{{end}}
    onset_s{{if .zero}} - (select zero_s from selected s where s.recording = phases.recording) as onset_s{{end}},
    length_s as duration_s,
    censored,
    next_kind
from phases
order by recording, onset_s
