package figures

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/chart"
	"github.com/eegdb/eegdb/internal/signalfile"
	"github.com/eegdb/eegdb/internal/stretch"
	"github.com/eegdb/eegdb/internal/tabular"
	"github.com/eegdb/eegdb/queries"
)

var traceFigure = Figure{
	Name: "trace", Summary: "A stretch of signal with its events, scalogram and skeleton.", Example: "recording=wag1_9m from_s=60 to_s=80",
	Own: []queries.Param{
		{Name: "recording", Type: "recording", Help: "The recording; needed if there are several."},
		{Name: "channel", Type: "channel", Help: "Its channel, if not the primary one."},
		{Name: "from_s", Type: "seconds", Default: "0", Help: "Start, counted from the first sample: 600, 10m or 0:10:00."},
		{Name: "to_s", Type: "seconds", Help: "End; 20 s later unless given."},
		{Name: "source", Type: "source", Help: "Whose events to show, as a or a+b. Unless given, each source with an event there."},
		{Name: "wavelet", Type: "choice", Default: "morlet", Choices: []string{"morlet", "paul", "mexican_hat"}, Help: "The scalogram's wavelet."},
		{Name: "min_hz", Type: "number", Help: "Its lowest frequency; 2 unless given."},
		{Name: "max_hz", Type: "number", Help: "Its highest; 40 unless given, or as near as the sampling rate allows."},
	},
	draw: drawTrace,
}

const defaultStretchS = 20

func drawTrace(j *job) error {
	if err := j.trace(); err != nil {
		return fmt.Errorf("trace: %w", err)
	}
	return nil
}

func (j *job) trace() error {
	for _, key := range slices.Sorted(maps.Keys(j.args)) {
		return fmt.Errorf("there is no parameter %q; `eegdb plot trace --help` lists them", key)
	}
	options := stretch.Options{Wavelet: j.own["wavelet"]}
	for key, hz := range map[string]*float64{"min_hz": &options.MinHz, "max_hz": &options.MaxHz} {
		if text := j.own[key]; text != "" {
			if *hz, _ = strconv.ParseFloat(text, 64); !(*hz > 0) {
				return fmt.Errorf("%s=%s: it must be a number above 0", key, text)
			}
		}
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
	recording := j.own["recording"]
	path, err := j.session.SignalPath(j.ctx, recording, given.param("channel"))
	if err != nil {
		return err
	}
	file, err := signalfile.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()

	from, _ := checked.Values["from_s"].(float64)
	to, ok := checked.Values["to_s"].(float64)
	if !ok {
		to = from + defaultStretchS
	}
	v, err := cutToSignal(file, features.Interval{Onset: from, End: to})
	if err != nil {
		return err
	}
	if ok && v.End < to {
		j.note("the recording ends at %s s", plain(v.End))
	}
	channel, unit := given.param("channel"), unitName(file.Meta().Unit)
	if channel == "" {
		if err := j.session.Conn().QueryRowContext(j.ctx, "select primary_channel from recordings where recording = $1", recording).Scan(&channel); err != nil {
			return err
		}
	}
	line, err := envelope(j.ctx, file, v)
	if err != nil {
		return err
	}
	if len(known(line.Y)) == 0 {
		return j.nothing("every sample from %s s to %s s is missing", plain(v.Onset), plain(v.End))
	}
	picture, err := scalogram(j.ctx, file, v, options)
	if err != nil {
		return err
	}
	signal := &chart.Panel{Title: recording + ", " + channel, Height: 80, Y: chart.Axis{Label: "Signal (" + unit + ")"}}
	line.Style = chart.Style{Color: chart.Black, Width: 0.35}
	signal.Add(line)
	j.Panels = []*chart.Panel{signal}
	if err := j.addEvents(recording, channel, given.list("source"), v); err != nil {
		return err
	}
	j.addScalogram(picture, unit)
	for i, p := range j.Panels {
		p.X = timeAxis(v)
		p.X.Bare = i < len(j.Panels)-1
	}
	j.Columns, j.Width = 1, chart.TwoColumns
	j.Caption = "The signal as stored, unfiltered; its events, a row for each source; and its wavelet amplitude."
	return nil
}

func timeAxis(v features.Interval) chart.Axis {
	axis := chart.Axis{Label: "Time (s)"}
	axis.Fix(v.Onset, v.End)
	if hours := (v.End - v.Onset) / 3600; hours >= 3 {
		axis.Label = "Time (h)"
		step := math.Ceil(hours / 12)
		for h := math.Ceil(v.Onset/3600/step) * step; h*3600 <= v.End; h += step {
			axis.Ticks = append(axis.Ticks, chart.Tick{Value: h * 3600, Label: plain(h)})
		}
	}
	return axis
}

// recording returns the named recording, or the only one with a signal.
func (j *job) recording(name string) (string, error) {
	t, err := tabular.Collect(j.session.Conn().QueryContext(j.ctx, `
		select recording from recordings
		where if($1 = '', signal_key is not null, lower(recording) = lower($1))
		order by recording <> $1, recording limit 4`, name))
	if err != nil {
		return "", err
	}
	var names []string
	for _, row := range t.Rows {
		names = append(names, tabular.Text(row[0]))
	}
	switch {
	case len(names) == 1 || len(names) > 1 && names[0] == name:
		return names[0], nil
	case len(names) > 1:
		return "", fmt.Errorf("say which recording with recording=, such as %s", strings.Join(names, ", "))
	case name == "":
		return "", j.nothing("no recording has a signal")
	}
	return "", fmt.Errorf("there is no recording %q; `eegdb status` lists them", name)
}

var skeletonStyle = chart.Style{Color: chart.Color(0), Width: 0.9}

func (j *job) addScalogram(s *spectrogram, unit string) {
	top := s.brightest()
	scale := chart.Sequential("Amplitude ("+unit+")", 0, top)
	p := &chart.Panel{Height: 105, Bar: scale, Y: chart.Axis{Label: "Frequency (Hz)", Log: true}}
	half := math.Sqrt(s.hz[1] / s.hz[0])
	p.Y.Fix(s.hz[0]/half, s.hz[len(s.hz)-1]*half)
	p.Add(chart.Raster{Rows: s.rows, Scale: scale})
	j.Panels = append(j.Panels, p)
	if s.ridges == nil {
		j.Footnote = fmt.Sprintf("The skeleton is drawn on stretches of up to %d s.", longestSkeletonS)
	} else {
		line := skeleton(s.ridges, top/4)
		line.Style = skeletonStyle
		p.Add(line)
		j.Key = append(j.Key, chart.Entry{Label: "skeleton, where the amplitude is over " + short(top/4) + " " + unit, Style: skeletonStyle})
	}
	if slices.ContainsFunc(s.rows[0], math.IsNaN) {
		j.Key = append(j.Key, chart.Entry{Label: "no signal", Style: chart.Style{Color: chart.Missing}})
	}
}
