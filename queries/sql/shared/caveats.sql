-- The caveats of an answer, a row each: what would make it mislead, how much is affected, and what to do.
-- It is filled with the kinds and sources that the query reads, and how it groups.
-- "2 recording(s)" becomes "2 recordings".

with {{selected}},
chosen as (from selected{{with .Labels}} where label in ({{values .}}){{end}}),
used as (from (values {{range $i, $u := .Used}}{{if $i}}, {{end}}({{value .Kind}}, {{value .Source}}){{end}}) used(kind, source)),

used_runs as (
    select r.*, c.sample_rate_hz, c.unit
    from runs r
    semi join chosen using (recording, channel)
    semi join (select extractor, if(source = 'reviewed', 'default', source) as variant from used join kinds using (kind)) using (extractor, variant)
    join channels c using (recording, channel)
    where status = 'done'
),

settings as (
    select extractor, variant, what, count(*) as n
    from (
        select *, unnest(['settings', 'rates', 'emg']) as what, unnest([
            concat(version, params, regexp_replace(needs, ',"input":"[^"]*"', '', 'g')),
            if(extractor = 'autoregression', round(sample_rate_hz)::varchar, ''),
            (extractor = 'sleep' and contains(thresholds, 'and EMG'))::varchar
        ]) as setting
        from used_runs
    )
    group by extractor, variant, what, setting
)

select 1 as place, format('in {} of {} recordings, ', sum(n) - max(n), sum(n)) || case what
        when 'settings' then format('the {} were found with another profile, other parameters or another version than in the rest, which can make a difference of its own; '
            || '`eegdb status --runs` shows which, and `eegdb extract` makes them alike', extractor)
        when 'rates' then 'the sampling rate differs from that of the rest, and autoregressive models depend on it; keep to recordings of one rate'
        else 'sleep was staged with an EMG and in the rest without, or the other way round; `eegdb settings sleep.emg=none` and `eegdb extract` stage all alike'
    end as caveat
from settings
group by extractor, variant, what
having count(*) > 1
{{if .IgnoresReview}}

union all
select 2, format('this ignores {} review decision(s) in {} recording(s); add source=reviewed, or keep that with `eegdb settings source=reviewed`', count(*), count(distinct recording))
from marks
semi join chosen using (recording, channel)
where source = 'reviewed' and regexp_replace(kind, '^not_', '') in (select kind from used where source = 'default')
having count(*) > 0
{{end}}
{{if .ReadsMarks}}

union all
select 3, format('{} of the {} marks of source {} lie outside their recordings, so there is no value for {} recording(s); ', sum(n_outside), sum(n_marks), source, count(*))
    || 'correct the lengths in the sheet, or import the marks again with the right --times and --start'
from stray_marks
semi join chosen using (recording)
where source in (select source from used) and 2 * n_outside > n_marks
group by source
{{if not .HasChannel}}

union all
select 4, format('this leaves out {} mark(s) in {} recording(s) without a signal, because only the channel {} is read; choose another with channel=, or import the marks without their column channel',
    count(*), count(distinct recording), string_agg(distinct c.channel, ', ' order by c.channel))
from marks m
join chosen c using (recording)
semi join used using (kind, source)
where m.channel <> c.channel and recording not in (select recording from channels)
having count(*) > 0
{{end}}
{{end}}

union all
select 5, format('events count twice in {} pair(s) of recordings: {} and {} {}; delete one with `eegdb remove`{}',
    count(*), min(recording), arg_min(other, [recording, other]), reason, if(contains(reason, 'time'), ', or ingest their files as one with --join', ''))
from double_counts
where recording in (select recording from chosen) and other in (select recording from chosen)
group by reason
{{if .ReadsAmplitudes}}

union all
select 6, format('no EEG has the amplitudes of {} recording(s), such as {}, so the stated unit is wrong; counts and times stand, but microvolts do not', count(*), min(recording))
from runs
semi join (from used_runs where unit = 'uV') using (recording, channel)
where extractor = 'artifacts' and variant = 'default'
    and try_cast(regexp_extract(thresholds, '"usual_range":\[([^,\]]+)', 1) as double) not between 0.2 and 50000
having count(*) > 0
{{end}}
{{if .ReadsClock}}

union all
select 7, format('the start of {} recording(s) is in {}, which may not be the lab''s clock, so times of day may be misplaced, and light and dark may be swapped; ', count(*), min(start_zone))
    || 'set the zone, as in `eegdb settings time_zone=Europe/Amsterdam`'
from recordings
semi join chosen using (recording)
where start_zone <> {{value .Zone}}
having count(*) > 0
{{end}}
{{$stratum := "0"}}
{{if .HasStrata}}
{{$stratum = "stratum"}}
{{end}}
{{if .PoolsAges}}

union all
select 8, format('the groups differ in age, from a mean of {:.1f} to {:.1f} months over {} recordings, and that may explain a difference; ', arg_max(low, high - low), arg_max(high, high - low), sum(n))
    || 'keep to one age, as in age_months=5, or compare within=age_months'
from (
    select min(age) as low, max(age) as high, sum(n) as n
    from (select {{$stratum}} as part, avg(age_months) as age, count(age_months) as n from chosen join (select recording, age_months from cohort) using (recording) where label is not null group by part, grp)
    group by part
)
where high - low > greatest(0.5, 0.2 * low)
having count(*) > 0
{{end}}
{{if .PoolsTreatments}}

union all
select 9, format('the groups differ in the treatments pooled ({}; {} recordings), and that may explain a difference; ', string_agg(distinct treatment, ', ' order by treatment), sum(n))
    || 'keep to one with treatment=, or compare within=treatment'
from (
    select treatment, sum(n) as n, max(share) - if(count(*) < max(n_groups), 0, min(share)) as gap, count(*) = 1 as in_one_group
    from (
        select *, n / sum(n) over (partition by part, grp) as share, count(distinct grp) over (partition by part) as n_groups
        from (select {{$stratum}} as part, grp, treatment, count(*) as n from chosen join (select recording, treatment from cohort) using (recording) where label is not null and treatment is not null group by all)
    )
    group by part, treatment
)
where gap > 1 / 3
-- A column of the sheet, such as the dose, may be the treatment by another name.
having count(*) > 0{{if .BySheetColumn}} and not bool_and(in_one_group){{end}}
{{end}}
order by place, caveat
