-- The CTEs selected, ar_... (a scope) and ar_runs: run_id, recording, subject, grp. The template in_scope follows
-- `from TABLE w`, and keeps the windows that lie wholly in scope.
--
-- without: channel

{{define "in_scope"}}
    join ar_runs r using (run_id)
    asof join ar_pieces span on span.recording = r.recording and w.onset_s + 1e-6 >= span.onset_s
    where span.kept and w.onset_s + w.duration_s <= span.end_s + 1e-6
{{- end}}
{{$runs := or .source (list "default")}}
{{if gt (len $runs) 1}}{{fail "the models come from one source at a time; name only one, as in source=default"}}{{end}}
{{selected}},
{{scope "ar" "autoregression" $runs}},

ar_runs as (
    select run_id, recording, subject, grp
    from runs
    join selected using (recording, channel)
    where extractor = 'autoregression' and variant in ({{values $runs}})
)
