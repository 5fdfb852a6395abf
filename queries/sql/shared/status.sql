-- The epilepsy status, from a row of a scope's totals.

case
        when analyzed_s is null then null
        when n_events = 0 and total_s = 0 then 0
        when round(total_s / analyzed_s * 21600, 6) < $status_cut_s then 1
        else 2
    end
