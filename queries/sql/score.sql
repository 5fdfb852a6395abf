-- One source against another, such as a detector against marks: event by event, and second by second.
-- row: a recording or, last, all of a group's recordings pooled.
-- example: reference=expert kind=swd
-- example: reference=scorer1 kind=nrem table=confusion
-- example: source=emd reference=scorer1+scorer2 kind=spindle to_s=1000
-- param reference source: The source taken as true; a+b is their union. Needed unless only one other source has the kind.
-- param kind kinds = swd: The kind of event.
-- param min_iou number(0..1) = 0.2: Least intersection over union of a matched pair; 0 takes any overlap.
-- param table choice(scores|animals|confusion) = scores: animals gives the mean and SD of the animals' own scores. For a sleep stage, confusion gives a row for each of the reference's stages, with the
--   number of its 4 s epochs that the source called wake, nrem or rem, or left unstaged.
-- param by columns: Cohort columns by which to pool.
-- column level: recording or pooled.
-- column recording: The recording; NULL in a pooled row.
-- column n_reference: Events of the reference.
-- column n_found: Events of the source.
-- column n_matched: Pairs, matched one to one, the best overlap first.
-- column sensitivity: n_matched over n_reference.
-- column precision: n_matched over n_found.
-- column f1: Their harmonic mean.
-- column time_sensitivity: Share of the reference's event time that the source covers.
-- column time_precision: Share of the source's event time that the reference covers.
-- column time_f1: Their harmonic mean.
-- column false_per_hour: Unmatched events of the source per scored hour.
-- column onset_error_s: Mean absolute error of the matched onsets, in seconds.
-- column end_error_s: The same of their ends.
-- column duration_bias_s: Mean of the source's duration less the reference's.
-- column scored_s: Time scored: what the reference analysed. An event in what the source took for an artefact is missed.
-- column kappa: For a sleep stage only: Cohen's kappa of all three stages, over the n_epochs of 4 s that both sources staged.
-- column unstaged_pct: For a sleep stage only: per cent of the reference's epochs that the source left unstaged.
-- column warning: Why a recording is not scored, or what is doubtful.

{{$reference := .reference}}
{{if not $reference}}
{{$reference = others .kind}}
{{if not $reference}}{{fail "no other source has %s to score against; `eegdb marks` adds one" (join .kind "+")}}{{end -}}
{{if gt (len $reference) 1}}{{fail "reference= must name the source taken as true; choose from %s" (join $reference ", ")}}{{end -}}
{{note "using reference=%s, the only other source with %s" (index $reference 0) (join .kind "+")}}
{{- end -}}
{{$reviewed := has $reference "reviewed"}}
{{if and $reviewed (not reviews)}}{{note "nothing has been reviewed yet, so there is nothing to score; `eegdb serve` is the place for that"}}{{end -}}
{{if $reviewed}}{{note "only the events that were reviewed are scored, so sensitivity knows of no miss but those added in review"}}{{end -}}
{{$staged := staged .kind}}
{{if and (eq .table "confusion") (not $staged)}}{{fail "table=confusion is for sleep stages, as in kind=nrem"}}{{end -}}
with {{selected}},
{{scope "source" .kind .source}},

{{if $reviewed}}
decisions as (
    select recording, onset_s, onset_s + duration_s as end_s
    from marks
    semi join selected using (recording, channel)
    where source = 'reviewed' and regexp_replace(kind, '^not_', '') in ({{values .kind}})
),
decided as (
    from decisions
    union all
    select f.recording, f.onset_s, f.end_s from source_found f semi join decisions d on d.recording = f.recording and d.onset_s < f.end_s - 1e-6 and f.onset_s < d.end_s - 1e-6
),
{{end}}
{{scope "reference" .kind $reference "any score" (when $reviewed "decided")}},

scored as (
    select recording, r.analyzed_s
    from reference_time r
    join source_time s using (recording)
    where r.analyzed and s.analyzed
),
{{if $staged}}

source_bouts as (from events_of('selected', ['wake', 'nrem', 'rem'], [{{values (own .kind .source)}}])),
reference_bouts as (from events_of('selected', ['wake', 'nrem', 'rem'], [{{values (own .kind $reference)}}])),
{{template "epoch_pairs"}}{{if ne .table "confusion"}},{{end}}
{{end}}
{{if eq .table "confusion"}}
select
{{if .by}}
    unnest(grp),
{{end}}
    true_stage as reference_stage,
{{range list "wake" "nrem" "rem"}}
    coalesce(sum(n) filter (given_stage = '{{.}}'), 0)::bigint as {{.}},
{{end}}
    coalesce(sum(n) filter (given_stage is null), 0)::bigint as unstaged,
    100 * coalesce(sum(n) filter (given_stage = true_stage), 0) / sum(n) as agreed_pct
from epoch_pairs
join selected using (recording)
group by grp, true_stage
order by grp, list_position(['wake', 'nrem', 'rem'], true_stage)
{{else}}
{{if $staged}}
stage_counts as (
    select recording, sum(n) as n_all, sum(n) filter (given_stage is not null) as n_both, sum(if(given_stage = true_stage, n, 0)) as n_agreed,
{{range list "wake" "nrem" "rem"}}
        sum(if(true_stage = '{{.}}' and given_stage is not null, n, 0)) as true_{{.}}, sum(if(given_stage = '{{.}}', n, 0)) as given_{{.}},
{{end}}
    from epoch_pairs
    group by recording
),
{{end}}

