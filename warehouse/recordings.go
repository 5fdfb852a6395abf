package warehouse

import (
	"cmp"
	"context"
	"crypto/sha256"
	"database/sql/driver"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/eegdb/eegdb/internal/timeline"
)

// Recording is one animal recorded once, as its file describes it.
type Recording struct {
	Name           string     `json:"recording"`
	StartedAt      *time.Time `json:"started_at,omitempty"`
	Duration       float64    `json:"duration_s"`
	PrimaryChannel string     `json:"primary_channel"`
	SourcePath     string     `json:"source_path"`
	SHA256         string     `json:"sha256"`
	Format         string     `json:"format"`
	// Options is what the user said about reading the file, as JSON.
	Options  string              `json:"ingest_options"`
	Channels []Channel           `json:"channels"`
	Segments []timeline.Interval `json:"segments"`
	// Marks are the file's own annotations.
	Marks []MarkList `json:"marks,omitempty"`
	Facts Facts      `json:"facts"`
	// Simulated is set if the file says that eegdb made its signal up.
	Simulated bool `json:"simulated,omitempty"`
	// Replace lets it take the place of another signal of that name, whose runs are deleted.
	Replace bool `json:"replace,omitempty"`
	// Files lists its files, if it was joined from several.
	Files []File `json:"files,omitempty"`
	// Extends is the signal key of the recording that it lengthens, whose facts and marks stay.
	Extends string `json:"extends,omitempty"`
	// Unique keeps it out if another recording shares its signal.
	Unique bool `json:"unique,omitempty"`
}

// File is a row of the table recording_files.
type File struct {
	Path      string     `json:"source_path"`
	SHA256    string     `json:"sha256"`
	Onset     float64    `json:"onset_s"`
	Duration  float64    `json:"duration_s"`
	StartedAt *time.Time `json:"started_at,omitempty"`
}

// Channel is a row of the table channels.
type Channel struct {
	Name    string  `json:"channel"`
	Index   int     `json:"channel_index"`
	Unit    string  `json:"unit"`
	Rate    float64 `json:"sample_rate_hz"`
	Samples int64   `json:"n_samples"`
	Path    string  `json:"signal_path"`
	SHA256  string  `json:"signal_sha256"`
}

var signalKeyPattern = regexp.MustCompile(`^[0-9a-f]{20}$`)

// SignalKey names the recording's folder under signals/; it is empty without a source file.
// Being a hash, it keeps users' names out of paths.
func (r *Recording) SignalKey() string {
	if r.SHA256 == "" {
		return ""
	}
	return fmt.Sprintf("%.10x", sha256.Sum256(fmt.Appendf(nil, "%s\x00%s\x00%s", r.Name, r.SHA256, r.Options)))
}

// admission is what becomes of a staged recording.
type admission int

const (
	adding admission = iota
	present
	replacing
	refused
)

func admit(stored, staged *Recording) admission {
	switch {
	case stored == nil || stored.SignalKey() == "":
		return adding
	case stored.SignalKey() == staged.SignalKey():
		return present
	case staged.Replace || staged.Extends == stored.SignalKey():
		return replacing
	}
	return refused
}

// SharesSignal reports whether two recordings hold any of the same samples of the same file.
func (r *Recording) SharesSignal(other *Recording) bool {
	return r.SHA256 != "" && r.SHA256 == other.SHA256 && slices.ContainsFunc(r.Channels, func(a Channel) bool {
		return slices.ContainsFunc(other.Channels, func(b Channel) bool { return a.Index == b.Index })
	})
}

// Intact reports whether a recording's signal files match their checksums.
//
// Deprecated: use Check.
func (w *Warehouse) Intact(ctx context.Context, r *Recording) bool {
	return !slices.ContainsFunc(r.Channels, func(c Channel) bool {
		sum, err := fileSHA256(ctx, w.Path(c.Path))
		return err != nil || sum != c.SHA256
	})
}

