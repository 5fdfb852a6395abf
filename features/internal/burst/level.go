package burst

import (
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/dsp/vec"
)

const (
	// A cell's energy is the median of every sparse-th of its frames.
	cellS, sparse = 2, 5
	cellFrames    = cellS * frameRate
	cellSamples   = cellS * scan.Rate
	// Up to stepCells of one stage share a level.
	stepCells = 5
	// A level rests on at least leastCells, and a cell's surroundings are the louder side's sideCells.
	leastCells, sideCells = 15, 15
)

// Cells are comparable if their power is within this factor of the surroundings'. Sleep has three to five times waking's.
const comparable = 2.5

// step is some cells that share a level, which is taken from other cells, its peers.
type step struct {
	scan.Span
	// changes lists the cells that are peers of this step or of the one before, but not of both.
	changes []int32
}

// findPeers chooses, for each step, the cells within scan.ReachS that are in the same stage and about
// as loud. A level thus depends neither on how much the animal slept nor on whether that could be staged.
func (f *finder) findPeers(prior map[string][]features.Interval) {
	const reach = scan.ReachS / cellS
	power := f.cellPowers()
	stages, surroundings := f.cellStages(prior, len(power)), scan.Sided(power, sideCells, 0.5)
	loudness := slices.Clone(power)
	for k := range loudness {
		if power[k] >= 0 {
			loudness[k] = f.quantiles.Of(scan.Around(power, k, 2), 0.5)
		}
	}
	f.loudness, f.quiet = loudness, make([]float32, len(power))
	for k, stage := range stages {
		if stage < 0 || scan.Stages[stage] == "nrem" {
			f.quiet[k] = surroundings[k] / comparable
		}
	}
	f.steps, f.changes = f.steps[:0], f.changes[:0]
	were, are := make([]bool, len(power)), make([]bool, len(power))
	var before int
	for lo := 0; lo < len(power); {
		hi := lo + 1
		for hi < len(power) && hi%stepCells != 0 && stages[hi] == stages[lo] {
			hi++
		}
		own, first := f.quantiles.Of(surroundings[lo:hi], 0.5), len(f.changes)
		from, to := max(lo-reach, 0), min(hi+reach, len(power))
		clear(are)
		choosePeers(are[from:to], loudness[from:to], stages[from:to], own, stages[lo])
		for k := before; k < to; k++ {
			if were[k] != are[k] {
				f.changes = append(f.changes, int32(k))
			}
		}
		f.steps = append(f.steps, step{scan.Span{Lo: lo, Hi: hi}, f.changes[first:]})
		were, are, before = are, were, from
		lo = hi
	}
}

// choosePeers marks the cells that are in a stage and about as loud as own. If those are too few,
// any stage will do, and then any loudness.
func choosePeers(peers []bool, loudness []float32, stages []int, own float32, stage int) {
	for _, anyStage := range []bool{false, true} {
		count := 0
		for k, v := range loudness {
			if peers[k] = v > own/comparable && v < own*comparable && (anyStage || stages[k] == stage); peers[k] {
				count++
			}
		}
		if count >= leastCells {
			return
		}
	}
	for k, v := range loudness {
		peers[k] = own >= 0 && v >= 0
	}
}

// cellPowers returns the mean square of each cell's usable samples, or scan.Missing.
func (f *finder) cellPowers() []float32 {
	n := (len(f.Samples) + cellSamples - 1) / cellSamples
	powers, counts := make([]float32, n), make([]float32, n)
	for _, span := range f.Usable {
		for k := span.Lo / cellSamples; k*cellSamples < span.Hi; k++ {
			part := f.Samples[max(k*cellSamples, span.Lo):min((k+1)*cellSamples, span.Hi)]
			powers[k], counts[k] = powers[k]+float32(vec.SumSquares(part)), counts[k]+float32(len(part))
		}
	}
	for k := range powers {
		powers[k] /= counts[k]
	}
	return powers
}

// cellStages returns each cell's place in scan.Stages, or −1 if it has no stage.
func (f *finder) cellStages(prior map[string][]features.Interval, n int) []int {
	stages := slices.Repeat([]int{-1}, n)
	for stage, name := range scan.Stages {
		for _, span := range f.Spans(prior[name]) {
			for k := (span.Lo + cellSamples/2) / cellSamples; k < (span.Hi+cellSamples/2)/cellSamples; k++ {
				stages[k] = stage
			}
		}
	}
	return stages
}

// level blanks the smoothed energy where it is not usable, and returns the background of each cell.
func (f *finder) level(smoothed []float32) []float32 {
	from := 0
	for _, span := range append(slices.Clip(f.Usable), scan.Span{Lo: len(smoothed) * frame}) {
		for i := from; i*frame < span.Lo; i++ {
			smoothed[i] = scan.Missing
		}
		from = (span.Hi + frame - 1) / frame
	}
	levels := make([]float32, 0, len(smoothed)/cellFrames+1)
	for cell := range slices.Chunk(smoothed, cellFrames) {
		var sample [cellFrames / sparse]float32
		var sum float32
		for i := 0; i*sparse < len(cell); i++ {
			sample[i], sum = cell[i*sparse], sum+cell[i*sparse]
		}
		if len(cell) == cellFrames && !math.IsNaN(float64(sum)) {
			levels = append(levels, scan.MedianOfTen(&sample))
		} else {
			levels = append(levels, f.quantiles.Of(sample[:(len(cell)+sparse-1)/sparse], 0.5))
		}
	}
	f.ranked.Load(levels)
	for _, s := range f.steps {
		for _, k := range s.changes {
			f.ranked.Toggle(int(k))
		}
		// Two quantiles depend less than the median on where the cells fall.
		level := (f.ranked.Quantile(0.35) + f.ranked.Quantile(0.65)) / 2
		for k := s.Lo; k < s.Hi; k++ {
			levels[k] = level
		}
	}
	return levels
}

// stepped returns the levels of the cells at every scan.StepS seconds, as they are stored.
func stepped(levels []float32) (steps scan.Level) {
	for k := 0; k < len(levels); k += scan.StepS / cellS {
		steps = append(steps, levels[k])
	}
	return append(steps, levels[len(levels)-1])
}
