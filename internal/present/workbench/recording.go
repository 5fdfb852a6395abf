package workbench

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/eegdb/eegdb/warehouse"
)

// recording is all that the viewer shows of one channel but its samples.
type recording struct {
	listed
	StartedAt string     `json:"started_at"`
	Duration  float64    `json:"duration_s"`
	Primary   string     `json:"primary_channel"`
	Channel   string     `json:"channel"`
	Channels  []channel  `json:"channels"`
	Lanes     []lane     `json:"lanes"`
	Decisions []decision `json:"decisions"`
	Counts    counts     `json:"counts"`
}

type channel struct {
	Name   string `json:"channel"`
	Unit   string `json:"unit"`
	Signal string `json:"signal"`
}

// lane is the intervals of one source and kind, in order.
type lane struct {
	Source    string    `json:"source"`
	Kind      string    `json:"kind"`
	Detected  bool      `json:"detected"`
	Onsets    []float64 `json:"onset_s"`
	Durations []float64 `json:"duration_s"`
	Notes     []string  `json:"notes"`
}

func (s *Server) serveRecording(out http.ResponseWriter, r *http.Request) error {
	query := r.URL.Query()
	found := recording{listed: listed{Name: query.Get("recording")}, Channels: []channel{}, Lanes: []lane{}}
	err := s.read(r.Context(), func(ctx context.Context, reader *warehouse.Reader) (err error) {
		conn := reader.Conn()
		if err := s.describe(ctx, conn, &found, query.Get("channel")); err != nil {
			return err
		}
		if err := found.readLanes(ctx, conn); err != nil {
			return err
		}
		if found.Decisions, err = readDecisions(ctx, conn, found.Name, found.Channel); err != nil {
			return err
		}
		found.Counts, err = readCounts(ctx, conn, found.Name, found.Channel)
		return err
	})
	if err != nil {
		return err
	}
	return writeJSON(out, found)
}

func (s *Server) describe(ctx context.Context, conn *sql.Conn, r *recording, wanted string) error {
	err := conn.QueryRowContext(ctx, `
		select subject, coalesce(strain, ''), coalesce(strftime(started_at, '%Y-%m-%dT%H:%M:%S.%g'), ''),
			coalesce(duration_s, 0), coalesce(primary_channel, '')
		from recordings left join subjects using (subject) where recording = $1`, r.Name).
		Scan(&r.Subject, &r.Strain, &r.StartedAt, &r.Duration, &r.Primary)
	if errors.Is(err, sql.ErrNoRows) {
		return refusal{http.StatusNotFound, fmt.Errorf("there is no recording %q", r.Name)}
	} else if err != nil {
		return err
	}
	var c channel
	var file string
	err = eachRow(ctx, conn, []any{&c.Name, &c.Unit, &c.Signal, &file}, func() {
		r.Channels = append(r.Channels, c)
		s.signals.Store(c.Signal, s.w.Path(file))
	}, "select channel, coalesce(unit, ''), signal_sha256, signal_path from channels where recording = $1 order by channel_index", r.Name)
	if err != nil || len(r.Channels) == 0 {
		return err
	}
	r.Channel = cmp.Or(wanted, r.Primary, r.Channels[0].Name)
	if !slices.ContainsFunc(r.Channels, func(c channel) bool { return c.Name == r.Channel }) {
		return refusal{http.StatusNotFound, fmt.Errorf("recording %q has no channel %q", r.Name, r.Channel)}
	}
	return nil
}

func (r *recording) readLanes(ctx context.Context, conn *sql.Conn) error {
	var (
		row             lane
		onset, duration float64
		note            string
	)
	return eachOfPart(ctx, conn, []any{&row.Source, &row.Kind, &row.Detected, &onset, &duration, &note}, func() {
		if n := len(r.Lanes); n == 0 || r.Lanes[n-1].Source != row.Source || r.Lanes[n-1].Kind != row.Kind || r.Lanes[n-1].Detected != row.Detected {
			r.Lanes = append(r.Lanes, row)
		}
		last := &r.Lanes[len(r.Lanes)-1]
		last.Onsets, last.Durations, last.Notes = append(last.Onsets, onset), append(last.Durations, duration), append(last.Notes, note)
	}, "lanes", r.Name, r.Channel)
}