func (tx *Tx) addRecordings(ctx context.Context, recordings []Recording) error {
	if len(recordings) == 0 {
		return nil
	}
	h, err := tx.Holdings(ctx)
	if err != nil {
		return err
	}
	byContent := map[string][]string{}
	for name, r := range h.Recordings {
		byContent[r.SHA256] = append(byContent[r.SHA256], name)
	}
	admitted := map[string]*Recording{}
	for _, r := range recordings {
		stored := h.Recordings[r.Name]
		twin := slices.IndexFunc(byContent[r.SHA256], func(name string) bool { return r.Unique && name != r.Name && r.SharesSignal(h.Recordings[name]) })
		switch admission := admit(stored, &r); {
		case admission == present:
			continue
		case admission == refused:
			tx.w.notify("%s was left out: another file took the name %q first", r.SourcePath, r.Name)
			tx.unusedSignals = append(tx.unusedSignals, r.SignalKey())
			continue
		case twin >= 0:
			tx.w.notify("%s was left out: the recording %q has the same content", r.SourcePath, byContent[r.SHA256][twin])
			tx.unusedSignals = append(tx.unusedSignals, r.SignalKey())
			continue
		case admission == replacing:
			if err := tx.deleteSignal(ctx, stored); err != nil {
				return err
			}
			if r.Extends != "" {
				break
			}
			origins := []string{filepath.Base(stored.SourcePath)}
			for _, file := range stored.Files {
				origins = append(origins, filepath.Base(file.Path))
			}
			err := tx.deleteFrom(ctx, []string{"marks", "mark_lists"}, "recording = $1 and source = $2 and list_contains($3::varchar[], origin)", r.Name, AnnotationSource, origins)
			if err != nil {
				return err
			}
			r.Facts.Emptied = append(r.Facts.Emptied, "started_at", "primary_channel")
		}
		if earlier := admitted[r.Name]; earlier != nil && r.Extends != "" {
			r.Marks = append(earlier.Marks, r.Marks...)
			r.Facts = r.Facts.over(r.Name, earlier.Facts)
		}
		h.Recordings[r.Name], admitted[r.Name] = &r, &r
		byContent[r.SHA256] = append(byContent[r.SHA256], r.Name)
	}
	return tx.writeRecordings(ctx, h.Cohort, admitted)
}

// writeRecordings takes the same few statements for any number of recordings.
func (tx *Tx) writeRecordings(ctx context.Context, cohort Cohort, recordings map[string]*Recording) error {
	if len(recordings) == 0 {
		return nil
	}
	facts, marks := map[string]Facts{}, map[string][]MarkList{}
	var sources, channels, segments, files [][]driver.Value
	for _, name := range slices.Sorted(maps.Keys(recordings)) {
		r := recordings[name]
		f := r.Facts
		f.StartedAt, f.PrimaryChannel, f.Duration = cmp.Or(f.StartedAt, r.StartedAt), cmp.Or(f.PrimaryChannel, r.PrimaryChannel), r.Duration
		facts[name], marks[name] = f, r.Marks
		sources = append(sources, []driver.Value{name, r.SourcePath, r.SHA256, r.Format, r.SignalKey(), orNull(r.Options), strconv.FormatBool(r.Simulated)})
		for _, c := range r.Channels {
			channels = append(channels, []driver.Value{name, c.Name, int32(c.Index), orNull(c.Unit), c.Rate, c.Samples, c.Path, c.SHA256})
		}
		for _, file := range r.Files {
			files = append(files, []driver.Value{name, file.Path, file.SHA256, file.Onset, file.Duration, nil})
			if file.StartedAt != nil {
				files[len(files)-1][5] = *file.StartedAt
			}
		}
		for _, s := range r.Segments {
			segments = append(segments, []driver.Value{name, s.Onset, s.Duration()})
		}
	}
	// A conflict must not keep finished work out for ever. The stored value stands, and the
	// command that staged the work reports it.
	after, _ := cohort.With(facts)
	if err := tx.writeCohort(ctx, cohort, after); err != nil {
		return err
	}
	err := tx.execOnJSON(ctx, sources, `update recordings set source_path = s[2], sha256 = s[3], format = s[4], signal_key = s[5], ingest_options = s[6], simulated = s[7]
		from (select unnest(from_json($1, '[["varchar"]]')) as s) where recording = s[1]`)
	if err != nil {
		return err
	}
	if err := tx.insert("channels", "recording channel channel_index unit sample_rate_hz n_samples signal_path signal_sha256", channels); err != nil {
		return err
	}
	if err := tx.insert("segments", "recording onset_s duration_s", segments); err != nil {
		return err
	}
	if err := tx.insert("recording_files", "recording source_path sha256 onset_s duration_s started_at", files); err != nil {
		return err
	}
	return tx.PutMarkLists(ctx, marks)
}

// deleteSignal deletes a recording's signal and all that was derived from it.
func (tx *Tx) deleteSignal(ctx context.Context, r *Recording) error {
	if _, err := tx.deleteRunsWhere(ctx, "recording = $1", r.Name); err != nil {
		return err
	}
	tx.unusedSignals = append(tx.unusedSignals, r.SignalKey())
	return tx.deleteFrom(ctx, []string{"channels", "segments", "recording_files"}, "recording = $1", r.Name)
}

func (tx *Tx) deleteFrom(ctx context.Context, tables []string, condition string, args ...any) error {
	for _, table := range tables {
		if err := tx.exec(ctx, "delete from "+table+" where "+condition, args...); err != nil {
			return err
		}
	}
	return nil
}
