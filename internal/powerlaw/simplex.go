package powerlaw

import (
	"cmp"
	"slices"
)

// simplex minimises a function of one or two parameters by the method of Nelder and Mead.
// gonum's optimize package would bring golang.org/x/tools with it.
func simplex(f func([]float64) float64, start []float64) []float64 {
	type vertex struct {
		x     []float64
		value float64
	}
	along := func(from, to []float64, t float64) vertex {
		x := make([]float64, len(from))
		for i := range x {
			x[i] = from[i] + t*(to[i]-from[i])
		}
		return vertex{x, f(x)}
	}
	n := len(start)
	v := []vertex{{start, f(start)}}
	for i := range n {
		x := slices.Clone(start)
		x[i] += 0.3137 // an odd size, so that no vertex mirrors another about a round optimum
		v = append(v, vertex{x, f(x)})
	}
	for range 500 {
		slices.SortStableFunc(v, func(a, b vertex) int { return cmp.Compare(a.value, b.value) })
		best, worst := v[0], v[n]
		if worst.value-best.value < 1e-11+1e-14*max(best.value, -best.value) {
			break
		}
		center := make([]float64, n)
		for _, u := range v[:n] {
			for i, x := range u.x {
				center[i] += x / float64(n)
			}
		}
		next := along(center, worst.x, -1)
		if next.value < best.value {
			if further := along(center, worst.x, -2); further.value < next.value {
				next = further
			}
		} else if next.value >= v[n-1].value {
			toward := worst
			if next.value < worst.value {
				toward = next
			}
			if next = along(center, toward.x, 0.5); next.value >= toward.value {
				for i := 1; i < n; i++ {
					v[i] = along(best.x, v[i].x, 0.5)
				}
				next = along(best.x, worst.x, 0.5)
			}
		}
		v[n] = next
	}
	return v[0].x
}
