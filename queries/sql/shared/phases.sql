-- The CTEs selected, laminar_... (a scope), phases and populations.
--
-- phases: grp, subject, recording, channel, onset_s, length_s, limit_s, censored, next_kind. A pause after an event.
-- It could be watched for limit_s, and is censored if no event came by then.
-- populations: grp, n_animals, n_phases, n_censored, longest_s, resolution_s, reason. Every group.
--
-- param kind kinds = swd: The events. Kinds joined by +, as in swd+spindle, make one sequence.
-- param by columns: Cohort columns whose groups are kept apart; by=subject gives each animal. Without it all phases are pooled.
-- param resolution_s number(0..): The grid that times were rounded to; 0 for none. Found from the lengths unless given.

{{selected}},
{{scope "laminar" .kind .source}},

-- Events that touch or overlap leave no pause between them.
pauses as (
    select
        recording, span_end_s,
        max(end_s) over (in_span rows unbounded preceding) as start_s,
        lead(onset_s) over in_span as next_s,
        lead(kind) over in_span as next_kind
    from laminar_events
    where kept
    window in_span as (partition by recording, span_onset_s order by onset_s, end_s, kind)
),

phases as (
    select
        s.grp, s.subject, recording, s.channel, start_s as onset_s,
        round(coalesce(next_s, span_end_s) - start_s, 6) as length_s,
        round(span_end_s - start_s, 6) as limit_s,
        length_s >= limit_s as censored,
        next_kind
    from pauses
    join selected s using (recording)
    join laminar_time r using (recording)
    -- Where the recording's length is unknown, nothing is known of its last phase.
    where length_s > 0 and (next_s is not null or r.analyzed_s is not null)
),

populations as (
    select
        g.grp,
        coalesce(p.n_animals, 0) as n_animals,
        if(g.analyzed, coalesce(p.n_phases, 0), null) as n_phases,
        if(g.analyzed, coalesce(p.n_censored, 0), null) as n_censored,
        p.longest_s,
        p.resolution_s,
        if(g.analyzed, null, g.reason) as reason
    from (
        select grp, bool_or(analyzed) as analyzed, min(reason) as reason
        from selected
        join laminar_time using (recording)
        group by grp
    ) g
    left join (
        select
            grp,
            count(distinct subject) filter (not censored) as n_animals,
            count(*) filter (not censored) as n_phases,
            count(*) filter (censored) as n_censored,
            max(length_s) filter (not censored) as longest_s,
            coalesce($resolution_s, laminar_resolution(list(distinct length_s) filter (not censored))) as resolution_s
        from phases
        group by grp
    ) p on p.grp = g.grp
)
