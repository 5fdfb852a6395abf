-- A stretch left out of analysis.
create table stored_artifacts (
    run_id bigint not null, -- Run that found it.
    onset_s double not null, -- Start, in seconds from the first sample, gaps included.
    duration_s double not null, -- Length in seconds.
    reason varchar not null -- flat, clipped, nan, huge or broadband.
);

-- A spike-wave discharge.
create table stored_swds (
    run_id bigint not null, -- Run that found it.
    onset_s double not null, -- Start, in seconds from the first sample, gaps included.
    duration_s double not null, -- Length in seconds.
    mean_hz double, -- Mean rate of the spike-wave cycles, in hertz.
    start_hz double, -- Rate over the first second, or the first half if shorter, in hertz.
    end_hz double, -- Rate over the last second, or the last half if shorter, in hertz.
    amplitude_uv double, -- Median peak-to-peak amplitude of a cycle, in microvolts; NULL if the channel's unit is unknown.
    cycles integer, -- Number of spike-wave cycles.
    score double -- How clearly it is a discharge, from 0 to 1, by harmonic energy, rhythm and spike shape. Not a probability.
);

-- A sleep spindle.
create table stored_spindles (
    run_id bigint not null, -- Run that found it.
    onset_s double not null, -- Start, in seconds from the first sample, gaps included.
    duration_s double not null, -- Length in seconds.
    mean_hz double, -- Mean frequency of the wavelet skeleton, in hertz.
    start_hz double, -- Frequency at the start, from a linear sweep fitted to the event, in hertz.
    end_hz double, -- Frequency at the end of that sweep, in hertz.
    amplitude_uv double, -- Peak-to-peak amplitude of the oscillation at its height, in microvolts; NULL if the channel's unit is unknown.
    class varchar, -- By mean frequency: slow under 10 Hz, transitional from 10 Hz, fast from 12 Hz.
    score double -- How clearly it is a spindle, from 0 to 1, by its strength and its share of the energy. Not a probability.
);

-- A 5-9 Hz oscillation.
create table stored_theta_bursts (
    run_id bigint not null, -- Run that found it.
    onset_s double not null, -- Start, in seconds from the first sample, gaps included.
    duration_s double not null, -- Length in seconds.
    mean_hz double, -- Mean frequency of the wavelet skeleton, in hertz.
    start_hz double, -- Frequency at the start, from a linear sweep fitted to the event, in hertz.
    end_hz double, -- Frequency at the end of that sweep, in hertz.
    amplitude_uv double, -- Peak-to-peak amplitude of the oscillation at its height, in microvolts; NULL if the channel's unit is unknown.
    score double -- How clearly it stands out, from 0 to 1, by its strength and its share of the energy. Not a probability.
);
