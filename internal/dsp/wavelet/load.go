package wavelet

import (
	"fmt"

	"github.com/eegdb/eegdb/internal/dsp/fft"
	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/timeline"
)

// largest is the magnitude beyond which a sample counts as missing: its power would overflow.
const largest = 1e15

func (b *Bank) block() *Block {
	if block, ok := b.blocks.Get().(*Block); ok {
		return block
	}
	return &Block{bank: b, Margin: b.margin, outputs: make([]Series, len(b.filters))}
}

// load reads the block whose core is n samples of segment from first on.
func (b *Block) load(signal timeline.Signal, segment timeline.Segment, first int64, n int) error {
	size := fft.Size(n + 2*b.Margin)
	b.Segment, b.First, b.Len = segment, first, n
	b.Samples, b.responses, b.re = vec.Resized(b.Samples, size), b.bank.responsesAt(size), b.re[:0]

	start := first - int64(b.Margin)
	lo, hi := int(max(0, -start)), int(min(int64(size), segment.Len-start))
	if err := signal.ReadAt(b.Samples[lo:hi], segment.First+start+int64(lo)); err != nil {
		return fmt.Errorf("reading the signal at %.1f s: %w", b.time(lo), err)
	}
	b.bridge(lo, hi)
	mirror(b.Samples, lo, hi)
	return nil
}

// bridge replaces each run of missing values in Samples[lo:hi] by a line between its neighbours.
func (b *Block) bridge(lo, hi int) {
	x := b.Samples
	present := func(i int) bool { return x[i] >= -largest && x[i] <= largest }
	b.Missing = b.Missing[:0]
	if vec.SumSquares(x[lo:hi]) < largest*largest/2 {
		return
	}
	for i := lo; i < hi; i++ {
		if present(i) {
			continue
		}
		from := i
		for i < hi && !present(i) {
			i++
		}
		b.Missing = append(b.Missing, timeline.Interval{Onset: b.time(from), End: b.time(i)})
		var left, right float32
		switch {
		case from > lo && i < hi:
			left, right = x[from-1], x[i]
		case from > lo:
			left, right = x[from-1], x[from-1]
		case i < hi:
			left, right = x[i], x[i]
		}
		for j := from; j < i; j++ {
			x[j] = left + float32((right-left)*float32(j-from+1))/float32(i-from+1)
		}
	}
}

// mirror fills x outside [lo, hi) with reflections of what is inside, as often as needed.
func mirror(x []float32, lo, hi int) {
	period := 2 * (hi - lo)
	for i := hi; i < len(x); i++ {
		if i < lo+period {
			x[i] = x[2*hi-1-i]
		} else {
			x[i] = x[i-period]
		}
	}
	for i := lo - 1; i >= 0; i-- {
		if i >= hi-period {
			x[i] = x[2*lo-1-i]
		} else {
			x[i] = x[i+period]
		}
	}
}
