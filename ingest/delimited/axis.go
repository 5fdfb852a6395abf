package delimited

import (
	"fmt"
	"math"
	"slices"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// grid describes a column's first times, in the column's own unit.
type grid struct {
	step float64
	// quantum is the resolution to which the times were rounded, where that shows in their steps.
	quantum float64
}

// gridOf reports whether times rise in even steps, apart from rounding and a few gaps.
func gridOf(times []float64) (grid, bool) {
	var steps []float64
	var firstChange, lastChange, backward int
	for i := 1; i < len(times); i++ {
		if d := times[i] - times[i-1]; d > 0 {
			if steps = append(steps, d); firstChange == 0 {
				firstChange = i
			}
			lastChange = i
		} else if !(d == 0) {
			backward++
		}
	}
	// A few steps back are left for the reader, which names their line.
	if len(steps) == 0 || backward > 1+len(steps)/50 || backward >= len(steps) {
		return grid{}, false
	}
	slices.Sort(steps)
	median, g := steps[(len(steps)-1)/2], grid{quantum: resolution(times)}
	repeats := len(times) - 1 - len(steps) - backward
	doubles := 0
	for _, d := range steps {
		if d > 1.5*median && d < 2.5*median {
			doubles++
		}
	}
	// Steps of one quantum are exact, unless repeats or double steps are too common to be faults.
	if g.quantum > 0.75*median && max(repeats, doubles) <= 1+len(steps)/50 {
		g.quantum = 0
	}
	var sum float64
	even := 0
	for ; even < len(steps) && steps[even] <= median+max(median/2, 1.01*g.quantum); even++ {
		sum += steps[even]
	}
	g.step = sum / float64(even)
	if g.quantum > 0.75*median && repeats > 0 {
		// Count only the rows between changes: the first and last values may have lost some repeats.
		if len(steps) > 1 {
			g.step *= float64(len(steps)-1) / float64(lastChange-firstChange)
		} else {
			g.step /= float64(max(firstChange, len(times)-firstChange))
		}
	} else if repeats > 1+len(steps)/50 {
		return grid{}, false
	}
	// Samples may jitter, but steps of seconds that vary are the onsets of events.
	if spread := steps[len(steps)*3/4] - steps[len(steps)/4]; median >= 1 && spread > max(median/10, 1.01*g.quantum) && len(steps) > 4 {
		return grid{}, false
	}
	short, _ := slices.BinarySearch(steps, median-max(median/2, 1.01*g.quantum))
	return g, len(steps)-even+short <= max(len(steps)/10, min(1, len(steps)/3))
}

// resolution returns the largest power of ten up to 1 of which all times are multiples, or zero.
func resolution(times []float64) float64 {
	for scale := 1.0; scale <= 1e9; scale *= 10 {
		if !slices.ContainsFunc(times, func(t float64) bool {
			return math.Abs(t*scale-math.Round(t*scale)) > 1e-6+math.Abs(t*scale)*1e-15
		}) {
			return 1 / scale
		}
	}
	return 0
}

// checkpointRows is how often a row's time is kept, to check it against the final rate.
const checkpointRows = 2048

type checkpoint struct {
	row  int64
	line int
	time float64
}

// axis follows a time column, in seconds from its first row, to find the gaps and the rate.
type axis struct {
	grid
	origin float64 // the first time as written
	runs   format.Runs
	rows   int64
	// last is the latest row at which the time changed, and anchor the first such row of the run.
	last, anchor checkpoint
	anchored     bool

	// span and spanRows sum the measured parts of the finished runs.
	span, spanRows, spans float64
	lowJump, highJump     float64
	checkpoints           []checkpoint
}

func (a *axis) coarse() bool { return a.quantum > a.step*1.001 }

func (a *axis) add(written float64, line int) error {
	if a.rows == 0 {
		a.origin, a.anchored = written, !a.coarse()
		a.lowJump, a.highJump = math.Inf(1), math.Inf(-1)
	}
	now := checkpoint{row: a.rows, line: line, time: written - a.origin}
	a.rows++
	rows := float64(now.row - a.last.row)
	jump := now.time - a.last.time - rows*a.step
	switch {
	case now.row == 0:
	case now.time < a.last.time:
		return fmt.Errorf("the time goes back by %.6g s; sort the rows, or split the file where a new recording starts", a.last.time-now.time)
	case now.time == a.last.time:
		// Times printed with six digits, or in single precision, stop resolving samples as they grow.
		if !a.coarse() && math.Abs(written) < 1e5*a.step {
			return fmt.Errorf("the time is the same as on line %d; remove the repeated row", a.last.line)
		}
		return nil
	case jump > max(a.step/2, 1.01*a.quantum, (rows-1)*a.step*2):
		a.endRun()
		a.anchor, a.anchored = now, !a.coarse()
		if err := a.runs.Break(now.row, now.time); err != nil {
			return err
		}
	case !a.anchored:
		a.anchor, a.anchored = now, true
	default:
		a.lowJump, a.highJump = min(a.lowJump, jump), max(a.highJump, jump)
		if n := len(a.checkpoints); n == 0 || now.row >= a.checkpoints[n-1].row+min(checkpointRows, now.row/8) {
			a.checkpoints = append(a.checkpoints, now)
		}
	}
	a.last = now
	return nil
}

func (a *axis) endRun() {
	if a.last.row > a.anchor.row {
		a.span, a.spanRows, a.spans = a.span+a.last.time-a.anchor.time, a.spanRows+float64(a.last.row-a.anchor.row), a.spans+1
	}
}

// rate returns the stated rate if the times allow it, or else the simplest one that they do.
func (a *axis) rate(stated float64) (float64, error) {
	a.endRun()
	if a.spans == 0 {
		if stated == 0 {
			return 0, fmt.Errorf("its time column is too short or too coarse to give the rate; %w", format.ErrNeedsRate)
		}
		return stated, nil
	}
	measured, rounding := a.spanRows/a.span, a.highJump-a.lowJump
	uncertainty := a.spans*(1.25*rounding+math.Abs(a.origin)*1e-15)/a.span + 1e-12
	rate := format.SimplestRate(measured, uncertainty)
	if math.Abs(stated/measured-1) <= max(uncertainty, min(a.quantum, a.step)/a.span) {
		rate = stated
	}
	for _, c := range a.checkpoints {
		if off := c.time - a.runs.Time(c.row, rate); math.Abs(off) > max(0.05, 2*a.step)+a.quantum+2*rounding {
			return 0, fmt.Errorf("its times are not evenly spaced: line %d is %.3g s away from where the mean rate of %.6g Hz puts it; "+
				"resample the signal, or split the file where the rate changes", c.line, off, rate)
		}
	}
	return rate, format.CheckRate(rate)
}
