package swds

import (
	"fmt"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/scan"
)

const (
	// liveWindow is the number of past tape samples in which a discharge is judged. It is whole cells.
	liveWindow = 12 * scan.Rate
	// reviewEvery is how often, in tape samples, a discharge under way is judged again.
	reviewEvery = scan.Rate / 4
	// restartCycles is how long a discharge that has paused takes to show that it goes on.
	restartCycles = 3
	// MaxLiveRate is the highest sampling rate, in hertz, that NewLive takes.
	MaxLiveRate = 200_000
)

// Notice says that a discharge has begun or ended. Times are seconds from the first sample.
type Notice struct {
	OnsetS float64
	// SeenS is the end of the last sample that had come when the notice was given.
	SeenS float64
	// DurationS is zero when the discharge begins.
	DurationS float64
}

// Live finds discharges in one channel as its samples come. It weighs the same evidence as the
// default method, with backgrounds from the past alone. It is a research tool. Its memory is
// constant, and its notices do not depend on how the samples are divided between calls.
type Live struct {
	trace trace
	feed  feed
	// originS is the time of the feed's first sample, and first the feed's tape sample at which the trace starts.
	originS float64
	first   int64

	wavePast, spikePast past
	// peaks are the possible spikes before searched, and since the last discharge.
	peaks    []spike
	nodes    []node
	searched int
	// open is the discharge under way.
	open    *train
	onsetS  float64
	notices []Notice
}

// NewLive prepares for a channel sampled at rate hertz.
func NewLive(rate float64, p *Params) (*Live, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.Method != scan.Default {
		return nil, fmt.Errorf("the method %s needs the whole recording; only the default method works live", p.Method)
	}
	if !(rate >= 5*p.HarmonicHz && rate <= MaxLiveRate) {
		return nil, fmt.Errorf("discharges can be followed at sampling rates from %g to %d Hz, not at %g Hz", 5*p.HarmonicHz, MaxLiveRate, rate)
	}
	return newLive(newKernel(rate, p), p), nil
}

func newLive(k *kernel, p *Params) *Live {
	return &Live{trace: newTrace(p, true), feed: newFeed(k)}
}

// Twin returns a new Live for another channel of the same rate. It costs much less than NewLive.
func (l *Live) Twin() *Live { return newLive(l.feed.kernel, l.trace.Params) }

// Add takes the next samples, with NaN for missing ones. The notices are valid until the next call.
func (l *Live) Add(samples []float32) []Notice {
	l.notices = l.notices[:0]
	for _, v := range samples {
		for l.feed.push(v); l.feed.isReady(); {
			if sample, ok := l.feed.pull(); ok {
				l.take(sample)
			} else {
				l.interrupt()
			}
		}
	}
	return l.notices
}

// End ends the discharge under way, if there is one, because the samples have stopped.
func (l *Live) End() []Notice {
	l.notices = l.notices[:0]
	l.interrupt()
	return l.notices
}

// Resume is End for a pause in the recording, after which the next sample comes at onsetS.
func (l *Live) Resume(onsetS float64) []Notice {
	notices := l.End()
	l.feed, l.originS, l.first = newFeed(l.feed.kernel), onsetS, 0
	return notices
}

// interrupt starts the trace afresh. The backgrounds outlive a gap.
func (l *Live) interrupt() {
	t := &l.trace
	if l.open != nil {
		l.review()
		l.finish()
	}
	l.drop(len(t.waves))
	l.first = l.feed.next
}

// drop forgets the first n samples of the trace: whole cells, or all of it.
func (l *Live) drop(n int) {
	t := &l.trace
	for _, levels := range []*background{&t.waveLevel, &t.spikeLevel} {
		if n == len(t.waves) {
			levels.near = levels.near[:0]
		} else {
			levels.near = slices.Delete(levels.near, 0, n/cell)
		}
	}
	for _, series := range []*[]float32{&t.waves, &t.re, &t.im, &t.power} {
		*series = slices.Delete(*series, 0, n)
	}
	l.first, l.searched = l.first+int64(n), max(l.searched-n, 0)
	l.forgetPeaks(float64(n) + 1)
	for i := range l.peaks {
		l.peaks[i].at -= float64(n)
	}
	if l.open != nil {
		l.open.from, l.open.to = max(l.open.from-float64(n), 0), max(l.open.to-float64(n), 1)
	}
}

