package artifacts

import (
	"maps"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
	"github.com/eegdb/eegdb/internal/timeline"
)

const (
	// shortestRun is the least number of equal samples that hints at a fill value.
	shortestRun = 3
	// A fill value's runs are longer in all than chance makes them, and dominance times longer than any
	// other value's. A coarse recorder holds many values about as often.
	chanceSamples, dominance = 4, 5
)

// findDropouts returns the runs of one value with which a recorder has filled lost packets. Those
// that are long enough to be stuck are known already.
func (m *meter) findDropouts(b *wavelet.Block, stuck []features.Interval) (dropouts []features.Interval) {
	x, time := recorded(b, m.channel.Rate())
	held, count := map[float32]int{}, map[float32]int{}
	eachRun(x, func(lo, hi int) {
		if hi-lo < m.stuck && len(timeline.Overlapping(b.Missing, features.Interval{Onset: time(lo), End: time(hi)})) == 0 {
			held[x[lo]] += hi - lo - (shortestRun - 1)
			count[x[lo]]++
		}
	})
	if len(held) == 0 {
		return nil
	}
	lowest, _, highest := vec.Extent(x)
	isExtreme := func(v float32) bool { return v == lowest || v == highest }
	// Clipped spikes hold an extreme too, but the signal passes near it on its way there.
	maps.DeleteFunc(held, func(v float32, _ int) bool { return isExtreme(v) && 4*countNear(x, v, (highest-lowest)/10) >= count[v] })
	fill, ok := dominant(held)
	if !ok {
		return nil
	}
	for i := 0; i < len(x); i++ {
		lo := i
		for i < len(x) && x[i] == fill {
			i++
		}
		if i-lo >= shortestRun || i > lo && isExtreme(fill) {
			dropouts = append(dropouts, features.Interval{Onset: time(lo), End: time(i)})
		}
	}
	return timeline.Subtract(dropouts, stuck)
}

// eachRun calls use for every run x[lo:hi] of at least shortestRun equal samples.
func eachRun(x []float32, use func(lo, hi int)) {
	// Such a run holds one of these pairs.
	for i := 0; i+1 < len(x); i += 2 {
		if x[i] != x[i+1] {
			continue
		}
		lo, hi := i, i+2
		for lo > 0 && x[lo-1] == x[i] {
			lo--
		}
		for hi < len(x) && x[hi] == x[i] {
			hi++
		}
		if hi-lo >= shortestRun {
			use(lo, hi)
		}
		i = hi - 2
	}
}

// countNear counts the samples that are within reach of v, but not equal to it.
func countNear(x []float32, v, reach float32) (n int) {
	for _, w := range x {
		if w != v && w > v-reach && w < v+reach {
			n++
		}
	}
	return n
}

func dominant(held map[float32]int) (value float32, ok bool) {
	totals := append([]int{0}, slices.Sorted(maps.Values(held))...)
	for v, total := range held {
		if total >= chanceSamples+dominance*totals[len(totals)-2] {
			return v, true
		}
	}
	return 0, false
}
