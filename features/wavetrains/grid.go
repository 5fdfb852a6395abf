package wavetrains

import (
	"math"

	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
)

// grid is one block's spectrogram, and one worker's scratch space. Each row has the rate
// that its frequency needs, and all start at the same instant.
type grid struct {
	layout
	octaves []octave
	planes  []plane
	// lines are the rows, with one more at each end: line k+1 is row k.
	lines  []line
	pieces pieces

	tile, windowSpace []float32
	lineSpace         [3][]float32
	indexes           []int
	peaks, spare      []peak
	buckets           []int32
}

// line is a row of the spectrogram.
type line struct {
	hz    float64
	power []float32 // the density, smoothed in time
}

func newGrid(l layout, octaves []octave) *grid {
	g := &grid{layout: l, octaves: octaves, lines: make([]line, l.rows+2)}
	for k := range g.lines {
		g.lines[k].hz = l.hz(float64(k - 1))
	}
	for _, o := range octaves {
		g.planes = append(g.planes, newPlane(g, o))
	}
	return g
}

func (g *grid) row(k int) *line { return &g.lines[k+1] }

// hzAt is layout.hz for a place within the grid, at a fraction of its cost.
func (g *grid) hzAt(row float64) float64 {
	k := nearest(row + 1)
	x := (row + 1 - float64(k)) * (math.Ln2 / rowsPerOctave)
	return g.lines[k].hz * (1 + x*(1+x*(1.0/2+x*(1.0/6+x*(1.0/24)))))
}

// compute fills the lines. The Gaussian in time is narrower than a sample, so three taps of the same variance stand for it.
func (g *grid) compute(b *wavelet.Block) {
	for i, o := range g.octaves {
		p := &g.planes[i]
		b.Into(&p.band, i)
		p.n, p.from, p.to = len(p.band.Re), 0, 0
		g.pieces.load(p.band)
		for k := o.first; k < o.end; k++ {
			l := &g.lines[k]
			sigma, scale := smoothTime*o.rate/l.hz, density(l.hz)
			l.power = vec.Resized(l.power, p.n)
			g.pieces.smoothedPower(l.power, o.gains[k-o.first], float32(scale*sigma*sigma/2), float32(scale*(1-sigma*sigma)))
		}
	}
}
