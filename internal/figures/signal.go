package figures

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/chart"
	"github.com/eegdb/eegdb/internal/stretch"
)

const (
	// pixels is about the width of a trace at 300 dpi.
	pixels = 1800
	// chunkSamples bounds the memory that a stretch of any length takes.
	chunkSamples     = 1 << 18
	longestSkeletonS = 120
)

// part is a gapless run of n samples from index first, the first at onset.
type part struct {
	onset    float64
	first, n int64
}

// parts cuts the samples in v into runs of at most chunkSamples.
func parts(signal features.Signal, v features.Interval) (list []part) {
	rate := signal.Rate()
	for _, s := range signal.Segments() {
		index := func(t float64) int64 { return int64(math.Ceil(min(max((t-s.Onset)*rate, 0), float64(s.Len)) - 1e-6)) }
		for from, to := index(v.Onset), index(v.End); from < to; from += chunkSamples {
			list = append(list, part{s.Onset + float64(from)/rate, s.First + from, min(to-from, chunkSamples)})
		}
	}
	return list
}

// cutToSignal ends v where the signal does, and checks that it holds enough samples and not too many.
func cutToSignal(signal features.Signal, v features.Interval) (features.Interval, error) {
	var end float64
	for _, s := range signal.Segments() {
		end = s.Interval(signal.Rate()).End
	}
	var samples int64
	for _, p := range parts(signal, v) {
		samples += p.n
	}
	switch {
	case v.Onset >= end:
		return v, &NothingError{fmt.Sprintf("from_s=%s is past the recording's end, at %s s", plain(v.Onset), plain(end))}
	case samples < 2:
		return v, &NothingError{fmt.Sprintf("there is no line of samples from %s s to %s s: the stretch is too short or lies in a gap", plain(v.Onset), plain(v.End))}
	case samples > stretch.MaxSpectrumSamples:
		return v, fmt.Errorf("the stretch has %d samples, and the limit is %d; take a shorter one", samples, stretch.MaxSpectrumSamples)
	}
	v.End = min(v.End, end)
	return v, nil
}

// envelope returns the signal as a line that keeps the lowest and highest sample of every pixel,
// so that no spike is lost. NaN breaks it at gaps and missing samples.
func envelope(ctx context.Context, signal features.Signal, v features.Interval) (line chart.Series, err error) {
	type sample struct{ t, value float64 }
	var low, high sample
	pixel := -1
	flush := func() {
		if pixel < 0 {
			return
		}
		if low.t > high.t {
			low, high = high, low
		}
		if line.X, line.Y = append(line.X, low.t), append(line.Y, low.value); high != low {
			line.X, line.Y = append(line.X, high.t), append(line.Y, high.value)
		}
		pixel = -1
	}
	rate, perSecond := signal.Rate(), pixels/(v.End-v.Onset)
	buffer, last := make([]float32, chunkSamples), v.Onset
	for _, p := range parts(signal, v) {
		if err := cmp.Or(ctx.Err(), signal.ReadAt(buffer[:p.n], p.first)); err != nil {
			return line, err
		}
		for i, value := range buffer[:p.n] {
			s := sample{p.onset + float64(i)/rate, float64(value)}
			if value-value != 0 {
				continue
			}
			if here := max(int((s.t-v.Onset)*perSecond), 0); here != pixel {
				if flush(); s.t-last > 1.5/rate {
					line.X, line.Y = append(line.X, math.NaN()), append(line.Y, math.NaN())
				}
				pixel, low, high = here, s, s
			} else if s.value < low.value {
				low = s
			} else if s.value > high.value {
				high = s
			}
			last = s.t
		}
	}
	flush()
	return line, nil
}

// spectrogram is a scalogram averaged into pixels.
type spectrogram struct {
	hz []float64
	// rows follow hz and hold the root mean square amplitude, or NaN where there is no signal.
	rows   [][]float64
	ridges []stretch.Ridge
}

func scalogram(ctx context.Context, signal features.Signal, v features.Interval, o stretch.Options) (*spectrogram, error) {
	length, rate := v.End-v.Onset, signal.Rate()
	width := min(pixels*2/3, max(int(length*rate), 1))
	perSecond := float64(width) / length
	if o.PerOctave = 24; length > 3600 {
		o.PerOctave = 8
	}
	// Under the highest frequency, instants would miss what lies between them.
	o.RateHz = min(max(perSecond, cmp.Or(o.MaxHz, 40)), rate)
	s := new(spectrogram)
	var counts []float64
	for _, p := range parts(signal, v) {
		// A part must outlast the scalogram's step to hold an instant.
		if float64(p.n) < 2*rate/o.RateHz {
			continue
		}
		panels, err := stretch.Scalogram(signal, features.Interval{Onset: p.onset, End: p.onset + float64(p.n)/rate}, o)
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		for _, panel := range panels {
			if s.rows == nil {
				s.hz, counts = panel.Hz, make([]float64, width)
				for range s.hz {
					s.rows = append(s.rows, make([]float64, width))
				}
			}
			s.add(panel, counts, v.Onset, perSecond)
			if length <= longestSkeletonS {
				s.ridges = append(s.ridges, panel.Skeleton())
			}
		}
	}
	if len(s.hz) < 2 {
		return nil, &NothingError{"the stretch or its range of frequencies is too short for a scalogram"}
	}
	for _, row := range s.rows {
		for i := range row {
			row[i] = math.Sqrt(row[i] / counts[i])
		}
	}
	return s, nil
}

// add sums a panel's power into the pixels that each instant's step touches.
func (s *spectrogram) add(panel stretch.Panel, counts []float64, onset, perSecond float64) {
	first := panel.Series[0]
	spans := make([][2]int, len(first.Re))
	for i, re := range first.Re {
		if re-re != 0 {
			continue
		}
		// The ends reach a whole step, so that they meet the picture's edges.
		before, after := 0.5/first.Rate, 0.5/first.Rate
		if i == 0 {
			before *= 2
		}
		if i == len(spans)-1 {
			after *= 2
		}
		t := first.Time(i) - onset
		spans[i] = [2]int{max(int((t-before)*perSecond), 0), min(int((t+after)*perSecond-1e-6)+1, len(counts))}
		for x := spans[i][0]; x < spans[i][1]; x++ {
			counts[x]++
		}
	}
	for k, series := range panel.Series {
		row := s.rows[k]
		for i, span := range spans {
			re, im := float64(series.Re[i]), float64(series.Im[i])
			for x := span[0]; x < span[1]; x++ {
				row[x] += re*re + im*im
			}
		}
	}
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
func skeleton(ridges []stretch.Ridge, least float64) (line chart.Series) {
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
