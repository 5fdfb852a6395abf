-- The CTEs selected, train_... (a scope), train_runs (the run of each selected recording) and bounded (all trains within
-- the bounds, with the chosen parameter as value).
--
-- param parameter choice(frequency_hz|power|duration_s|periods|bandwidth_hz|phase_rad) = frequency_hz: The wave trains' parameter.
-- param train_source source: Whose wave trains, if source names marks or other events.
-- param min_frequency_hz number(0..): Keep the trains from this value up. For every pair of bounds, a min above the max keeps what lies outside.
-- param max_frequency_hz number(0..): Keep the trains below this value.
-- param min_power number(0..): In the channel's unit squared per hertz.
-- param max_power number(0..): See min_frequency_hz.
-- param min_duration_s number(0..): See min_frequency_hz.
-- param max_duration_s number(0..): See min_frequency_hz.
-- param min_periods number(0..): See min_frequency_hz.
-- param max_periods number(0..): See min_frequency_hz.
-- param min_bandwidth_hz number(0..): See min_frequency_hz.
-- param max_bandwidth_hz number(0..): See min_frequency_hz.
-- param min_phase_rad number(-3.15..3.15): min_phase_rad=2.5 max_phase_rad=-2.5 keeps the phases near pi.
-- param max_phase_rad number(-3.15..3.15): See min_phase_rad.

{{$trains := sources "train" "wave_train"}}
{{if gt (len $trains) 1}}{{fail "wave trains come from one source; choose it with train_source="}}{{end}}
{{selected}},
{{scope "train" "wave_train" $trains}},

train_runs as (
    select recording, channel, run_id, params, thresholds, unit
    from runs
    join selected using (recording, channel)
    left join channels using (recording, channel)
    where extractor = 'wave_trains' and status = 'done' and variant in ({{values $trains}})
),

bounded as not materialized (
{{if eq .parameter "phase_rad"}}
    -- In single precision, pi rounds up.
    select *, greatest(least(phase_rad::double, pi() - 1e-7), 1e-7 - pi()) as value
{{else}}
    select *, {{name .parameter}}::double as value
{{end}}
    from stored_wave_trains
    where true
{{range $p := list "frequency_hz" "power" "duration_s" "periods" "bandwidth_hz" "phase_rad"}}
{{$min := index $ (print "min_" $p)}}
{{$max := index $ (print "max_" $p)}}
{{if and (set $min) (set $max)}}
        and ({{name $p}} >= {{value $min}} {{if gt $min $max}}or{{else}}and{{end}} {{name $p}} < {{value $max}})
{{else if set $min}}
        and {{name $p}} >= {{value $min}}
{{else if set $max}}
        and {{name $p}} < {{value $max}}
{{end}}
{{end}}
),

-- Ranges and powers compare only between runs that looked at the same frequencies in the same unit.
train_warning as (
    select nullif(concat_ws('; ',
        if(count(distinct (params, thresholds)) > 1, 'the recordings differ in their wave-train settings or highest frequency', null),
{{if or (eq .parameter "power") (set .min_power) (set .max_power) (eq (print (index . "sweep")) "power")}}
        if(count(distinct coalesce(unit, '')) > 1, 'the channels differ in their unit, and so does power', null),
{{end}}
        null
    ), '') as warning
    from train_runs
)
