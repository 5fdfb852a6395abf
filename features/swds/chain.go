package swds

import (
	"cmp"
	"math/cmplx"
	"slices"
)

// mostLoss is the evidence that a chain may lose, from its best, before it ends.
const mostLoss = 6

// chain is a run of spikes, with the summed evidence of each following the one before.
type chain struct {
	spikes   []spike
	evidence float64
}

func (c chain) first() float64 { return c.spikes[0].at }
func (c chain) last() float64  { return c.spikes[len(c.spikes)-1].at }

// node is the best chain that ends at a peak.
type node struct {
	// best is the most evidence that it had on its way.
	evidence, best float64
	// previous and root are peaks. top is, for a root, where the best of its chains ends.
	previous, root, top int
}

// chains returns, in order, the disjoint runs of peaks that have at least some evidence. It finds
// them by dynamic programming, as a local alignment does. Each link is given a bonus.
func (t *trace) chains(peaks []spike, least, bonus float64) []chain {
	nodes := t.link(peaks, t.nodes[:0], bonus)
	t.nodes = nodes

	var found []chain
	for i, n := range nodes {
		if n.root != i || nodes[n.top].evidence < least {
			continue
		}
		c := chain{evidence: nodes[n.top].evidence}
		for k := n.top; k != i; k = nodes[k].previous {
			c.spikes = append(c.spikes, peaks[k])
		}
		c.spikes = append(c.spikes, peaks[i])
		slices.Reverse(c.spikes)
		found = append(found, c)
	}
	return t.disjoint(found, least, bonus)
}

// link adds a node for each peak that has none yet.
func (t *trace) link(peaks []spike, nodes []node, bonus float64) []node {
	shortest, longest := t.shortestCycle(), t.longestPause()
	for i := len(nodes); i < len(peaks); i++ {
		n := node{root: i, top: i}
		for j := i - 1; j >= 0 && peaks[i].at-peaks[j].at <= longest; j-- {
			if peaks[i].at-peaks[j].at < shortest {
				continue
			}
			before := &nodes[j]
			sum := before.evidence + t.evidence(&peaks[j], &peaks[i], max(n.evidence, before.best-mostLoss)-before.evidence-bonus) + bonus
			if sum > n.evidence && sum > before.best-mostLoss && !t.skipsALikeSpike(peaks[j:i+1]) {
				n = node{evidence: sum, best: max(sum, before.best), previous: j, root: before.root}
			}
		}
		nodes = append(nodes, n)
		if root := &nodes[n.root]; n.evidence > nodes[root.top].evidence {
			root.top = i
		}
	}
	return nodes
}

// skipsALikeSpike reports whether a peak between the first and the last could be the spike of a
// cycle between theirs. Every other spike of a fast discharge is not a slow discharge.
func (t *trace) skipsALikeSpike(peaks []spike) bool {
	const lowerBy = 0.3
	a, b := peaks[0], peaks[len(peaks)-1]
	return slices.ContainsFunc(peaks, func(s spike) bool {
		return min(s.at-a.at, b.at-s.at) >= t.shortestCycle() && s.height > min(a.height, b.height)-lowerBy &&
			real(s.phase*cmplx.Conj(a.phase+b.phase)) > 2*leastAlignment
	})
}

// disjoint cuts from each chain what overlaps a stronger one.
func (t *trace) disjoint(found []chain, least, bonus float64) []chain {
	slices.SortStableFunc(found, func(a, b chain) int { return cmp.Compare(b.evidence, a.evidence) })
	var kept []chain
	for _, c := range found {
		at, _ := slices.BinarySearchFunc(kept, c.first(), func(k chain, first float64) int { return cmp.Compare(k.first(), first) })
		all := len(c.spikes)
		c.spikes = slices.DeleteFunc(c.spikes, func(s spike) bool {
			return at > 0 && s.at < kept[at-1].last()+t.shortestCycle() || at < len(kept) && s.at > kept[at].first()-t.shortestCycle()
		})
		if len(c.spikes) < all {
			c.evidence = t.weigh(c.spikes) + bonus*float64(len(c.spikes)-1)
		}
		if len(c.spikes) > 1 && c.evidence >= least {
			kept = slices.Insert(kept, at, c)
		}
	}
	return kept
}

// weigh returns the most evidence that any run of the spikes has.
func (t *trace) weigh(spikes []spike) (best float64) {
	var sum float64
	for i := 1; i < len(spikes); i++ {
		link := impossible
		if spikes[i].at-spikes[i-1].at <= t.longestPause() {
			link = t.evidence(&spikes[i-1], &spikes[i], impossible)
		}
		sum = max(sum+link, 0)
		best = max(best, sum)
	}
	return best
}
