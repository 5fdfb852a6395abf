package timefreq

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/timeline"
)

// chunkSamples bounds the memory that a picture of any length takes.
const chunkSamples = 1 << 18

// Pixels cuts a stretch of time into N equal columns.
type Pixels struct {
	timeline.Interval
	N int
}

func (p Pixels) edge(column int) float64 {
	return p.Onset + p.Duration()*float64(column)/float64(p.N)
}

func (p Pixels) column(t float64) int {
	return min(max(int((t-p.Onset)/p.Duration()*float64(p.N)+1e-4), 0), p.N-1)
}

// Chunks cuts the samples in v into gapless runs that are short enough to hold in memory.
func Chunks(signal timeline.Signal, v timeline.Interval) (chunks []timeline.Segment) {
	rate := signal.Rate()
	for _, s := range timeline.SegmentsIn(signal.Segments(), v, rate) {
		// Equal lengths leave no stub too short to transform.
		n := (s.Len + chunkSamples - 1) / chunkSamples
		for k := range n {
			from, to := s.Len*k/n, s.Len*(k+1)/n
			chunks = append(chunks, timeline.Segment{First: s.First + from, Len: to - from, Onset: s.Onset + float64(from)/rate})
		}
	}
	return chunks
}

// Extremes sums up the finite samples of a column. Keeping both ends of their range loses no spike.
type Extremes struct {
	Filled    bool
	Low, High float32
	// The times are those of the lowest, the highest, the first and the last sample.
	LowS, HighS, FirstS, LastS float64
}

func (e *Extremes) add(t float64, value float32) {
	switch {
	case missing(value):
		return
	case !e.Filled:
		*e = Extremes{Filled: true, Low: value, High: value, LowS: t, HighS: t, FirstS: t}
	case value < e.Low:
		e.Low, e.LowS = value, t
	case value > e.High:
		e.High, e.HighS = value, t
	}
	e.LastS = t
}

// Envelope returns the extremes of each column.
func Envelope(ctx context.Context, signal timeline.Signal, p Pixels) ([]Extremes, error) {
	columns, rate := make([]Extremes, p.N), signal.Rate()
	var buffer []float32
	for _, chunk := range Chunks(signal, p.Interval) {
		buffer = vec.Resized(buffer, int(chunk.Len))
		if err := cmp.Or(ctx.Err(), signal.ReadAt(buffer, chunk.First)); err != nil {
			return nil, err
		}
		for x, i := max(p.column(chunk.Onset)-1, 0), int64(0); x < p.N && i < chunk.Len; x++ {
			for end := chunk.Index(p.edge(x+1), rate); i < end; i++ {
				columns[x].add(chunk.Onset+float64(i)/rate, buffer[i])
			}
		}
	}
	return columns, nil
}

// Power returns the scalogram's frequencies and, for each, the mean power in every column: NaN where
// there is no signal. Every column gets an instant, and at least o.RateHz are taken a second.
// see, unless nil, is shown each panel that goes into the picture.
func Power(ctx context.Context, signal timeline.Signal, p Pixels, o Options, see func(Panel)) (hz []float64, rows [][]float64, err error) {
	rate := signal.Rate()
	o.RateHz = min(max(o.RateHz, float64(p.N)/p.Duration()*(1-1e-9)), rate)
	if hz, err = o.frequencies(rate); err != nil {
		return nil, nil, err
	}
	for range hz {
		rows = append(rows, make([]float64, p.N))
	}
	instants := make([]float64, p.N)
	for _, chunk := range Chunks(signal, p.Interval) {
		panels, err := transform(signal, chunk.Interval(rate), o, hz)
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return nil, nil, err
		}
		for _, panel := range panels {
			panel.addPower(rows, instants, p)
			if see != nil {
				see(panel)
			}
		}
	}
	for _, row := range rows {
		floats.Div(row, instants)
	}
	return hz, rows, nil
}

func (panel Panel) addPower(rows [][]float64, instants []float64, p Pixels) {
	first := panel.Series[0]
	columns := make([]int, len(first.Re))
	for i, re := range first.Re {
		if columns[i] = p.column(first.Time(i)); !missing(re) {
			instants[columns[i]]++
		}
	}
	for k, series := range panel.Series {
		for i, re := range series.Re {
			if im := series.Im[i]; !missing(re) {
				rows[k][columns[i]] += float64(re)*float64(re) + float64(im)*float64(im)
			}
		}
	}
}

// Line returns the signal as points that keep the lowest and highest sample of every pixel, so that no
// spike is lost. NaN breaks it at gaps and missing samples.
func Line(ctx context.Context, signal timeline.Signal, p Pixels) (times, values []float64, err error) {
	columns, err := Envelope(ctx, signal, p)
	pen := func(t float64, value float32) { times, values = append(times, t), append(values, float64(value)) }
	last := p.Onset
	for _, c := range columns {
		if !c.Filled {
			continue
		}
		if c.FirstS-last > 1.5/signal.Rate() {
			pen(math.NaN(), float32(math.NaN()))
		}
		if c.HighS < c.LowS {
			pen(c.HighS, c.High)
		}
		pen(c.LowS, c.Low)
		if c.HighS > c.LowS {
			pen(c.HighS, c.High)
		}
		last = c.LastS
	}
	return times, values, err
}
