package timefreq

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/eegdb/eegdb/internal/dsp/wavelet"
	"github.com/eegdb/eegdb/internal/timeline"
)

// The limits of a scalogram or skeleton.
const (
	MaxSamples     = 20_000_000
	MaxCells       = 20_000_000
	MaxFrequencies = 2000
	// topShare is the highest frequency as a share of the sampling rate.
	topShare = 0.4
	lowestHz = 0.05
)

// Options chooses a scalogram's wavelet and grid. Zero fields take the defaults.
type Options struct {
	// Wavelet is morlet (ω₀ = 2π, the default), paul (m = 4) or mexican_hat.
	Wavelet string
	// MinHz and MaxHz default to 2 and 40, or as near as the sampling rate allows.
	MinHz, MaxHz float64
	// PerOctave is the least number of frequencies to the octave, 16 by default.
	PerOctave float64
	// RateHz is the least number of instants a second, MaxHz by default. The rate used
	// is the sampling rate times a power of two.
	RateHz float64
}

// Panel is the scalogram of a gapless piece. A tone of amplitude A has modulus A at its
// own frequency. Values at a missing sample are NaN.
type Panel struct {
	Hz []float64
	// Series follows Hz; all have the same times.
	Series []wavelet.Series
}

// Scalogram returns the wavelet transform over v. It reads the signal around v too, so
// only a segment's own ends have edge effects.
func Scalogram(signal timeline.Signal, v timeline.Interval, o Options) ([]Panel, error) {
	hz, err := o.frequencies(signal.Rate())
	if err != nil {
		return nil, err
	}
	return transform(signal, v, o, hz)
}

// Ridge is the skeleton of a gapless piece: at each instant, the frequency and amplitude of
// the scalogram's largest local maximum, or NaN where it has none.
type Ridge struct {
	Onset, Rate   float64
	Hz, Amplitude []float64
}

// Skeleton returns the panel's skeleton. Its lowest and highest frequencies are never maxima.
func (p Panel) Skeleton() Ridge {
	r := Ridge{Onset: p.Series[0].Onset, Rate: p.Series[0].Rate}
	r.Hz, r.Amplitude = wavelet.Skeleton(p.Series, p.Hz)
	return r
}

func (o Options) frequencies(rate float64) ([]float64, error) {
	lo, hi, perOctave := cmp.Or(o.MinHz, 2), cmp.Or(o.MaxHz, min(40, topShare*rate)), cmp.Or(o.PerOctave, 16)
	switch {
	case !(hi <= topShare*rate):
		return nil, fmt.Errorf("max_hz is %g, but a channel sampled at %g Hz can be analysed only up to %g Hz", hi, rate, topShare*rate)
	case !(lo >= lowestHz && lo <= hi):
		return nil, fmt.Errorf("min_hz is %g; it must lie between %g and max_hz, which is %g", lo, lowestHz, hi)
	case !(perOctave >= 1 && perOctave*math.Log2(hi/lo) <= MaxFrequencies):
		return nil, fmt.Errorf("per_octave is %g; it must be at least 1 and give at most %d frequencies", perOctave, MaxFrequencies)
	case !(o.RateHz >= 0 && o.RateHz <= rate):
		return nil, fmt.Errorf("rate_hz is %g; it must lie between 0 and the sampling rate, %g Hz", o.RateHz, rate)
	}
	return wavelet.LogSpaced(lo, hi, perOctave), nil
}

func (o Options) wavelet() (wavelet.Wavelet, error) {
	switch strings.NewReplacer(" ", "_", "-", "_").Replace(strings.ToLower(o.Wavelet)) {
	case "", "morlet":
		return wavelet.Morlet(2 * math.Pi), nil
	case "paul":
		return wavelet.Paul(4), nil
	case "mexican_hat":
		return wavelet.MexicanHat, nil
	}
	return nil, fmt.Errorf("there is no wavelet %q: choose morlet, paul or mexican_hat", o.Wavelet)
}

func transform(signal timeline.Signal, v timeline.Interval, o Options, hz []float64) ([]Panel, error) {
	shape, err := o.wavelet()
	if err != nil {
		return nil, err
	}
	parts, err := pieces(signal, v, MaxSamples)
	if err != nil {
		return nil, err
	}
	rate := signal.Rate()
	bank, err := wavelet.NewBank(rate, shape.At(hz), wavelet.Options{Rate: cmp.Or(o.RateHz, hz[len(hz)-1])})
	if err != nil {
		return nil, err
	}
	var seconds float64
	for _, p := range parts {
		seconds += float64(p.to-p.from) / rate
	}
	if perSecond := bank.Rate(0) * float64(len(hz)); seconds*perSecond > MaxCells {
		return nil, fmt.Errorf("the scalogram would have %.0f cells and the limit is %d: take at most %.0f s, or lower rate_hz or per_octave",
			seconds*perSecond, MaxCells, math.Floor(MaxCells/perSecond))
	}
	var panels []Panel
	for _, p := range parts {
		series, err := bank.Window(signal, p.segment, v)
		if err != nil {
			return nil, err
		}
		values, err := p.read(signal)
		if err != nil {
			return nil, err
		}
		// The engine bridges missing samples; what it computes there is not data.
		for i := range series[0].Re {
			at := int(math.Round((series[0].Time(i) - p.time(0, rate)) * rate))
			if missing(values[min(max(at, 0), len(values)-1)]) {
				for _, s := range series {
					s.Re[i], s.Im[i] = float32(math.NaN()), float32(math.NaN())
				}
			}
		}
		if len(series[0].Re) > 0 {
			panels = append(panels, Panel{Hz: hz, Series: series})
		}
	}
	return panels, nil
}
