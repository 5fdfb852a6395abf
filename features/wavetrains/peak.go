package wavetrains

import (
	"math"
	"math/cmplx"
)

// point is a place on the grid: sample i of row k.
type point struct{ k, i int }

// peak is a local maximum of the interpolated spectrogram.
type peak struct {
	// row and sample are fractional; sample counts at the rate of the row climbed from.
	row, sample float64
	power       float64
}

// isCrest reports whether no neighbour of p in the rows beside its own, of n samples, is higher.
func (g *grid) isCrest(p point, n int) bool {
	value := g.row(p.k).power[p.i]
	for k := p.k - 1; k <= p.k+1; k += 2 {
		if x := g.span(k, p.i-1, 3, n); x[0] > value || x[1] > value || x[2] > value {
			return false
		}
	}
	return true
}

// patch is the spectrogram near a point: for each power of the offset in samples, a
// polynomial in the offset in rows.
type patch [5]quartic

func (g *grid) patchAt(patch *patch, p point, n int) {
	var rows [5]quartic
	for j := range rows {
		x := (*[5]float32)(g.span(p.k+j-2, p.i-2, 5, n))
		rows[j].through(float64(x[0]), float64(x[1]), float64(x[2]), float64(x[3]), float64(x[4]))
	}
	for i := range patch {
		patch[i].through(rows[0][i], rows[1][i], rows[2][i], rows[3][i], rows[4][i])
	}
}

// maxMoves bounds how far a peak may lie from its crest on the grid, as on a slanting ridge.
const maxMoves = 8

// climb finds the peak near p by Newton's method, moving to another point's patch
// whenever that is clearly nearer.
func (g *grid) climb(p point, n int) (peak, bool) {
	var patch patch
	g.patchAt(&patch, p, n)
	var x, y float64 // offsets from p, in samples and in rows
	for step, moves := 0, 0; step < 30; step++ {
		var level, rise, bend quartic
		for i := range patch {
			level[i], rise[i], bend[i] = patch[i].at(y), patch[i].slope(y), patch[i].curvature(y)
		}
		gx, gy := level.slope(x), rise.at(x)
		xx, xy, yy := level.curvature(x), rise.slope(x), bend.at(x)
		concave := xx < 0 && xx*yy > xy*xy
		if !concave {
			// Shifting the curvature below zero keeps the step uphill.
			shift := (xx+yy)/2 + math.Hypot((xx-yy)/2, xy) + 1e-3*level[0]
			xx, yy = xx-shift, yy-shift
		}
		inverse := 1 / (xx*yy - xy*xy)
		dx, dy := (xy*gy-yy*gx)*inverse, (xy*gx-xx*gy)*inverse
		size := math.Abs(dx) + math.Abs(dy)
		switch {
		case concave && size < 0.02: // the error left is about the square of this
			return peak{float64(p.k) + y + dy, float64(p.i) + x + dx, level.at(x) + (gx*dx+gy*dy)/2}, true
		case size > 0.75:
			dx, dy = dx*0.75/size, dy*0.75/size
		case math.IsNaN(size):
			return peak{}, false
		}
		if x, y = x+dx, y+dy; math.Abs(x) > 0.7 || math.Abs(y) > 0.7 {
			di, dk := math.Round(x), math.Round(y)
			p, x, y = point{p.k + int(dk), p.i + int(di)}, x-di, y-dk
			if moves++; moves > maxMoves || p.k < 2 || p.k >= g.rows-2 {
				break
			}
			g.patchAt(&patch, p, n)
		}
	}
	return peak{}, false
}

// phase returns the angle of the wavelet transform at a row and a time in seconds from
// the grid's start. With the carrier taken out it varies slowly, so parabolas interpolate it.
func (g *grid) phase(row, seconds, hz float64) float64 {
	parabola := func(x float64) [3]float64 { return [3]float64{x * (x - 1) / 2, 1 - x*x, x * (x + 1) / 2} }
	var sum complex128
	var taps [3]complex128
	var rate float64
	var i int
	k := nearest(row)
	for j, weight := range parabola(row - float64(k)) {
		l := g.row(k + j - 1)
		if l.Rate != rate {
			rate, i = l.Rate, nearest(seconds*l.Rate)
			offset, turn := seconds*rate-float64(i), 2*math.Pi*hz/rate
			w, middle, step := parabola(offset), cmplx.Rect(1, turn*offset), cmplx.Rect(1, turn)
			taps = [3]complex128{scaled(middle*step, w[0]), scaled(middle, w[1]), scaled(middle*cmplx.Conj(step), w[2])}
		}
		var z complex128
		for m, tap := range taps {
			z += tap * complex(float64(l.Re[i+m-1]), float64(l.Im[i+m-1]))
		}
		sum += scaled(z, weight)
	}
	return cmplx.Phase(sum)
}

func scaled(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }
