-- The autoregressive model of one channel in one window, chosen by Schwarz's criterion.
create table stored_ar_models (
    run_id bigint not null, -- Run that fitted it.
    channel varchar not null, -- Channel modelled.
    state varchar not null, -- before, swd or after a discharge; background; or short_background, as long as before and after.
    onset_s double not null, -- Start of the window, in seconds from the first sample, gaps included.
    duration_s double not null, -- Its length in seconds.
    model_order integer not null, -- Number of past samples used.
    degree integer not null, -- Degree of the polynomial in them; 1 is linear.
    n_coefficients integer not null, -- Coefficients fitted, the intercept included.
    noise_variance double not null, -- Unbiased variance of the one-step prediction's error, in the channel's unit squared.
    prediction_error double not null, -- The same as a share of the window's variance.
    residual_autocorrelation double not null -- Largest magnitude of the error's autocorrelation at lags of 1 to 20 samples.
);

-- The linear autoregressive model of one channel in a window that slides towards a discharge.
create table stored_ar_precursors (
    run_id bigint not null, -- Run that fitted it.
    channel varchar not null, -- Channel modelled.
    swd_onset_s double not null, -- Start of the discharge, in seconds from the first sample, gaps included.
    lead_s double not null, -- From the window's end to that start, in seconds.
    duration_s double not null, -- Length of the window in seconds.
    model_order integer not null, -- Number of past samples used.
    noise_variance double not null, -- Unbiased variance of the one-step prediction's error, in the channel's unit squared.
    prediction_error double not null -- The same as a share of the window's variance.
);

-- Granger causality from one channel to another in one window.
create table stored_couplings (
    run_id bigint not null, -- Run that measured it.
    driver varchar not null, -- Channel whose past is added.
    channel varchar not null, -- Channel predicted.
    state varchar not null, -- As in ar_models.
    onset_s double not null, -- Start of the window, in seconds from the first sample, gaps included.
    duration_s double not null, -- Its length in seconds.
    lags integer not null, -- Past samples of the driver that Schwarz's criterion chose.
    improvement double not null, -- Prediction improvement: the fall in noise variance that they bring, as a share of the variance without them.
    f_statistic double, -- F of the test with a fixed number of lags, which holds its level.
    df_added integer not null, -- Its numerator's degrees of freedom.
    df_residual integer not null, -- Its denominator's.
    p_value double not null, -- Its p.
    published_f double, -- F of the chosen lags against the chosen model, as published.
    published_p double not null, -- Its p, which is too small because the same data chose the lags.
    surrogate_p double -- p_value with the driver taken from another window of the same state: what no coupling looks like. NULL without one.
);
