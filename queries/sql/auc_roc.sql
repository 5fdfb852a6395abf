-- ROC curve of one cell of an AUC diagram, with the animals behind it.
-- row: a point of the curve: a rate that some animal has, or at first one above them all.
-- example: by=strain a=WAG/Rij b=Wistar lower=7 upper=10
-- column threshold: Trains per second in the range.
-- column false_positive_rate: Share of the animals of b that reach it.
-- column true_positive_rate: Share of the animals of a that reach it.
-- column subjects_a: The animals of a with just that rate.
-- column subjects_b: Those of b.
-- column auc: Area under the whole curve.
-- column a: Name of the first group or state.
-- column b: Name of the second.

with {{template "train_sides" .}},

{{template "train_cell" .}},

rates as (
    select subject, side, coalesce(n, 0) / seconds as rate
    from animals
    left join (select subject, side, count(*) as n from cell_trains group by all) using (subject, side)
),

points as (
    select
        rate as threshold,
        sum(count(*) filter (side = 'b')) over higher / nullif(sum(count(*) filter (side = 'b')) over (), 0) as false_positive_rate,
        sum(count(*) filter (side = 'a')) over higher / nullif(sum(count(*) filter (side = 'a')) over (), 0) as true_positive_rate,
        string_agg(subject, ', ' order by subject) filter (side = 'a') as subjects_a,
        string_agg(subject, ', ' order by subject) filter (side = 'b') as subjects_b
    from rates
    group by rate
    window higher as (order by rate desc)
    union all
    select null, 0, 0, null, null
)

select points.*, (select roc_auc(list(rate) filter (side = 'a'), list(rate) filter (side = 'b')) from rates) as auc, a, b
from points, side_names
order by threshold desc nulls first
