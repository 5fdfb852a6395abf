package simulate

import (
	"math"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/timeline"
)

// The RMS of the neck muscles in each stage, in microvolts.
const wakingToneUV, nremToneUV, remToneUV = 45, 14, 8

// muscle is white noise whose strength follows the stage, and changes from second to second.
type muscle struct {
	*Recording
	rem []timeline.Interval
}

// EMG returns the neck muscles' channel.
func (r *Recording) EMG() features.Channel {
	c := r.Channel()
	c.Name, c.Signal = "EMG", muscle{r, r.Intervals(REM)}
	return c
}

// ReadAt implements features.Signal.
func (m muscle) ReadAt(dst []float32, first int64) error {
	key := mix(mix(m.config.Seed) + streamMuscle)
	second, tone := int64(-1), 0.0
	for i := range dst {
		at := first + int64(i)
		if now := int64(float64(at) / m.config.RateHz); now != second {
			second, tone = now, m.tone(now, white(mix(key), now))
		}
		dst[i] = float32(m.config.Gain * tone * white(key, at))
	}
	return nil
}

// tone returns a second's RMS. A waking rat fidgets, so its tone varies most.
func (m muscle) tone(second int64, chance float64) float64 {
	middle := timeline.Interval{Onset: float64(second) + 0.5, End: float64(second) + 0.501}
	switch {
	case len(timeline.Overlapping(m.sleep, middle)) > 0:
		return nremToneUV * math.Exp(0.15*chance)
	case len(timeline.Overlapping(m.rem, middle)) > 0:
		return remToneUV * math.Exp(0.15*chance)
	}
	return wakingToneUV * math.Exp(0.5*chance)
}

// Hypnogram returns the time in each stage. A discharge has the stage in which it begins.
func (r *Recording) Hypnogram() map[string][]timeline.Interval {
	nrem, rem := r.sleep, r.Intervals(REM)
	for _, v := range r.Intervals(SWD) {
		if len(timeline.Overlapping(r.sleep, timeline.Interval{Onset: v.Onset - 0.01, End: v.Onset})) > 0 {
			nrem = timeline.Union(nrem, []timeline.Interval{v})
		}
	}
	wake := timeline.Subtract([]timeline.Interval{{End: r.config.DurationS}}, timeline.Union(nrem, rem))
	return map[string][]timeline.Interval{"wake": wake, "nrem": nrem, "rem": rem}
}
