package timeline

import "fmt"

// Signal is one channel's samples at their native rate. It is safe for concurrent use.
type Signal interface {
	// Rate returns the sampling rate in hertz.
	Rate() float64
	// Segments returns the gapless runs in order. Their samples are numbered on without holes.
	Segments() []Segment
	// ReadAt fills dst with the samples from index first on; all must exist. Missing values are NaN.
	ReadAt(dst []float32, first int64) error
}

// Samples is a Signal held in memory.
type Samples struct {
	Values []float32
	RateHz float64
	// Runs are the gapless runs; nil means one that holds all values.
	Runs []Segment
}

// Rate implements Signal.
func (s Samples) Rate() float64 { return s.RateHz }

// Segments implements Signal.
func (s Samples) Segments() []Segment {
	if s.Runs == nil {
		return []Segment{{Len: int64(len(s.Values))}}
	}
	return s.Runs
}

// ReadAt implements Signal.
func (s Samples) ReadAt(dst []float32, first int64) error {
	if first < 0 || first+int64(len(dst)) > int64(len(s.Values)) {
		return fmt.Errorf("reading %d samples at %d of %d", len(dst), first, len(s.Values))
	}
	copy(dst, s.Values[first:])
	return nil
}
