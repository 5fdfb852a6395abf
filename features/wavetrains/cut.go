package wavetrains

import (
	"math"

	"github.com/eegdb/eegdb/internal/dsp/vec"
)

// cut is a straight section of the interpolated spectrogram, along time or along frequency.
type cut struct {
	p         *plane
	alongTime bool
	// position is the row of a cut along time, and the sample of one along frequency.
	position float64
	// values holds count of them from index first on; they are computed a few at a time.
	first  int
	count  uint
	values [vec.MixLen]float32
}

const alongTime, alongFrequency = true, false

// aim points the cut along a line and computes its values around index i.
func (c *cut) aim(alongTime bool, position float64, i int) {
	c.alongTime, c.position = alongTime, position
	c.fill(i)
}

func (c *cut) fill(middle int) {
	var w weights
	if c.alongTime {
		k := min(max(nearest(c.position), 2), c.p.rows-3)
		w.set(c.position - float64(k))
		c.first, c.count = min(max(middle-len(c.values)/2, 0), c.p.n-len(c.values)), uint(len(c.values))
		x, stride := c.p.window(k-2, len(w), c.first, len(c.values))
		vec.Mix(&c.values, x, stride, (*[5]float32)(&w))
		return
	}
	const rows = 9
	i := nearest(c.position)
	w.set(c.position - float64(i))
	c.first, c.count = middle-rows/2, rows
	if middle >= c.p.low && middle < c.p.high && c.p.high-c.p.low >= rows {
		c.first = min(max(c.first, c.p.low), c.p.high-rows)
	}
	x, stride := c.p.window(c.first, rows, i-2, len(w))
	for j := range rows {
		c.values[j] = w.dot(x[j*stride:])
	}
}

// at returns the cut's value at a sample, or at a row.
func (c *cut) at(i int) float64 {
	if uint(i-c.first) >= c.count {
		c.fill(i)
	}
	return float64(c.values[i-c.first])
}

// between returns the cut's value at a fractional position.
func (c *cut) between(position float64) float64 {
	var q quartic
	i := nearest(position)
	q.through(c.at(i-2), c.at(i-1), c.at(i), c.at(i+1), c.at(i+2))
	return q.at(position - float64(i))
}

// flank follows the cut from a peak at start, in the direction +1 or −1, and returns where
// it falls to widthLevel of the peak. It fails if it first meets a higher value or passes limit.
func (c *cut) flank(start, top float64, direction, limit int) (float64, bool) {
	level, i := top*widthLevel, nearest(start)
	// The values one before i, at i, and one and two after it.
	before, here, next, after := c.at(i-direction), c.at(i), c.at(i+direction), 0.0
	for ; (limit-i)*direction > 0; i, before, here, next = i+direction, here, next, after {
		after = c.at(i + 2*direction)
		if next <= level {
			return float64(i) + float64(direction)*crossing(before, here, next, after, level), true
		}
		if (next > here) == (after > next) {
			continue
		}
		// The cut turns between samples, and may pass the peak or the level there.
		switch extreme, offset := vertex(here, next, after); {
		case extreme <= level:
			offset -= math.Sqrt((level - extreme) * 2 / (here + after - 2*next))
			return float64(i) + float64(direction)*(1+offset), true
		case extreme > top && math.Abs(float64(i+direction)-start) > 1:
			return 0, false
		}
	}
	return 0, false
}

// crossing returns where, from 0 to 1, the cubic through values at −1 to 2 falls to level.
func crossing(a, b, c, d, level float64) float64 {
	if b <= level {
		return 0
	}
	x := (b - level) / (b - c)
	square, cube := (a+c)/2-b, (d-a)*(1.0/6)+(b-c)/2
	linear := c - b - square - cube
	if slope := linear + x*(2*square+3*x*cube); slope < 0 {
		x -= (b - level + x*(linear+x*(square+x*cube))) / slope
	}
	return min(max(x, 0), 1)
}

// exceeds reports whether the cut has a local maximum above top between two positions.
func (c *cut) exceeds(from, to, top float64) bool {
	i := nearest(from)
	for before, here := c.at(i-1), c.at(i); i <= nearest(to); i++ {
		next := c.at(i + 1)
		if here >= before && here >= next {
			if value, offset := vertex(before, here, next); value > top && from <= float64(i)+offset && float64(i)+offset <= to {
				return true
			}
		}
		before, here = here, next
	}
	return false
}
