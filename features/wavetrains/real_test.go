package wavetrains_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/wavetrains"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/sim/accuracy"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
	"github.com/eegdb/eegdb/internal/timeline"
)

// Sushkova et al. found that trains near 15 Hz prefer a phase in discharges, and not outside.
func TestOnlyTrainsInRealDischargesPreferAPhase(t *testing.T) {
	cases, err := accuracy.WAGRij(t.Context(), realdata.Path(t))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		pass := extractors.Pass{Channel: c.Channel}
		found, err := pass.Collect(t.Context(), extractors.Config{}, "wave_trains")
		if err != nil {
			t.Fatal(err)
		}
		sums, counts := map[bool]complex128{}, map[bool]float64{}
		for _, r := range found.Rows["wave_trains"].([]wavetrains.Row) {
			if r.Frequency >= 10 && r.Frequency < 20 { // the second harmonic
				inside := len(timeline.Overlapping(c.Truth, features.Interval{Onset: r.Time, End: r.Time + 1e-9})) > 0
				sums[inside] += cmplx.Rect(1, float64(r.Phase))
				counts[inside]++
			}
		}
		inside, outside := cmplx.Abs(sums[true])/counts[true], cmplx.Abs(sums[false])/counts[false]
		t.Logf("%s %s: mean resultant length %.2f at %.1f rad of %g trains in discharges, %.2f of %g outside",
			c.Name, c.Channel.Name, inside, cmplx.Phase(sums[true]), counts[true], outside, counts[false])
		if !(inside > math.Max(0.3, 2*outside)) {
			t.Errorf("%s %s: phases are no more alike in discharges", c.Name, c.Channel.Name)
		}
	}
}
