package simulate

import (
	"cmp"
	"math"
	"slices"

	"github.com/eegdb/eegdb/internal/timeline"
)

// Kind names what an Event is.
type Kind string

// The patterns, the states and the artefacts.
const (
	SWD        Kind = "swd"
	Spindle    Kind = "spindle"
	ThetaBurst Kind = "theta_burst"

	// Sleep is NREM sleep.
	Sleep Kind = "sleep"
	REM   Kind = "rem"
	// WakingTheta is the sustained rhythm of an active rat.
	WakingTheta Kind = "waking_theta"

	Chewing    Kind = "chewing"
	Scratching Kind = "scratching"
	Pop        Kind = "pop"
	Mains      Kind = "mains"
	Flat       Kind = "flat"
	Clipped    Kind = "clipped"
)

// Event is something planted. A spindle or theta burst lasts from the start of its waxing
// to the end of its waning.
type Event struct {
	Kind Kind
	timeline.Interval
	MeanHz, StartHz, EndHz float64
	// AmplitudeUV is peak to peak, before gain and drift.
	AmplitudeUV float64
	// Class is a spindle's class, and Cycles a discharge's number of spikes.
	Class  string
	Cycles int

	seed uint64
}

const (
	// clearanceS separates events of different kinds.
	clearanceS = 0.6
	// A pause between spindles longer than wakingPauseS is waking, but for dozingS at each end.
	wakingPauseS, dozingS = 70, 15
)

// planner places one kind of event after another.
type planner struct {
	Config
	events []Event
	taken  []timeline.Interval
}

func plan(c Config) []Event {
	p := &planner{Config: c}
	p.add(p.discharges())
	spindles := p.spindles()
	waking := p.waking(spindles)
	if c.Spindles.PerHour > 0 {
		p.add(spindles)
	}
	p.add(p.thetaBursts())
	p.addArtifacts(waking)
	if !c.PlainNoise {
		p.addStates(waking)
	}
	slices.SortStableFunc(p.events, func(a, b Event) int { return cmp.Compare(a.Onset, b.Onset) })
	return p.events
}

func (p *planner) count(perHour float64) int { return int(math.Round(perHour * p.DurationS / 3600)) }

func (p *planner) free(v timeline.Interval) bool {
	return v.Onset >= 1 && v.End <= p.DurationS-1 && len(timeline.Overlapping(p.taken, v)) == 0
}

// add keeps the events that meet none of an earlier kind.
func (p *planner) add(events []Event) {
	var taken []timeline.Interval
	for _, e := range events {
		if p.free(e.Interval) {
			p.events = append(p.events, e)
			taken = append(taken, widen(e.Interval, clearanceS))
		}
	}
	p.taken = timeline.Union(p.taken, taken)
}

func widen(v timeline.Interval, by float64) timeline.Interval {
	return timeline.Interval{Onset: v.Onset - by, End: v.End + by}
}

// scatter returns events of the given durations whose pauses have a density proportional to
// length^exponent from shortest up. The law is cut off only where the recording's length demands it.
func (p *planner) scatter(r random, kind Kind, durations []float64, exponent, shortest float64) []Event {
	if len(durations) == 0 {
		return nil
	}
	room := p.DurationS - 4
	for _, d := range durations {
		room -= d
	}
	room = max(room, 0)
	shortest = max(min(shortest, room/float64(len(durations))/2), clearanceS)
	quantiles := r.strata(len(durations) - 1)
	pauses := make([]float64, len(durations))
	fill := func(logRatio float64) (total float64) {
		rise := exponent + 1
		top := math.Expm1(rise * logRatio)
		for i, u := range quantiles {
			if rise == 0 {
				pauses[i] = shortest * math.Exp(u*logRatio)
			} else {
				pauses[i] = shortest * math.Pow(1+u*top, 1/rise)
			}
			total += pauses[i]
		}
		return total
	}
	low, high := 0.0, 30.0
	for range 24 {
		if middle := (low + high) / 2; fill(middle) > room*(1-1/float64(len(durations)+1)) {
			high = middle
		} else {
			low = middle
		}
	}
	at := 2 + max(room-fill(low), 0)*r.Float64()
	events := make([]Event, len(durations))
	for i, d := range durations {
		events[i] = Event{Kind: kind, Interval: timeline.Interval{Onset: at, End: at + d}, seed: r.Uint64()}
		at += d + pauses[i]
	}
	return events
}

func (p *planner) discharges() []Event {
	r := newRandom(p.Seed, streamSWDs)
	events := p.scatter(r, SWD, r.durations(p.count(p.SWDs.PerHour), p.SWDs.MeanDurationS, 0.55, 1.15, 120), -1.5, 3)
	if injection := p.SWDs.Injection; injection.AtS > 0 {
		events = p.dischargesAround(r, injection)
	}
	for i := range events {
		describeDischarge(&events[i], p.SWDs)
	}
	return events
}

