package wavetrains

import "math"

// point is a place on the grid: sample i of row k.
type point struct{ k, i int }

// peak is a local maximum of the interpolated spectrogram.
type peak struct {
	// seconds count from the grid's start, and row is fractional.
	seconds, row, power float64
	// box is in seconds too. It is set if the peak is a train, unless a higher one lies in it.
	box
	isTrain bool
	phase   float32
}

// patch is the spectrogram near a point: for each power of the offset in samples, a
// polynomial in the offset in rows.
type patch [5]quartic

func (g *plane) patchAt(patch *patch, p point) {
	var rows [5]quartic
	values, stride := g.window(p.k-2, len(rows), p.i-2, 5)
	for j := range rows {
		x := (*[5]float32)(values[j*stride:])
		rows[j].through(float64(x[0]), float64(x[1]), float64(x[2]), float64(x[3]), float64(x[4]))
	}
	for i := range patch {
		patch[i].through(rows[0][i], rows[1][i], rows[2][i], rows[3][i], rows[4][i])
	}
}

// at returns the patch's value, and its first and second derivatives.
func (p *patch) at(x, y float64) (value, gx, gy, xx, xy, yy float64) {
	// Horner's rule in x, over the polynomials in y.
	value, gy, yy = p[4].at(y), p[4].slope(y), p[4].curvature(y)
	for i := 3; i >= 0; i-- {
		q := &p[i]
		xx, gx, value = xx*x+2*gx, gx*x+value, value*x+q.at(y)
		xy, gy = xy*x+gy, gy*x+q.slope(y)
		yy = yy*x + q.curvature(y)
	}
	return value, gx, gy, xx, xy, yy
}

// maxMoves bounds how far a peak may lie from its crest on the grid, as on a slanting ridge.
const maxMoves = 8

// climb finds the peak near p by Newton's method, moving to another point's patch
// whenever that is clearly nearer. It returns the peak's fractional row and sample.
func (g *plane) climb(p point) (row, sample, power float64, ok bool) {
	var patch patch
	g.patchAt(&patch, p)
	var x, y float64 // offsets from p, in samples and in rows
	for step, moves := 0, 0; step < 30; step++ {
		level, gx, gy, xx, xy, yy := patch[0][0], patch[1][0], patch[0][1], 2*patch[2][0], patch[1][1], 2*patch[0][2]
		if step > 0 {
			level, gx, gy, xx, xy, yy = patch.at(x, y)
		}
		concave := xx < 0 && xx*yy > xy*xy
		if !concave {
			// Shifting the curvature below zero keeps the step uphill.
			shift := (xx+yy)/2 + math.Hypot((xx-yy)/2, xy) + 1e-3*level
			xx, yy = xx-shift, yy-shift
		}
		inverse := 1 / (xx*yy - xy*xy)
		dx, dy := (xy*gy-yy*gx)*inverse, (xy*gx-xx*gy)*inverse
		size := math.Abs(dx) + math.Abs(dy)
		switch {
		case concave && size < 0.02: // the error left is about the square of this
			return float64(p.k) + y + dy, float64(p.i) + x + dx, level + (gx*dx+gy*dy)/2, true
		case size > 0.75:
			dx, dy = dx*0.75/size, dy*0.75/size
		case math.IsNaN(size):
			return 0, 0, 0, false
		}
		if x, y = x+dx, y+dy; math.Abs(x) > 0.7 || math.Abs(y) > 0.7 {
			di, dk := math.Round(x), math.Round(y)
			p, x, y = point{p.k + int(dk), p.i + int(di)}, x-di, y-dk
			if moves++; moves > maxMoves || p.k < 2 || p.k >= g.rows-2 {
				break
			}
			g.patchAt(&patch, p)
		}
	}
	return 0, 0, 0, false
}
