package timeline

import (
	"testing"

	"pgregory.net/rapid"
)

func drawSet(t *rapid.T, label string) ([]Interval, [60]bool) {
	var set []Interval
	var covered [60]bool
	for range rapid.IntRange(0, 8).Draw(t, label) {
		onset, length := rapid.IntRange(0, 50).Draw(t, "onset"), rapid.IntRange(0, 9).Draw(t, "length")
		set = append(set, Interval{float64(onset), float64(onset + length)})
		for i := range length {
			covered[onset+i] = true
		}
	}
	return Union(set), covered
}

func TestSetOperationsMatchSecondBySecondLogic(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, inA := drawSet(t, "a")
		b, inB := drawSet(t, "b")
		check := func(name string, got []Interval, want func(x, y bool) bool) {
			var total float64
			for i := range inA {
				has := len(Overlapping(got, Interval{float64(i), float64(i + 1)})) > 0
				if has != want(inA[i], inB[i]) {
					t.Fatalf("%s of %v and %v = %v, wrong at %d", name, a, b, got, i)
				}
				if has {
					total++
				}
			}
			if Total(got) != total {
				t.Fatalf("%s = %v covers some time twice", name, got)
			}
		}
		check("union", Union(a, b), func(x, y bool) bool { return x || y })
		check("intersection", Intersect(a, b), func(x, y bool) bool { return x && y })
		check("difference", Subtract(a, b), func(x, y bool) bool { return x && !y })
	})
}
