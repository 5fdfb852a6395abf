-- The published search for the exponent of laminar phases: N = beta * length^alpha, fitted to the histogram at each bin width.
-- Bins with a single phase flatten the line, so prefer laminar_fit.
-- row: a bin width for one group.
-- example: kind=spindle by=subject
-- column bin_s: Width of a bin, in seconds.
-- column n_bins: Bins that hold a complete phase.
-- column alpha: Slope of the line on log–log axes. NULL with under three bins, or none that holds two phases.
-- column beta: The line's count at one second.
-- column error: Mean square residual of the decimal logarithm of the counts.
-- column best: Whether this width has the group's least error.

with {{template "phases" .}},

{{template "bin_widths" .}}

select grp.*, bin_s, n_bins, alpha, beta, error, best
from width_fits
order by grp, bin_s