func (l *Live) forgetPeaks(before float64) {
	l.peaks, l.nodes = slices.Delete(l.peaks, 0, indexAt(l.peaks, before)), l.nodes[:0]
}

// take adds a sample to the trace, and looks for a discharge whenever a new peak gives reason to.
func (l *Live) take(sample tap) {
	t := &l.trace
	if len(t.waves) == 2*liveWindow {
		l.drop(liveWindow)
	}
	t.waves, t.re, t.im = append(t.waves, sample.wave), append(t.re, sample.re), append(t.im, sample.im)
	t.power = append(t.power, float32(sample.re*sample.re)+float32(sample.im*sample.im))
	n := len(t.waves)
	if n%cell == 0 {
		l.wavePast.add(meanSquare(t.waves[n-cell:]), t)
		l.spikePast.add(mean(t.power[n-cell:]), t)
	}
	// A peak is weighed once most of its cycle has come.
	upTo := n - int(math.Ceil(0.6*t.slowest()))
	if l.spikePast.count == 0 || upTo <= l.searched {
		return
	}
	l.wavePast.extend(&t.waveLevel, n/cell)
	l.spikePast.extend(&t.spikeLevel, n/cell)
	known := len(l.peaks)
	l.peaks, l.searched = append(l.peaks, t.possibleSpikes(scan.Span{Lo: l.searched, Hi: upTo}, leastPeak)...), upTo
	if l.open != nil {
		if n%reviewEvery == 0 {
			l.review()
		}
		return
	}
	l.nodes = t.link(l.peaks, l.nodes, 0)
	if slices.ContainsFunc(l.nodes[known:], isFaint) {
		l.review()
	}
}

// review runs the default method on the last seconds, and begins, extends or ends a discharge.
func (l *Live) review() {
	t := &l.trace
	n := len(t.waves)
	// A discharge at the very start has no background to rise above.
	t.brief = l.spikePast.seconds() < scan.ShortestS || t.brief && l.open != nil && l.spikePast.seconds() < briefS
	back := max(n-liveWindow, 0)
	if l.open == nil {
		back = max(n-liveWindow/3, 0)
	}
	peaks := l.peaks[indexAt(l.peaks, float64(back)):]
	trains := t.trainsAmong(peaks, scan.Span{Lo: back, Hi: n})
	isStirring := len(peaks) > 0 && slices.ContainsFunc(t.nodes[indexAt(peaks, float64(l.searched)-t.longestCycle()):], isFaint)
	for _, tr := range trains {
		switch {
		case l.open != nil && (tr.to <= l.open.to || t.areOne(*l.open, tr)):
			l.open.to = max(l.open.to, tr.to)
		case tr.evidence >= t.MinEvidence:
			l.finish()
			l.open, l.onsetS = &train{from: tr.from, to: tr.to}, l.time(tr.from)
			l.notices = append(l.notices, Notice{OnsetS: l.onsetS, SeenS: l.seen()})
		}
	}
	if l.open == nil {
		return
	}
	// A discharge is kept open while new spikes may yet prove to be more of it.
	latest := train{from: max(float64(l.searched)-restartCycles*t.slowest(), 0), to: float64(n)}
	if !t.areOne(*l.open, latest) && (!isStirring || latest.from-l.open.to > longestLapse*t.MaxGapS*scan.Rate) {
		l.finish()
	}
}

func isFaint(n node) bool { return n.evidence >= faintEvidence }

func (l *Live) finish() {
	if l.open == nil {
		return
	}
	v := features.Interval{Onset: l.onsetS, End: l.time(l.open.to)}
	l.notices = append(l.notices, Notice{OnsetS: v.Onset, SeenS: l.seen(), DurationS: v.Duration()})
	l.forgetPeaks(l.open.to + 0.3*l.trace.longestCycle())
	l.open = nil
}

func (l *Live) time(at float64) float64 { return l.originS + (float64(l.first)+at)/scan.Rate }

func (l *Live) seen() float64 { return l.originS + float64(l.feed.count)/l.feed.rate }
