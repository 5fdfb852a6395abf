package workbench

import (
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/stretch"
	"github.com/eegdb/eegdb/internal/wavelet"
)

// envelope is the least and the greatest sample of each column, so no spike is lost at any zoom.
func envelope(signal features.Signal) picture {
	draw := func(tile []float32, g grid) error {
		var buffer []float32
		for _, segment := range signal.Segments() {
			slot, end, sample := g.held(segment)
			if slot >= end {
				continue
			}
			buffer = slices.Grow(buffer[:0], int(end-slot))[:end-slot]
			if err := signal.ReadAt(buffer, sample); err != nil {
				return err
			}
			for rest := buffer; slot < end; {
				column := g.column(slot)
				n := min(end, g.first+int64(column+1)<<g.level) - slot
				widen(tile[2*column:], rest[:n])
				slot, rest = slot+n, rest[n:]
			}
		}
		return nil
	}
	merge := func(dst, a, b []float32) { dst[0], dst[1] = min(a[0], b[0]), max(a[1], b[1]) }
	return picture{"envelope", envelopeColumns, 2, draw, merge}
}

// widen stretches a column's bounds over the finite samples.
func widen(bounds, samples []float32) {
	lo, hi := float32(math.MaxFloat32), float32(-math.MaxFloat32)
	if !isNaN(bounds[0]) {
		lo, hi = bounds[0], bounds[1]
	}
	for _, x := range samples {
		if x < lo && x >= -math.MaxFloat32 {
			lo = x
		}
		if x > hi && x <= math.MaxFloat32 {
			hi = x
		}
	}
	if lo <= hi {
		bounds[0], bounds[1] = lo, hi
	}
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
	draw := func(tile []float32, g grid) error {
		// Every column gets an instant, and a wide one enough of them to follow a discharge's spikes.
		options := stretch.Options{
			MinHz: lowestHz, MaxHz: scalogramTop(rate), PerOctave: perOctave,
			RateHz: min(rate, max(math.Ldexp(rate, -g.level), highestHz/2)),
		}
		panels, err := stretch.Scalogram(signal, g.interval(), options)
		if err != nil {
			return err
		}
		sums, instants := make([]float32, len(tile)), make([]float32, scalogramColumns)
		for _, panel := range panels {
			columns := make([]int, len(panel.Series[0].Re))
			for i, value := range panel.Series[0].Re {
				columns[i] = min(max(g.column(g.slot(panel.Series[0].Time(i))), 0), scalogramColumns-1)
				if !isNaN(value) {
					instants[columns[i]]++
				}
			}
			for row, series := range panel.Series {
				for i, re := range series.Re {
					if !isNaN(re) {
						sums[columns[i]*depth+row] += re*re + series.Im[i]*series.Im[i]
					}
				}
			}
		}
		for i, sum := range sums {
			if n := instants[i/depth]; n > 0 {
				tile[i] = sum / n
			}
		}
		return nil
	}
	merge := func(dst, a, b []float32) {
		for i := range a {
			dst[i] = (a[i] + b[i]) / 2
		}
	}
	return picture{"scalogram", scalogramColumns, depth, draw, merge}
}