// spindles draws the usual number when none is wanted, because their pauses decide when the rat is awake.
func (p *planner) spindles() []Event {
	s, r := p.Spindles, newRandom(p.Seed, streamSpindles)
	durations := r.durations(p.count(cmp.Or(s.PerHour, usualSpindlesPerHour)), s.MeanDurationS, 0.2, 0.3, 3)
	events := p.scatter(r, Spindle, durations, -1.5, 0.8)
	for i, u := range r.strata(len(events)) {
		class := 0
		for u *= s.Shares[0] + s.Shares[1] + s.Shares[2]; class < 2 && u >= s.Shares[class]; class++ {
			u -= s.Shares[class]
		}
		band, mean := classBands[class], s.MeanHz[class]
		spread := min(mean-band[0], band[1]-mean)
		e := &events[i]
		e.Class = Classes[class]
		e.setChirp(mean+spread*(r.Float64()-r.Float64()), s.ChangeHz[class]+0.6*r.NormFloat64())
		e.AmplitudeUV = s.AmplitudeUV * r.factor(0.18)
	}
	return events
}

func (p *planner) thetaBursts() []Event {
	r := newRandom(p.Seed, streamTheta)
	events := p.scatter(r, ThetaBurst, r.durations(p.count(p.ThetaBurstsPerHour), 0.9, 0.25, 0.5, 2), -1, 1.5)
	for i := range events {
		events[i].setChirp(r.between(5.4, 7.6), 0.4*r.NormFloat64())
		events[i].AmplitudeUV = 560 * r.factor(0.18)
	}
	return events
}

func (e *Event) setChirp(meanHz, changeHz float64) {
	e.MeanHz, e.StartHz, e.EndHz = meanHz, meanHz-changeHz/2, meanHz+changeHz/2
}

func (p *planner) waking(spindles []Event) []timeline.Interval {
	var out []timeline.Interval
	for _, pause := range timeline.Subtract([]timeline.Interval{{End: p.DurationS}}, intervals(spindles, Spindle)) {
		if pause.Duration() > wakingPauseS {
			out = append(out, widen(pause, -dozingS))
		}
	}
	return out
}

// artifactDurations holds the shortest and longest of each kind, in seconds.
var artifactDurations = map[Kind][2]float64{
	Chewing: {3, 12}, Scratching: {1.5, 5}, Pop: {0.4, 1}, Mains: {3, 15}, Flat: {2, 10}, Clipped: {1, 3},
}

// addArtifacts puts each artefact into free waking time if it can, else into any free time.
func (p *planner) addArtifacts(waking []timeline.Interval) {
	if len(p.Artifacts) == 0 {
		return
	}
	r := newRandom(p.Seed, streamArtifacts)
	var events []Event
	for i := range p.count(p.ArtifactsPerHour) {
		e := Event{Kind: p.Artifacts[i%len(p.Artifacts)], seed: r.Uint64()}
		duration := r.between(artifactDurations[e.Kind][0], artifactDurations[e.Kind][1])
		for try := range 200 {
			e.Onset = r.between(0, p.DurationS)
			e.End = e.Onset + duration
			around := widen(e.Interval, 1)
			if (try >= 100 || len(timeline.Overlapping(waking, around)) > 0) && p.free(around) &&
				!slices.ContainsFunc(events, func(o Event) bool { return o.Onset < around.End && around.Onset < o.End }) {
				events = append(events, e)
				break
			}
		}
	}
	p.add(events)
}

// remSleep turns the start of most long, undisturbed waking bouts into REM sleep.
func (p *planner) remSleep(waking []timeline.Interval) (bouts []timeline.Interval) {
	const share, shortestS, longestS, wakingAfterS = 0.6, 30, 110, 10
	r := newRandom(p.Seed, streamREM)
	disturbed := timeline.Union(intervals(p.events, SWD), intervals(p.events, p.Artifacts...))
	for _, v := range waking {
		e := Event{Kind: REM, Interval: v, AmplitudeUV: 190 * r.factor(0.1), seed: r.Uint64()}
		e.End = min(v.Onset+r.between(shortestS, longestS), v.End-wakingAfterS)
		if next := timeline.Overlapping(disturbed, e.Interval); len(next) > 0 {
			e.End = next[0].Onset - wakingAfterS
		}
		if e.setChirp(r.between(6.8, 7.6), 0); r.Float64() < share && v.Onset > 2*dozingS && e.Duration() >= shortestS {
			p.events, bouts = append(p.events, e), append(bouts, e.Interval)
		}
	}
	return bouts
}

// addStates marks sleep, and fills about a third of undisturbed waking with theta.
func (p *planner) addStates(waking []timeline.Interval) {
	awake := timeline.Union(waking, intervals(p.events, SWD))
	for _, v := range timeline.Subtract([]timeline.Interval{{End: p.DurationS}}, awake) {
		p.events = append(p.events, Event{Kind: Sleep, Interval: v})
	}
	if p.REM {
		waking = timeline.Subtract(waking, p.remSleep(waking))
	}
	r := newRandom(p.Seed, streamBackground)
	for _, v := range timeline.Subtract(waking, p.taken) {
		for at := v.Onset + r.between(2, 30); at+8 < v.End; {
			e := Event{Kind: WakingTheta, AmplitudeUV: 150 * r.factor(0.2), seed: r.Uint64()}
			e.Onset, e.End = at, min(at+r.between(8, 40), v.End-1)
			e.setChirp(r.between(6.8, 8.2), 0)
			p.events = append(p.events, e)
			at = e.End + r.between(10, 70)
		}
	}
}

func intervals(events []Event, kinds ...Kind) []timeline.Interval {
	var out []timeline.Interval
	for _, e := range events {
		if slices.Contains(kinds, e.Kind) {
			out = append(out, e.Interval)
		}
	}
	return out
}
