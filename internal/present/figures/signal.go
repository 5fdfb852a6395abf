package figures

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/timefreq"
	"github.com/eegdb/eegdb/internal/present/chart"
)

const (
	// pixels is about the width of a trace at 300 dpi.
	pixels           = 1800
	longestSkeletonS = 120
)

// cutToSignal ends v where the signal does, and checks that it holds enough samples and not too many.
func cutToSignal(signal features.Signal, v features.Interval) (features.Interval, error) {
	var end float64
	for _, s := range signal.Segments() {
		end = s.Interval(signal.Rate()).End
	}
	var samples int64
	for _, chunk := range timefreq.Chunks(signal, v) {
		samples += chunk.Len
	}
	switch {
	case v.Onset >= end:
		return v, &NothingError{fmt.Sprintf("from_s=%s is past the recording's end, at %s s", plain(v.Onset), plain(end))}
	case samples < 2:
		return v, &NothingError{fmt.Sprintf("there is no line of samples from %s s to %s s: the stretch is too short or lies in a gap", plain(v.Onset), plain(v.End))}
	case samples > timefreq.MaxSpectrumSamples:
		return v, fmt.Errorf("the stretch has %d samples, and the limit is %d; take a shorter one", samples, timefreq.MaxSpectrumSamples)
	}
	v.End = min(v.End, end)
	return v, nil
}

func envelope(ctx context.Context, signal features.Signal, v features.Interval) (line chart.Series, err error) {
	line.X, line.Y, err = timefreq.Line(ctx, signal, timefreq.Pixels{Interval: v, N: pixels})
	return line, err
}

// spectrogram is a scalogram averaged into pixels.
type spectrogram struct {
	hz []float64
	// rows follow hz and hold the root mean square amplitude, or NaN where there is no signal.
	rows   [][]float64
	ridges []timefreq.Ridge
}

func scalogram(ctx context.Context, signal features.Signal, v features.Interval, o timefreq.Options) (s *spectrogram, err error) {
	if o.PerOctave = 24; v.Duration() > 3600 {
		o.PerOctave = 8
	}
	// Under the highest frequency, instants would miss what lies between them.
	o.RateHz = cmp.Or(o.MaxHz, 40)
	s = new(spectrogram)
	width := min(pixels*2/3, max(int(v.Duration()*signal.Rate()), 1))
	s.hz, s.rows, err = timefreq.Power(ctx, signal, timefreq.Pixels{Interval: v, N: width}, o, func(panel timefreq.Panel) {
		if v.Duration() <= longestSkeletonS {
			s.ridges = append(s.ridges, panel.Skeleton())
		}
	})
	if err != nil {
		return nil, err
	}
	if len(s.hz) < 2 {
		return nil, &NothingError{"the range of frequencies is too short for a scalogram"}
	}
	for i, row := range s.rows {
		s.rows[i] = apply(row, func(_ int, power float64) float64 { return math.Sqrt(power) })
	}
	return s, nil
}

// brightest returns the top of the colour scale: not the maximum, which one artefact would set.
func (s *spectrogram) brightest() float64 {
	values := known(slices.Concat(s.rows...))
	if len(values) == 0 {
		return 1
	}
	slices.Sort(values)
	return cmp.Or(values[len(values)*998/1000], values[len(values)-1], 1)
}

// skeleton returns the ridges where they are strong, broken where they jump to another rhythm.
func skeleton(ridges []timefreq.Ridge, least float64) (line chart.Series) {
	pen := func(t, hz float64) {
		if n := len(line.Y); !math.IsNaN(hz) || n > 0 && !math.IsNaN(line.Y[n-1]) {
			line.X, line.Y = append(line.X, t), append(line.Y, hz)
		}
	}
	for _, r := range ridges {
		for i, hz := range r.Hz {
			if i == 0 || math.Abs(math.Log(hz/r.Hz[i-1])) > 0.1 {
				pen(0, math.NaN())
			}
			if !(r.Amplitude[i] >= least) {
				hz = math.NaN()
			}
			pen(r.Onset+float64(i)/r.Rate, hz)
		}
	}
	return line
}
