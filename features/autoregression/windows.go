package autoregression

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/timeline"
)

// The states that windows stand for.
const (
	before          = "before"
	inside          = "swd"
	after           = "after"
	background      = "background"
	shortBackground = "short_background"
	precursor       = "precursor"
)

// slack absorbs the rounding of times, in seconds.
const slack = 1e-6

// window is a stretch to model. A precursor window is the whole stretch that the model slides over.
type window struct {
	features.Interval
	state string
	// surrogate is where another window of the same state starts, at least as long; NaN if there is none.
	surrogate float64
}

// holding returns the member of set that holds all of v.
func holding(set []features.Interval, v features.Interval) (features.Interval, bool) {
	found := timeline.Overlapping(set, features.Interval{Onset: v.Onset + slack, End: v.End - slack})
	if len(found) != 1 || found[0].Onset > v.Onset+slack || found[0].End < v.End-slack {
		return features.Interval{}, false
	}
	return found[0], true
}

// place returns the windows in order of time. None touches a gap, an artefact or another discharge.
func place(clean, discharges []features.Interval, p *params) []window {
	var windows []window
	add := func(state string, set []features.Interval, onset, end float64) {
		v := features.Interval{Onset: onset, End: end}
		if _, ok := holding(set, v); ok {
			windows = append(windows, window{v, state, math.NaN()})
		}
	}
	between := timeline.Subtract(clean, discharges)
	var widened []features.Interval
	for _, d := range discharges {
		add(before, between, d.Onset-p.FlankS, d.Onset)
		if d.Duration() >= p.FlankS-slack {
			add(inside, clean, d.Onset, min(d.Onset+p.WindowS, d.End))
		}
		add(after, between, d.End, d.End+p.FlankS)
		if pause, ok := holding(between, features.Interval{Onset: d.Onset - p.PrecursorWindowS, End: d.Onset}); ok && p.PrecursorS >= p.PrecursorWindowS {
			add(precursor, between, max(pause.Onset, d.Onset-p.PrecursorS), d.Onset)
		}
		widened = append(widened, features.Interval{Onset: d.Onset - p.MarginS, End: d.End + p.MarginS})
	}

	quiet := timeline.Subtract(clean, timeline.Union(widened))
	var onsets []float64
	for _, v := range quiet {
		for i := range int((v.Duration() + slack) / p.WindowS) {
			onsets = append(onsets, v.Onset+float64(i)*p.WindowS)
		}
	}
	for i, n := 0, min(len(onsets), p.MaxBackground); i < n; i++ {
		onset := onsets[int((float64(i)+0.5)*float64(len(onsets))/float64(n))]
		add(background, quiet, onset, onset+p.WindowS)
		add(shortBackground, quiet, onset, onset+p.FlankS)
	}
	slices.SortStableFunc(windows, func(a, b window) int { return cmp.Compare(a.Onset, b.Onset) })
	chooseSurrogates(windows)
	return windows
}

// chooseSurrogates gives each window the latest earlier one of its state that is long enough,
// going round from the first to the last.
func chooseSurrogates(windows []window) {
	byState := map[string][]*window{}
	for i := range windows {
		byState[windows[i].state] = append(byState[windows[i].state], &windows[i])
	}
	for _, same := range byState {
		for i, w := range same {
			for back := 1; back < len(same); back++ {
				if other := same[(i-back+len(same))%len(same)]; other.Duration() >= w.Duration()-slack {
					w.surrogate = other.Onset
					break
				}
			}
		}
	}
}

// read returns the n samples from a time on, or nil if the channel has a gap there.
func read(c features.Channel, onset float64, n int) ([]float32, error) {
	segments, rate := c.Segments(), c.Rate()
	i := sort.Search(len(segments), func(i int) bool { return segments[i].Onset > onset+0.5/rate }) - 1
	if i < 0 || math.IsNaN(onset) {
		return nil, nil
	}
	// Rounding both the start and the length can overshoot the segment by a sample.
	offset, last := max(int64(math.Round((onset-segments[i].Onset)*rate)), 0), segments[i].Len-int64(n)
	if last < 0 || offset > last+1 {
		return nil, nil
	}
	samples := make([]float32, n)
	return samples, c.ReadAt(samples, segments[i].First+min(offset, last))
}

func samplesIn(seconds float64, c features.Channel) int { return int(math.Round(seconds * c.Rate())) }
