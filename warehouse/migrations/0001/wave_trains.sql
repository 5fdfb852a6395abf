-- Its numbers are all noise in their low bits: compressing them would take longer than it saves.

-- A wave train: a local maximum of the smoothed wavelet spectrogram.
create table stored_wave_trains (
    run_id bigint not null, -- Run that found it.
    time_s double not null using compression uncompressed, -- Time of the peak, in seconds from the first sample, gaps included.
    frequency_hz float not null using compression uncompressed, -- Central frequency in hertz; a tone is reported at its own.
    power float not null using compression uncompressed, -- Smoothed one-sided power spectral density at the peak, in the channel's unit squared per hertz (uV^2/Hz).
    duration_s float not null using compression uncompressed, -- Width in time at 1/sqrt(2) of the peak, in seconds.
    periods float not null using compression uncompressed, -- The same width in periods of the central frequency.
    bandwidth_hz float not null using compression uncompressed, -- Width in frequency at 1/sqrt(2) of the peak, in hertz.
    phase_rad float not null using compression uncompressed -- Phase at the peak, from -pi to pi radians; 0 is a cosine's crest.
);
