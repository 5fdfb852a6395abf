package simulate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"sync"
	"time"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/file/edfwrite"
	"github.com/eegdb/eegdb/internal/timeline"
)

const (
	// baseRate is the rate at which the signal is made; other rates are resampled from it.
	baseRate = 400
	// rangeUV is the recorder's limit on either side of zero.
	rangeUV = 5000
	// The signal is made in blocks at fixed places, so it does not depend on how it is read.
	blockLen     = 1 << 16
	cachedBlocks = 8
	// reachS is the furthest that a shape extends beyond its event.
	reachS = 1
)

// Recording is a simulated channel in microvolts. It implements features.Signal.
type Recording struct {
	// Truth holds everything planted, by onset.
	Truth []Event

	config             Config
	length             int64
	longestS           float64
	sleep, mains, flat []timeline.Interval
	resampler          *resampler

	mutex  sync.Mutex
	recent []canvas
}

// New plans the recording that c describes.
func New(c Config) *Recording {
	c.Gain, c.Drift = cmp.Or(c.Gain, 1), cmp.Or(c.Drift, 1)
	r := &Recording{config: c, Truth: plan(c), length: int64(math.Round(c.DurationS * c.RateHz))}
	r.sleep, r.mains, r.flat = r.Intervals(Sleep), r.Intervals(Mains), r.Intervals(Flat)
	for _, e := range r.Truth {
		if e.Kind != Sleep {
			r.longestS = max(r.longestS, e.Duration())
		}
	}
	if c.RateHz != baseRate {
		r.resampler = newResampler(c.RateHz)
	}
	return r
}

// Events returns the planted events of the given kinds, by onset.
func (r *Recording) Events(kinds ...Kind) []Event {
	return slices.DeleteFunc(slices.Clone(r.Truth), func(e Event) bool { return !slices.Contains(kinds, e.Kind) })
}

// Intervals returns the times of those events.
func (r *Recording) Intervals(kinds ...Kind) []timeline.Interval { return intervals(r.Truth, kinds...) }

// Channel returns the recording as a frontal channel.
func (r *Recording) Channel() features.Channel {
	limit := rangeUV * math.Abs(r.config.Gain)
	return features.Channel{Name: "FrL", Unit: "uV", Min: -limit, Max: limit, Signal: r}
}

// Samples returns the whole recording in memory.
func (r *Recording) Samples() features.Samples {
	values := make([]float32, r.length)
	r.read(values, 0)
	return features.Samples{Values: values, RateHz: r.config.RateHz}
}

// WriteEDF writes the recording, without its truth, to path.
func (r *Recording) WriteEDF(path, subject string, start time.Time) error {
	signals := []features.Channel{r.Channel()}
	if r.config.EMG {
		signals = append(signals, r.EMG())
	}
	return edfwrite.Create(path, edfwrite.File{Subject: subject, Start: start, Simulated: true, Signals: signals})
}

// Rate implements features.Signal.
func (r *Recording) Rate() float64 { return r.config.RateHz }

// Segments implements features.Signal.
func (r *Recording) Segments() []features.Segment { return []features.Segment{{Len: r.length}} }

// ReadAt implements features.Signal.
func (r *Recording) ReadAt(dst []float32, first int64) error {
	if first < 0 || first+int64(len(dst)) > r.length {
		return fmt.Errorf("reading %d samples at %d of %d", len(dst), first, r.length)
	}
	r.read(dst, first)
	return nil
}

func (r *Recording) read(dst []float32, first int64) {
	for len(dst) > 0 {
		part := dst[:min(len(dst), blockLen)]
		if r.resampler == nil {
			r.readBase(part, first)
		} else {
			r.resampler.read(part, first, r.readBase)
		}
		r.record(part, first)
		dst, first = dst[len(part):], first+int64(len(part))
	}
}

// record applies what happens in the recorder: loss of signal, gain and clipping.
func (r *Recording) record(values []float32, first int64) {
	rate, gain := r.config.RateHz, float32(r.config.Gain)
	end := first + int64(len(values))
	for i, v := range values {
		if v > rangeUV {
			v = rangeUV
		} else if v < -rangeUV {
			v = -rangeUV
		}
		values[i] = gain * v
	}
	for _, v := range timeline.Overlapping(r.flat, timeline.Interval{Onset: float64(first-1) / rate, End: float64(end+1) / rate}) {
		for i := max(int64(math.Ceil(v.Onset*rate)), first); i < min(int64(math.Ceil(v.End*rate)), end); i++ {
			values[i-first] = 0
		}
	}
}

// readBase fills dst with the signal at baseRate, which also exists beyond the recording's ends.
func (r *Recording) readBase(dst []float32, first int64) {
	for len(dst) > 0 {
		block := r.block(first &^ (blockLen - 1))
		n := copy(dst, block.values[first-block.first:])
		dst, first = dst[n:], first+int64(n)
	}
}

func (r *Recording) block(first int64) canvas {
	r.mutex.Lock()
	for _, c := range r.recent {
		if c.first == first {
			r.mutex.Unlock()
			return c
		}
	}
	r.mutex.Unlock()
	c := r.render(first)
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.recent = append(r.recent[max(len(r.recent)+1-cachedBlocks, 0):], c)
	return c
}

func (r *Recording) render(first int64) canvas {
	c := canvas{first: first, values: make([]float32, blockLen)}
	c.background(r.config, r.sleep)
	span := timeline.Interval{Onset: float64(first) / baseRate, End: float64(first+blockLen) / baseRate}
	earliest := sort.Search(len(r.Truth), func(i int) bool { return r.Truth[i].Onset >= span.Onset-r.longestS-reachS })
	for _, e := range r.Truth[earliest:] {
		if e.Onset > span.End+reachS {
			break
		}
		if e.End > span.Onset-reachS {
			c.draw(e, r.config)
		}
	}
	c.hum(r.config, span, r.mains)
	if r.config.Drift != 1 {
		gain := math.Pow(r.config.Drift, span.Onset/r.config.DurationS)
		step := math.Pow(r.config.Drift, 1/(baseRate*r.config.DurationS))
		for i := range c.values {
			c.values[i] *= float32(gain)
			gain *= step
		}
	}
	return c
}

// hum adds the steady mains hum, and the loud, distorted one of a loose contact.
func (c canvas) hum(config Config, span timeline.Interval, loud []timeline.Interval) {
	omega := 2 * math.Pi * config.MainsHz
	if config.HumUV != 0 {
		turn := 2 * math.Cos(omega/baseRate)
		before, now := math.Sin(omega*(span.Onset-1.0/baseRate)), math.Sin(omega*span.Onset)
		for i := range c.values {
			c.values[i] += float32(config.HumUV * now)
			before, now = now, turn*now-before
		}
	}
	for _, v := range timeline.Overlapping(loud, span) {
		e := Event{Interval: v}
		c.paint(v.Onset, v.End, func(t float64) float64 {
			return fade(e, t, 0.1) * (500*math.Sin(omega*t) + 80*math.Sin(3*omega*t))
		})
	}
}
