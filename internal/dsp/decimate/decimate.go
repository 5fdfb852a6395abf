// Package decimate slows a signal of tens of kilohertz down to about one, where EEG loses nothing.
package decimate

import (
	"math"
	"sort"
	"sync"

	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/timeline"
)

const (
	// KeptHz is the frequency up to which the gain is 1, and nothing is folded in, to within 1e-4.
	KeptHz = 250
	// leastRate is the lowest rate that a signal is taken down to.
	leastRate = 800
	// reach is the number of output samples that the filter covers on each side.
	reach = 8
	// kaiserBeta shapes the filter's window (Kaiser 1974).
	kaiserBeta = 9
	// piece is the number of input samples read at a time.
	piece = 1 << 17
)

// Factor returns the power of two by which a rate is divided; 1 if it is low enough as it is.
func Factor(rate float64) int {
	factor := 1
	for rate/float64(2*factor) >= leastRate {
		factor *= 2
	}
	return factor
}

// Signal is a signal at a lower rate. Each read filters the source anew. A steady value stays
// steady, and a missing one spreads over the filter's reach.
type Signal struct {
	source timeline.Signal
	factor int
	taps   []float32
	// segments are the output's; from holds the source's segment behind each.
	segments, from []timeline.Segment
}

// New divides the source's rate by Factor, which must be more than 1.
func New(source timeline.Signal) *Signal {
	s := &Signal{source: source, factor: Factor(source.Rate())}
	half := reach * s.factor
	weights, sum := make([]float64, 2*half), 0.0
	for i := 1; i < len(weights); i++ {
		u := float64(i-half) / float64(half)
		weights[i] = bessel(kaiserBeta * math.Sqrt(1-u*u))
		if x := math.Pi * u * reach; x != 0 {
			weights[i] *= math.Sin(x) / x
		}
		sum += weights[i]
	}
	for _, w := range weights {
		s.taps = append(s.taps, float32(w/sum))
	}
	var first int64
	for _, from := range source.Segments() {
		if n := from.Len / int64(s.factor); n > 0 {
			s.segments, s.from = append(s.segments, timeline.Segment{First: first, Len: n, Onset: from.Onset}), append(s.from, from)
			first += n
		}
	}
	return s
}

// bessel is the modified Bessel function I₀.
func bessel(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-12; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}

// Rate implements timeline.Signal.
func (s *Signal) Rate() float64 { return s.source.Rate() / float64(s.factor) }

// Segments implements timeline.Signal.
func (s *Signal) Segments() []timeline.Segment { return s.segments }

var buffers = sync.Pool{New: func() any { return new([]float32) }}

// ReadAt implements timeline.Signal.
func (s *Signal) ReadAt(dst []float32, first int64) error {
	buffer := buffers.Get().(*[]float32)
	defer buffers.Put(buffer)
	for len(dst) > 0 {
		k := sort.Search(len(s.segments), func(k int) bool { return s.segments[k].First > first }) - 1
		at := first - s.segments[k].First
		n := int(min(int64(min(len(dst), piece/s.factor)), s.segments[k].Len-at))
		size := (n-1)*s.factor + len(s.taps)
		x := vec.Resized(*buffer, size)
		*buffer = x
		if err := s.read(x, s.from[k], (at-reach)*int64(s.factor)); err != nil {
			return err
		}
		vec.Decimate(dst[:n], x, s.taps, s.factor)
		dst, first = dst[n:], first+int64(n)
	}
	return nil
}

// read fills x from a segment's sample start on, and with its end values beyond its ends.
func (s *Signal) read(x []float32, segment timeline.Segment, start int64) error {
	lo, hi := int(max(-start, 0)), int(min(int64(len(x)), segment.Len-start))
	if err := s.source.ReadAt(x[lo:hi], segment.First+start+int64(lo)); err != nil {
		return err
	}
	for i := range lo {
		x[i] = x[lo]
	}
	for i := hi; i < len(x); i++ {
		x[i] = x[hi-1]
	}
	return nil
}
