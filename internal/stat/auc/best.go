package auc

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/eegdb/eegdb/internal/stat/inference"
)

// choice is the best cell so far for some of the animals.
type choice struct {
	cell int
	// distance is the AUC's from 0.5. Between equals, the wider gap of the means wins, measured in
	// standard deviations of all the rates.
	distance, gap float64
	// scores are the left-out animal's: the share of the other rates that each of its own exceeds,
	// counted in the direction of side A.
	scores [2]float64
}

// chooser finds the best cell for all animals and, in the same pass, without each of them.
type chooser struct {
	*design
	// choices has an entry for each animal left out, then one for none.
	choices []choice
}

func newChooser(d *design) *chooser {
	c := &chooser{d, make([]choice, len(d.animals)+1)}
	for i := range c.choices {
		c.choices[i].distance = -1
	}
	return c
}

func (c *chooser) best() int { return c.choices[len(c.animals)].cell }

// wins returns 1 if a is the larger, and a half for a tie.
func wins(a, b float64) float64 {
	switch {
	case a > b:
		return 1
	case a == b:
		return 0.5
	}
	return 0
}

// beaten returns, for each rate, how many of the other side's it exceeds, given the ranks of them all.
func (d *design) beaten(ranks []float64) []float64 {
	// A rank is a whole number or a half, and below[side][2·rank] comes to count that side's rates under it.
	var below [2][]int32
	for side, own := range [2][]float64{ranks[:d.nA], ranks[d.nA:]} {
		below[side] = make([]int32, 2*len(ranks)+2)
		for _, rank := range own {
			below[side][int(2*rank)+1]++
		}
		for k := 1; k < len(below[side]); k++ {
			below[side][k] += below[side][k-1]
		}
	}
	counts := make([]float64, len(ranks))
	for i, rank := range ranks {
		other, k := below[1-min(i/d.nA, 1)], int(2*rank)
		counts[i] = float64(other[k]+other[k+1]) / 2
	}
	return counts
}

// offer considers a cell, given its rates and what they have beaten, and returns its AUC.
func (c *chooser) offer(cell int, rates, beaten []float64) float64 {
	total := floats.Sum(beaten[:c.nA])
	for i := range c.choices {
		a, b, u, nA, nB := -1, -1, total, c.nA, c.nB
		if i < len(c.animals) {
			a, b = c.animals[i][0], c.animals[i][1]
		}
		if a >= 0 {
			u, nA = u-beaten[a], nA-1
		}
		if b >= 0 {
			u, nB = u-(float64(c.nA)-beaten[b]), nB-1
		}
		if a >= 0 && b >= 0 {
			u += wins(rates[a], rates[b])
		}
		pairs := float64(nA * nB)
		lead := (u - pairs/2) / pairs
		if old := c.choices[i]; math.Abs(lead) >= old.distance {
			if gap := c.gap(rates, a, b); math.Abs(lead) > old.distance || gap > old.gap*(1+1e-9) {
				c.choices[i] = choice{cell, math.Abs(lead), gap, [2]float64{place(rates, a, b, lead), place(rates, b, a, lead)}}
			}
		}
	}
	return total / float64(c.nA*c.nB)
}

// gap leaves out the rates at a and b.
func (c *chooser) gap(rates []float64, a, b int) float64 {
	var sum, n [2]float64
	for i, rate := range rates {
		if side := min(i/c.nA, 1); i != a && i != b {
			sum[side] += rate
			n[side]++
		}
	}
	mean, squares := (sum[0]+sum[1])/(n[0]+n[1]), 0.0
	for i, rate := range rates {
		if i != a && i != b {
			squares += (rate - mean) * (rate - mean)
		}
	}
	if squares == 0 {
		return 0
	}
	return math.Abs(sum[0]/n[0]-sum[1]/n[1]) / math.Sqrt(squares)
}

// place returns the score of the rate at own among those of the other animals. It uses no labels:
// against the other side alone, which helped to choose the cell, noise would score well.
func place(rates []float64, own, partner int, lead float64) float64 {
	if own < 0 {
		return math.NaN()
	}
	var won, sum, n float64
	for i, rate := range rates {
		if i != own && i != partner {
			won, sum, n = won+wins(rates[own], rate), sum+rate, n+1
		}
	}
	// A rate in the gap between two separate sides could belong to either: the mean decides.
	side := wins(rates[own], sum/n)
	if lead < 0 {
		won, side = n-won, 1-side
	}
	return won/n + 1e-9*side
}

// leftOutAUC returns the AUC of the animals' scores, each in the cell chosen without it.
func (c *chooser) leftOutAUC() float64 {
	var a, b []float64
	for _, choice := range c.choices[:len(c.animals)] {
		a, b = append(a, choice.scores[0]), append(b, choice.scores[1])
	}
	return inference.AUC(a, b)
}
