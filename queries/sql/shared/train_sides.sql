-- The two sides that AUC queries compare: the CTEs of train_runs, trains, side_names (a, b), sides (recording, run_id, state,
-- subject, side, seconds) and animals (subject, side, seconds). A side is 'a' or 'b'.
--
-- param by columns: Cohort columns that make the two groups. Without it, two states of the same animals are compared; see kind.
-- param a group: The first group, such as WAG/Rij. a and b may be left out where there are only two groups.
-- param b group: The second group.

{{if .by}}
{{if or .kind .versus}}{{fail "by= compares groups and kind= compares states; to compare groups inside a state, use during= or outside="}}{{end}}
{{if ne (set .a) (set .b)}}{{fail "give both a= and b=, or neither"}}{{end}}
{{if and (set .a) (eq (print .a) (print .b))}}{{fail "a and b must be different groups"}}{{end}}
{{else if set (or .a .b)}}
{{fail "a= and b= need by=, the cohort column that holds them"}}
{{else if and .versus (eq (join .versus "+") (join (or .kind (list "swd")) "+"))}}
{{fail "kind and versus must differ"}}
{{end}}
{{template "train_runs" .}},

{{if .by}}
{{template "train_whole" .}},

side_names as (
{{if set .a}}
    select $a as a, $b as b
{{else}}
    select
        if(count(*) = 2, arg_min(label, grp), error(format(
            'by= makes {} groups ({}); it takes two, or a= and b= to choose them', count(*), coalesce(string_agg(label, '; ' order by grp), 'the column is empty')
        ))) as a,
        arg_max(label, grp) as b
    from (select distinct grp, label from selected where label is not null)
{{end}}
),
{{else}}
{{template "train_states" .}},

side_names as (
    select first as a, second as b from state_names
),
{{end}}

sides as (
    select recording, run_id, state, subject, if({{if .by}}label{{else}}state{{end}} = a, 'a', 'b') as side, seconds
    from exposures
    join selected using (recording), side_names
    where {{if .by}}label{{else}}state{{end}} in (a, b)
),

-- An animal's recordings on one side are taken together.
animals as (
    select subject, side, round(sum(seconds order by recording), 6) as seconds
    from sides
    group by all
    having sum(seconds) > 1e-6
)
