package warehouse

import (
	"context"
	"crypto/sha256"
	"database/sql/driver"
	"fmt"
	"regexp"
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
	// Replace lets it take the place of another signal of that name, whose runs are deleted.
	Replace bool `json:"replace,omitempty"`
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
	case staged.Replace:
		return replacing
	}
	return refused
}

func (tx *Tx) addRecordings(ctx context.Context, recordings []Recording) error {
	if len(recordings) == 0 {
		return nil
	}
	names := make([]string, len(recordings))
	for i, r := range recordings {
		names[i] = r.Name
	}
	catalog, err := readCatalog(ctx, tx.engine.conn, names)
	if err != nil {
		return err
	}
	for _, r := range recordings {
		stored := catalog.Recordings[r.Name]
		switch admit(stored, &r) {
		case present:
			continue
		case refused:
			tx.w.notify("%s was left out: another file took the name %q first", r.SourcePath, r.Name)
			tx.unusedSignals = append(tx.unusedSignals, r.SignalKey())
			continue
		case replacing:
			if err := tx.deleteSignal(ctx, stored); err != nil {
				return err
			}
		case adding:
		}
		if err := tx.addRecording(ctx, &r); err != nil {
			return fmt.Errorf("adding %s: %w", r.Name, err)
		}
		catalog.Recordings[r.Name] = &r
	}
	return nil
}

func (tx *Tx) addRecording(ctx context.Context, r *Recording) error {
	if err := tx.EnsureRecording(ctx, r.Name); err != nil {
		return err
	}
	err := tx.exec(ctx, `update recordings set started_at = coalesce($2, started_at), duration_s = $3, primary_channel = $4,
		source_path = $5, sha256 = $6, format = $7, signal_key = $8, ingest_options = $9 where recording = $1`,
		r.Name, valueOf(r.StartedAt), orNull(r.Duration), orNull(r.PrimaryChannel), r.SourcePath, r.SHA256, r.Format, r.SignalKey(), orNull(r.Options))
	if err != nil {
		return err
	}
	var channels, segments [][]driver.Value
	for _, c := range r.Channels {
		channels = append(channels, []driver.Value{r.Name, c.Name, int32(c.Index), orNull(c.Unit), c.Rate, c.Samples, c.Path, c.SHA256})
	}
	for _, s := range r.Segments {
		segments = append(segments, []driver.Value{r.Name, s.Onset, s.Duration()})
	}
	if err := tx.insert("channels", "recording channel channel_index unit sample_rate_hz n_samples signal_path signal_sha256", channels); err != nil {
		return err
	}
	if err := tx.insert("segments", "recording onset_s duration_s", segments); err != nil {
		return err
	}
	for _, list := range r.Marks {
		if err := tx.PutMarks(ctx, r.Name, list); err != nil {
			return err
		}
	}
	return tx.SetFacts(ctx, r.Name, r.Facts)
}

// deleteSignal deletes a recording's signal and all that was derived from it.
func (tx *Tx) deleteSignal(ctx context.Context, r *Recording) error {
	if _, err := tx.deleteRunsWhere(ctx, "recording = $1", r.Name); err != nil {
		return err
	}
	tx.unusedSignals = append(tx.unusedSignals, r.SignalKey())
	return tx.deleteFrom(ctx, []string{"channels", "segments"}, "recording = $1", r.Name)
}

func (tx *Tx) deleteFrom(ctx context.Context, tables []string, condition string, args ...any) error {
	for _, table := range tables {
		if err := tx.exec(ctx, "delete from "+table+" where "+condition, args...); err != nil {
			return err
		}
	}
	return nil
}
