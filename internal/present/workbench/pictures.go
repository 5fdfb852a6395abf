package workbench

import (
	"context"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/timefreq"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
)

// envelope is the least and the greatest sample of each column, so no spike is lost at any zoom.
func envelope(signal features.Signal) picture {
	draw := func(ctx context.Context, tile []float32, p timefreq.Pixels) error {
		columns, err := timefreq.Envelope(ctx, signal, p)
		for x, c := range columns {
			if c.Filled {
				tile[2*x], tile[2*x+1] = c.Low, c.High
			}
		}
		return err
	}
	merge := func(dst, a, b []float32) { dst[0], dst[1] = min(a[0], b[0]), max(a[1], b[1]) }
	return picture{"envelope", envelopeColumns, 2, draw, merge}
}

const (
	lowestHz  = 2
	highestHz = 48
	perOctave = 12
)

// scalogramHz returns the scalogram's frequencies: none if the rate leaves less than an octave.
func scalogramHz(rate float64) []float64 {
	if top := scalogramTop(rate); top >= 2*lowestHz {
		return wavelet.LogSpaced(lowestHz, top, perOctave)
	}
	return []float64{}
}

func scalogramTop(rate float64) float64 { return min(highestHz, 0.4*rate) }

// scalogram is the mean Morlet power of each column, from the lowest frequency up.
func scalogram(signal features.Signal) picture {
	rate := signal.Rate()
	depth := len(scalogramHz(rate))
	// A wide column gets enough instants to follow a discharge's spikes.
	options := timefreq.Options{MinHz: lowestHz, MaxHz: scalogramTop(rate), PerOctave: perOctave, RateHz: highestHz / 2}
	draw := func(ctx context.Context, tile []float32, p timefreq.Pixels) error {
		_, rows, err := timefreq.Power(ctx, signal, p, options, nil)
		for k, row := range rows {
			for x, power := range row {
				tile[x*depth+k] = float32(power)
			}
		}
		return err
	}
	merge := func(dst, a, b []float32) {
		for i := range a {
			dst[i] = (a[i] + b[i]) / 2
		}
	}
	return picture{"scalogram", scalogramColumns, depth, draw, merge}
}
