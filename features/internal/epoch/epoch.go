// Package epoch cuts a channel into epochs of 4 s, counted from the recording's start, and takes their spectra.
package epoch

import (
	"context"
	"math"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/base/parallel"
	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/timeline"
)

const (
	// LengthS is the length of an epoch, and StepHz the distance between the frequencies of its spectrum.
	LengthS = 4
	StepHz  = 1.0 / LengthS

	// batchSamples is about how many samples are read at a time.
	batchSamples = 1 << 18
	// hairS forgives the rounding of times.
	hairS = 1e-6
)

// Epoch is 4 s of a channel.
type Epoch struct {
	features.Interval
	// Density[k] is the power per hertz at k·StepHz. It is nil unless the whole epoch is usable.
	Density []float32
}

// Power returns the power in a band, or NaN if the epoch's spectrum does not hold all of it.
func (e Epoch) Power(b kinds.Band) float64 {
	lo, hi := int(b.LowHz/StepHz), int(b.HighHz/StepHz)
	if hi > len(e.Density) {
		return math.NaN()
	}
	var sum float64
	for _, p := range e.Density[lo:hi] {
		sum += float64(p)
	}
	return sum * StepHz
}

// Options say which spectra to take.
type Options struct {
	// Usable is the time that may go into a spectrum.
	Usable []features.Interval
	MaxHz  float64
	// Taper is the share of the window that its flanks take up: 1 for Hann's.
	Taper float64
}

// Stream hands consume every epoch that holds a sample and ends within the recording, in order.
func Stream(ctx context.Context, in features.Input, o Options, consume func([]Epoch) error) error {
	p := newPlan(in.Channel.Rate(), o)
	batches := batchesOf(in.Channel, max(batchSamples/p.samples, 1))
	scratches, done := make([]scratch, max(in.Workers, 1)), 0
	return parallel.Ordered(ctx, len(batches), in.Workers, func(worker, job int) ([]Epoch, error) {
		return p.measure(&scratches[worker], in.Channel, batches[job], o.Usable)
	}, func(epochs []Epoch) error {
		done++
		in.Progress(float64(done) / float64(len(batches)))
		return consume(epochs)
	})
}

// batch is the epochs numbered [first, end), all of which touch one segment.
type batch struct {
	segment    features.Segment
	first, end int64
}

func batchesOf(signal features.Signal, size int) (batches []batch) {
	segments, next := signal.Segments(), int64(math.MinInt64)
	for _, segment := range segments {
		v := segment.Interval(signal.Rate())
		last := segments[len(segments)-1].Interval(signal.Rate()).End
		end := int64(min(math.Ceil((v.End-hairS)/LengthS), math.Floor((last+hairS)/LengthS)))
		for next = max(next, int64(math.Floor((v.Onset+hairS)/LengthS))); next < end; next = min(next+int64(size), end) {
			batches = append(batches, batch{segment, next, min(next+int64(size), end)})
		}
	}
	return batches
}

func (p *plan) measure(s *scratch, signal features.Signal, b batch, usable []features.Interval) ([]Epoch, error) {
	rate := signal.Rate()
	// Where the rate is not a multiple of StepHz, an epoch is longer or shorter than its samples by a fraction of one.
	start := func(k int64) int64 {
		return max(min(b.segment.Index(float64(k*LengthS), rate), b.segment.Len-int64(p.samples)), 0)
	}
	lo, hi := start(b.first), min(start(b.end-1)+int64(p.samples), b.segment.Len)
	s.samples = vec.Resized(s.samples, int(hi-lo))
	if err := signal.ReadAt(s.samples, b.segment.First+lo); err != nil {
		return nil, err
	}
	epochs := make([]Epoch, b.end-b.first)
	s.re, s.im = vec.Resized(s.re, len(p.kernelRe)), vec.Resized(s.im, len(p.kernelRe))
	space := make([]float32, (len(epochs)+1)*p.bins)
	// waiting is for the density of the epoch in s.re, until another joins it.
	var waiting []float32
	for i := range epochs {
		k := b.first + int64(i)
		e := &epochs[i]
		e.Interval = features.Interval{Onset: float64(k * LengthS), End: float64((k + 1) * LengthS)}
		x, around := s.samples[start(k)-lo:], timeline.Overlapping(usable, e.Interval)
		if len(x) < p.samples || !holds(b.segment.Interval(rate), e.Interval) || len(around) != 1 || !holds(around[0], e.Interval) {
			continue
		}
		switch density := space[i*p.bins:][:p.bins:p.bins]; {
		case waiting == nil && load(s.re, x[:p.samples]):
			e.Density, waiting = density, density
		case waiting != nil && load(s.im, x[:p.samples]):
			p.densities(s, waiting, density)
			e.Density, waiting = density, nil
		}
	}
	if waiting != nil {
		clear(s.im)
		p.densities(s, waiting, space[len(epochs)*p.bins:])
	}
	return epochs, nil
}

func holds(outer, inner features.Interval) bool {
	return outer.Onset <= inner.Onset+hairS && inner.End <= outer.End+hairS
}

// Extend adds v to sorted, disjoint intervals that end no later than it starts.
func Extend(set []features.Interval, v features.Interval) []features.Interval {
	if last := len(set) - 1; last >= 0 && set[last].End == v.Onset {
		set[last].End = v.End
		return set
	}
	return append(set, v)
}
