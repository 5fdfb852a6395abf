-- A step in the history of this warehouse's schema.
create table schema_migrations (
    version integer primary key, -- Schema version that the step led to.
    applied_at timestamp not null -- When it was applied, in UTC.
);

-- An animal.
create table subjects (
    subject varchar primary key, -- Name of the animal.
    strain varchar, -- Strain, such as WAG/Rij or Wistar.
    sex varchar -- Sex of the animal.
);

-- One animal recorded once. It may have marks and no signal.
create table recordings (
    recording varchar primary key, -- Name of the recording: the file's stem unless the user named it.
    subject varchar not null, -- The animal; the recording's own name if none was given.
    age_months double, -- Age when recorded, in months.
    treatment varchar, -- Treatment during this recording.
    started_at timestamp, -- Clock time of the first sample, as the recorder or the sheet gave it, without a time zone.
    duration_s double, -- From the first sample to the end of the last, gaps included, in seconds.
    primary_channel varchar, -- Channel that canned queries read unless told otherwise.
    source_path varchar, -- File that the signal came from.
    sha256 varchar, -- SHA-256 of that file.
    format varchar, -- Format of that file.
    signal_key varchar, -- Folder under signals/ that holds the samples; NULL without a signal.
    ingest_options varchar -- What the user said about reading the file (rate, unit, channels), as JSON.
);

-- A cell of a cohort sheet's extra column. The view cohort shows them as columns.
create table attributes (
    recording varchar not null, -- Name of the recording.
    name varchar not null, -- Name of the sheet's column.
    value varchar not null -- The cell's text.
);

-- A signal at its native rate.
create table channels (
    recording varchar not null, -- Name of the recording.
    channel varchar not null, -- The channel's label, made unique within the recording.
    channel_index integer not null, -- Its 0-based place in the source file.
    unit varchar, -- uV for voltages, else as the file has it; NULL if unknown.
    sample_rate_hz double not null, -- Sampling rate in hertz.
    n_samples bigint not null, -- Number of samples.
    signal_path varchar not null, -- Its Parquet file, relative to the warehouse folder.
    signal_sha256 varchar not null -- SHA-256 of that Parquet file.
);

-- A stretch of a recording without a gap.
create table segments (
    recording varchar not null, -- Name of the recording.
    onset_s double not null, -- Start, in seconds from the first sample, gaps included.
    duration_s double not null -- Length in seconds.
);

-- An extractor's pass over a channel. A new pass replaces the old one of the same variant.
create table runs (
    run_id bigint primary key, -- Derived from the signal, the variant, the parameters and the version, so equal work has an equal id.
    recording varchar not null, -- Name of the recording.
    channel varchar not null, -- Channel analysed.
    extractor varchar not null, -- Name of the extractor.
    variant varchar not null, -- The name given with --as, else default. Queries choose it with source=.
    method varchar not null, -- The extractor's method.
    profile varchar not null, -- Profile that the parameters started from.
    params varchar not null, -- Every parameter used, as JSON.
    needs varchar not null, -- For each extractor whose events this one built on, the version and parameters used, as JSON.
    version integer not null, -- Version of the extractor's algorithm.
    status varchar not null, -- done, or skipped when the channel could not be analysed.
    reason varchar, -- Why it was skipped.
    analyzed_s double, -- Time analysed, without gaps and artefacts, in seconds; NULL if skipped.
    thresholds varchar, -- Levels that the pass settled on, as JSON.
    n_rows bigint, -- Rows that it wrote; NULL if skipped.
    eegdb_version varchar not null, -- Build of eegdb that ran it.
    finished_at timestamp not null -- When it ended, in UTC.
);

-- An unbroken stretch that a run analysed: a segment less its artefacts.
create table analyzed_spans (
    run_id bigint not null, -- The run.
    onset_s double not null, -- Start, in seconds from the first sample, gaps included.
    duration_s double not null -- Length in seconds.
);

-- An interval that someone else labelled.
create table marks (
    recording varchar not null, -- Name of the recording.
    source varchar not null, -- Who or what made the mark. Queries choose it with source=.
    kind varchar not null, -- swd, spindle, theta_burst or any other label. not_swd and the like are detections rejected in review.
    onset_s double not null, -- Start, in seconds from the first sample, gaps included.
    duration_s double not null, -- Length in seconds; 0 for an instant.
    channel varchar, -- Channel that it applies to; NULL for the whole recording.
    label varchar, -- The text as the file had it.
    origin varchar -- Name of the file that it came from.
);

-- A list of marks for one recording. An empty list says that its source looked and found nothing.
create table mark_lists (
    recording varchar not null, -- Name of the recording.
    source varchar not null, -- Who or what made the marks.
    origin varchar not null -- Name of the file that it came from.
);
