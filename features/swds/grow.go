package swds

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/eegdb/eegdb/features/internal/scan"
)

// A peak's size is compared with a run's own spikes, as the logarithm of a share, and with the background.
var (
	// A stepping stone keeps a run open until more of it follows.
	steppingStone = resemblance{share: math.Log(0.4), size: 0.4}
	// A relative carries a run on if it comes soon, and a twin if it comes before the run ends.
	relative = resemblance{share: math.Log(0.6), size: 0.4}
	twin     = resemblance{share: math.Log(0.8), size: 1}
)

type resemblance struct{ share, size float64 }

const (
	// leastAlignment is the cosine of the angle within which two spikes point the same way.
	leastAlignment = 0.5
	// A spike is on time within this share of the period, if it has onTimeStrength.
	onTimeShare, onTimeStrength = 0.2, 0.3
)

// kin describes a run's typical spike.
type kin struct {
	height, size, period float64
	phase                complex128
}

func (t *trace) kinOf(spikes []spike) kin {
	k := kin{height: t.height(spikes), period: t.period(spikes)}
	for _, s := range spikes {
		k.size, k.phase = k.size+s.size/float64(len(spikes)), k.phase+s.phase
	}
	k.phase /= complex(cmplx.Abs(k.phase), 0)
	return k
}

func (k kin) has(s spike, l resemblance) bool { return s.size >= max(k.size+l.share, l.size) }

func (k kin) pointsLike(s spike) bool { return real(s.phase*cmplx.Conj(k.phase)) >= leastAlignment }

func (k kin) hasTwin(s spike) bool {
	return k.has(s, twin) && s.height >= k.height+twin.share && k.pointsLike(s)
}

func indexAt(peaks []spike, at float64) int {
	i, _ := slices.BinarySearchFunc(peaks, at, func(s spike, at float64) int { return cmp.Compare(s.at, at) })
	return i
}

// grow extends a run on both sides. Its own spikes now say what to look for, so that it carries
// on through stretches that would be too irregular to start one.
func (t *trace) grow(c chain, peaks []spike, chains []chain) chain {
	c.spikes = slices.Clone(c.spikes)
	for _, step := range []int{-1, 1} {
		slices.Reverse(c.spikes)
		c = t.walk(c, peaks, chains, step)
	}
	return c
}

// walk extends a run past the last of its spikes, which are ordered in the direction of step.
func (t *trace) walk(c chain, peaks []spike, chains []chain, step int) chain {
	own := t.kinOf(c.spikes)
	// Spikes after the first kept ones are only stepping stones, until a chain follows.
	kept := len(c.spikes)
	for i := indexAt(peaks, c.last()) + step; i >= 0 && i < len(peaks); i += step {
		s := peaks[i]
		pause := math.Abs(s.at - c.last())
		if pause >= t.MaxGapS*scan.Rate+own.period {
			break
		}
		if pause < t.shortestCycle() {
			continue
		}
		if next, ok := chainAt(chains, s.at); ok && t.belongs(next, own) {
			further := slices.DeleteFunc(slices.Clone(next.spikes), func(n spike) bool { return (n.at-s.at)*float64(step) < 0 })
			if step < 0 {
				slices.Reverse(further)
			}
			c.spikes, c.evidence = append(c.spikes, further...), summed(c.evidence, next.evidence)
			kept, i = len(c.spikes), indexAt(peaks, c.last())
		} else if own.hasTwin(s) || kept == len(c.spikes) && t.carriesOn(s, pause, own) {
			c.spikes = append(c.spikes, s)
			kept = len(c.spikes)
		} else if own.has(s, steppingStone) {
			c.spikes = append(c.spikes, s)
		}
	}
	c.spikes = c.spikes[:kept]
	return c
}

// carriesOn reports whether a lone spike, a pause after a run, is one of it: either it is much like
// the others, or it is fainter but comes on time.
func (t *trace) carriesOn(s spike, pause float64, own kin) bool {
	isOnTime := math.Abs(pause-own.period) < onTimeShare*own.period && s.strength >= onTimeStrength
	if isOnTime && s.height >= own.height+2*t.edgeHeight() && (own.pointsLike(s) || own.has(s, steppingStone)) {
		return true
	}
	return pause <= t.longestPause() && own.has(s, relative) && own.pointsLike(s) && s.height >= own.height+t.edgeHeight()
}

// chainAt returns the chain that spans a place.
func chainAt(chains []chain, at float64) (chain, bool) {
	i, _ := slices.BinarySearchFunc(chains, at, func(c chain, at float64) int { return cmp.Compare(c.last(), at) })
	if i == len(chains) || chains[i].first() > at {
		return chain{}, false
	}
	return chains[i], true
}

// belongs reports whether a chain is high enough to be part of a run. Few spikes have no shape to test.
func (t *trace) belongs(c chain, own kin) bool {
	return t.height(c.spikes) >= own.height+t.edgeHeight() && (len(c.spikes) < 4 || t.faultOfShape(c.spikes) == "")
}
