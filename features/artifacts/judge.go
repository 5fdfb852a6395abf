package artifacts

import (
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/scan"
)

const (
	// Frames are judged batch at a time, with margin more on each side for the levels.
	batch  = 3600 * frameRate
	margin = (scan.ReachS + scan.StepS) * frameRate
	// Levels are taken over cells of this many frames.
	cell = 2 * frameRate
	// muscleShare is the least energy of the muscle band, as a share of the spike band's,
	// in a broadband artefact. White noise has 1, and real discharges under 0.1.
	muscleShare = 0.35
	// Where the spectrum is that of a discharge, a range must be this much greater to be huge.
	spikyFactor = 5
	// popRange is the least height of a pop, in usual ranges.
	popRange = 3
	// popCrest is the least ratio of a pop's height to its own rhythm; an oscillation has 1.
	popCrest = 1.8
	// brainSlope is the least ratio of the rhythm band's energy to the spike band's in a brain's
	// background. White noise has 0.4, and 1/f noise 1.2.
	brainSlope = 0.75
)

// judge compares frames with the levels around them.
type judge struct {
	*Params
	found    [reasons][]features.Interval
	readings []scan.Reading

	frames       []frame
	next         int // the first frame not yet judged
	judged       int // frames judged so far
	readingEvery int
	// quiet counts the frames of at most the usual range, and brainlike those of them with a brain's spectrum.
	quiet, brainlike int
	quantiles        scan.Quantiles
	scratch          []float32
}

func newJudge(p *Params, totalS float64) *judge {
	return &judge{Params: p, readingEvery: int(scan.ReadingEveryS(totalS)) * frameRate}
}

func (j *judge) add(part measured) {
	for why, set := range part.found {
		for _, v := range set {
			j.note(reason(why), v)
		}
	}
	j.frames = append(j.frames, part.frames...)
	for len(j.frames) >= j.next+batch+margin {
		j.decide(j.next + batch)
		j.frames = append(j.frames[:0], j.frames[j.next-margin:]...)
		j.next = margin
	}
}

// note adds v to the stretches found for a reason. It keeps them sorted, and closes the islands
// between them at once, so that they stay few even if every other sample is missing.
func (j *judge) note(why reason, v features.Interval) {
	set, island := j.found[why], float64(islandS)
	if why == flat || why == clipped {
		island = 0 // these are never brief, and a tone may lie between them
	}
	at := len(set)
	for at > 0 && set[at-1].Onset > v.End+island {
		at--
	}
	from := at
	for ; from > 0 && set[from-1].End+island >= v.Onset; from-- {
		v = features.Interval{Onset: min(v.Onset, set[from-1].Onset), End: max(v.End, set[from-1].End)}
	}
	j.found[why] = slices.Replace(set, from, at, v)
}

// decide judges the frames from next up to end.
func (j *judge) decide(end int) {
	usual, muscle := j.levels()
	for i := j.next; i < end; i, j.judged = i+1, j.judged+1 {
		f, seconds := &j.frames[i], float64(i)/frameRate
		usualRange, muscleLevel := usual.At(seconds), muscle.At(seconds)
		if j.judged%j.readingEvery == 0 {
			j.readings = append(j.readings, scan.Reading{TimeS: f.Onset, Values: []float32{usualRange, muscleLevel}})
		}
		if f.void {
			j.quiet++
			continue
		}
		// The range across the join with the frame before, so that a step cannot hide there.
		size := spread(j.around(i, 1, 0))
		if size <= usualRange {
			if j.quiet++; size >= float32(j.Flat)*usualRange && f.energy[rhythmBand] > brainSlope*f.energy[spikeBand] {
				j.brainlike++
			}
		}
		if limit := float32(j.Flat) * usualRange; size < limit && !math.IsInf(float64(limit), 0) {
			if near := j.around(i, 2, 2); spread(near) < limit {
				j.note(flat, features.Interval{Onset: near[0].Onset, End: near[len(near)-1].End})
			}
		}
		switch {
		case size > float32(j.Huge)*usualRange && (size > spikyFactor*float32(j.Huge)*usualRange || !j.isSpiky(i)):
			j.note(huge, f.Interval)
		case size > popRange*usualRange:
			j.findPop(i, usualRange)
		}
		if limit := float32(j.Broadband) * muscleLevel; f.energy[muscleBand] > limit {
			near := j.around(i, 2, 2)
			if energy := mean(near, muscleBand); energy > limit && energy > muscleShare*mean(near, spikeBand) && !j.isSpiky(i) {
				j.note(broadband, f.Interval)
			}
		}
	}
	j.next = end
}

