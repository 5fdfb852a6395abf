-- The CTEs up to measured, which is animals with the chosen metric as value.
--
-- param metric choice(swds_per_hour|swd_s_per_hour|swd_count|swd_total_s|swd_duration_s|swd_hz|swd_change_hz|swd_amplitude_uv|spindles_per_min|spindle_count|spindle_share_pct|spindle_duration_s|spindle_hz|spindle_start_hz|spindle_end_hz|spindle_change_hz|spindle_amplitude_uv|theta_bursts_per_min|theta_burst_duration_s|theta_burst_hz|theta_burst_amplitude_uv) = swds_per_hour: What to measure in each animal.
-- param class choice(all|slow|transitional|fast) = all: Keep one class of spindle.

{{$kind := "swd"}}
{{if prefixed .metric "spindle"}}{{$kind = "spindle"}}{{else if prefixed .metric "theta"}}{{$kind = "theta_burst"}}{{end -}}
{{$classed := or (ne .class "all") (has (or .by list) "class")}}
{{if and $classed (ne $kind "spindle")}}{{fail "only spindles have classes, and %s is not about spindles" .metric}}{{end -}}
{{if and (not $classed) (eq .metric "spindle_share_pct")}}{{fail "spindle_share_pct needs class=slow, class=transitional or class=fast"}}{{end -}}
{{if suffixed .metric "_count" "_total_s"}}{{note "%s is per recording, so it compares only recordings of one length" .metric}}{{end -}}
{{selected}},

{{scope "event" $kind .source}},

{{template "animals" .}},

measured as (
    select
        *,
{{if suffixed .metric "_s_per_hour"}}
        s_per_hour as value
{{else if suffixed .metric "_per_hour"}}
        per_hour as value
{{else if suffixed .metric "_per_min"}}
        per_hour / 60 as value
{{else if suffixed .metric "_count"}}
        n_events / n_recordings as value
{{else if suffixed .metric "_total_s"}}
        total_s / n_recordings as value
{{else if suffixed .metric "_share_pct"}}
        share_pct as value
{{else if suffixed .metric "_duration_s"}}
        mean_duration_s as value
{{else if suffixed .metric "_start_hz"}}
        start_hz as value
{{else if suffixed .metric "_end_hz"}}
        end_hz as value
{{else if suffixed .metric "_change_hz"}}
        change_hz as value
{{else if suffixed .metric "_hz"}}
        mean_hz as value
{{else}}
        amplitude_uv as value
{{end}}
    from animals
)
