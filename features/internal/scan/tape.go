// Package scan is the ground that the event detectors share. It lays a channel's segments
// end to end on a tape of one fixed rate, so that no detector sees the recorder's own, hands
// the tape out in overlapping stretches, and follows background levels along it.
package scan

import (
	"context"
	"fmt"
	"math"
	"sort"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/base/evidence"
	"github.com/eegdb/eegdb/internal/base/parallel"
	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
	"github.com/eegdb/eegdb/internal/timeline"
)

const (
	// Rate is the tape's sampling rate in hertz.
	Rate = 100
	// LowHz and HighHz bound the band that the tape holds unchanged. It fades out below mains.
	LowHz, HighHz = 2, 40
	// ShortestS is the least clean time from which a background level can be told.
	ShortestS = 10

	// A stretch is coreS long, with marginS on each side. Both are multiples of StepS, so
	// that neighbouring stretches take their levels at the same times and from the same data.
	coreS, marginS = 3600, ReachS + 2*StepS
	// spacer is the number of samples between segments; each fades into half of it.
	spacer = 2 * Rate
)

// Span is the samples [Lo, Hi) of a stretch.
type Span struct{ Lo, Hi int }

// Tape is a channel without its gaps.
type Tape struct {
	signal   features.Signal
	segments []features.Segment
	starts   []int // where each segment starts; the last entry is the tape's length
	usable   []features.Interval
	bank     *wavelet.Bank
}

// Clean returns the time outside gaps and artefacts, or a Skip if the channel is sampled
// below leastRate or too little of it is clean.
func Clean(in features.Input, leastRate float64) ([]features.Interval, error) {
	rate := in.Channel.Rate()
	if !(rate >= leastRate) {
		return nil, features.Skip(fmt.Sprintf("sampling rate too low: %.4g Hz, and %.4g Hz is needed", rate, leastRate))
	}
	whole := timeline.Intervals(in.Channel.Segments(), rate)
	total := timeline.Total(whole)
	if total < ShortestS {
		return nil, features.Skip(fmt.Sprintf("too short: %.3g s, and %d s is needed", total, ShortestS))
	}
	clean := timeline.Subtract(whole, in.Prior["artifacts"])
	if left := timeline.Total(clean); left < ShortestS {
		return nil, features.Skip(fmt.Sprintf("flat or all artefact: %.3g s of %.0f s is clean, and %d s is needed", left, total, ShortestS))
	}
	return clean, nil
}

// Band is the filter through which a signal gets onto the tape.
func Band() wavelet.Filter {
	return wavelet.BandPass(0.6*LowHz, math.Inf(1), 0.6*LowHz).Times(wavelet.LowPass(HighHz+3.5, 6))
}

// NewTape prepares signal, of which only the time in usable may hold events or set levels.
func NewTape(signal features.Signal, usable []features.Interval) (*Tape, error) {
	t := &Tape{signal: signal, segments: signal.Segments(), starts: []int{0}, usable: usable}
	for i := range t.segments {
		t.starts = append(t.starts, t.starts[i]+t.length(i)+spacer)
	}
	band := Band()
	band.Rate = Rate
	if fraction, _ := math.Frexp(signal.Rate() / Rate); fraction != 0.5 {
		band.Rate = 3 * Rate // fine enough to interpolate
	}
	var err error
	t.bank, err = wavelet.NewBank(signal.Rate(), []wavelet.Filter{band}, wavelet.Options{})
	return t, err
}

func (t *Tape) length(segment int) int {
	return int(math.Ceil(float64(t.segments[segment].Len)*Rate/t.signal.Rate() - 1e-6))
}

// Duration returns the tape's length in seconds.
func (t *Tape) Duration() float64 { return float64(t.starts[len(t.segments)]) / Rate }

// Stretch is a part of the tape. Each instant is in the core of exactly one stretch.
type Stretch struct {
	// Worker numbers the goroutine, from 0, so that callers can keep scratch space.
	Worker  int
	Samples []float32
	Core    Span
	// Usable lists where events may lie, in order. No span crosses a gap.
	Usable []Span
	// Log is nil unless someone wants to see the detector's working.
	Log *evidence.Log

	tape  *Tape
	first int
}

