package wavetrains

import "github.com/eegdb/eegdb/features/internal/scan"

// box is the rectangle within which a peak stays above widthLevel along both axes.
type box struct {
	start, end float64 // samples
	low, high  float64 // rows
}

// boxAround follows a peak's four flanks; those in time may be reach samples long.
func (c *cut) boxAround(row, sample, power float64, reach int) (b box, ok bool) {
	c.aim(alongFrequency, sample, nearest(row))
	if b.low, ok = c.flank(row, power, -1, 0); !ok {
		return b, false
	}
	if b.high, ok = c.flank(row, power, +1, c.p.rows-1); !ok {
		return b, false
	}
	i := nearest(sample)
	c.aim(alongTime, row, i)
	if b.start, ok = c.flank(sample, power, -1, i-reach); !ok {
		return b, false
	}
	b.end, ok = c.flank(sample, power, +1, i+reach)
	return b, ok
}

// nearly is a share of a peak that some grid point around it always reaches.
const nearly = 0.9

// borderExceeds reports whether a point on a box's border is higher than its peak. The grid
// points around the box show whether to look.
func (c *cut) borderExceeds(b box, row, sample, power float64) bool {
	k, i := int(b.low), int(b.start)
	rows, samples := min(int(b.high)+1, c.p.rows-1)-k+1, int(b.end)+2-i
	x, stride := c.p.window(k, rows, i, samples)
	// Keys compare without a branch.
	var below, above, before, after int32
	lowest, highest := x[:samples], x[(rows-1)*stride:][:samples]
	for j, v := range lowest {
		below, above = max(below, scan.Key(v)), max(above, scan.Key(highest[j]))
	}
	for j := range rows {
		before, after = max(before, scan.Key(x[j*stride])), max(after, scan.Key(x[j*stride+samples-1]))
	}
	if max(below, above, before, after) < scan.Key(float32(nearly*power)) {
		return false
	}
	for _, edge := range [2]float64{b.low, b.high} {
		if c.aim(alongTime, edge, nearest(sample)); max(c.between(b.start), c.between(b.end)) > power || c.exceeds(b.start, b.end, power) {
			return true
		}
	}
	for _, edge := range [2]float64{b.start, b.end} {
		if c.aim(alongFrequency, edge, nearest(row)); c.exceeds(b.low, b.high, power) {
			return true
		}
	}
	return false
}
