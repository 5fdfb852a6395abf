package figures

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/timefreq"
	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

var traceFigure = Figure{
	Name: "trace", Summary: "A stretch of signal with its events, scalogram and skeleton.", Example: "recording=wag1_9m from_s=60 to_s=80",
	Own: stretchParams(defaultStretchS,
		queries.Param{Name: "source", Type: "source", Help: "Whose events to show, as a or a+b. Unless given, each source with an event there."},
		queries.Param{Name: "wavelet", Type: "choice", Default: "morlet", Choices: []string{"morlet", "paul", "mexican_hat"}, Help: "The scalogram's wavelet."},
		queries.Param{Name: "min_hz", Type: "number", Help: "Its lowest frequency; 2 unless given."},
		queries.Param{Name: "max_hz", Type: "number", Help: "Its highest; 40 unless given, or as near as the sampling rate allows."},
	),
	draw: drawStretch(defaultStretchS, drawTrace),
}

const defaultStretchS = 20

func drawTrace(j *job, s *stretch) error {
	options := timefreq.Options{Wavelet: j.own["wavelet"]}
	for key, hz := range map[string]*float64{"min_hz": &options.MinHz, "max_hz": &options.MaxHz} {
		if text := j.own[key]; text != "" {
			if *hz, _ = strconv.ParseFloat(text, 64); !(*hz > 0) {
				return fmt.Errorf("%s=%s: it must be a number above 0", key, text)
			}
		}
	}
	picture, err := scalogram(j.ctx, s.signal, s.Interval, options)
	if err != nil {
		return err
	}
	if err := j.addEvents(s.recording, s.channel, s.sources, s.Interval); err != nil {
		return err
	}
	j.addScalogram(picture, s.unit)
	j.stack(s)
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
	t, err := tabular.Query(j.ctx, j.session.Conn(), `
		select recording from recordings
		where if($1 = '', signal_key is not null, lower(recording) = lower($1))
		order by recording <> $1, recording limit 4`, name)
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