// Each calls work for every stretch, on in.Workers goroutines, and consume with the results
// in order. A result must not point into its stretch.
func Each[T any](ctx context.Context, t *Tape, in features.Input, work func(*Stretch) (T, error), consume func(T) error) error {
	const core, margin = coreS * Rate, marginS * Rate
	length := t.starts[len(t.segments)] - spacer
	stretches := make([]Stretch, max(in.Workers, 1))
	jobs, done := (length+core-1)/core, 0
	return parallel.Ordered(ctx, jobs, in.Workers, func(worker, job int) (result T, err error) {
		s := &stretches[worker]
		first, end := max(job*core-margin, 0), min((job+1)*core+margin, length)
		*s = Stretch{
			Worker: worker, Samples: Zeroed(s.Samples, end-first), tape: t, first: first, Log: evidence.In(in.Shared),
			Core: Span{job*core - first, min((job+1)*core, length) - first},
		}
		if s.Log != nil && !s.Log.Wants(s.Time(float64(s.Core.Lo)), s.Time(float64(s.Core.Hi))+marginS) {
			return result, nil
		}
		if err := s.load(ctx); err != nil {
			return result, err
		}
		return work(s)
	}, func(result T) error {
		done++
		in.Progress(float64(done) / float64(jobs))
		return consume(result)
	})
}

// Zeroed returns n zeros, in x if it is large enough.
func Zeroed(x []float32, n int) []float32 {
	x = vec.Resized(x, n)
	clear(x)
	return x
}

// segmentAt returns the segment that holds sample i, or that lies nearest to it.
func (s *Stretch) segmentAt(i int) int {
	after := sort.SearchInts(s.tape.starts, s.first+i+spacer/2+1)
	return min(max(after-1, 0), len(s.tape.segments)-1)
}

// Time returns the time in the recording of a place in Samples.
func (s *Stretch) Time(i float64) float64 {
	k := s.segmentAt(int(i))
	return s.tape.segments[k].Onset + (i+float64(s.first-s.tape.starts[k]))/Rate
}

// InCore reports whether a place in Samples is this stretch's own.
func (s *Stretch) InCore(at float64) bool { return at >= float64(s.Core.Lo) && at < float64(s.Core.Hi) }

// Spans returns the samples that lie within each of a sorted, disjoint set of intervals.
func (s *Stretch) Spans(set []features.Interval) []Span {
	var spans []Span
	for k := s.segmentAt(0); k <= s.segmentAt(len(s.Samples)-1); k++ {
		segment, start := s.tape.segments[k].Interval(s.tape.signal.Rate()), s.tape.starts[k]-s.first
		for _, v := range timeline.Intersect([]features.Interval{segment}, set) {
			lo := max(start+int(math.Ceil((v.Onset-segment.Onset)*Rate-1e-6)), 0)
			hi := min(start+int(math.Floor((v.End-segment.Onset)*Rate+1e-6)), len(s.Samples))
			if lo < hi {
				spans = append(spans, Span{lo, hi})
			}
		}
	}
	return spans
}

// Interval returns the time from one place in Samples to another, kept within the usable
// time around its middle, which rounding might otherwise leave by a hair.
func (s *Stretch) Interval(from, to float64) features.Interval {
	v := features.Interval{Onset: s.Time(from), End: s.Time(to)}
	middle := (v.Onset + v.End) / 2
	for _, u := range timeline.Overlapping(s.tape.usable, features.Interval{Onset: middle, End: middle + 1e-9}) {
		v = features.Interval{Onset: max(v.Onset, u.Onset), End: min(v.End, u.End)}
	}
	return v
}

// Raw returns the recorder's own samples for a span that lies within one segment.
func (s *Stretch) Raw(span Span, dst []float32) ([]float32, error) {
	k := s.segmentAt(span.Lo)
	segment := s.tape.segments[k]
	place := func(i int) int64 {
		return min(max(int64(float64(i+s.first-s.tape.starts[k])*s.tape.signal.Rate()/Rate), 0), segment.Len)
	}
	dst = Zeroed(dst, int(place(span.Hi)-place(span.Lo)))
	return dst, s.tape.signal.ReadAt(dst, segment.First+place(span.Lo))
}

// Filter passes the stretch through a bank made for Rate, block by block.
func (s *Stretch) Filter(ctx context.Context, bank *wavelet.Bank, use func(*wavelet.Block)) error {
	return wavelet.Stream(ctx, features.Samples{Values: s.Samples, RateHz: Rate}, bank, 1,
		func(b *wavelet.Block) (struct{}, error) { use(b); return struct{}{}, nil },
		func(struct{}) error { return nil })
}
