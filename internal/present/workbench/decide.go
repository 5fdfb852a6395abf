package workbench

import (
	"context"
	"database/sql"
	"math"
	"net/http"
	"slices"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/warehouse"
)

// verdict is a decision on one item of a queue.
type verdict struct {
	Item int `json:"item"`
	// State is open, kept or rejected; for a bout, open or a stage.
	State string `json:"state"`
	// From and To, unless equal, are the part of a bout that is meant, in seconds from its onset.
	From float64 `json:"from_s"`
	To   float64 `json:"to_s"`
}

func (s *Server) serveVerdicts(out http.ResponseWriter, r *http.Request) error {
	var verdicts []verdict
	q, err := s.queues.get(r)
	if err != nil {
		return err
	}
	if err := readJSON(r, &verdicts); err != nil {
		return err
	}
	q.mutex.Lock()
	defer q.mutex.Unlock()
	after := slices.Clone(q.Items)
	err = s.w.Update(r.Context(), func(tx *warehouse.Tx) error {
		for _, v := range verdicts {
			if v.Item < 0 || v.Item >= len(after) {
				return badRequest("the queue has no item %d", v.Item)
			}
			if err := after[v.Item].store(r.Context(), tx.Conn(), v); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return hidden(q.Blind, err)
	}
	q.Items = after
	q.reckon()
	return writeJSON(out, q.Estimate)
}

// store puts a verdict in place of the earlier decisions on the same time.
func (it *item) store(ctx context.Context, conn *sql.Conn, v verdict) error {
	family, from, to := []string{it.kind, rejectedPrefix + it.kind}, it.onset, it.onset+it.Duration
	kind, known := map[string]string{undecided: "", accepted: family[0], rejected: family[1]}[v.State]
	if it.Stage != "" {
		family, kind = kinds.Names(kinds.Stages), v.State
		known = slices.Contains(family, kind) || kind == undecided
		if v.From != v.To {
			from, to = it.onset+v.From, min(it.onset+v.To, to)
		}
	} else if v.State == it.State {
		return nil // it may have had its edges moved
	}
	if !known || !(from >= it.onset && from < to) {
		return badRequest("%q from %g to %g s is no decision on that item", v.State, v.From, v.To)
	}
	stored, err := readDecisions(ctx, conn, it.recording, it.channel)
	if err != nil {
		return err
	}
	var c change
	for _, d := range stored {
		if !slices.Contains(family, d.Kind) || math.Min(d.end(), to)-math.Max(d.Onset, from) <= touch {
			continue
		}
		// What an earlier correction of a stage says of other time still holds.
		for _, rest := range []decision{{d.Kind, d.Onset, from - d.Onset}, {d.Kind, to, d.end() - to}} {
			if it.Stage != "" && rest.Duration > touch {
				c.Add = append(c.Add, rest)
			}
		}
		c.Remove = append(c.Remove, d)
	}
	if it.State = v.State; v.State != undecided {
		c.Add = append(c.Add, decision{kind, from, to - from})
	}
	return c.write(ctx, conn, it.recording, it.channel)
}
