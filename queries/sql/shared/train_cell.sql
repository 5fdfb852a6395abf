-- After train_sides, the CTE cell_trains: the trains of one cell of an AUC diagram, with recording, subject and side.
--
-- param lower number required: Start of the parameter's range. Above upper, the cell is all that lies outside the range.
-- param upper number required: Its end, not included.

{{if eq .lower .upper}}{{fail "lower and upper must differ"}}{{end}}
cell_trains as not materialized (
    select trains.*, recording, subject, side
    from trains
    join sides using (run_id, state)
    where value >= $lower {{if gt .lower .upper}}or{{else}}and{{end}} value < $upper
)
