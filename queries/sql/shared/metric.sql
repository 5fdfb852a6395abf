-- The CTEs selected, event_... (a scope) and measured: a row for each animal in each group, with the chosen metric as value.
-- An animal's recordings in a group are pooled, or with a baseline their per cents averaged. There is a row for each class
-- where classes are asked for, for each bin_start_s with bin_s=, for each value of the covariates, and for each recording with paired=true.
-- measured_counts is event_counts, whose warning also speaks of the baseline.
--
-- param metric metric = swds_per_hour: What to measure in each animal.
-- param class choice(all|slow|transitional|fast) = all: Keep one class of spindle.
-- param band band: The band of band_uv2 and band_pct: delta, theta, sigma, beta, gamma, or hertz as in 6-8.
-- param total band = 1-48: The band that is 100 % of band_pct.
-- param baseline_s seconds(>0): Give per cent of each recording's own value in this many seconds before zero=.

{{$metric := metric .metric}}
{{$kind := kind $metric.Kind}}
{{$classed := or (ne .class "all") (groups "class")}}
{{$timed := reads $metric.SQL "total_s"}}
{{$binned := set (index . "bin_s")}}
{{$relative := set .baseline_s}}
{{$tallies := print (when $classed "class_") "tallies"}}
{{$classes := when $classed (print ", [" (values $kind.Classes) "]")}}
{{$parts := print (when $classed "class, class_order, ") (when $binned "bin_start_s, ")}}
{{$keys := print "grp, label, " (when (grouped "within") "stratum, ") "subject, " (when (is (index . "paired")) "recording, ") (when (grouped "covariates") "covariates, ") $parts}}
{{if and $classed (not $kind.Classes)}}{{fail "only spindles have classes, and %s is not about spindles" .metric}}{{end -}}
{{if and $metric.OfClass (not $classed)}}{{fail "%s needs class=%s" .metric (join $kind.Classes " or class=")}}{{end -}}
{{if ne $metric.OfBand (set .band)}}{{fail "the metrics band_uv2 and band_pct, and no others, go with a band such as band=6-8"}}{{end -}}
{{if and $relative $metric.PerRecording}}{{fail "%s grows with the length of a stretch, so it has no per cent of baseline; use a rate such as %s" .metric (index $kind.Metrics 0).Name}}{{end -}}
{{if and $relative (groups "edge")}}{{fail "by=edge takes no baseline_s=, because it compares the start of each event with its end; leave baseline_s= out"}}{{end -}}
{{if and $metric.PerRecording $binned}}{{note "%s is counted for each bin, so it comes out too low where only part of a bin was analysed" .metric}}
{{- else if $metric.PerRecording}}{{note "%s is counted for each recording, so it is fair only if all recordings have the same length" .metric}}{{end -}}
{{selected}},
{{scope "event" $kind.Name .source "rate" (when $timed "timed") (when $metric.OfBand "band") $metric.During}},
{{if $binned}}

bin_origins as (select recording, {{if .zero}}zero_s{{else}}0 as zero_s{{end}} from selected),
bin_events as (from events_binned('bin_origins', 'event_events', $bin_s)),
bin_covered as ({{if $timed}}from event_covered{{else}}from event_pieces limit 0{{end}}),
bin_totals as (from binned_totals('bin_origins', 'event_time', 'event_pieces', 'bin_covered', 'bin_events', $bin_s)),
{{end}}

tallied as (
{{if $binned}}
    select * replace (recording.name as recording), recording.bin * $bin_s as bin_start_s
    from {{$tallies}}('bin_totals', 'bin_events'{{$classes}})
{{else}}
    from {{$tallies}}('event_{{if $timed}}totals{{else}}counts{{end}}', 'event_events'{{$classes}})
{{end}}
{{if ne .class "all"}}
    where class = $class
{{else if $classed}}
    where known
{{end}}
),
{{if $relative}}

{{scope "baseline" $kind.Name .source "baseline" "rate" (when $timed "timed") (when $metric.OfBand "band") $metric.During}},
baselines as (
    select recording, {{if $classed}}class, {{end}}{{$metric.SQL}} as baseline
    from {{$tallies}}('baseline_{{if $timed}}totals{{else}}counts{{end}}', 'baseline_events'{{$classes}})
    group by all
),

measured_counts as (
    select c.* replace (nullif(concat_ws('; ', warning, case
        when not analyzed then null
        when lacking then 'the baseline has no value, so there is no per cent of it'
        when lowest = 0 then 'the baseline is zero, so there is no per cent of it'
        when lowest < 0 then 'the baseline is negative, so there is no per cent of it'
        when zero_s < 0.99 * $baseline_s then 'the recording starts inside its baseline'
    end), '') as warning)
    from event_counts c
    join selected using (recording)
    left join (
        select recording, count(baseline) < count(*) as lacking, min(baseline) as lowest
        from baselines{{if $classed}} semi join tallied using (class){{end}}
        group by recording
    ) using (recording)
),

by_recording as (
    select
        recording, {{$parts}}{{$metric.SQL}} as value,
        count(*) filter (analyzed and onset_s is null) as n_recordings, sum(n_events) as n_counted, summed(analyzed_s) / 3600 as analyzed_h
    from tallied
    group by all
),
{{else}}
measured_counts as (from event_counts),
{{end}}

{{if $binned}}by_bin{{else}}measured{{end}} as (
    select
{{if $relative}}
        {{$keys}}avg(100 * value / baseline order by recording) filter (baseline > 0) as value, avg(baseline order by recording) as baseline,
{{else}}
        {{$keys}}{{$metric.SQL}} as value,
{{end}}
{{if groups "edge"}}
        {{(measure "start_hz").SQL}} as start_value, {{(measure "end_hz").SQL}} as end_value,
{{end}}
{{if $relative}}
        sum(n_recordings)::bigint as n_recordings, sum(n_counted)::bigint as n_counted, summed(analyzed_h) as analyzed_h
    from by_recording
    left join baselines using (recording{{if $classed}}, class{{end}})
{{else}}
        count(*) filter (analyzed and onset_s is null) as n_recordings, sum(n_events)::bigint as n_counted, summed(analyzed_s) / 3600 as analyzed_h
    from tallied
{{end}}
    join selected using (recording)
    group by all
){{if $binned}},

measured as (
    select * replace (if(brief, null, value) as value)
    from (
        select *, analyzed_h / n_recordings < $min_share * max(analyzed_h / n_recordings) over (partition by grp, {{if grouped "within"}}stratum, {{end}}subject) as brief
        from by_bin
        where n_recordings > 0
    )
)
{{- end}}
