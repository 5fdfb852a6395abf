-- Histogram of laminar phases, the pauses between events.
-- row: a bin of one group.
-- example: kind=swd by=strain
-- example: kind=swd+spindle scale=linear bin_s=5 by=subject

with {{template "phases" .}},

{{template "phase_bins" .}}

select grp.*, lower_s, upper_s, center_s, n_phases, density
from histogram
order by grp, lower_s
