package format

import (
	"fmt"
	"math"
	"sort"

	"github.com/eegdb/eegdb/internal/timeline"
)

// Runs collects the places where a recording resumes after a break. It counts in frames:
// samples, or records of several samples. The zero value is one run from time zero.
type Runs struct {
	breaks []timeline.Segment
}

// Last returns the first frame and the onset of the current run.
func (r *Runs) Last() (frame int64, onset float64) {
	if len(r.breaks) == 0 {
		return 0, 0
	}
	last := r.breaks[len(r.breaks)-1]
	return last.First, last.Onset
}

// Time returns the time of a frame, gaps included.
func (r *Runs) Time(frame int64, frameRate float64) float64 {
	i := sort.Search(len(r.breaks), func(i int) bool { return r.breaks[i].First > frame })
	if i == 0 {
		return float64(frame) / frameRate
	}
	return r.breaks[i-1].Onset + float64(frame-r.breaks[i-1].First)/frameRate
}

// Break starts a new run at frame, which must not lie before the last break.
func (r *Runs) Break(frame int64, onset float64) error {
	if !(math.Abs(onset) <= MaxSeconds) {
		return fmt.Errorf("a part of it starts %g s after the first, past the limit of ten years; %s", onset, Damaged)
	}
	if n := len(r.breaks); n > 0 && r.breaks[n-1].First == frame {
		r.breaks = r.breaks[:n-1]
	}
	if len(r.breaks)+1 == MaxSegments {
		return fmt.Errorf("it has more than the limit of %d stretches between gaps; check its time stamps, or split it", MaxSegments)
	}
	r.breaks = append(r.breaks, timeline.Segment{First: frame, Onset: onset})
	return nil
}

// Segments returns the runs of a channel that has perFrame samples in each of frames.
// No run starts before the one before it ends.
func (r *Runs) Segments(frames, perFrame int64, rate float64) []timeline.Segment {
	var segments []timeline.Segment
	var run timeline.Segment
	for _, next := range append(r.breaks[:len(r.breaks):len(r.breaks)], timeline.Segment{First: frames}) {
		first := min(next.First, frames) * perFrame
		if run.Len = first - run.First; run.Len > 0 {
			segments = append(segments, run)
		}
		run = timeline.Segment{First: first, Onset: max(next.Onset, run.Interval(rate).End)}
	}
	return segments
}

// Every returns the runs counted in frames that are n times as long.
func (r *Runs) Every(n int64) *Runs {
	slower := &Runs{}
	for _, b := range r.breaks {
		slower.breaks = append(slower.breaks, timeline.Segment{First: (b.First + n - 1) / n, Onset: b.Onset})
	}
	return slower
}
