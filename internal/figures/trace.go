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

	"gonum.org/v1/plot/vg"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/chart"
	"github.com/eegdb/eegdb/internal/signalfile"
	"github.com/eegdb/eegdb/internal/sqltext"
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
		p.X = chart.Axis{Label: "Time (s)", Bare: i < len(j.Panels)-1}
		p.X.Fix(v.Onset, v.End)
	}
	j.Columns, j.Width = 1, chart.TwoColumns
	j.Caption = "The signal as stored, unfiltered; its events, a row for each source; and its wavelet amplitude."
	return nil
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

const (
	artefact  = "artefact"
	mostLanes = 8
)

// addEvents adds a panel with a lane for each source.
func (j *job) addEvents(recording, channel string, sources []string, v features.Interval) error {
	condition := ""
	if sources != nil {
		var quoted []string
		for _, source := range sources {
			quoted = append(quoted, sqltext.String(source))
		}
		condition = "\n    and source in (" + strings.Join(quoted, ", ") + ")"
	}
	events, err := j.sql(fmt.Sprintf(`select source, kind, onset_s, duration_s, mean_hz, amplitude_uv
from (from events union all by name select *, '%s' as kind from all_artifacts)
where recording = %s and coalesce(channel = %s, true)
    and onset_s < %s and onset_s + duration_s >= %s%s
order by source <> 'default', source, onset_s`, artefact, sqltext.String(recording), sqltext.String(channel), plain(v.End), plain(v.Onset), condition))
	if err != nil || len(events.Rows) == 0 {
		return err
	}
	lanes := events.split("source")
	if len(lanes) > mostLanes {
		j.note("only %d of the %d sources are shown; choose with source=", mostLanes, len(lanes))
		lanes = lanes[:mostLanes]
	}
	colours := map[string]int{"swd": 0, "spindle": 1, "theta_burst": 2, artefact: 7}
	spare := []int{3, 4, 5, 6}
	var others []string
	for _, same := range events.split("kind") {
		kind := same.text("kind")
		if _, set := colours[kind]; !set && len(spare) == 1 {
			colours[kind], others = spare[0], append(others, kind)
			continue
		} else if !set {
			colours[kind], spare = spare[0], spare[1:]
		}
		j.Key = append(j.Key, chart.Entry{Label: kindName(kind), Style: chart.Style{Color: chart.Color(colours[kind])}})
	}
	if others != nil {
		label := others[0]
		if len(others) > 1 {
			label = "other marks"
		}
		j.Key = append(j.Key, chart.Entry{Label: label, Style: chart.Style{Color: chart.Color(spare[0])}})
	}
	var names []string
	var layers []chart.Layer
	for i, lane := range slices.Backward(lanes) {
		name, y := lane.text("source"), float64(len(lanes)-1-i)
		if name == "default" {
			name = "detected"
		}
		names = append(names, name)
		// The kinds that fill most time go first, so that they hide no others.
		kinds := lane.split("kind")
		slices.SortStableFunc(kinds, func(a, b answer) int { return cmp.Compare(sum(b.numbers("duration_s")), sum(a.numbers("duration_s"))) })
		for _, kind := range kinds {
			var boxes chart.Boxes
			durations := kind.numbers("duration_s")
			for k, onset := range kind.numbers("onset_s") {
				boxes = append(boxes, chart.Box{Left: onset, Right: onset + durations[k], Bottom: y - 0.3, Top: y + 0.3, Color: chart.Color(colours[kind.text("kind")])})
			}
			layers = append(layers, boxes)
		}
	}
	j.Panels = append(j.Panels, &chart.Panel{Y: chart.Categories("", names), Height: vg.Length(10 * len(lanes)), Layers: layers})
	return nil
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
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
