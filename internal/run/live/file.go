package live

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/eegdb/eegdb/features/swds"
	"github.com/eegdb/eegdb/ingest/edf"
	"github.com/eegdb/eegdb/internal/text/montage"
)

// closedAfter is how long a file whose header counts all its records must lie untouched to be taken as finished.
const closedAfter = 10 * time.Second

// growth waits for a file to grow.
type growth struct {
	file     *os.File
	size     int64
	modified time.Time
}

func (g *growth) wait(ctx context.Context) error {
	info, err := g.file.Stat()
	if err != nil {
		return err
	}
	if info.Size() < g.size {
		return errors.New("it has become shorter, so the recorder has probably started it anew; start eegdb live again")
	}
	g.size, g.modified = info.Size(), info.ModTime()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(pollEvery):
		return nil
	}
}

// FollowEDF reads an EDF or BDF file, and the records that are added to it, until its recorder closes it.
func FollowEDF(ctx context.Context, file *os.File, o Options) error {
	return run(ctx, o, func(ctx context.Context, w *watch) error {
		guard := growth{file: file}
		g, err := edf.Follow(file)
		for errors.Is(err, edf.ErrNotYet) {
			if err = guard.wait(ctx); err == nil {
				g, err = edf.Follow(file)
			}
		}
		if err != nil {
			return err
		}
		signals, err := w.addSignals(g.Signals)
		if err != nil {
			return err
		}
		w.muted = o.OnlyNew
		end := newEnding(g)
		for ctx.Err() == nil {
			record, err := g.Next()
			if err == nil {
				w.addRecord(record, signals)
				continue
			}
			if w.muted = false; errors.Is(err, edf.ErrNotYet) {
				err = guard.wait(ctx)
			}
			if err != nil {
				return err
			}
			if end.hasCome(g, guard.modified) {
				w.Notify("The recording is complete, by the count in its header.")
				break
			}
		}
		return nil
	})
}

// addSignals follows the signals that are EEG, and returns their places in a record.
func (w *watch) addSignals(signals []edf.Signal) (places []int, err error) {
	var names []string
	byRate, used := map[float64]*swds.Live{}, map[string]int{}
	for i, s := range signals {
		name := s.Label
		if name == "" {
			name = fmt.Sprint("ch", i+1)
		}
		key := strings.ToLower(name)
		if used[key]++; used[key] > 1 {
			name = fmt.Sprint(name, "-", used[key])
		}
		if reason := montage.NotEEG(s.Label, s.Unit); reason != "" {
			w.Notify(fmt.Sprintf("left out %s: %s", name, reason))
		} else if err := w.add(name, s.RateHz, byRate); err != nil {
			w.Notify(fmt.Sprintf("left out %s: %v", name, err))
		} else {
			places, names = append(places, i), append(names, name)
		}
	}
	if len(places) == 0 {
		return nil, errors.New("it has no EEG channel that can be followed")
	}
	w.Notify("following " + strings.Join(names, ", "))
	return places, nil
}

func (w *watch) addRecord(record edf.Record, places []int) {
	for i, c := range w.channels {
		if record.AfterPause {
			w.collect(i, c.Resume(record.OnsetS))
		}
		w.collect(i, c.Add(record.Counts[places[i]]))
	}
	w.flush()
}

// ending tells from the header's count of records when a file is finished. Some recorders write
// it when they close the file. Others keep it up to date, and their files are followed for good.
type ending struct {
	declared int64
	// isClosed says that the header gave no count at first, and now does.
	isClosed, isKept bool
}

func newEnding(g *edf.Growing) *ending {
	_, declared := g.Progress()
	return &ending{declared: declared}
}

func (e *ending) hasCome(g *edf.Growing, modified time.Time) bool {
	read, declared := g.Progress()
	switch {
	case declared == e.declared:
	case e.declared < 0 && declared > 1:
		e.isClosed = true
	default:
		e.isKept = true
	}
	e.declared = declared
	patience := time.Duration(3 * g.RecordS * float64(time.Second))
	if !e.isClosed {
		patience += closedAfter
	}
	return !e.isKept && declared > 0 && read == declared && time.Since(modified) > patience
}
