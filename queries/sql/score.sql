-- One source against another, such as a detector against marks: event by event, and second by second.
-- row: a recording or, last, all of a group's recordings pooled.
-- example: reference=expert kind=swd
-- example: source=emd reference=scorer1+scorer2 kind=spindle to_s=1000
-- param reference source: The source taken as true; a+b is their union. Needed unless only one other source has the kind.
-- param kind kinds = swd: The kind of event.
-- param min_iou number(0..1) = 0.2: Least intersection over union of a matched pair; 0 takes any overlap.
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
-- column warning: Why a recording is not scored, or what is doubtful.

{{$reference := .reference}}
{{if not $reference}}
{{$reference = others .kind}}
{{if not $reference}}{{fail "no other source has %s to score against; `eegdb marks` adds one" (join .kind "+")}}{{end -}}
{{if gt (len $reference) 1}}{{fail "reference= must name the source taken as true; choose from %s" (join $reference ", ")}}{{end -}}
{{note "using reference=%s, the only other source with %s" (index $reference 0) (join .kind "+")}}
{{- end -}}
with {{selected}},

{{scope "source" .kind .source}},

{{scope "reference" .kind $reference "any score"}},

scored as (
    select recording, r.analyzed_s
    from reference_recordings r
    join source_recordings s using (recording)
    where r.analyzed and s.analyzed
),

lists as (
    select
        recording,
        list({'onset_s': onset_s, 'end_s': end_s}) filter (found) as found_events,
        list({'onset_s': onset_s, 'end_s': end_s}) filter (not found) as reference_events
    from (
        select recording, onset_s, end_s, false as found from reference_events
        union all
        select e.recording, e.onset_s, e.end_s, true
        from source_all e
        asof join reference_pieces p on e.recording = p.recording and e.onset_s + 1e-7 >= p.onset_s
        where p.kept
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
                select recording, 'span' as layer, onset_s, end_s from reference_spans
                union all
                select recording, 'source', onset_s, end_s from source_all
                union all
                select recording, 'reference', onset_s, end_s from reference_all
            )
        )
        group by recording, time_s
        window so_far as (partition by recording order by time_s rows unbounded preceding)
    )
    where in_span
    group by recording
),

tallies as (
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
    sum(t.n_found - t.n_matched) filter (t.analyzed_s is not null) / sum(t.analyzed_s order by recording) * 3600 as false_per_hour,
    sum(t.onset_error_s order by recording) / sum(t.n_matched) as onset_error_s,
    sum(t.end_error_s order by recording) / sum(t.n_matched) as end_error_s,
    sum(t.duration_bias_s order by recording) / sum(t.n_matched) as duration_bias_s,
    sum(t.analyzed_s order by recording) as scored_s,
    if(
        grouping(recording) = 0,
        any_value(if(s.analyzed, r.warning, s.reason)),
        nullif(count(*) - count(t.n_found), 0) || ' of ' || count(*) || ' recordings are not scored'
    ) as warning
from selected
join source_recordings s using (recording)
join reference_counts r using (recording)
left join tallies t using (recording)
group by grouping sets ((grp, recording), (grp))
order by grp, grouping(recording), selected.recording
