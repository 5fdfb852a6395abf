package sqlsignal

import (
	"context"
	"errors"
	"math"
	"sync"

	"github.com/eegdb/eegdb/internal/dsp/timefreq"
	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/timeline"
	"github.com/eegdb/eegdb/warehouse"
)

// mostOpen bounds the files, and so the decoded pages, that a session keeps.
const mostOpen = 32

// Signals holds the scalar functions that read a stretch for each row. An empty channel is the primary one.
type Signals struct {
	reader *warehouse.Reader

	mu    sync.Mutex
	paths map[[2]string][]string
	open  map[[2]string]signalfile.Signal
}

// NewSignals returns the functions of a session.
func NewSignals(reader *warehouse.Reader) *Signals {
	s := &Signals{reader: reader, paths: map[[2]string][]string{}, open: map[[2]string]signalfile.Signal{}}
	// Once others can write, a name may come to mean another signal.
	reader.OnRelease(func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		for _, signal := range s.open {
			_ = signal.Close()
		}
		clear(s.open)
		clear(s.paths)
	})
	return s
}

func (s *Signals) signal(ctx context.Context, recording, channel string) (signal signalfile.Signal, err error) {
	key := [2]string{recording, channel}
	s.mu.Lock()
	signal, paths := s.open[key], s.paths[key]
	s.mu.Unlock()
	if signal != nil {
		return signal, nil
	}
	if paths == nil {
		if paths, err = s.reader.SignalPaths(ctx, recording, channel); err != nil {
			return nil, err
		}
	}
	if signal, err = signalfile.OpenSignal(paths...); err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for other := range s.open {
		// Another thread may still be reading it, so the collector closes it.
		if len(s.open) >= mostOpen {
			delete(s.open, other)
		}
	}
	s.open[key], s.paths[key] = signal, paths
	return signal, nil
}

func (s *Signals) read(ctx context.Context, recording, channel string, from, to float64) (timefreq.Stretch, error) {
	signal, err := s.signal(ctx, recording, channel)
	if err != nil || !(from < to) {
		return timefreq.Stretch{Onset: math.NaN(), Rate: math.NaN()}, err
	}
	return timefreq.Read(signal, timeline.Interval{Onset: from, End: to})
}

// Samples is a stretch for SQL.
type Samples struct {
	OnsetS, RateHz float64
	Samples        []float64
}

// Samples returns a stretch's samples.
func (s *Signals) Samples(ctx context.Context, recording, channel string, from, to float64) (Samples, error) {
	stretch, err := s.read(ctx, recording, channel, from, to)
	return Samples{stretch.Onset, stretch.Rate, stretch.Values}, err
}

// Spectrum is one for SQL.
type Spectrum struct {
	StepHz    float64
	Densities []float64
}

// Spectrum returns a stretch's spectrum.
func (s *Signals) Spectrum(ctx context.Context, recording, channel string, from, to, windowS float64) (Spectrum, error) {
	spectrum, err := s.spectrum(ctx, recording, channel, from, to, windowS)
	return Spectrum{spectrum.StepHz, spectrum.Density}, err
}

// Power returns a stretch's power in a band.
func (s *Signals) Power(ctx context.Context, recording, channel string, from, to, lowHz, highHz, windowS float64) (float64, error) {
	spectrum, err := s.spectrum(ctx, recording, channel, from, to, windowS)
	return spectrum.Power(lowHz, highHz), err
}

func (s *Signals) spectrum(ctx context.Context, recording, channel string, from, to, windowS float64) (timefreq.Spectrum, error) {
	if !(windowS > 0) {
		return timefreq.Spectrum{}, errors.New("window_s must be above 0")
	}
	stretch, err := s.read(ctx, recording, channel, from, to)
	if err != nil || len(stretch.Values) == 0 {
		return timefreq.Spectrum{}, err
	}
	return stretch.Spectrum(windowS, 0), nil
}

// Lag is by how long one channel follows another.
type Lag struct{ LagS, Correlation float64 }

// Lag returns by how long the other channel follows the first in a stretch.
func (s *Signals) Lag(ctx context.Context, recording, channel, other string, from, to, mostS float64) (Lag, error) {
	a, err := s.read(ctx, recording, channel, from-mostS, to+mostS)
	if err != nil {
		return Lag{}, err
	}
	b, err := s.read(ctx, recording, other, from-mostS, to+mostS)
	lag, correlation := timefreq.Lag(a, b, mostS)
	return Lag{lag, correlation}, err
}

// Macros are the names that users call. They give the options their defaults, and turn lists into rows.
const Macros = `
	create temporary macro band_power_of(recording, channel, from_s, to_s, low_hz, high_hz, window_s := 2) as
		eegdb_internal_power(recording, coalesce(channel, ''), from_s, to_s, low_hz, high_hz, window_s);
	create temporary macro lag_of(recording, channel, other, from_s, to_s, max_lag_s := 0.04) as
		eegdb_internal_lag(recording, coalesce(channel, ''), other, from_s, to_s, max_lag_s);
	create temporary macro samples_of(recording, channel, from_s, to_s) as table
		select eegdb_found.onset_s + (generate_subscripts(eegdb_found.samples, 1) - 1) / eegdb_found.rate_hz as time_s, unnest(eegdb_found.samples) as value
		from (select unnest(eegdb_internal_stretch(recording, coalesce(channel, ''), from_s, to_s))) eegdb_found;
	create temporary macro spectrum_of(recording, channel, from_s, to_s, window_s := 2) as table
		select (generate_subscripts(eegdb_found.densities, 1) - 1) * eegdb_found.step_hz as frequency_hz, unnest(eegdb_found.densities) as density
		from (select unnest(eegdb_internal_spectrum(recording, coalesce(channel, ''), from_s, to_s, window_s))) eegdb_found`
