package wavetrains

import (
	"cmp"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/timeline"
	"github.com/eegdb/eegdb/internal/vec"
	"github.com/eegdb/eegdb/internal/wavelet"
)

// roundingFloor is the share of a block's variance below which |W|² is rounding error.
const roundingFloor = 1e-11

// trains returns the wave trains that peak in the block's core and lie wholly within the
// clean time, in order of time.
func (g *grid) trains(b *wavelet.Block, clean []features.Interval) []Row {
	core := b.Interval()
	clean = timeline.Subtract(timeline.Overlapping(clean, features.Interval{Onset: core.Onset - 1, End: core.End + 1}), b.Missing)
	floor := roundingFloor * b.Variance()
	if len(clean) == 0 || floor == 0 {
		return nil
	}
	g.compute(b)
	g.found = g.found[:0]
	lowest := g.row(guardRows - 1)
	for from := lowest.Lo - maxMoves; from < lowest.Hi+maxMoves; from += tile {
		for _, crest := range g.crestsIn(from, min(from+tile, lowest.Hi+maxMoves), floor) {
			if row, extent, ok := g.measure(crest, core); ok && covers(clean, extent) {
				g.found = append(g.found, row)
			}
		}
	}
	slices.SortFunc(g.found, func(a, b Row) int { return cmp.Compare(a.Time, b.Time) })
	return slices.Clone(g.found)
}

// tile is the number of the lowest row's samples that are searched at a time: few enough
// for that stretch of every row to stay in the cache while its peaks are measured.
const tile = 16

// crestsIn returns the grid's local maxima between two samples of the lowest row searched.
func (g *grid) crestsIn(from, to int, floor float64) []point {
	g.crests = g.crests[:0]
	// A peak is seldom more than a row from its crest.
	for k := guardRows - 1; k <= g.rows-guardRows; k++ {
		l := g.row(k)
		n, least := len(l.power), float32(floor*density(l.hz))
		finer := n / len(g.row(guardRows-1).power)
		first, end := max(from*finer, l.Lo-maxMoves)-1, min(to*finer, l.Hi+maxMoves)+1
		if first >= end {
			continue
		}
		neighbour := func(k int) []float32 {
			if other := g.row(k).power; len(other) == n {
				return other[first:end]
			}
			return l.power[first:end] // left to isCrest
		}
		g.indexes = vec.Crests(g.indexes[:0], l.power[first:end], neighbour(k-1), neighbour(k+1))
		for _, i := range g.indexes {
			if crest := (point{k, first + i}); l.power[crest.i] >= least && g.isCrest(crest, n) {
				g.crests = append(g.crests, crest)
			}
		}
	}
	return g.crests
}

func covers(set []features.Interval, v features.Interval) bool {
	i, _ := slices.BinarySearchFunc(set, v.End, func(s features.Interval, end float64) int { return cmp.Compare(s.End, end) })
	return i < len(set) && set[i].Onset <= v.Onset
}

// box is the rectangle within which a peak stays above widthLevel along both axes.
type box struct {
	start, end float64 // samples
	low, high  float64 // rows
}

// measure applies the definition to the peak at a crest. It returns the train and the
// time that it takes up, if there is one, it peaks in core, and its frequency is in range.
func (g *grid) measure(crest point, core features.Interval) (row Row, extent features.Interval, ok bool) {
	l := g.row(crest.k)
	n := len(l.power)
	top, ok := g.climb(crest, n)
	if !ok {
		return row, extent, false
	}
	hz, seconds := g.hz(top.row), top.sample/l.Rate
	if time := l.Onset + seconds; hz < g.MinHz || hz > g.MaxHz || time < core.Onset-overlap/hz || time > core.End+overlap/hz {
		return row, extent, false
	}
	b, ok := g.boxAround(top, n, int(longestFlank(hz)*l.Rate))
	duration := (b.end - b.start) / l.Rate
	if !ok || duration*hz < g.MinPeriods || !g.isHighest(top, crest, b, n) {
		return row, extent, false
	}
	return Row{
		Time: l.Onset + seconds, Frequency: float32(hz), Power: float32(top.power),
		Duration: float32(duration), Periods: float32(duration * hz),
		Bandwidth: float32(g.hz(b.high) - g.hz(b.low)),
		// π itself rounds to a float32 above π.
		Phase: float32(g.phase(top.row, seconds, hz) * (1 - 1e-7)),
	}, features.Interval{Onset: l.Onset + b.start/l.Rate, End: l.Onset + b.end/l.Rate}, true
}

