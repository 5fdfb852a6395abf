package wavetrains

import (
	"cmp"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
	"github.com/eegdb/eegdb/internal/timeline"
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
	g.peaks = g.peaks[:0]
	start := g.planes[0].band.Onset
	for i := range g.planes {
		g.planes[i].findPeaks(core.Onset-start, core.End-start, floor)
	}
	g.sortPeaks()
	var found []Row
	for i := range g.peaks {
		p := &g.peaks[i]
		if !p.isTrain || g.isOutdone(i) || !covers(clean, features.Interval{Onset: start + p.start, End: start + p.end}) {
			continue
		}
		if found == nil {
			found = make([]Row, 0, len(g.peaks)-i)
		}
		hz, duration := g.hzAt(p.row), p.end-p.start
		found = append(found, Row{
			Time: start + p.seconds, Frequency: float32(hz), Power: float32(p.power),
			Duration: float32(duration), Periods: float32(duration * hz), Bandwidth: float32(g.hzAt(p.high) - g.hzAt(p.low)),
			Phase: p.phase,
		})
	}
	return found
}

// findPeaks adds the peaks that may be trains from one time to another, and those that may lie in their boxes.
func (p *plane) findPeaks(fromS, toS, floor float64) {
	if p.first >= p.end {
		return
	}
	p.cut.p = p
	reach := longestFlank(max(p.row(p.first).hz/2, p.MinHz))
	const edge = 2*maxMoves + 3
	lo, hi := max(int((fromS-reach)*p.rate), edge), min(int((toS+reach)*p.rate), p.n-edge)
	for from := lo; from < hi; from += tileLen {
		count := min(tileLen, hi-from) + 2
		p.loadTile(from, from+count-2)
		for k := p.first; k < p.end; k++ {
			rows, stride := p.window(k-1, 3, from-1, count)
			x, least := rows[stride:][:count], float32(floor*density(p.row(k).hz))
			p.indexes = vec.Crests(p.indexes[:0], x, rows, rows[2*stride:])
			for _, i := range p.indexes {
				if x[i] >= least {
					p.addPeak(point{k, from - 1 + i}, fromS, toS)
				}
			}
		}
	}
	p.to = 0 // the next plane takes over the tile's space
}

// addPeak climbs from a crest, and applies the definition of a train to the peak if that is in range.
func (p *plane) addPeak(crest point, fromS, toS float64) {
	row, sample, power, ok := p.climb(crest)
	if !ok {
		return
	}
	p.peaks = append(p.peaks, peak{})
	top, hz := &p.peaks[len(p.peaks)-1], p.hzAt(row)
	top.seconds, top.row, top.power = sample*p.period, row, power
	if hz < p.MinHz || hz > p.MaxHz || (fromS-top.seconds)*hz > overlap || (top.seconds-toS)*hz > overlap {
		return
	}
	c := &p.cut
	b, ok := c.boxAround(row, sample, power, int(longestFlank(hz)*p.rate))
	if ok && (b.end-b.start)*hz >= p.MinPeriods*p.rate && !c.borderExceeds(b, row, sample, power) {
		top.isTrain, top.start, top.end, top.low, top.high = true, b.start*p.period, b.end*p.period, b.low, b.high
		// π itself rounds to a float32 above π.
		top.phase = float32(p.phase(row, sample, hz) * (1 - 1e-6))
	}
}

// sortPeaks puts the peaks in order of time. They are spread evenly, so dealing them into as many buckets leaves little to do.
func (g *grid) sortPeaks() {
	n := len(g.peaks)
	perSecond := float64(n) * g.planes[0].rate / float64(g.planes[0].n)
	bucket := func(p *peak) int { return min(int(p.seconds*perSecond), n-1) }
	g.buckets, g.spare = vec.Resized(g.buckets, n+1), vec.Resized(g.spare, n)
	clear(g.buckets)
	for i := range g.peaks {
		g.buckets[bucket(&g.peaks[i])+1]++
	}
	for i := range n {
		g.buckets[i+1] += g.buckets[i]
	}
	for i := range g.peaks {
		next := &g.buckets[bucket(&g.peaks[i])]
		g.spare[*next] = g.peaks[i]
		*next++
	}
	g.peaks, g.spare = g.spare, g.peaks
	for i := 1; i < n; i++ {
		for j := i; j > 0 && g.peaks[j].seconds < g.peaks[j-1].seconds; j-- {
			g.peaks[j], g.peaks[j-1] = g.peaks[j-1], g.peaks[j]
		}
	}
}

// isOutdone reports whether a higher peak lies in the box of the sorted peaks' i-th.
func (g *grid) isOutdone(i int) bool {
	top, higher := &g.peaks[i], 0
	outdoes := func(p *peak) int {
		return count(p.power > top.power) & count(p.row >= top.low) & count(p.row <= top.high)
	}
	for j := i - 1; j >= 0 && g.peaks[j].seconds >= top.start; j-- {
		higher |= outdoes(&g.peaks[j])
	}
	for j := i + 1; j < len(g.peaks) && g.peaks[j].seconds <= top.end; j++ {
		higher |= outdoes(&g.peaks[j])
	}
	return higher != 0
}

func covers(set []features.Interval, v features.Interval) bool {
	i, _ := slices.BinarySearchFunc(set, v.End, func(s features.Interval, end float64) int { return cmp.Compare(s.End, end) })
	return i < len(set) && set[i].Onset <= v.Onset
}

// count turns a comparison into a number, which costs less than a branch that noise decides.
func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
