package swds

import (
	"math"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/timeline"
)

const (
	// A recording under briefS may be discharge from end to end, with no background to rise above.
	briefS = 120
	// A chain with faintEvidence counts as a part of a discharge beside it.
	faintEvidence = 3
	// A chain with seedShare of the evidence that a discharge needs is grown. If it then has
	// doubtfulShare, it is at least a near miss. Sharp sleep spindles mostly have less.
	seedShare, doubtfulShare = 0.5, 0.65
	// pauseCost is the evidence that a run loses at each break between its chains.
	pauseCost = 4
	// Spikes may fail for longestLapse times the longest gap, if the waves go on.
	longestLapse = 3
	// An end of a discharge is judged by this many spikes, as a long one may wax or wane.
	endSpikes = 24
	// givenBonus lets spikes be followed in whatever a published method takes for a discharge.
	givenBonus = 6
)

// Why a run of spikes is a near miss.
const (
	tooShort = "short"
	doubtful = "doubtful"
)

// train is a discharge or a near miss within a stretch, in samples.
type train struct {
	chain
	from, to float64
	// missed is why it does not count; empty for a discharge.
	missed string
	// given is the interval that a published method asked for.
	given *features.Interval
}

// trains is the default method.
func (t *trace) trains() []train {
	var trains []train
	for _, usable := range t.Usable {
		trains = append(trains, t.trainsAmong(t.possibleSpikes(usable, leastPeak), usable)...)
	}
	return trains
}

// trainsAmong lets each chain that looks like a discharge take in its neighbours, and then cuts
// it back to its own first and last spike.
func (t *trace) trainsAmong(peaks []spike, usable scan.Span) []train {
	chains := t.chains(peaks, faintEvidence, 0)
	t.explainPeaks(usable, peaks)
	var found, rejected []train
	for i := 0; i < len(chains); i++ {
		c := chains[i]
		if fault := t.faultOfSeed(c); fault != "" {
			rejected = append(rejected, train{chain: c, missed: fault})
			continue
		}
		// A doubtful run takes in no lone spikes, which may as well be a spindle's.
		if grown := t.grow(c, peaks, chains); grown.evidence >= t.MinEvidence || grown.evidence > c.evidence {
			c = grown
		}
		if c.evidence < doubtfulShare*t.MinEvidence {
			rejected = append(rejected, train{chain: c, missed: littleEvidence})
			continue
		}
		found = t.appendJoined(found, t.trim(c, usable))
		// What it took in is no longer free.
		for i < len(chains) && chains[i].first() <= c.last() {
			i++
		}
		chains, i = chains[i:], -1
		peaks = peaks[indexAt(peaks, c.last())+1:]
	}
	t.explainTrains(found, rejected)
	return found
}

const littleEvidence = "too little evidence"

// faultOfSeed returns why a chain cannot start a discharge, or nothing if it can.
func (t *trace) faultOfSeed(c chain) string {
	if c.evidence < seedShare*t.MinEvidence {
		return littleEvidence
	}
	if fault := t.faultOfShape(c.spikes); fault != "" || t.risesAbove(c) {
		return fault
	}
	return "no louder than the minutes around it"
}

// edgeHeight is the least height of a discharge's outer spikes, relative to its typical ones.
func (p *Params) edgeHeight() float64 { return math.Log(p.Release) / 2 }

func joined(a, b chain) chain {
	return chain{append(a.spikes, b.spikes...), summed(a.evidence, b.evidence)}
}

// summed returns the evidence of two chains with a break between them.
func summed(a, b float64) float64 { return max(a, b, a+b-pauseCost) }

// trim drops the low spikes at the ends of a run, and judges what is left.
func (t *trace) trim(c chain, usable scan.Span) train {
	tr := t.cutTo(c, t.edgeHeight(), usable)
	if tr.missed == tooShort {
		// It may be long enough with the spikes of its waxing and waning.
		tr = t.cutTo(c, 2*t.edgeHeight(), usable)
	}
	if c.evidence < t.MinEvidence {
		tr.missed = doubtful
	}
	return tr
}

func head(spikes []spike) []spike { return spikes[:min(endSpikes, len(spikes))] }
func tail(spikes []spike) []spike { return spikes[max(len(spikes)-endSpikes, 0):] }

func (t *trace) cutTo(c chain, edgeHeight float64, usable scan.Span) train {
	leastFirst, leastLast := t.height(head(c.spikes))+edgeHeight, t.height(tail(c.spikes))+edgeHeight
	for len(c.spikes) > 2 && c.spikes[0].height < leastFirst {
		c.spikes = c.spikes[1:]
	}
	for n := len(c.spikes); n > 2 && c.spikes[n-1].height < leastLast; n-- {
		c.spikes = c.spikes[:n-1]
	}
	// A cycle starts a little before its spike and ends with the wave after it.
	period := t.period(tail(c.spikes))
	tr := train{
		chain: c,
		from:  max(c.first()-0.3*t.period(head(c.spikes)), float64(usable.Lo)),
		to:    min(c.last()+0.7*period, float64(usable.Hi)),
	}
	// The spikes that wax and wane at its ends are often lost in the background.
	if tr.to-tr.from+1.25*period < t.MinDurationS*scan.Rate {
		tr.missed = tooShort
	}
	return tr
}

// areOne reports whether two trains are parted by a short pause, or by a somewhat longer
// stretch in which the spikes fail but the waves keep much of their energy.
func (t *trace) areOne(a, b train) bool {
	const leastEnergy = 0.35
	energy := func(from, to float64) float32 { return meanSquare(t.waves[int(from):int(math.Ceil(to))]) }
	pause := (b.from - a.to) / scan.Rate
	return pause <= t.MaxGapS ||
		pause < longestLapse*t.MaxGapS && energy(a.to, b.from) >= leastEnergy*max(energy(a.from, a.to), energy(b.from, b.to))
}

// appendJoined adds next to trains, as part of the last one if they are one.
func (t *trace) appendJoined(trains []train, next train) []train {
	if len(trains) == 0 || !t.areOne(trains[len(trains)-1], next) {
		return append(trains, next)
	}
	last := &trains[len(trains)-1]
	last.chain, last.to = joined(last.chain, next.chain), next.to
	switch {
	case last.missed == "" || last.evidence < t.MinEvidence:
	case last.to-last.from >= t.MinDurationS*scan.Rate:
		last.missed = ""
	default:
		last.missed = tooShort
	}
	return trains
}

// given finds the spikes in intervals that a published method chose.
func (t *trace) given(found []features.Interval) []train {
	var trains []train
	all := features.Interval{Onset: t.Time(float64(t.Core.Lo)), End: t.Time(float64(t.Core.Hi))}
	for _, v := range timeline.Overlapping(found, all) {
		for _, span := range t.Spans([]features.Interval{v}) {
			tr := train{from: float64(span.Lo), to: float64(span.Hi), given: &v}
			for _, c := range t.chains(t.possibleSpikes(span, leastPeak/2), faintEvidence, givenBonus) {
				tr.spikes = append(tr.spikes, c.spikes...)
			}
			tr.evidence = t.weigh(tr.spikes)
			trains = append(trains, tr)
		}
	}
	return trains
}
