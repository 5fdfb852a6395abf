// Package published holds the detection methods of the literature as their authors describe
// them, so that the defaults can be compared with them. docs/methods/published.md lists each departure.
package published

import (
	"fmt"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/timeline"
)

// usableShare is the highest frequency that a signal holds faithfully, as a share of its sampling rate.
const usableShare = 0.42

func within(name string, value, low, high float64) error {
	if !(value >= low && value <= high) {
		return fmt.Errorf("%s is %g; it must lie between %.3g and %.3g", name, value, low, high)
	}
	return nil
}

// meter turns seconds done into the fraction of a signal.
type meter struct {
	done, total float64
	report      func(float64)
}

func newMeter(signal features.Signal, report func(float64)) *meter {
	return &meter{total: timeline.Total(timeline.Intervals(signal.Segments(), signal.Rate())), report: report}
}

func (m *meter) advance(seconds float64) {
	if m.done += seconds; m.report != nil {
		m.report(min(m.done/m.total, 1))
	}
}
