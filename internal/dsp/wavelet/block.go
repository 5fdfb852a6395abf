package wavelet

import (
	"math"

	"github.com/eegdb/eegdb/internal/dsp/fft"
	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/timeline"
)

// Block is a stretch of one segment, its core, with a margin on each side. The cores of a
// segment's blocks tile it. Past the segment's ends the signal is mirrored, and missing
// samples are bridged by straight lines. A Block and all it returns are valid only until
// the function that was given it returns.
type Block struct {
	// Worker numbers the goroutine, from 0, so that callers can keep scratch space.
	Worker int
	// Segment holds the block; SegmentIndex is its place among the signal's segments.
	Segment      timeline.Segment
	SegmentIndex int
	// First is the core's first sample, counted from the segment's start; Len is its length.
	First int64
	Len   int
	// Samples are the input, margins included: Samples[Margin] is the core's first.
	Samples []float32
	Margin  int
	// Missing lists the stretches, margins included, whose samples were NaN or infinite.
	Missing []timeline.Interval

	bank      *Bank
	responses []response
	fft       fft.FFT
	centred   []float32
	mean      float32
	re, im    []float32 // the spectrum of centred; empty until a filter needs it
	outputs   []Series
}

// Series is a filter's output at regular times.
type Series struct {
	Re, Im []float32
	// Rate is in hertz, and Onset is the time of Re[0] in the recording.
	Rate, Onset float64
	// Index is the number of Re[0] among the segment's outputs; negative in a first margin.
	Index int64
	// Re[Lo:Hi] is the core. Beyond it, only Options.Context seconds are valid.
	Lo, Hi int
}

// Time returns the time of sample i in the recording.
func (s Series) Time(i int) float64 { return s.Onset + float64(i)/s.Rate }

// Core returns the series without its margins.
func (s Series) Core() Series {
	return Series{
		Re: s.Re[s.Lo:s.Hi], Im: s.Im[s.Lo:s.Hi], Rate: s.Rate,
		Onset: s.Time(s.Lo), Index: s.Index + int64(s.Lo), Hi: s.Hi - s.Lo,
	}
}

// Power returns the squared modulus of every sample, in dst if it is large enough.
func (s Series) Power(dst []float32) []float32 {
	dst = vec.Resized(dst, len(s.Re))
	vec.Power(dst, s.Re, s.Im, 1)
	return dst
}

// AddPower adds weight times the squared modulus of every sample to sum.
func (s Series) AddPower(sum []float32, weight float32) {
	vec.AddPower(sum[:len(s.Re)], s.Re, s.Im, weight)
}

// Interval returns the time that the core covers.
func (b *Block) Interval() timeline.Interval {
	return timeline.Interval{Onset: b.time(b.Margin), End: b.time(b.Margin + b.Len)}
}

// time returns the time of Samples[i].
func (b *Block) time(i int) float64 {
	return b.Segment.Onset + float64(b.First+int64(i-b.Margin))/b.bank.rate
}

// Series computes the output of one filter, in space that the block keeps for that filter.
func (b *Block) Series(filter int) Series {
	b.Into(&b.outputs[filter], filter)
	return b.outputs[filter]
}

// Into computes the output of one filter in s, reusing its space. Passing many filters
// through one Series stays in the processor's cache, and so is faster than Block.Series.
func (b *Block) Into(s *Series, filter int) {
	if len(b.re) == 0 {
		b.transform()
	}
	step, r := b.bank.steps[filter], b.responses[filter]
	n := int(float64(len(b.Samples)) / step)
	*s = Series{
		Re: vec.Resized(s.Re, n), Im: vec.Resized(s.Im, n), Rate: b.bank.Rate(filter), Onset: b.time(0),
		Index: int64(float64(b.First-int64(b.Margin)) / step),
		Lo:    int(float64(b.Margin) / step), Hi: int(math.Ceil(float64(b.Margin+b.Len) / step)),
	}
	clear(s.Re)
	clear(s.Im)
	s.Re[0] = r.dc * (b.mean + b.re[0]/float32(len(b.Samples)))
	// Keeping every step-th sample of a signal folds its spectrum onto n bins.
	for bin, gains := r.first, r.gains; len(gains) > 0; {
		at := bin % n
		count := min(len(gains), n-at)
		vec.AddProduct(s.Re[at:at+count], gains, b.re[bin:])
		vec.AddProduct(s.Im[at:at+count], gains, b.im[bin:])
		bin, gains = bin+count, gains[count:]
	}
	b.fft.Inverse(s.Re, s.Im)
}

// Variance returns the mean square of the samples about their rough mean. The outputs'
// rounding errors are about 1e-7 of its root.
func (b *Block) Variance() float64 {
	if len(b.re) == 0 {
		b.transform()
	}
	return vec.SumSquares(b.centred) / float64(len(b.centred))
}

// transform takes the spectrum, without the mean: a large offset would use up the precision.
func (b *Block) transform() {
	const stride = 61 // a rough mean will do
	var sum, count float64
	for i := 0; i < len(b.Samples); i += stride {
		sum, count = sum+float64(b.Samples[i]), count+1
	}
	b.mean = float32(sum / count)
	b.centred = vec.Resized(b.centred, len(b.Samples))
	vec.Shift(b.centred, b.Samples, -b.mean)
	bins := 1
	for _, r := range b.responses {
		bins = max(bins, r.first+len(r.gains))
	}
	half := len(b.Samples) / 2
	b.re, b.im = vec.Resized(b.re, half)[:min(bins, half)], vec.Resized(b.im, half)[:min(bins, half)]
	b.fft.Real(b.re, b.im, b.centred)
}
