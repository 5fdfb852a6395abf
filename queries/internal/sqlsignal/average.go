package sqlsignal

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegdb/eegdb/internal/dsp/timefreq"
)

// Event is one to average.
type Event struct{ OnsetS, EndS float64 }

// Grid is the points of an average: Count of them, Step apart from First on.
type Grid struct {
	First, Step float64
	Count       int
}

func (g Grid) at(i int) float64 { return g.First + float64(i)*g.Step }

func (g Grid) check() error {
	if !(g.Count >= 1 && g.Count <= 100_000 && g.Step > 0) {
		return errors.New("an average takes from 1 to 100,000 points")
	}
	return nil
}

// Average is the mean over one recording's events.
type Average struct {
	NEvents int
	// Polarity is 1 if the spikes point up and -1 if down; 1 unless they were looked for.
	Polarity int
	Means    []float64
}

func (a *Average) add(values []float64) {
	if a.NEvents++; a.Means == nil {
		a.Means = make([]float64, len(values))
	}
	for i, v := range values {
		a.Means[i] += (v - a.Means[i]) / float64(a.NEvents)
	}
}

// each calls use with the samples of every event that has them all.
func (s *Signals) each(ctx context.Context, recording, channel string, events []Event, use func(Event, timefreq.Stretch) error) error {
	for _, e := range events {
		stretch, err := s.read(ctx, recording, channel, e.OnsetS, e.EndS)
		if err = cmp.Or(err, ctx.Err()); err == nil && stretch.Whole() {
			err = use(e, stretch)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Waveform averages the signal around each event's onset, peak, trough or spike. A spike is the extreme on the side to which
// the recording's events are skewed. Each stretch loses its mean, and one with a gap is left out.
func (s *Signals) Waveform(ctx context.Context, recording, channel string, events []Event, align string, times Grid) (Average, error) {
	average, skew := Average{Polarity: 1}, 0.0
	err := times.check()
	if err == nil && align == "spike" {
		err = s.each(ctx, recording, channel, events, func(_ Event, stretch timefreq.Stretch) error {
			if own := stat.Skew(stretch.Values, nil); !math.IsNaN(own) {
				skew += own
			}
			return nil
		})
	}
	if err != nil {
		return average, err
	}
	if skew < 0 {
		average.Polarity = -1
	}
	values := make([]float64, times.Count)
	err = s.each(ctx, recording, channel, events, func(e Event, stretch timefreq.Stretch) error {
		anchor := stretch.Onset + float64(floats.MaxIdx(stretch.Values))/stretch.Rate
		if align == "onset" {
			anchor = e.OnsetS
		} else if align == "trough" || skew < 0 {
			anchor = stretch.Onset + float64(floats.MinIdx(stretch.Values))/stretch.Rate
		}
		margin := 2 / stretch.Rate
		around, err := s.read(ctx, recording, channel, anchor+times.First-margin, anchor+times.at(times.Count-1)+margin)
		for i := range values {
			values[i] = around.At(anchor + times.at(i))
		}
		if floats.AddConst(-stat.Mean(values, nil), values); !floats.HasNaN(values) {
			average.add(values)
		}
		return err
	})
	return average, err
}

// MeanSpectrum averages the events' spectra, from windows of up to 2 s. It is NaN past half the sampling rate.
func (s *Signals) MeanSpectrum(ctx context.Context, recording, channel string, events []Event, frequencies Grid) (Average, error) {
	const windowS, padS = 2, 4
	average := Average{Polarity: 1}
	if err := frequencies.check(); err != nil {
		return average, err
	}
	values := make([]float64, frequencies.Count)
	err := s.each(ctx, recording, channel, events, func(_ Event, stretch timefreq.Stretch) error {
		if spectrum := stretch.Spectrum(windowS, padS); spectrum.Windows > 0 {
			for i := range values {
				values[i] = timefreq.Stretch{Rate: 1 / spectrum.StepHz, Values: spectrum.Density}.At(frequencies.at(i))
			}
			average.add(values)
		}
		return nil
	})
	return average, err
}
