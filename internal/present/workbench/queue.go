package workbench

import (
	"context"
	"crypto/rand"
	"errors"
	"math"
	mathrand "math/rand/v2"
	"net/http"
	"slices"
	"sync"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/queries"
	"github.com/eegdb/eegdb/warehouse"
)

// The states of an item that is not a sleep stage.
const undecided, accepted, rejected = "open", "kept", "rejected"

const (
	// stagesKind asks for the bouts of all sleep stages.
	stagesKind               = "sleep"
	longestQueue, keptQueues = 20_000, 8
)

type queueRequest struct {
	Kind string `json:"kind"`
	// Order is time, doubtful, near_misses or sample.
	Order string `json:"order"`
	Size  int64  `json:"size"`
	Blind bool   `json:"blind"`
}

// item is an event to review. The page knows it by its place in the queue.
type item struct {
	recording, channel, kind string
	onset                    float64
	Duration                 float64 `json:"duration_s"`
	State                    string  `json:"state"`
	// Stage is the stager's, for a bout. Label is empty in a blind review.
	Stage string `json:"stage,omitempty"`
	Label string `json:"label,omitempty"`
}

// queue is a list of events from the whole study. It stays on the server, so that a blind page need not hold any name.
type queue struct {
	ID    string `json:"id"`
	Items []item `json:"items"`
	// Total counts the study's events of the kind.
	Total    int       `json:"total"`
	Blind    bool      `json:"blind"`
	Estimate *estimate `json:"estimate"`

	isSample bool
	mutex    sync.Mutex
}

// recent keeps the last few things that were made for the page.
type recent[T any] struct {
	mutex sync.Mutex
	ids   []string
	items []T
}

func (r *recent[T]) add(id string, item T) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	drop := max(len(r.ids)+1-keptQueues, 0)
	r.ids, r.items = append(r.ids[drop:], id), append(r.items[drop:], item)
}

func (r *recent[T]) get(request *http.Request) (item T, err error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if i := slices.Index(r.ids, request.PathValue("id")); i >= 0 {
		return r.items[i], nil
	}
	return item, refusal{http.StatusNotFound, errors.New("the server no longer has that; start it again on this page")}
}

func (s *Server) serveQueue(out http.ResponseWriter, r *http.Request) error {
	var request queueRequest
	if err := readJSON(r, &request); err != nil {
		return err
	}
	wanted := []string{request.Kind}
	switch {
	case !slices.Contains([]string{"time", "doubtful", "near_misses", "sample"}, request.Order):
		return badRequest("there is no order %q", request.Order)
	case request.Size < 1 || request.Size > longestQueue:
		return badRequest("a queue holds from 1 to %d events", longestQueue)
	case request.Order == "near_misses" && request.Kind != kinds.SWD:
		return badRequest("only discharges have near misses")
	case request.Kind == stagesKind:
		wanted = kinds.Names(kinds.Stages)
	case !slices.Contains(kinds.Names(kinds.Events), request.Kind):
		return badRequest("events of kind %q cannot be reviewed", request.Kind)
	}
	q := &queue{ID: rand.Text(), Items: []item{}, Blind: request.Blind || s.Blind, isSample: request.Order == "sample" && request.Kind != stagesKind}
	if q.Blind && request.Order == "time" {
		request.Order = "shuffled"
	}
	err := s.read(r.Context(), func(ctx context.Context, reader *warehouse.Reader) error {
		statement, err := queries.Part("review_queue", map[string]any{"kinds": wanted, "order": request.Order, "size": request.Size})
		if err != nil {
			return err
		}
		var it item
		return eachRow(ctx, reader.Conn(), []any{&it.recording, &it.channel, &it.kind, &it.onset, &it.Duration, &it.State, &it.Label, &q.Total}, func() {
			if request.Kind == stagesKind {
				it.Stage = it.kind
			}
			if q.Blind {
				it.Label = ""
			}
			q.Items = append(q.Items, it)
		}, statement.SQL, statement.Args...)
	})
	if err != nil {
		return hidden(q.Blind, err)
	}
	// A sample is in random order already, and must keep it from one sitting to the next.
	if q.Blind && request.Order != "sample" {
		mathrand.Shuffle(len(q.Items), func(i, j int) { q.Items[i], q.Items[j] = q.Items[j], q.Items[i] })
	}
	q.reckon()
	s.queues.add(q.ID, q)
	return writeJSON(out, q)
}

// hidden keeps an error's words, which may name a recording or a file, from a blind page.
func hidden(blind bool, err error) error {
	if _, busy := errors.AsType[*warehouse.BusyError](err); busy {
		return refusal{http.StatusServiceUnavailable, errors.New("another program holds the database; close it there")}
	}
	if !blind || err == nil || statusOf(err) == http.StatusBadRequest {
		return err
	}
	return refusal{statusOf(err), errors.New("that failed, and the reason might name the animal; `eegdb check` looks for damage")}
}

// estimate is the share of detections that are right.
type estimate struct {
	N         int     `json:"n"`
	Precision float64 `json:"precision"`
	Low       float64 `json:"low"`
	High      float64 `json:"high"`
}

// reckon estimates the precision from a sample's items up to the first undecided one. Those decided further on
// may have been picked for being easy or doubtful, and would bias it.
func (q *queue) reckon() {
	n, right := 0, 0
	for ; q.isSample && n < len(q.Items) && q.Items[n].State != undecided; n++ {
		if q.Items[n].State == accepted {
			right++
		}
	}
	if q.Estimate = nil; n > 0 {
		q.Estimate = wilson(right, n)
	}
}

// wilson returns a share with Wilson's 95 % score interval.
func wilson(right, all int) *estimate {
	const z = 1.959963984540054
	n, p := float64(all), float64(right)/float64(all)
	centre, reach := (p+z*z/(2*n))/(1+z*z/n), z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n))/(1+z*z/n)
	return &estimate{N: all, Precision: p, Low: max(centre-reach, 0), High: min(centre+reach, 1)}
}
