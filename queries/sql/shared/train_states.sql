-- After train_runs: exposures and trains as in train_stretches, for two states named after kind and versus.
--
-- param kind kinds: The first state is the time inside events of these kinds; swd unless given.
-- param versus kinds: The second state is the time inside these and outside the first. Unless given, it is the background: all the rest.
-- param kind_source source: Whose events make the first state, if not those of source.
-- param versus_source source: Whose events make the second.

{{$kind := or .kind (list "swd")}}
{{scope "first" $kind (sources "kind" $kind) "timed"}},

{{if .versus}}
{{scope "second" .versus (sources "versus" .versus) "timed"}},

{{end}}
state_names as (
    select {{value (join $kind "+")}} as first, {{value (join (or .versus (list "background")) "+")}} as second
),

stretches as (
    select recording, if(inside, first, second) as state, onset_s, end_s
    from (
        select
            recording,
            time_s as onset_s,
            lead(time_s) over (partition by recording order by time_s) as end_s,
            sum(sum(if(layer = 'analyzed', step, 0))) over so_far = {{if .versus}}3{{else}}2{{end}} as analyzed,
            sum(sum(if(layer = 'first', step, 0))) over so_far > 0 as inside,
            {{if .versus}}sum(sum(if(layer = 'second', step, 0))) over so_far > 0{{else}}true{{end}} as other
        from (
            select recording, layer, round(unnest([onset_s, end_s]), 9) as time_s, unnest([1, -1]) as step
            from (
                select recording, 'analyzed' as layer, onset_s, end_s from train_pieces where kept
                union all select recording, 'analyzed', onset_s, end_s from first_pieces where kept
                union all select recording, 'first', onset_s, end_s from first_covered
{{if .versus}}
                union all select recording, 'analyzed', onset_s, end_s from second_pieces where kept
                union all select recording, 'second', onset_s, end_s from second_covered
{{end}}
            )
        )
        group by recording, time_s
        window so_far as (partition by recording order by time_s rows unbounded preceding)
    ), state_names
    where analyzed and (inside or other)
),

{{template "train_stretches" .}}
