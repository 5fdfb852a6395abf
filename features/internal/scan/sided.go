package scan

import (
	"math"
	"slices"
)

// Sided returns a level for each cell: the greater of the q-quantiles of the width cells before it
// and of the width cells after it. Where sleep meets waking it is thus that of the louder side,
// however long the other lasts. Missing cells are passed over, and stay Missing.
func Sided(cells []float32, width int, q float64) []float32 {
	known := slices.DeleteFunc(slices.Clone(cells), isMissing)
	levels := slices.Repeat([]float32{Missing}, len(cells))
	if len(known) == 0 {
		return levels
	}
	width = min(width, len(known))
	windows, k := runningQuantile(known, width, q), 0
	for i, v := range cells {
		if !isMissing(v) {
			levels[i] = max(windows[max(k-width, 0)], windows[min(k+1, len(windows)-1)])
			k++
		}
	}
	return levels
}

func isMissing(v float32) bool { return math.IsNaN(float64(v)) }

// runningQuantile returns the q-quantile of x[i:i+width] for each i at which that fits.
func runningQuantile(x []float32, width int, q float64) []float32 {
	sorted := slices.Sorted(slices.Values(x[:width]))
	rank := q * float64(width-1)
	lo, hi, part := int(rank), int(math.Ceil(rank)), float32(rank-math.Floor(rank))
	out := make([]float32, len(x)-width+1)
	for i := range out {
		out[i] = sorted[lo] + part*(sorted[hi]-sorted[lo])
		if i+width == len(x) {
			break
		}
		at, next := slices.Index(sorted, x[i]), x[i+width]
		for ; at > 0 && sorted[at-1] > next; at-- {
			sorted[at] = sorted[at-1]
		}
		for ; at+1 < width && sorted[at+1] < next; at++ {
			sorted[at] = sorted[at+1]
		}
		sorted[at] = next
	}
	return out
}