// isCalibration reports whether the channel's background is silence or white noise, which no brain gives.
func (j *judge) isCalibration() bool { return 2*j.brainlike < j.quiet }

// isSpiky reports whether the signal around frame i is like a discharge: a rhythm with harmonics
// and little muscle energy. Needle-sharp spikes have much, but unlike noise they point one way.
func (j *judge) isSpiky(i int) bool {
	frames := j.around(i, 3, 3)
	var lean, size float32
	for k := range frames {
		f := &frames[k]
		lean, size = lean+(f.hi-f.mean)-(f.mean-f.lo), size+f.hi-f.lo
	}
	allowed, spikes := float32(muscleShare/2), mean(frames, spikeBand)
	if max(lean, -lean) > 0.3*size {
		allowed = 2 * muscleShare
	}
	return spikes > 0.04*mean(frames, rhythmBand) && mean(frames, muscleBand) < allowed*spikes
}

// levels returns the upper quartile of a frame's range and the median energy of the muscle band.
func (j *judge) levels() (usual, muscle scan.Level) {
	var ranges, energies []float32
	for cellFrames := range slices.Chunk(j.frames, cell) {
		var size, energy, count float32
		for i := range cellFrames {
			if f := &cellFrames[i]; !f.void {
				size, energy, count = size+f.hi-f.lo, energy+f.energy[muscleBand], count+1
			}
		}
		// An empty cell gives 0/0, which is scan.Missing.
		ranges, energies = append(ranges, size/count), append(energies, energy/count)
	}
	const perStep = scan.StepS * frameRate / cell
	return j.quantiles.Follow(ranges, perStep, 0.75), j.quantiles.Follow(energies, perStep, 0.5)
}

// findPop notes a jump at frame i that towers over the rhythm on both sides of it, and its
// decay. The spikes of a discharge are as high, but have their like on at least one side.
func (j *judge) findPop(i int, usualRange float32) {
	rhythm := func(f *frame) float32 { return f.energy[rhythmBand] + f.energy[spikeBand] }
	middle := func(f *frame) float32 { return f.mean }
	f := &j.frames[i]
	sides := max(j.median(j.around(i, 6, 0), rhythm), j.median(j.around(i, 0, 6), rhythm))
	least := float32(j.Pop*j.Pop) * sides
	for near, k := j.around(i, 1, 1), 0; k < len(near); k++ {
		least = max(least, popCrest*popCrest*rhythm(&near[k]))
	}
	baseline := j.median(j.around(i, 2*frameRate, 0), middle)
	if height := max(f.hi-baseline, baseline-f.lo); height*height < least || height < popRange*usualRange {
		return
	}
	v := f.Interval
	for _, g := range j.around(i, 0, frameRate)[1:] {
		if max(g.hi-baseline, baseline-g.lo) < 2*usualRange {
			break
		}
		v.End = g.End
	}
	j.note(huge, v)
}

// around returns frame i with its neighbours, as far as no gap parts them.
func (j *judge) around(i, before, after int) []frame {
	lo, hi := i, i+1
	for lo > max(i-before, 0) && j.frames[lo-1].End == j.frames[lo].Onset {
		lo--
	}
	for hi < min(i+1+after, len(j.frames)) && j.frames[hi-1].End == j.frames[hi].Onset {
		hi++
	}
	return j.frames[lo:hi]
}

// median leaves void frames out; the frame being judged is never one.
func (j *judge) median(frames []frame, value func(*frame) float32) float32 {
	j.scratch = j.scratch[:0]
	for i := range frames {
		if !frames[i].void {
			j.scratch = append(j.scratch, value(&frames[i]))
		}
	}
	return j.quantiles.Of(j.scratch, 0.5)
}

func spread(frames []frame) float32 {
	lo, hi := frames[0].lo, frames[0].hi
	for i := 1; i < len(frames); i++ {
		lo, hi = min(lo, frames[i].lo), max(hi, frames[i].hi)
	}
	return hi - lo
}

func mean(frames []frame, band int) float32 {
	var sum float32
	for i := range frames {
		sum += frames[i].energy[band]
	}
	return sum / float32(len(frames))
}