lists as (
    select
        recording,
        list({'onset_s': onset_s, 'end_s': end_s}) filter (found) as found_events,
        list({'onset_s': onset_s, 'end_s': end_s}) filter (not found) as reference_events
    from (
        select recording, onset_s, end_s, false as found from reference_events where kept
        union all
        select recording, onset_s, end_s, true from events_placed('source_found', 'reference_pieces') where kept
    )
    group by recording
),

by_event as (
    select
        recording,
        len(reference_events) as n_reference,
        len(found_events) as n_found,
        match_events(found_events, reference_events, $min_iou) as matches
    from lists
),

by_time as (
    select
        recording,
        sum(seconds) filter (in_reference)::double as reference_s,
        sum(seconds) filter (in_source)::double as found_s,
        sum(seconds) filter (in_reference and in_source)::double as shared_s
    from (
        select
            recording,
            try_cast(lead(time_s) over (partition by recording order by time_s) - time_s as decimal(18, 9)) as seconds,
            sum(sum(if(layer = 'span', step, 0))) over so_far > 0 as in_span,
            sum(sum(if(layer = 'source', step, 0))) over so_far > 0 as in_source,
            sum(sum(if(layer = 'reference', step, 0))) over so_far > 0 as in_reference
        from (
            select recording, layer, unnest([onset_s, end_s]) as time_s, unnest([1, -1]) as step
            from (
                select recording, 'span' as layer, onset_s, end_s from reference_pieces where kept
                union all
                select recording, 'source', onset_s, end_s from source_found
                union all
                select recording, 'reference', onset_s, end_s from reference_found
            )
        )
        group by recording, time_s
        window so_far as (partition by recording order by time_s rows unbounded preceding)
    )
    where in_span
    group by recording
),

scores as (
    select
        recording,
        analyzed_s,
        coalesce(n_reference, 0) as n_reference,
        coalesce(n_found, 0) as n_found,
        coalesce(len(matches), 0) as n_matched,
        list_sum([abs(m.onset_error_s) for m in matches]) as onset_error_s,
        list_sum([abs(m.end_error_s) for m in matches]) as end_error_s,
        list_sum([m.end_error_s - m.onset_error_s for m in matches]) as duration_bias_s,
        coalesce(reference_s, 0) as reference_s,
        coalesce(found_s, 0) as found_s,
        coalesce(shared_s, 0) as shared_s
    from scored
    left join by_event using (recording)
    left join by_time using (recording)
)

{{if eq .table "animals"}}
select
{{if .by}}
    unnest(grp),
{{end}}
    count(*) as n_animals,
{{range list "sensitivity" "precision" "f1"}}
    avg(own_{{.}} order by subject) as {{.}}, stddev(own_{{.}} order by subject) as {{.}}_sd,
{{end}}
from (
    select
        grp,
        subject,
        sum(n_matched) / nullif(sum(n_reference), 0) as own_sensitivity,
        sum(n_matched) / nullif(sum(n_found), 0) as own_precision,
        2 * sum(n_matched) / nullif(sum(n_found + n_reference), 0) as own_f1
    from scores
    join selected using (recording)
    group by all
)
group by grp
order by grp
{{else}}
select
{{if .by}}
    unnest(grp),
{{end}}
    if(grouping(recording) = 0, 'recording', 'pooled') as level,
    recording,
    sum(t.n_reference)::bigint as n_reference,
    sum(t.n_found)::bigint as n_found,
    sum(t.n_matched)::bigint as n_matched,
    sum(t.n_matched) / nullif(sum(t.n_reference), 0) as sensitivity,
    sum(t.n_matched) / nullif(sum(t.n_found), 0) as precision,
    2 * sum(t.n_matched) / nullif(sum(t.n_found + t.n_reference), 0) as f1,
    sum(shared_s order by recording) / nullif(sum(reference_s order by recording), 0) as time_sensitivity,
    sum(shared_s order by recording) / nullif(sum(found_s order by recording), 0) as time_precision,
    2 * sum(shared_s order by recording) / nullif(sum(found_s + reference_s order by recording), 0) as time_f1,
    sum(t.n_found - t.n_matched) filter (t.analyzed_s is not null) / sum(t.analyzed_s order by recording) * 3600 {{if $reviewed}}* null {{end}}as false_per_hour,
    sum(t.onset_error_s order by recording) / sum(t.n_matched) as onset_error_s,
    sum(t.end_error_s order by recording) / sum(t.n_matched) as end_error_s,
    sum(t.duration_bias_s order by recording) / sum(t.n_matched) as duration_bias_s,
    sum(t.analyzed_s order by recording) as scored_s,
{{if $staged}}
{{$chance := "(sum(true_wake) * sum(given_wake) + sum(true_nrem) * sum(given_nrem) + sum(true_rem) * sum(given_rem))"}}
    sum(n_both)::bigint as n_epochs,
    (sum(n_agreed) * sum(n_both) - {{$chance}})
        / nullif(sum(n_both) * sum(n_both) - {{$chance}}, 0) as kappa,
    100 - 100 * coalesce(sum(n_both), 0) / sum(n_all) as unstaged_pct,
{{end}}
    if(
        grouping(recording) = 0,
        any_value(if(s.analyzed, r.warning, s.reason)),
        nullif(count(*) - count(t.n_found), 0) || ' of ' || count(*) || ' recordings are not scored'
    ) as warning
from selected
join source_time s using (recording)
join reference_counts r using (recording)
left join scores t using (recording)
{{if $staged}}
left join stage_counts using (recording)
{{end}}
group by grouping sets ((grp, recording), (grp))
order by grp, grouping(recording), selected.recording
{{end}}
{{end}}
