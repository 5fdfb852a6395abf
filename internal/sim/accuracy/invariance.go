package accuracy

import (
	"context"
	"math"

	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/stat/agreement"
)

// Invariance runs the detector on one signal at 400 Hz, and again at other rates and gains.
// It returns the greatest change in the count, as a share of it, and the least event F1
// against the first run.
func (d Detector) Invariance(ctx context.Context, base simulate.Config) (countChange, leastF1 float64, err error) {
	var first []Event
	leastF1 = 1
	for i, variant := range []struct{ rateHz, gain float64 }{
		{400, 1}, {250, 1}, {512.62, 1}, {2000, 1}, {400, 0.1}, {400, 10}, {400, -1},
	} {
		base.RateHz, base.Gain = variant.rateHz, variant.gain
		events, _, err := d.simulated(ctx, base)
		if err != nil {
			return 0, 0, err
		}
		if i == 0 {
			first = events
		}
		tally := agreement.ByEvent(intervals(events), intervals(first))
		countChange, leastF1 = max(countChange, math.Abs(tally.Found/tally.True-1)), min(leastF1, tally.F1())
	}
	return countChange, leastF1, nil
}
