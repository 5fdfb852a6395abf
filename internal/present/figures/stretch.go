package figures

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/queries"
)

// stretchParams are those of every figure of a stretch of signal.
func stretchParams(defaultS int, more ...queries.Param) []queries.Param {
	return append([]queries.Param{
		{Name: "recording", Type: "recording", Help: "The recording; needed if there are several."},
		{Name: "channel", Type: "channel", Help: "Its channel, if not the primary one."},
		{Name: "from_s", Type: "seconds", Default: "0", Help: "Start, counted from the first sample: 600, 10m or 0:10:00."},
		{Name: "to_s", Type: "seconds", Help: fmt.Sprintf("End; %d s later unless given.", defaultS)},
	}, more...)
}

// stretch is the part of a channel that a figure shows.
type stretch struct {
	features.Interval
	signal                   signalfile.Signal
	recording, channel, unit string
	sources                  []string
	// panel has the signal as a line.
	panel *chart.Panel
}

// drawStretch returns a figure's function, which opens the stretch that its parameters name and passes it to draw.
func drawStretch(defaultS float64, draw func(*job, *stretch) error) func(*job) error {
	return func(j *job) error {
		s := &stretch{}
		err := j.openStretch(s, defaultS)
		if s.signal != nil {
			defer s.signal.Close()
		}
		if err == nil {
			err = draw(j, s)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", j.figure.Name, err)
		}
		return nil
	}
}

func (j *job) openStretch(s *stretch, defaultS float64) error {
	if err := j.refuseArgs(); err != nil {
		return err
	}
	// A query with the same shared parameters reads them, so that they are spelt as everywhere else.
	shared := queries.Args{}
	for _, key := range []string{"channel", "from_s", "to_s", "source"} {
		shared[key] = j.own[key]
	}
	checked, err := j.session.Prepare(j.ctx, "laminar_phases", shared)
	if err != nil {
		return cmp.Or(errors.Unwrap(err), err)
	}
	given := answer{statement: checked}
	if j.own["recording"], err = j.recording(j.own["recording"]); err != nil {
		return err
	}
	s.recording, s.channel, s.sources = j.own["recording"], given.param("channel"), given.list("source")
	paths, err := j.session.SignalPaths(j.ctx, s.recording, s.channel)
	if err != nil {
		return err
	}
	file, err := signalfile.OpenSignal(paths...)
	if err != nil {
		return err
	}
	s.signal, s.unit = file, unitName(file.Channel().Unit)
	from, _ := checked.Values["from_s"].(float64)
	to, ok := checked.Values["to_s"].(float64)
	if !ok {
		to = from + defaultS
	}
	if s.Interval, err = cutToSignal(file, features.Interval{Onset: from, End: to}); err != nil {
		return err
	}
	if ok && s.End < to {
		j.note("the recording ends at %s s", plain(s.End))
	}
	if s.channel == "" {
		if err := j.session.Conn().QueryRowContext(j.ctx, "select primary_channel from recordings where recording = $1", s.recording).Scan(&s.channel); err != nil {
			return err
		}
	}
	line, err := envelope(j.ctx, file, s.Interval)
	if err != nil {
		return err
	}
	if len(known(line.Y)) == 0 {
		return j.nothing("every sample from %s s to %s s is missing", plain(s.Onset), plain(s.End))
	}
	s.panel = &chart.Panel{Title: s.recording + ", " + s.channel, Height: 80, Y: chart.Axis{Label: "Signal (" + s.unit + ")"}}
	line.Style = signalStyle
	s.panel.Add(line)
	j.Panels = []*chart.Panel{s.panel}
	return nil
}

var signalStyle = chart.Style{Color: chart.Black, Width: 0.35}

// stack puts the panels over each other, on the stretch's axis of time.
func (j *job) stack(s *stretch) {
	for i, p := range j.Panels {
		p.X = timeAxis(s.Interval)
		p.X.Bare = i < len(j.Panels)-1
	}
	j.Columns, j.Width = 1, chart.TwoColumns
}
