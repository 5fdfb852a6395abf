-- A kind of thing that an extractor finds.
--   kind: Its name, as in events and coverage.
--   shape: events or stages if its rows are intervals in the view events, epochs if they tile the recording, else other.
--   extractor: The extractor that finds it.
--   table_name: The view that holds it.
--   label: Its name on an axis.
--   place: Its place in the order in which kinds are shown.
create or replace view kinds as
from (values
{{- range $i, $k := .Kinds}}{{if $i}},{{end}}
    ({{text .Name}}, {{text (print .Shape)}}, {{text .Extractor}}, {{text .Table}}, {{text .Label}}, {{$i}})
{{- end}}
) declared(kind, shape, extractor, table_name, label, place);

-- A recording with the channel that queries read unless told otherwise.
--   recording: Name of the recording.
--   subject: The animal.
--   started_at: Clock time of the first sample.
--   channel: The primary channel or, without a signal, the first that a mark names.
create or replace view primary_channels as
select r.recording, r.subject, r.started_at,
    coalesce(r.primary_channel, (select min(m.channel) from marks m where m.recording = r.recording)) as channel
from recordings r;
