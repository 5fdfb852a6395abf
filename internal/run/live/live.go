// Package live announces discharges in samples that are still being recorded.
package live

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features/swds"
	"github.com/eegdb/eegdb/internal/kinds"
)

// waitingLines is how many lines may wait for a slow reader before the input waits too.
const waitingLines = 1 << 16

// Line is what is printed when a discharge begins and, with a duration, when it ends.
type Line struct {
	Kind      string  `json:"kind"`
	Channel   string  `json:"channel"`
	OnsetS    float64 `json:"onset_s"`
	SeenS     float64 `json:"seen_s"`
	DurationS float64 `json:"duration_s,omitempty"`

	exactSeenS float64
}

// Options say what to look for, and where to tell of it.
type Options struct {
	Params *swds.Params
	// Out gets each line in one write.
	Out    io.Writer
	Notify func(message string)
	// OnlyNew leaves out what a file held before it was opened. That still gives the background.
	OnlyNew bool
}

// watch follows some channels, and prints on a goroutine of its own.
type watch struct {
	Options
	channels []channel
	// muted is true while a file's old samples are read.
	muted   bool
	pending []Line
	lines   chan Line
}

type channel struct {
	name string
	*swds.Live
	// announced says that the beginning of the discharge under way has been printed.
	announced bool
}

// run calls read, which adds channels and feeds them, until it returns, ctx ends or printing fails.
func run(ctx context.Context, o Options, read func(context.Context, *watch) error) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	w := &watch{Options: o, lines: make(chan Line, waitingLines)}
	printed := make(chan error)
	go func() {
		var err error
		encoder := json.NewEncoder(o.Out)
		for line := range w.lines {
			if err != nil {
				continue
			}
			if err = encoder.Encode(line); err != nil {
				err = fmt.Errorf("cannot print a line: %w", err)
				stop()
			}
		}
		printed <- err
	}()
	err := read(ctx, w)
	if ctx.Err() != nil {
		err = nil // stopping is the usual end of a live run
	}
	for i := range w.channels {
		w.collect(i, w.channels[i].End())
	}
	w.flush()
	close(w.lines)
	return errors.Join(err, <-printed)
}

// add starts to follow a channel. Channels of one rate share their filters.
func (w *watch) add(name string, rateHz float64, byRate map[float64]*swds.Live) (err error) {
	if byRate[rateHz] == nil {
		if byRate[rateHz], err = swds.NewLive(rateHz, w.Params); err != nil {
			return err
		}
	}
	w.channels = append(w.channels, channel{name: name, Live: byRate[rateHz].Twin()})
	return nil
}

func (w *watch) collect(index int, notices []swds.Notice) {
	c := &w.channels[index]
	for _, n := range notices {
		if n.DurationS == 0 {
			c.announced = !w.muted
		}
		if c.announced {
			w.pending = append(w.pending, Line{kinds.SWD, c.name, rounded(n.OnsetS), rounded(n.SeenS), rounded(n.DurationS), n.SeenS})
		}
	}
}

func rounded(seconds float64) float64 { return math.Round(seconds*1e3) / 1e3 }

// flush prints in the order of time, and then of channels, so that the size of the pieces cannot show.
func (w *watch) flush() {
	slices.SortStableFunc(w.pending, func(a, b Line) int { return cmp.Compare(a.exactSeenS, b.exactSeenS) })
	for _, line := range w.pending {
		w.lines <- line
	}
	w.pending = w.pending[:0]
}
