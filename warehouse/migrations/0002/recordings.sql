alter table recordings add column start_zone varchar;
comment on column recordings.start_zone is 'The zone of started_at where the recorder kept UTC: UTC until the setting time_zone moves it. NULL for the lab''s own clock.';
-- A default fills the rows, after which DuckDB allows no other new column in the transaction.
alter table recordings add column simulated boolean default false;
comment on column recordings.simulated is 'Whether the file says that eegdb simulated it. Figures and the report then say so.';

-- The demo of schema 1 left no such word in its files, and is known by its names and start times.
update recordings set simulated = true
where format = 'EDF' and started_at = (
    select make_timestamp(2024, try_cast(part.age as bigint), try_cast(part.rat as bigint) + if(part.strain = 'wag', 0, 6), 21, 0, 0)
    from (select regexp_extract(recording, '^(wag|wistar)([1-6])_([579])m$', ['strain', 'rat', 'age']) as part)
);

-- These recorders keep UTC, which schema 1 took for the lab's clock. A sheet may have corrected that.
update recordings set start_zone = 'UTC'
where (format = 'Open Ephys' or format like 'WinDaq%') and started_at is not null and not exists (from sheet_columns where name = 'started_at');

-- A file of a recording that was joined from several.
create table recording_files (
    recording varchar not null, -- Name of the recording.
    source_path varchar not null, -- The file.
    sha256 varchar not null, -- SHA-256 of that file.
    onset_s double not null, -- Where its first sample lies in the recording, in seconds.
    duration_s double not null, -- Its own length in seconds, with what overlaps the file before.
    started_at timestamp -- Clock time of its first sample.
);
