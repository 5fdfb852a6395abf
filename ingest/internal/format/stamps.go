package format

import (
	"math"

	"github.com/eegdb/eegdb/internal/timeline"
)

// Stamps turns the time stamps of a channel's blocks of samples into segments.
type Stamps struct {
	RateHz float64
	// Samples counts those of the blocks so far.
	Samples int64

	runs Runs
	// next is when the block after the last one is due, and lost how far the clock has been set back.
	next, lost, drift float64
}

// Add notes a block. As in EDF+D, a jump of over half a sample and over a millisecond is a break.
func (s *Stamps) Add(onset float64, samples int64) error {
	if samples == 0 {
		return nil
	}
	onset += s.lost
	jump, tolerance := onset-s.next, max(0.5/s.RateHz, 1e-3)
	if s.Samples == 0 {
		// Channels are sampled in turn, so one may begin up to a sample after another.
		tolerance = max(1/s.RateHz, 1e-3)
	}
	if !(math.Abs(jump) <= tolerance) {
		if jump < 0 {
			s.lost, onset = s.lost-jump, s.next
		}
		if err := s.runs.Break(s.Samples, onset); err != nil {
			return err
		}
	} else if s.Samples > 0 {
		s.drift = max(s.drift, math.Abs(onset-s.runs.Time(s.Samples, s.RateHz)))
	}
	s.Samples, s.next = s.Samples+samples, onset+float64(samples)/s.RateHz
	return nil
}

// Segments returns the runs of a channel that has a sample for every so many of the stamped ones.
func (s *Stamps) Segments(every int64) []timeline.Segment {
	return s.runs.Every(every).Segments((s.Samples+every-1)/every, 1, s.RateHz/float64(every))
}

// Finish gives a channel its samples and segments, and warns of a clock that cannot be trusted.
func (s *Stamps) Finish(rec *Recording, channel int) {
	c := &rec.Channels[channel]
	c.Samples, c.Segments = s.Samples, s.Segments(1)
	if s.lost > 0 {
		rec.Warn("its time stamps go back, so the length of that pause is unknown; the parts are put end to end, and later events may be misplaced")
	}
	if s.drift > 0.1 {
		rec.Warn("its time stamps drift up to %.2f s from its sampling rate, which is the one used", s.drift)
	}
}
