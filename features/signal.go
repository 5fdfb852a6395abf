package features

import (
	"github.com/eegdb/eegdb/internal/timeline"
)

// Segment is a run of samples without a gap.
type Segment = timeline.Segment

// Interval is a stretch of time, in seconds from the first sample, gaps included.
type Interval = timeline.Interval

// Signal is one channel's samples at their native rate. It is safe for concurrent use. Its methods are:
//
//	Rate() float64                           // the sampling rate in hertz
//	Segments() []Segment                     // the gapless runs, whose samples are numbered on without holes
//	ReadAt(dst []float32, first int64) error // fills dst from sample first on; missing values are NaN
type Signal = timeline.Signal

// Channel is a signal with what its file said about it.
type Channel struct {
	Name string
	// Unit is "uV" for voltages and empty when the file did not say.
	Unit string
	// Min and Max are the limits of the recorder's range; both are zero when unknown.
	Min, Max float64
	Signal
}

// Samples is a Signal held in memory: its Values, its RateHz and, if it has gaps, its gapless Runs.
type Samples = timeline.Samples