// boxAround follows the peak's four flanks; those in time may be reach samples long.
func (g *grid) boxAround(top peak, n, reach int) (b box, ok bool) {
	c, i := cut{g: g, n: n}, nearest(top.sample)
	c.aim(alongFrequency, top.sample, nearest(top.row))
	if b.low, ok = c.flank(top.row, top.power, -1, 0); !ok {
		return b, false
	}
	if b.high, ok = c.flank(top.row, top.power, +1, g.rows-1); !ok {
		return b, false
	}
	c.aim(alongTime, top.row, i)
	if b.start, ok = c.flank(top.sample, top.power, -1, i-reach); !ok {
		return b, false
	}
	b.end, ok = c.flank(top.sample, top.power, +1, i+reach)
	return b, ok
}

// nearly is a share of a peak that some grid point around it always reaches.
const nearly = 0.9

// isHighest reports whether no point in the box is higher than top. A higher one is either
// another peak, or on the box's border; the grid points around the box show when to look.
func (g *grid) isHighest(top peak, crest point, b box, n int) bool {
	first := point{int(b.low), int(b.start)}
	last := point{min(int(b.high)+1, g.rows-1), int(b.end) + 1}
	suspect, borderIsHigh := float32(nearly*top.power), false
	for k := first.k; k <= last.k; k++ {
		x := g.span(k, first.i, last.i-first.i+1, n)
		var high int
		for _, v := range x {
			high += count(v >= suspect)
		}
		if high == 0 {
			continue
		}
		borderIsHigh = borderIsHigh || k == first.k || k == last.k || x[0] >= suspect || x[len(x)-1] >= suspect
		if k >= 2 && k < g.rows-2 && g.hasHigherPeak(k, crest, top, b, n) {
			return false
		}
	}
	if !borderIsHigh {
		return true
	}
	c := cut{g: g, n: n}
	for _, row := range [2]float64{b.low, b.high} {
		if c.aim(alongTime, row, nearest(top.sample)); max(c.between(b.start), c.between(b.end)) > top.power || c.exceeds(b.start, b.end, top.power) {
			return false
		}
	}
	for _, sample := range [2]float64{b.start, b.end} {
		if c.aim(alongFrequency, sample, nearest(top.row)); c.exceeds(b.low, b.high, top.power) {
			return false
		}
	}
	return true
}

// hasHigherPeak reports whether row k has another crest whose peak is in the box and above top.
func (g *grid) hasHigherPeak(k int, crest point, top peak, b box, n int) bool {
	x := g.row(k).power
	scale := float64(len(x)) / float64(n)
	// Most rows crest under top's own slope, and the next row towards it shows that at once.
	inner := g.row(k + cmp.Compare(crest.k, k)).power
	if len(inner) != len(x) {
		inner = x
	}
	for i := int(b.start * scale); i <= int(b.end*scale)+1; i++ {
		p := point{k, i}
		if v := x[i]; count(v > x[i-1])&count(v >= x[i+1])&count(v >= inner[i])&count(p != crest) == 0 || !g.isCrest(p, len(x)) {
			continue
		}
		other, ok := g.climb(p, len(x))
		sample := other.sample / scale
		if ok && other.power > top.power && b.start <= sample && sample <= b.end && b.low <= other.row && other.row <= b.high {
			return true
		}
	}
	return false
}

// count turns a comparison into a number, which costs less than a branch that noise decides.
func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
