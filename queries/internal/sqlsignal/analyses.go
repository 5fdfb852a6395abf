package sqlsignal

import (
	"math"
	"slices"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/timefreq"
)

var scalogramOptions = map[string]duckdb.TypeInfo{
	"wavelet": textType, "min_hz": doubleType, "max_hz": doubleType, "per_octave": doubleType, "rate_hz": doubleType,
}

func panels(signal features.Signal, within features.Interval, options named) ([]timefreq.Panel, error) {
	return timefreq.Scalogram(signal, within, timefreq.Options{
		Wavelet: option[string](options, "wavelet"),
		MinHz:   option[float64](options, "min_hz"), MaxHz: option[float64](options, "max_hz"),
		PerOctave: option[float64](options, "per_octave"), RateHz: option[float64](options, "rate_hz"),
	})
}

var scalogram = computed{
	name: "scalogram", options: scalogramOptions,
	columns: doubles("time_s", "frequency_hz", "amplitude", "power", "phase_rad"),
	compute: func(signal features.Signal, within features.Interval, options named) (out []rows, err error) {
		all, err := panels(signal, within, options)
		for _, p := range all {
			out = append(out, rows{n: len(p.Hz) * len(p.Series[0].Re), fill: func(i int, row []float64) {
				at, k := i/len(p.Hz), i%len(p.Hz)
				s := &p.Series[k]
				re, im := float64(s.Re[at]), float64(s.Im[at])
				power := re*re + im*im
				copy(row, []float64{s.Time(at), p.Hz[k], math.Sqrt(power), power, math.Atan2(im, re)})
			}})
		}
		return out, err
	},
}

var skeleton = computed{
	name: "skeleton", options: scalogramOptions,
	columns: doubles("time_s", "frequency_hz", "amplitude"),
	compute: func(signal features.Signal, within features.Interval, options named) (out []rows, err error) {
		all, err := panels(signal, within, options)
		for _, p := range all {
			r := p.Skeleton()
			out = append(out, rows{n: len(r.Hz), fill: func(i int, row []float64) {
				copy(row, []float64{r.Onset + float64(i)/r.Rate, r.Hz[i], r.Amplitude[i]})
			}})
		}
		return out, err
	},
}

var empiricalModes = computed{
	name: "empirical_modes", options: map[string]duckdb.TypeInfo{"modes": integerType, "sifts": integerType},
	columns: slices.Concat(doubles("time_s"), []duckdb.ColumnInfo{{Name: "mode", T: integerType}}, doubles("value")),
	compute: func(signal features.Signal, within features.Interval, options named) (out []rows, err error) {
		all, err := timefreq.Modes(signal, within, int(option[int32](options, "modes")), int(option[int32](options, "sifts")))
		for _, d := range all {
			for mode, values := range append([][]float32{d.Residue}, d.Modes...) {
				out = append(out, rows{n: len(values), fill: func(i int, row []float64) {
					copy(row, []float64{d.Time(i), float64(mode), float64(values[i])})
				}})
			}
		}
		return out, err
	},
}
