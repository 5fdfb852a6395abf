package wavetrains

import (
	"math"
	"sort"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/timeline"
)

// blanked is a signal whose samples read as missing in some stretches, so that what an
// artefact holds cannot spread into the spectrogram around it.
type blanked struct {
	features.Signal
	holes []span // sorted
}

// span is the samples from first up to end.
type span struct{ first, end int64 }

func blank(signal features.Signal, stretches []features.Interval) blanked {
	b, rate := blanked{Signal: signal}, signal.Rate()
	for _, s := range signal.Segments() {
		for _, v := range timeline.Overlapping(stretches, s.Interval(rate)) {
			b.holes = append(b.holes, span{s.First + s.Index(v.Onset, rate), s.First + s.Index(v.End, rate)})
		}
	}
	return b
}

// ReadAt implements features.Signal.
func (b blanked) ReadAt(dst []float32, first int64) error {
	if err := b.Signal.ReadAt(dst, first); err != nil {
		return err
	}
	end := first + int64(len(dst))
	for _, hole := range b.holes[sort.Search(len(b.holes), func(i int) bool { return b.holes[i].end > first }):] {
		if hole.first >= end {
			break
		}
		for i := max(hole.first, first); i < min(hole.end, end); i++ {
			dst[i-first] = float32(math.NaN())
		}
	}
	return nil
}
