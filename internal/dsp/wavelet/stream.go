package wavelet

import (
	"context"
	"fmt"
	"math"
	"sort"

	"github.com/eegdb/eegdb/internal/base/parallel"
	"github.com/eegdb/eegdb/internal/timeline"
)

// samplesInFlight bounds the memory of all workers together when blocks are huge, as at
// sampling rates of tens of kilohertz.
const samplesInFlight = 1 << 24

// Stream cuts each segment of signal into overlapping blocks, on a grid fixed to the
// segment's start. It calls work for each block on up to workers goroutines, and consume
// with the results in the signal's order, on the caller's goroutine. A result must not
// point into its block. Memory does not grow with the signal's length, and results do not
// depend on the number of workers.
func Stream[T any](ctx context.Context, signal timeline.Signal, bank *Bank, workers int,
	work func(*Block) (T, error), consume func(T) error,
) error {
	if err := bank.accepts(signal); err != nil {
		return err
	}
	segments, core := signal.Segments(), int64(bank.core())
	before := make([]int, len(segments)+1) // the number of blocks before each segment
	for i, s := range segments {
		before[i+1] = before[i] + int((s.Len+core-1)/core)
	}
	workers = min(workers, max(2, samplesInFlight/bank.size))
	blocks := make([]*Block, max(workers, 1))
	defer func() {
		for _, b := range blocks {
			if b != nil {
				bank.blocks.Put(b)
			}
		}
	}()
	return parallel.Ordered(ctx, before[len(segments)], workers, func(worker, job int) (result T, err error) {
		if blocks[worker] == nil {
			blocks[worker] = bank.block()
		}
		b := blocks[worker]
		b.Worker, b.SegmentIndex = worker, sort.SearchInts(before, job+1)-1
		segment, first := segments[b.SegmentIndex], int64(job-before[b.SegmentIndex])*core
		if err := b.load(signal, segment, first, int(min(core, segment.Len-first))); err != nil {
			return result, err
		}
		return work(b)
	}, consume)
}

func (b *Bank) accepts(signal timeline.Signal) error {
	if signal.Rate() != b.rate {
		return fmt.Errorf("filters made for %g Hz were given a signal sampled at %g Hz", b.rate, signal.Rate())
	}
	return nil
}

// Window returns every filter's output at its times within v, as far as v lies in segment.
// The signal around v is read too, so only the segment's own ends are mirrored. The series
// have no margins and belong to the caller. Reuse the Bank: building one costs more than this.
func (b *Bank) Window(signal timeline.Signal, segment timeline.Segment, v timeline.Interval) ([]Series, error) {
	if err := b.accepts(signal); err != nil {
		return nil, err
	}
	position := func(t float64) float64 { return min(max((t-segment.Onset)*b.rate, 0), float64(segment.Len)) }
	from, to := position(v.Onset), position(v.End)
	out := make([]Series, len(b.filters))
	for i, step := range b.steps {
		// The tolerance keeps a time that lies on the grid from being rounded past it.
		index, end := int64(math.Ceil(from/step-1e-6)), int64(math.Ceil(to/step-1e-6))
		n := int(max(0, end-index))
		values := make([]float32, 2*n)
		out[i] = Series{
			Re: values[:n:n], Im: values[n:], Rate: b.Rate(i),
			Onset: segment.Onset + float64(index)/b.Rate(i), Index: index, Hi: n,
		}
	}
	block := b.block()
	defer b.blocks.Put(block)
	scratch, end := &block.outputs[0], int64(math.Ceil(to))
	for first := int64(from) / int64(b.align) * int64(b.align); first < end; first += int64(b.core()) {
		if err := block.load(signal, segment, first, int(min(int64(b.core()), end-first))); err != nil {
			return nil, err
		}
		for i, whole := range out {
			block.Into(scratch, i)
			part := scratch.Core()
			lo := max(part.Index, whole.Index)
			if lo < min(part.Index+int64(part.Hi), whole.Index+int64(whole.Hi)) {
				copy(whole.Re[lo-whole.Index:], part.Re[lo-part.Index:])
				copy(whole.Im[lo-whole.Index:], part.Im[lo-part.Index:])
			}
		}
	}
	return out, nil
}

// Transform returns every filter's output for the samples x, whose first is at time 0.
func (b *Bank) Transform(x []float32) []Series {
	signal := timeline.Samples{Values: x, RateHz: b.rate}
	out, err := b.Window(signal, signal.Segments()[0], timeline.Interval{End: math.Inf(1)})
	if err != nil {
		panic(err) // reading from memory cannot fail
	}
	return out
}
