-- The CTE axis: low, step and n_bins of one parameter's bins, and their edges, a list. On a log scale low and step are in decades.
-- The template train_bin is a train's bin, from 0. train_slot, which is cheaper after counting, turns that into 0 below
-- the first edge, the bin from 1, or n_bins + 1 above the last edge. Only power could fill too many bins before that.
--
-- param low number: First edge. Unless given: 1 Hz, power 0.01, 0.01 s, 0 periods, bandwidth 0 Hz, phase -pi.
-- param high number: Last edge, raised to a whole number of steps. Unless given: 50 Hz, power 1e7, 10 s, 5 periods, bandwidth 25 Hz, phase pi.
-- param step number(>0): Width of a bin, in decades on a log scale. Unless given: 1 Hz, power 0.2, duration 0.1, 0.1 periods,
--   bandwidth 0.5 Hz, phase 10 degrees.
-- param bins integer(1..100000): Number of bins, in place of step.
-- param scale choice(linear|log): Unless given, log for power and duration_s and linear for the rest.

{{define "train_scaled"}}
{{$log := eq (or .scale (and (has (list "power" "duration_s") .parameter) "log") "linear") "log"}}
{{if $log}}log10(greatest(value, 1e-300)){{else}}value{{end}}
{{- end}}
{{define "train_bin"}}
{{if eq .parameter "power"}}least({{end}}floor(({{template "train_scaled" .}} - low) / step + 1e-9){{if eq .parameter "power"}}, n_bins){{end}}
{{- end}}
{{define "train_slot"}}greatest(least(bin + 1, n_bins + 1), 0)::bigint{{end}}
{{$natural := or (and (has (list "power" "duration_s") .parameter) "log") "linear"}}
{{$log := eq (or .scale $natural) "log"}}
{{if and (set .step) (set .bins)}}{{fail "give step or bins, not both, since each sets the width of the bins"}}{{end}}
{{if and $log (eq .parameter "phase_rad")}}{{fail "phase has no log scale"}}{{end}}
{{if and $log (or (and (set .low) (le .low 0.0)) (and (set .high) (le .high 0.0)))}}{{fail "a log scale needs low and high above 0"}}{{end}}
axis as materialized (
    select
        low, step, n_bins,
        case
            when not high > low then error('high must be above low')
            when n_bins > 100000 then error('that makes over 100,000 bins; widen the step')
            else [{{if $log}}pow(10, low + k * step){{else}}round(low + k * step, 12){{end}} for k in range(least(n_bins, 100000) + 1)]
        end as edges
    from (
        select
{{if $log}}
            log10(coalesce($low, nullif(d.first, 0), d.last / 100)) as low,
            log10(coalesce($high, d.last)) as high,
{{else}}
            coalesce($low, {{if eq $natural "log"}}0{{else}}d.first{{end}}) as low,
            coalesce($high, d.last) as high,
{{end}}
            coalesce($step, (high - low) / {{if ne $natural (or .scale $natural)}}coalesce($bins, 50){{else}}$bins{{end}}, d.width) as step,
            least(ceil((high - low) / step - 1e-9), 1e9)::bigint as n_bins
        from (values
            ('frequency_hz', 1, 50, 1), ('power', 0.01, 1e7, 0.2), ('duration_s', 0.01, 10, 0.1),
            ('periods', 0, 5, 0.1), ('bandwidth_hz', 0, 25, 0.5), ('phase_rad', -pi(), pi(), pi() / 18)
        ) d(name, first, last, width)
        where name = $parameter
    )
)
