package figures

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/timefreq"
	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/queries"
)

var waveTrainsFigure = Figure{
	Name: "wave_trains", Summary: "The smoothed spectrogram of a stretch, with its wave trains ringed.", Example: "recording=wag1_9m from_s=1278 to_s=1283",
	Own: stretchParams(5, runParam),
	draw: drawStretch(5, func(j *job, s *stretch) error {
		of, err := j.askEvidence(s, kinds.WaveTrain)
		if err != nil {
			return err
		}
		density, trains := of("density"), of("train")
		if !density.has("value") {
			return j.nothing("the stretch has no spectrogram")
		}
		// Four decades show the trains of the background beside those of a discharge.
		top := math.Ceil(math.Log10(slices.Max(known(density.numbers("value")))))
		p := &chart.Panel{Y: chart.Axis{Label: "Frequency (Hz)", Log: true}}
		surface(p, density, s, chart.Sequential("log10 of the density ("+s.unit+"²/Hz)", top-4, top), math.Log10)
		ring := chart.Style{Color: chart.Color(0), Marker: chart.Ring, Radius: 1.5}
		p.Add(chart.Series{X: trains.numbers("time_s"), Y: trains.numbers("place"), Style: ring})
		p.Height, j.Panels, j.Key = 150, append(j.Panels, p), []chart.Entry{{Label: "wave train", Style: ring}}
		j.stack(s)
		j.Caption = "A wave train is a local maximum of the smoothed Morlet spectrogram that stands clear of its neighbours."
		return nil
	}),
}

var modesFigure = Figure{
	Name: "modes", Summary: "The empirical modes of a stretch, each beside its wavelet spectrum.", Example: "recording=wag1_9m from_s=1278 to_s=1283",
	Own: stretchParams(5, queries.Param{Name: "modes", Type: "choice", Default: "4", Choices: []string{"1", "2", "3", "4", "5", "6", "7", "8"}, Help: "How many modes."}),
	draw: drawStretch(5, func(j *job, s *stretch) error {
		count, _ := strconv.Atoi(j.own["modes"])
		parts, err := timefreq.Modes(s.signal, s.Interval, count, 0)
		if err != nil {
			return err
		}
		if len(parts) != 1 {
			return j.nothing("the stretch has a gap or missing samples; choose one without")
		}
		d := parts[0]
		s.panel.X, s.panel.Height = timeAxis(s.Interval), 50
		if err := j.addWaveletSpectrum(s.signal, s.Interval, s.unit); err != nil {
			return err
		}
		for i, values := range d.Modes {
			mode, all := features.Samples{Values: values, RateHz: d.Rate}, features.Interval{End: float64(len(values)) / d.Rate}
			line, err := envelope(j.ctx, mode, all)
			line.X, line.Style = apply(line.X, func(_ int, t float64) float64 { return t + d.Onset }), signalStyle
			p := &chart.Panel{X: timeAxis(s.Interval), Y: chart.Axis{Label: fmt.Sprintf("Mode %d (%s)", i+1, s.unit)}, Height: 50}
			p.Add(line)
			j.Panels = append(j.Panels, p)
			if err := cmp.Or(err, j.addWaveletSpectrum(mode, all, s.unit)); err != nil {
				return err
			}
		}
		for _, p := range j.Panels[:len(j.Panels)-2] {
			p.X.Bare = true
		}
		j.Columns, j.Footnote = 2, "Mode 1 is the fastest. Each spectrum is the root mean square Morlet amplitude over the stretch."
		return nil
	}),
}

func (j *job) addWaveletSpectrum(signal features.Signal, v features.Interval, unit string) error {
	hz, rows, err := timefreq.Power(j.ctx, signal, timefreq.Pixels{Interval: v, N: 1}, timefreq.Options{MinHz: 1, MaxHz: min(100, 0.4*signal.Rate())}, nil)
	p := &chart.Panel{X: chart.Axis{Label: "Frequency (Hz)", Log: true}, Y: chart.Axis{Label: "Amplitude (" + unit + ")", FromZero: true}, Height: 50}
	p.Add(chart.Series{X: hz, Y: apply(hz, func(i int, _ float64) float64 { return math.Sqrt(rows[i][0]) }), Style: ownStyle})
	j.Panels = append(j.Panels, p)
	return err
}

var arFitFigure = Figure{
	Name: "ar_fit", Summary: "The autoregressive model of one stretch: its coefficients, its errors and a free run.", Example: "recording=wag1_9m from_s=1277 to_s=1278",
	Own: stretchParams(1, runParam),
	draw: drawStretch(1, func(j *job, s *stretch) error {
		of, err := j.askEvidence(s, kinds.Autoregression)
		if err != nil {
			return err
		}
		low := of("realizations_low")
		s.panel.X, s.panel.Height = timeAxis(s.Interval), 0
		s.panel.Underlay(chart.Band{X: low.numbers("time_s"), Low: low.numbers("value"), High: of("realizations_high").numbers("value"), Color: chart.Pale}, curve(of("realization"), ownStyle))
		j.Key = []chart.Entry{{Label: "signal", Style: thin}, {Label: "one free run of the model", Style: ownStyle}, {Label: "95 % of 200 runs", Style: chart.Style{Color: chart.Pale}}}

		terms := of("coefficient")
		terms = terms.with(terms.Rows[1:])
		coefficients := &chart.Panel{Title: "Coefficients", X: chart.Axis{Label: "Term, in order of lag", FromZero: true}, Y: chart.Axis{Label: "Coefficient"}}
		addStems(coefficients, terms)

		lags := of("autocorrelation")
		correlation := &chart.Panel{Title: "Autocorrelation of the residuals", X: chart.Axis{Label: "Lag (samples)", FromZero: true}, Y: chart.Axis{Label: "Correlation"}}
		addStems(correlation, lags)
		correlation.Add(chart.Level{Y: lags.number("threshold"), Style: dashed}, chart.Level{Y: -lags.number("threshold"), Style: dashed})

		j.Panels = append(j.Panels, coefficients, correlation, histogram(of("residual").numbers("value"), "Residual ("+s.unit+")"))
		j.Footnote = "The constant is not drawn. White noise stays between the dashed lines at 19 lags of 20."
		return nil
	}),
}

func addStems(p *chart.Panel, a answer) {
	stems, x, y := chart.Series{Style: ownStyle}, a.numbers("place"), a.numbers("value")
	for i := range x {
		stems.X, stems.Y = append(stems.X, x[i], x[i], math.NaN()), append(stems.Y, 0, y[i], math.NaN())
	}
	p.Add(chart.Level{Style: thin}, stems, chart.Series{X: x, Y: y, Style: chart.Style{Color: chart.Color(1), Marker: chart.Circle}})
}

func histogram(values []float64, label string) *chart.Panel {
	counts := make([]float64, int(math.Sqrt(float64(len(values))))+1)
	low, width := slices.Min(values), (slices.Max(values)-slices.Min(values))/float64(len(counts))
	for _, v := range values {
		counts[min(int((v-low)/width), len(counts)-1)]++
	}
	edges := func(shift float64) []float64 {
		return apply(counts, func(i int, _ float64) float64 { return low + (float64(i)+shift)*width })
	}
	p := &chart.Panel{Title: "Residuals", X: chart.Axis{Label: label}, Y: chart.Axis{Label: "Samples", FromZero: true}}
	x, y := steps(edges(0), edges(1), counts)
	p.Add(chart.Series{X: x, Y: y, Style: ownStyle})
	return p
}
