package agreement

import (
	"math"
	"slices"
	"testing"

	"github.com/eegdb/eegdb/internal/timeline"
)

func set(edges ...float64) (out []timeline.Interval) {
	for pair := range slices.Chunk(edges, 2) {
		out = append(out, timeline.Interval{Onset: pair[0], End: pair[1]})
	}
	return out
}

func TestMatch(t *testing.T) {
	for name, c := range map[string]struct {
		found, truth []timeline.Interval
		want         [][2]int
	}{
		"a split event counts once":  {set(0, 3, 4, 10), set(0, 10), [][2]int{{1, 0}}},
		"a merged event counts once": {set(0, 10), set(0, 6, 7, 10), [][2]int{{0, 0}}},
		"exactly a fifth":            {set(0.1, 0.3), set(0.1, 1.1), [][2]int{{0, 0}}},
		"under a fifth":              {set(0, 1.9), set(0, 10), nil},
		"the loser takes its second": {set(0, 4, 4, 8), set(1, 6, 7, 8), [][2]int{{0, 0}, {1, 1}}},
		"nothing found":              {nil, set(0, 1), nil},
	} {
		var got [][2]int
		for _, p := range Pairs(c.found, c.truth) {
			got = append(got, [2]int{p.Found, p.True})
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestTallies(t *testing.T) {
	found, truth := set(0, 4, 20, 22), set(1, 9)
	if got := ByTime(found, truth); got != (Tally{3, 6, 8}) || got.Precision() != 0.5 || got.Sensitivity() != 0.375 {
		t.Errorf("by time: %v", got)
	}
	if got := ByEvent(found, truth).F1(); got != 2.0/3 {
		t.Errorf("F1 by event: %v", got)
	}
	if got := ByEvent(nil, nil).F1(); !math.IsNaN(got) {
		t.Errorf("F1 of nothing: %v", got)
	}
}
