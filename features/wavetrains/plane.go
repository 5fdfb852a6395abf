package wavetrains

import (
	"math"

	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
)

// A tile is small enough to stay in the cache while its peaks are measured. Few of them reach beyond its margins.
const tileLen, tileMargin, marginRows = 1024, 32, 6

// plane is the smoothed spectrogram at the rate of one octave, whose peaks are measured in it.
type plane struct {
	*grid
	// period is the time from one sample to the next.
	rate, period float64
	// band is the signal behind it, and n the length of that and of every row.
	band wavelet.Series
	n    int
	// The rows [first, end) are searched.
	first, end int
	// longestRow is where the first of the kernels lies.
	longestRow float64
	kernels    *[phaseSteps][stepsPerSample]kernel

	// The grid's tile holds the samples [from, to) of the rows [low, high), stride apart.
	from, to, low, high, stride int
	cut                         cut
}

func newPlane(g *grid, o octave) plane {
	// A crest needs two rows on each side to be climbed.
	first, end := max(o.first-1, 2), min(o.end-1, g.rows-2)
	return plane{
		grid: g, rate: o.rate, period: 1 / o.rate, first: first, end: end, low: max(first-marginRows, 0), high: min(end+marginRows, g.rows),
		longestRow: rowsPerOctave * math.Log2(o.rate/longestPeriod/g.hz(0)), kernels: kernels(),
	}
}

// loadTile takes in some samples with their margins.
func (p *plane) loadTile(from, to int) {
	p.from, p.to = max(from-tileMargin, 0), min(to+tileMargin, p.n)
	// An odd number of cache lines keeps the rows from competing for the same sets.
	p.stride = (p.to-p.from+31)&^31 + 16
	p.tile = vec.Resized(p.tile, (p.high-p.low)*p.stride)
	p.render(p.tile, p.stride, p.low, p.high-p.low, p.from, p.to-p.from)
}

// window returns count samples of so many rows, from row k and sample i on, and the distance between its rows.
// Rows beyond the grid repeat its outer ones. The values are valid until the next call.
func (p *plane) window(k, rows, i, count int) (x []float32, stride int) {
	if k >= p.low && k+rows <= p.high && i >= p.from && i+count <= p.to {
		return p.tile[(k-p.low)*p.stride+i-p.from:], p.stride
	}
	p.windowSpace = vec.Resized(p.windowSpace, rows*count)
	p.render(p.windowSpace, count, k, rows, i, count)
	return p.windowSpace, count
}

// render smooths the lines over frequency. The Gaussian is narrower than a row, so three taps of the same variance stand for it.
func (p *plane) render(dst []float32, stride, k, rows, i, count int) {
	const sigma = smoothFrequency * rowsPerOctave / math.Ln2
	var lines [3][]float32
	loaded := 0
	for j := range rows {
		row := min(max(k+j, 0), p.rows-1)
		for loaded = max(loaded, row); loaded < row+3; loaded++ {
			lines[loaded%3] = p.resampled(&p.lineSpace[loaded%3], p.lines[loaded].power, i, count)
		}
		vec.Blend(dst[j*stride:][:count], lines[row%3], lines[(row+1)%3], lines[(row+2)%3], sigma*sigma/2, 1-sigma*sigma)
	}
}

// resampled returns count samples of a line from sample i on, at the plane's rate.
func (p *plane) resampled(space *[]float32, x []float32, i, count int) []float32 {
	if len(x) == p.n {
		return x[i:][:count]
	}
	y := vec.Resized(*space, (count+2)&^1)
	switch *space = y; {
	case len(x) == 2*p.n:
		vec.Halve(y[:count], x[2*i:])
	case 2*len(x) == p.n && i >= 4 && i+len(y)+6 <= p.n:
		vec.Double(y, x[i/2-2:])
		return y[i%2:]
	default:
		for m := range count {
			y[m] = interpolate(x, min(max(float64(i+m)*float64(len(x))/float64(p.n), 2), float64(len(x)-3)))
		}
	}
	return y
}
