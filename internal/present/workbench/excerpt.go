package workbench

import (
	"context"
	"math"
	"net/http"
	"slices"
	"strconv"

	"github.com/eegdb/eegdb/internal/dsp/timefreq"
	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/text/montage"
	"github.com/eegdb/eegdb/internal/timeline"
	"github.com/eegdb/eegdb/warehouse"
)

// excerpt is an item's signal. Its times count from the item's onset, so they say nothing of where it lies.
type excerpt struct {
	// Whole has the item with its surroundings, and Close a few seconds of it.
	Whole *trace `json:"whole"`
	Close *trace `json:"close"`
	EMG   *trace `json:"emg"`
	// Corrections are the stages that a reviewer gave to parts of a bout.
	Corrections []decision `json:"corrections"`
}

type trace struct {
	From  float64   `json:"from_s"`
	To    float64   `json:"to_s"`
	Unit  string    `json:"unit"`
	Times []float64 `json:"times"`
	// Values are null where the line breaks.
	Values []*float64 `json:"values"`
}

// serveExcerpts gives the items that item= lists. at= moves the close view, and small= asks for it alone.
func (s *Server) serveExcerpts(out http.ResponseWriter, r *http.Request) error {
	const mostAtOnce = 60
	q, err := s.queues.get(r)
	if err != nil {
		return err
	}
	var items []item
	q.mutex.Lock()
	for _, text := range r.URL.Query()["item"] {
		if i, err := strconv.Atoi(text); err == nil && i >= 0 && i < len(q.Items) {
			items = append(items, q.Items[i])
		}
	}
	q.mutex.Unlock()
	if len(items) != len(r.URL.Query()["item"]) || len(items) > mostAtOnce {
		return badRequest("ask for up to %d of the queue's items", mostAtOnce)
	}
	at, err := strconv.ParseFloat(r.URL.Query().Get("at"), 64)
	if err != nil {
		at = math.NaN()
	}
	all := make([]excerpt, len(items))
	err = s.read(r.Context(), func(ctx context.Context, reader *warehouse.Reader) (err error) {
		for i := 0; i < len(items) && err == nil; i++ {
			all[i], err = items[i].excerpt(ctx, reader, at, r.URL.Query().Has("small"))
		}
		return err
	})
	if err != nil {
		return hidden(q.Blind, err)
	}
	return writeJSON(out, all)
}

func (it item) excerpt(ctx context.Context, reader *warehouse.Reader, at float64, small bool) (e excerpt, err error) {
	// Three seconds across a screen give each cycle of a discharge some fifty pixels.
	width, margin, pixels := 3.0, max(3, it.Duration/3), 1400
	start := min(it.Duration/2-width/2, -0.4)
	if it.Stage != "" {
		width, margin, start = 12, max(20, it.Duration/6), max(it.Duration/2-6, 0)
	}
	if math.Abs(at) <= it.Duration+margin {
		start = at - width/2
	}
	if small {
		pixels = 400
	}
	if e.Close, err = it.trace(ctx, reader, it.channel, start, start+width, pixels); err != nil || small {
		return e, err
	}
	if e.Whole, err = it.trace(ctx, reader, it.channel, -margin, it.Duration+margin, pixels); err != nil || it.Stage == "" {
		return e, err
	}
	stored, err := readDecisions(ctx, reader.Conn(), it.recording, it.channel)
	for _, d := range stored {
		if d.Onset -= it.onset; slices.Contains(kinds.Names(kinds.Stages), d.Kind) && d.end() > touch && d.Onset < it.Duration-touch {
			e.Corrections = append(e.Corrections, d)
		}
	}
	var labels []string
	var label string
	if err == nil {
		err = eachRow(ctx, reader.Conn(), []any{&label}, func() { labels = append(labels, label) }, "select channel from channels where recording = $1 order by channel_index", it.recording)
	}
	if emg := montage.EMG(it.channel, labels); emg != "" && err == nil {
		e.EMG, err = it.trace(ctx, reader, emg, -margin, it.Duration+margin, pixels)
	}
	return e, err
}

func (it item) trace(ctx context.Context, reader *warehouse.Reader, channel string, from, to float64, pixels int) (*trace, error) {
	paths, err := reader.SignalPaths(ctx, it.recording, channel)
	if err != nil {
		return nil, err
	}
	file, err := signalfile.OpenSignal(paths...)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	times, values, err := timefreq.Line(ctx, file, timefreq.Pixels{Interval: timeline.Interval{Onset: it.onset + from, End: it.onset + to}, N: pixels})
	t := &trace{From: from, To: to, Unit: file.Channel().Unit, Times: make([]float64, len(times)), Values: make([]*float64, len(times))}
	for i, v := range values {
		if !math.IsNaN(v) {
			t.Times[i], t.Values[i] = math.Round((times[i]-it.onset)*1e5)/1e5, &values[i]
		}
	}
	return t, err
}
