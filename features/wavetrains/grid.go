package wavetrains

import (
	"math"

	"github.com/eegdb/eegdb/internal/vec"
	"github.com/eegdb/eegdb/internal/wavelet"
)

// grid is one block's spectrogram, and one worker's scratch space. Each row has the rate
// that its frequency needs, and all start at the same instant.
type grid struct {
	layout
	// lines are the rows, with one more at each end: line k+1 is row k.
	lines []line
	// smoothed holds the last three lines, smoothed in time only.
	smoothed     [3][]float32
	below, above []float32
	spanSpace    []float32
	indexes      []int
	crests       []point
	found        []Row
}

// line is a row of the spectrogram.
type line struct {
	wavelet.Series
	hz    float64
	power []float32 // the smoothed density
}

func newGrid(l layout) *grid {
	g := &grid{layout: l, lines: make([]line, l.rows+2)}
	for k := range g.lines {
		g.lines[k].hz = l.hz(float64(k - 1))
	}
	return g
}

func (g *grid) row(k int) *line { return &g.lines[k+1] }

// compute fills the grid. Both Gaussians are narrower than the grid's step, so three taps
// of the same variance stand for each.
func (g *grid) compute(b *wavelet.Block) {
	const rowSigma = smoothFrequency * rowsPerOctave / math.Ln2
	for k := range g.lines {
		l := &g.lines[k]
		b.Into(&l.Series, k)
		n := len(l.Re)
		g.below = l.Power(g.below)
		sigma, scale := smoothTime*l.Rate/l.hz, density(l.hz)
		smoothed := resize(g.smoothed[0], n)
		vec.Blend(smoothed[1:n-1], g.below, g.below[1:], g.below[2:], float32(scale*sigma*sigma/2), float32(scale*(1-sigma*sigma)))
		smoothed[0], smoothed[n-1] = smoothed[1], smoothed[n-2]
		g.smoothed = [3][]float32{g.smoothed[1], g.smoothed[2], smoothed}
		if k >= 2 {
			middle, l := g.smoothed[1], &g.lines[k-1]
			l.power = resize(l.power, len(middle))
			vec.Blend(l.power, resampled(&g.below, g.smoothed[0], len(middle)), middle,
				resampled(&g.above, smoothed, len(middle)), rowSigma*rowSigma/2, 1-rowSigma*rowSigma)
		}
	}
}

// resampled returns x if it has n samples, and else x at twice or half its rate, in space.
func resampled(space *[]float32, x []float32, n int) []float32 {
	if len(x) == n {
		return x
	}
	y := resize(*space, n)
	*space = y
	if len(x) > n {
		for i := range y {
			y[i] = x[2*i]
		}
		return y
	}
	clear(y[:4])
	clear(y[n-6:])
	for i := 2; i < len(x)-3; i++ {
		y[2*i], y[2*i+1] = x[i], midpoint((*[6]float32)(x[i-2:]))
	}
	return y
}

// midpoint interpolates half way between x[2] and x[3].
func midpoint(x *[6]float32) float32 {
	return float32(150.0/256*(x[2]+x[3])) - float32(25.0/256*(x[1]+x[4])) + float32(3.0/256*(x[0]+x[5]))
}

// span returns count values of row k from sample first on, at the rate of a row that has
// n samples. They are valid until the next call.
func (g *grid) span(k, first, count, n int) []float32 {
	x := g.lines[k+1].power
	if len(x) == n {
		return x[first:][:count]
	}
	y := resize(g.spanSpace, count)
	g.spanSpace = y
	switch {
	case len(x) == 2*n:
		for i := range y {
			y[i] = x[2*(first+i)]
		}
	case 2*len(x) == n:
		for i := first & 1; i < count; i += 2 {
			y[i] = x[(first+i)>>1]
		}
		for i := 1 - first&1; i < count; i += 2 {
			y[i] = midpoint((*[6]float32)(x[(first+i)>>1-2:]))
		}
	default:
		for i := range y {
			y[i] = interpolate(x, float64(first+i)*float64(len(x))/float64(n))
		}
	}
	return y
}

func resize(x []float32, n int) []float32 {
	if cap(x) < n {
		return make([]float32, n)
	}
	return x[:n]
}
