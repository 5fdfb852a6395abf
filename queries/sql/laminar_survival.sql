-- Kaplan–Meier survival curve of laminar phases, the pauses between events.
-- row: a length that a complete phase of one group has.
-- example: kind=spindle by=subject
-- column length_s: The length in seconds.
-- column n_phases: Complete phases of that length.
-- column n_at_risk: Phases, complete or censored, that lasted at least as long.
-- column survival: Share of phases that last longer.
-- column std_error: Its standard error, by Greenwood's formula.

with {{template "phases" .}},

{{template "survival" .}}

select grp.*, length_s, n_phases, n_at_risk, survival, std_error
from survival
order by grp, length_s
