package warehouse

import (
	"context"
	"errors"
	"maps"
	"slices"
)

// Catalog lists what a warehouse holds.
type Catalog struct {
	// Recordings are keyed by name. Their Segments, Marks and Facts are not loaded.
	Recordings map[string]*Recording
	Runs       map[Slot]Run
}

// Catalog returns the named recordings, or all of them, with their runs, as they will be once
// the staged batches are committed.
func (w *Warehouse) Catalog(ctx context.Context, recordings ...string) (_ *Catalog, err error) {
	reader, err := w.Read(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, reader.Close()) }()
	catalog, err := readCatalog(ctx, reader.Conn(), recordings)
	if err != nil {
		return nil, err
	}
	// No commit can move a batch into the tables while the reader is open.
	batches, _, err := w.staged()
	for _, m := range batches {
		if r := m.Recording; r != nil && (len(recordings) == 0 || slices.Contains(recordings, r.Name)) {
			catalog.putRecording(r)
		} else if m.Run != nil {
			catalog.put(*m.Run)
		}
	}
	return catalog, err
}

// Names returns the recordings' names in order.
func (c *Catalog) Names() []string { return slices.Sorted(maps.Keys(c.Recordings)) }

func (c *Catalog) putRecording(r *Recording) {
	switch admit(c.Recordings[r.Name], r) {
	case replacing:
		maps.DeleteFunc(c.Runs, func(slot Slot, _ Run) bool { return slot.Recording == r.Name })
		fallthrough
	case adding:
		c.Recordings[r.Name] = r
	case present, refused:
	}
}

// put places a staged run in its slot, unless its signal has gone.
func (c *Catalog) put(run Run) bool {
	recording := c.Recordings[run.Recording]
	if recording == nil || recording.SignalKey() != run.SignalKey {
		return false
	}
	if run.WholeRecording {
		for _, channel := range recording.Channels {
			delete(c.Runs, Slot{run.Recording, channel.Name, run.Extractor, run.Variant})
		}
	}
	c.Runs[run.Slot] = run
	return true
}

func (c *Catalog) runIDs() map[int64]bool {
	ids := make(map[int64]bool, len(c.Runs))
	for _, run := range c.Runs {
		ids[run.ID] = true
	}
	return ids
}

func readCatalog(ctx context.Context, q querier, names []string) (*Catalog, error) {
	filter, args := "", []any(nil)
	if len(names) > 0 {
		filter, args = " where recording in (select unnest($1::varchar[]))", []any{names}
	}
	recordings, err := collect(ctx, q, func(r *Recording) []any {
		return []any{&r.Name, &r.StartedAt, &r.Duration, &r.PrimaryChannel, &r.SourcePath, &r.SHA256, &r.Format, &r.Options}
	}, `select recording, started_at, coalesce(duration_s, 0), coalesce(primary_channel, ''), coalesce(source_path, ''),
		coalesce(sha256, ''), coalesce(format, ''), coalesce(ingest_options, '') from recordings`+filter, args...)
	if err != nil {
		return nil, err
	}
	catalog := &Catalog{Recordings: map[string]*Recording{}, Runs: map[Slot]Run{}}
	for i, r := range recordings {
		catalog.Recordings[r.Name] = &recordings[i]
	}

	type ownedChannel struct {
		recording string
		Channel
	}
	channels, err := collect(ctx, q, func(c *ownedChannel) []any {
		return []any{&c.recording, &c.Name, &c.Index, &c.Unit, &c.Rate, &c.Samples, &c.Path, &c.SHA256}
	}, `select recording, channel, channel_index, coalesce(unit, ''), sample_rate_hz, n_samples, signal_path, signal_sha256
		from channels`+filter+" order by channel_index", args...)
	if err != nil {
		return nil, err
	}
	for _, c := range channels {
		if r := catalog.Recordings[c.recording]; r != nil {
			r.Channels = append(r.Channels, c.Channel)
		}
	}

	type ownedFile struct {
		recording string
		File
	}
	files, err := collect(ctx, q, func(f *ownedFile) []any {
		return []any{&f.recording, &f.Path, &f.SHA256, &f.Onset, &f.Duration, &f.StartedAt}
	},
		"select recording, source_path, sha256, onset_s, duration_s, started_at from recording_files"+filter+" order by onset_s", args...)
	if err != nil {
		return nil, err
	}
	for _, f := range files {
		if r := catalog.Recordings[f.recording]; r != nil {
			r.Files = append(r.Files, f.File)
		}
	}

	runs, err := collect(ctx, q, func(r *Run) []any {
		return []any{&r.ID, &r.Recording, &r.Channel, &r.Extractor, &r.Variant, &r.Method, &r.Profile, &r.Params, &r.Needs, &r.Version, &r.Skipped, &r.Rows}
	}, `select run_id, recording, channel, extractor, variant, method, profile, params, needs, version, coalesce(reason, ''), coalesce(n_rows, 0)
		from runs`+filter, args...)
	for _, run := range runs {
		catalog.Runs[run.Slot] = run
	}
	return catalog, err
}
