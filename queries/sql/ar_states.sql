-- Autoregressive models before, during and after discharges, against the background. Needs `eegdb extract --only autoregression`.
-- row: a state of one channel in one group.
-- example: metric=model_order
-- example: metric=prediction_error by=strain reference=background
-- param metric choice(prediction_error|model_order|degree|noise_variance|residual_autocorrelation) = prediction_error: A column of ar_models.
-- param by columns = subject: Cohort columns whose groups are kept apart.
-- column mean: Mean of the metric.
-- column std_error: Its standard error.

with {{template "ar_runs" .}},

windows as (
    select grp, subject, w.channel as item, state, {{name .metric}} as value
    from stored_ar_models w
{{template "in_scope"}}
),

{{template "ar_contrast" .}}

select grp.*, item as channel, state, n_animals, n_windows, unit, mean, std_error, reference, g, p_value, reason
from contrasts
order by grp, item, state_order
