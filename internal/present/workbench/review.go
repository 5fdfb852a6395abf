package workbench

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/warehouse"
)

const (
	rejectedPrefix = "not_"
	// touch is the overlap, in seconds, that the view events takes for rounding.
	touch = 1e-6
)

var errStale = refusal{http.StatusConflict, errors.New("its decisions were changed in another window, or removed")}

// decision is a row of marks whose source is reviewed.
type decision struct {
	Kind     string  `json:"kind"`
	Onset    float64 `json:"onset_s"`
	Duration float64 `json:"duration_s"`
}

func (d decision) end() float64 { return d.Onset + d.Duration }

// change is one action of the reviewer. With its lists swapped, it undoes itself.
type change struct {
	Remove []decision `json:"remove"`
	Add    []decision `json:"add"`
}

type reviewRequest struct {
	Recording string   `json:"recording"`
	Channel   string   `json:"channel"`
	Changes   []change `json:"changes"`
	// Known is the number of decisions on the channel that the page knew of before the changes.
	Known int `json:"known"`
}

// counts gives, for each kind, the events of a channel that queries count.
type counts map[string]count

type count struct {
	Detected int `json:"detected"`
	Reviewed int `json:"reviewed"`
}

func (s *Server) serveReview(out http.ResponseWriter, r *http.Request) error {
	var request reviewRequest
	if err := readJSON(r, &request); err != nil {
		return err
	}
	var after counts
	err := s.w.Update(r.Context(), func(tx *warehouse.Tx) (err error) {
		if err := request.store(r.Context(), tx.Conn()); err != nil {
			return err
		}
		after, err = readCounts(r.Context(), tx.Conn(), request.Recording, request.Channel)
		return err
	})
	if busy, ok := errors.AsType[*warehouse.BusyError](err); ok {
		return refusal{http.StatusServiceUnavailable, fmt.Errorf("the database is held by %s; close it there", busy.Holder)}
	} else if err != nil {
		return err
	}
	return writeJSON(out, after)
}

func (r reviewRequest) store(ctx context.Context, conn *sql.Conn) error {
	var duration float64
	// A channel's last sample may end a rounding error after the recording does.
	err := conn.QueryRowContext(ctx, `select coalesce(duration_s, 0) + 1 / sample_rate_hz
		from channels join recordings using (recording) where recording = $1 and channel = $2`, r.Recording, r.Channel).Scan(&duration)
	if errors.Is(err, sql.ErrNoRows) {
		return badRequest("recording %q has no channel %q", r.Recording, r.Channel)
	} else if err != nil {
		return err
	}
	stored, err := readDecisions(ctx, conn, r.Recording, r.Channel)
	if err != nil {
		return err
	}
	if len(stored) != r.Known {
		return errStale
	}
	wanted := slices.Clone(stored)
	for _, c := range r.Changes {
		if wanted, err = c.applyTo(wanted, duration); err != nil {
			return err
		}
	}
	return change{Remove: without(stored, wanted), Add: without(wanted, stored)}.write(ctx, conn, r.Recording, r.Channel)
}

func (c change) write(ctx context.Context, conn *sql.Conn, recording, channel string) error {
	const remove = "delete from marks where recording = $1 and channel = $2 and source = $3 and kind = $4 and onset_s = $5 and duration_s = $6"
	const add = "insert into marks (recording, channel, source, kind, onset_s, duration_s) values ($1, $2, $3, $4, $5, $6)"
	for i, rows := range [][]decision{c.Remove, c.Add} {
		for _, d := range rows {
			if _, err := conn.ExecContext(ctx, []string{remove, add}[i], recording, channel, warehouse.ReviewedSource, d.Kind, d.Onset, d.Duration); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c change) applyTo(decisions []decision, duration float64) ([]decision, error) {
	if len(without(c.Remove, decisions)) > 0 {
		return nil, errStale
	}
	decisions = without(decisions, c.Remove)
	for _, d := range c.Add {
		kind, rejected := strings.CutPrefix(d.Kind, rejectedPrefix)
		if reviewable := kinds.Names(kinds.Events); !slices.Contains(reviewable, kind) {
			return nil, badRequest("events of kind %q cannot be reviewed; the kinds are %q", kind, reviewable)
		}
		if !(d.Onset >= 0 && d.Duration > 0 && d.end() <= duration) {
			return nil, badRequest("an event from %g to %g s is empty or lies outside the recording", d.Onset, d.end())
		}
		// Two confirmed events that overlapped would count the same time twice.
		if slices.ContainsFunc(decisions, func(other decision) bool {
			return other == d || !rejected && other.Kind == kind && other.Onset < d.end()-touch && d.Onset < other.end()-touch
		}) {
			return nil, errStale
		}
		decisions = append(decisions, d)
	}
	return decisions, nil
}

func without(all, unwanted []decision) []decision {
	skip := make(map[decision]bool, len(unwanted))
	for _, d := range unwanted {
		skip[d] = true
	}
	return slices.DeleteFunc(slices.Clone(all), func(d decision) bool { return skip[d] })
}

func readDecisions(ctx context.Context, conn *sql.Conn, recording, channel string) ([]decision, error) {
	decisions := []decision{}
	var d decision
	err := eachRow(ctx, conn, []any{&d.Kind, &d.Onset, &d.Duration}, func() { decisions = append(decisions, d) }, `
		select distinct kind, onset_s, duration_s from marks
		where recording = $1 and channel = $2 and source = $3 order by onset_s`, recording, channel, warehouse.ReviewedSource)
	return decisions, err
}

// readCounts asks the view that queries read.
func readCounts(ctx context.Context, conn *sql.Conn, recording, channel string) (counts, error) {
	all := counts{}
	var kind string
	var c count
	err := eachOfPart(ctx, conn, []any{&kind, &c.Detected, &c.Reviewed}, func() { all[kind] = c }, "review_counts", recording, channel)
	return all, err
}
