package auc

import (
	"context"
	"fmt"
	"math"
	"runtime"

	"gonum.org/v1/gonum/floats"

	"github.com/eegdb/eegdb/internal/base/parallel"
)

// Limits on the work.
const (
	MaxCells = 1_000_000
	// MaxAnimals keeps sums of ranks exact in single precision.
	MaxAnimals = 2000
)

// blockCells is the number of cells whose scores are held at once.
const blockCells = 512

// Options control a diagram.
type Options struct {
	Layers, Bins int
	Permutations int
	Seed         uint64
	// MinAnimals is the least number on each side for p-values and for leaving one out.
	MinAnimals int
	// RanksOnly leaves ranges with equal rank statistics equal. Otherwise they are ordered by the |t| of the rates' square roots.
	RanksOnly bool
}

// Cell is the range from edge Lower to edge Upper or, where Lower is the greater, all outside that range.
type Cell struct {
	Layer, Lower, Upper int
	// AUC is the chance that side A's rate is the higher.
	AUC, P float64
	// Adjusted is the share of relabelings in which some cell of the stack is as extreme as this one.
	Adjusted     float64
	MeanA, MeanB float64 // trains per second
}

// Diagram is a stack of AUC diagrams. What cannot be had is NaN, and Reason says why, or why no test can succeed.
type Diagram struct {
	Cells []Cell
	// Best indexes the cell whose AUC lies furthest from 0.5; −1 if no cell departs from it.
	Best int
	// LeftOutAUC judges the search for the best cell on animals left out of it in turn.
	// It is 1 if they always fall on their own side, whichever that is, and 0.5 by chance.
	LeftOutAUC float64
	NA, NB     int
	Design     string
	Reason     string
}

// cells lists narrow ranges first and outside ones last, which is the order of preference among equals.
func cells(o Options) []Cell {
	nan := math.NaN()
	list := make([]Cell, 0, o.Layers*o.Bins*(o.Bins+1))
	for _, outside := range []bool{false, true} {
		for width := 1; width <= o.Bins; width++ {
			for layer := range o.Layers {
				for first := 0; first+width <= o.Bins; first++ {
					c := Cell{layer, first, first + width, nan, nan, nan, nan, nan}
					if outside {
						c.Lower, c.Upper = c.Upper, c.Lower
					}
					list = append(list, c)
				}
			}
		}
	}
	return list
}

// Compute returns the diagram. Every sample needs Options.Layers histograms of Options.Bins+2 counts.
func Compute(ctx context.Context, animals []Animal, o Options) (Diagram, error) {
	if len(animals) > MaxAnimals {
		return Diagram{}, fmt.Errorf("%d animals are more than the %d that a diagram takes", len(animals), MaxAnimals)
	}
	d := newDesign(animals)
	out := Diagram{Cells: cells(o), Best: -1, LeftOutAUC: math.NaN(), NA: d.nA, NB: d.nB, Design: d.name()}
	tested := d.tested() >= max(o.MinAnimals, 2)
	if !tested {
		out.Reason = fmt.Sprintf("too few animals for a test: %d against %d, and it takes %d a side", d.nA, d.nB, max(o.MinAnimals, 2))
	}
	if d.nA == 0 || d.nB == 0 {
		return out, nil
	}

	var labelings [][]float32
	if tested && o.Permutations > 0 {
		labelings = d.relabelings(o.Permutations, o.Seed)
	}
	searches := make([]*search, runtime.GOMAXPROCS(0))
	observed, chooser, rates := make([]float64, len(out.Cells)), newChooser(d), make([]float64, d.nA+d.nB)
	next := 0
	err := parallel.Ordered(ctx, (len(out.Cells)+blockCells-1)/blockCells, len(searches), func(worker, job int) ([][]float64, error) {
		if searches[worker] == nil {
			searches[worker] = newSearch(d, labelings, observed, tested, o.RanksOnly)
		}
		first := job * blockCells
		return searches[worker].through(out.Cells[first:min(first+blockCells, len(out.Cells))], first), nil
	}, func(block [][]float64) error {
		// The earlier of equal cells is the best, so they are offered in order.
		for _, beaten := range block {
			d.rates(rates, out.Cells[next])
			out.Cells[next].AUC = chooser.offer(next, scale(rates, o.RanksOnly), beaten)
			next++
		}
		return nil
	})
	if err != nil {
		return Diagram{}, err
	}
	adjust(out.Cells, observed, largestOf(searches, len(labelings)))
	if best := chooser.best(); out.Cells[best].AUC != 0.5 {
		if out.Best = best; tested {
			out.LeftOutAUC, out.Reason = chooser.leftOutAUC(), powerless(out.Cells[best])
		}
	}
	return out, nil
}

// powerless explains a cell that separates the sides fully and yet is lost in the correction.
// So the lack of a finding says little about the animals.
func powerless(best Cell) string {
	const level = 0.05
	if math.Abs(best.AUC-0.5) < 0.5 || !(best.P < level && best.Adjusted >= level) {
		return ""
	}
	return fmt.Sprintf("too many ranges for so few animals: this full separation has p_adjusted %.2f; choose fewer with bins=, low= or high=", best.Adjusted)
}

func mean(x []float64) float64 { return floats.Sum(x) / float64(len(x)) }
