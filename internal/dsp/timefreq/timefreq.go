// Package timefreq describes a stretch of one channel in time and frequency: its scalogram,
// skeleton, empirical modes and Welch spectrum. SQL, the plots and the workbench share it.
//
// A stretch is cut to the recording, and each gapless piece of it is analysed on its own.
package timefreq

import (
	"fmt"
	"math"

	"github.com/eegdb/eegdb/internal/timeline"
)

// piece is the part of a stretch in one segment: the samples [from, to), counted from the segment's start.
type piece struct {
	segment  timeline.Segment
	from, to int64
}

// pieces returns the parts of v that hold samples, and an error if there is none or they hold over limit.
func pieces(signal timeline.Signal, v timeline.Interval, limit int64) ([]piece, error) {
	if !(v.Onset < v.End) {
		return nil, fmt.Errorf("the stretch from %g s to %g s is empty: it must end after it starts", v.Onset, v.End)
	}
	var out []piece
	var total int64
	var end float64
	for _, s := range signal.Segments() {
		if p := (piece{s, s.Index(v.Onset, signal.Rate()), s.Index(v.End, signal.Rate())}); p.from < p.to {
			out, total = append(out, p), total+p.to-p.from
		}
		end = s.Interval(signal.Rate()).End
	}
	switch {
	case total == 0 && v.Onset > 0 && v.Onset < end:
		return nil, fmt.Errorf("there is no sample from %g s to %g s: the stretch lies in a gap", v.Onset, v.End)
	case total == 0:
		return nil, fmt.Errorf("there is no sample at %g s: the recording runs from 0 s to %g s", v.Onset, end)
	case total > limit:
		return nil, fmt.Errorf("the stretch has %d samples and the limit is %d: take at most %.0f s at a time",
			total, limit, math.Floor(float64(limit)/signal.Rate()))
	}
	return out, nil
}

func (p piece) read(signal timeline.Signal) ([]float32, error) {
	values := make([]float32, p.to-p.from)
	return values, signal.ReadAt(values, p.segment.First+p.from)
}

// time returns the time of the piece's i-th sample.
func (p piece) time(i int, rate float64) float64 {
	return p.segment.Onset + float64(p.from+int64(i))/rate
}

func missing[T float32 | float64](v T) bool {
	return math.IsNaN(float64(v)) || math.IsInf(float64(v), 0)
}
