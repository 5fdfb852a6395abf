-- A 4 s epoch, counted from the recording's first sample, with its spectrum.
create table stored_epochs (
    run_id bigint not null, -- Run that measured it.
    onset_s double not null, -- Start, in seconds from the first sample, gaps included.
    duration_s double not null, -- Length in seconds.
    clean boolean not null, -- False if it holds an artefact or a gap; it then has no powers.
    delta_uv2 double, -- Power from 1 up to 4 Hz, in square microvolts. Like the other bands, NULL if the channel's unit is unknown.
    theta_uv2 double, -- Power from 5 up to 9 Hz.
    sigma_uv2 double, -- Power from 10 up to 16 Hz.
    beta_uv2 double, -- Power from 16 up to 30 Hz; NULL if the sampling rate is under 60 Hz.
    gamma_uv2 double, -- Power from 30 up to 48 Hz; NULL if the sampling rate is under 96 Hz.
    spectrum float[] using compression uncompressed -- Power per hertz at 0, 0.25, 0.5 Hz and so on, in the square of the channel's unit. band_power(spectrum, 6, 8) sums a band.
);

-- The mean spectrum of all the clean epochs of a channel.
create table stored_mean_spectra (
    run_id bigint not null, -- Run that measured it.
    n_epochs bigint not null, -- Number of clean epochs.
    spectrum float[] not null -- As in epochs.
);

-- An unbroken stretch of one sleep stage. Time that could not be staged has no row.
create table stored_sleep_bouts (
    run_id bigint not null, -- Run that staged it.
    onset_s double not null, -- Start, in seconds from the first sample, gaps included.
    duration_s double not null, -- Length in seconds.
    stage varchar not null, -- wake, nrem or rem.
    confidence double -- Mean probability of the stage under the model fitted to the recording; NULL for a lab's own hypnogram.
);

-- A run of spikes that did not count as a discharge. It holds no spindle or theta burst either.
create table stored_near_misses (
    run_id bigint not null, -- Run that found it.
    onset_s double not null, -- Start, in seconds from the first sample, gaps included.
    duration_s double not null, -- Length in seconds.
    mean_hz double, -- Mean rate of the spikes, in hertz.
    amplitude_uv double, -- Median peak-to-peak amplitude of a cycle, in microvolts; NULL if the channel's unit is unknown.
    cycles integer, -- Number of spikes.
    score double, -- As for a discharge.
    reason varchar not null -- short if it lasts under min_duration_s, or doubtful if its evidence is under min_evidence.
);

comment on column stored_artifacts.reason is 'flat, clipped, dropout (lost packets filled with one value), nan, huge or broadband.';
comment on column stored_swds.score is 'How clearly it is a discharge, from 0 to 1; a half at the default min_evidence. Not a probability.';
comment on column stored_spindles.start_hz is 'Frequency at the start, from a linear sweep fitted to the event, in hertz; NULL if the event is too short or faint to show a sweep.';
comment on column stored_theta_bursts.start_hz is 'Frequency at the start, from a linear sweep fitted to the event, in hertz; NULL if the event is too short or faint to show a sweep.';
comment on column runs.n_rows is 'Rows that it wrote, near misses and mean spectra aside; NULL if skipped.';
