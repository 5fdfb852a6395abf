package artifacts

import (
	"math"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
	"github.com/eegdb/eegdb/internal/timeline"
)

// frameRate is the number of frames a second.
const frameRate = 8

// The bands whose energy a frame holds. The muscle band lies between the mains frequencies
// and their doubles.
const (
	rhythmBand = iota
	spikeBand
	muscleBand
	bands
)

var bandHz = [bands][2]float64{{4, 15}, {15, 44}, {66, 94}}

// frame sums up an eighth of a second.
type frame struct {
	features.Interval
	lo, mean, hi float32
	energy       [bands]float32
	// void frames hold missing or stuck samples, and set no level.
	void bool
}

// measured is what one block yields.
type measured struct {
	durationS float64
	frames    []frame
	found     [reasons][]features.Interval
}

// meter turns blocks into frames, and finds what shows in the samples alone.
type meter struct {
	channel features.Channel
	bank    *wavelet.Bank
	stuck   int // samples
	series  []wavelet.Series
}

func newMeter(in features.Input, p *Params) (*meter, error) {
	rate := in.Channel.Rate()
	var filters []wavelet.Filter
	for band, hz := range bandHz {
		if band == muscleBand && rate < 2*hz[1] {
			break
		}
		filters = append(filters, wavelet.BandPass(hz[0], hz[1], min(hz[0], 6)))
	}
	bank, err := wavelet.NewBank(rate, filters, wavelet.Options{Rate: 48, Context: p.StuckS + 1})
	return &meter{
		channel: in.Channel, bank: bank, stuck: max(int(math.Ceil(p.StuckS*rate)), 4),
		series: make([]wavelet.Series, max(in.Workers, 1)),
	}, err
}

func (m *meter) measure(b *wavelet.Block) (measured, error) {
	core, rate := b.Interval(), m.channel.Rate()
	out := measured{durationS: core.Duration()}
	out.found[missing] = timeline.Intersect([]features.Interval{core}, b.Missing)
	stuck := m.findStuck(b, &out)
	dropouts := m.findDropouts(b, stuck)
	out.found[dropout] = timeline.Intersect([]features.Interval{core}, dropouts)
	void := timeline.Union(b.Missing, stuck, dropouts)

	// A frame belongs to the block in which it starts.
	first := int64(math.Ceil(float64(b.First) * frameRate / rate))
	end := int64(math.Ceil(float64(b.First+int64(b.Len)) * frameRate / rate))
	edge := func(k int64, rate float64, origin int64) int {
		return int(int64(math.Ceil(float64(k)*rate/frameRate)) - origin)
	}
	segmentEnd, origin := b.Segment.Interval(rate).End, b.First-int64(b.Margin)
	out.frames = make([]frame, end-first)
	from := edge(first, rate, origin)
	for i := range out.frames {
		f, k := &out.frames[i], first+int64(i)
		f.Onset = b.Segment.Onset + float64(k)/frameRate
		f.End = min(b.Segment.Onset+float64(k+1)/frameRate, segmentEnd)
		to := edge(k+1, rate, origin)
		f.lo, f.mean, f.hi = vec.Extent(b.Samples[from:to])
		from = to
		f.void = len(void) > 0 && len(timeline.Overlapping(void, f.Interval)) > 0
	}
	s := &m.series[b.Worker]
	for band := range m.bank.Len() {
		b.Into(s, band)
		lo, power := edge(first, s.Rate, s.Index), s.Power(s.Re)
		for i := range out.frames {
			hi := edge(first+int64(i)+1, s.Rate, s.Index)
			var sum float32
			for _, p := range power[lo:hi] {
				sum += p
			}
			out.frames[i].energy[band], lo = sum/float32(hi-lo), hi
		}
	}
	return out, nil
}

// recorded returns the block's samples that lie in its segment, and a function that gives their times.
func recorded(b *wavelet.Block, rate float64) ([]float32, func(i int) float64) {
	from := b.Margin - int(min(int64(b.Margin), b.First))
	to := b.Margin + int(min(int64(b.Len+b.Margin), b.Segment.Len-b.First))
	return b.Samples[from:to], func(i int) float64 { return b.Segment.Onset + float64(b.First+int64(from+i-b.Margin))/rate }
}

// findStuck notes where the core holds one value, or stays at the recorder's limit, for too
// long. It returns those stretches with the parts of them that lie in the margins.
func (m *meter) findStuck(b *wavelet.Block, out *measured) (stuck []features.Interval) {
	rate, core := m.channel.Rate(), b.Interval()
	x, time := recorded(b, rate)
	floor, ceiling, slack := float32(math.Inf(-1)), float32(math.Inf(1)), float32(0)
	if lo, hi := min(m.channel.Min, m.channel.Max), max(m.channel.Min, m.channel.Max); lo < hi {
		floor, ceiling, slack = float32(lo), float32(hi), float32(hi-lo)/1000
	}
	// Some recorders write values far beyond the range that they state, and those are not clipped.
	at := func(limit, v float32) bool { return v >= limit-slack && v <= limit+slack }
	// Any run that is long enough holds one of these samples.
	for i := 0; i < len(x); i += m.stuck {
		v := x[i]
		same := func(w float32) bool {
			return w == v || at(ceiling, v) && at(ceiling, w) || at(floor, v) && at(floor, w)
		}
		lo, hi := i, i+1
		for lo > 0 && same(x[lo-1]) {
			lo--
		}
		for hi < len(x) && same(x[hi]) {
			hi++
		}
		if hi-lo < m.stuck {
			continue
		}
		why := flat
		if v >= ceiling-slack || v <= floor+slack || isExtreme(x, lo, hi, int(rate/2)) {
			why = clipped
		}
		run := features.Interval{Onset: time(lo), End: time(hi)}
		stuck = append(stuck, run)
		out.found[why] = append(out.found[why], timeline.Intersect([]features.Interval{run}, []features.Interval{core})...)
		i = hi - m.stuck
	}
	return stuck
}

// isExtreme reports whether the signal around the run x[lo:hi] stays on one side of it and
// nearer to zero, as when it is cut off at a limit that the file does not state.
func isExtreme(x []float32, lo, hi, reach int) bool {
	v, others := x[lo], 0
	for _, side := range [][]float32{x[max(lo-reach, 0):lo], x[hi:min(hi+reach, len(x))]} {
		for _, w := range side {
			if v*(w-v) > 0 {
				return false
			}
		}
		others += len(side)
	}
	return v != 0 && others > 0
}
