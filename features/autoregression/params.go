package autoregression

import (
	"errors"
	"fmt"
	"slices"
)

// params are the extractor's settings.
type params struct {
	Source           string  `json:"source" help:"whose discharges place the windows: default, a name given with --as, or a source of marks"`
	MaxOrder         int     `json:"max_order" help:"most past samples in a channel's own model"`
	MaxDegree        int     `json:"max_degree" help:"highest degree of the polynomial inside a discharge"`
	MaxDegreeOutside int     `json:"max_degree_outside" help:"the same before, after and in the background"`
	MaxLags          int     `json:"max_lags" help:"most past samples of another channel"`
	Pairs            string  `json:"pairs" help:"which channels are tested for coupling: all, primary (it with each other one), none, or auto, which is all up to 8 channels and primary beyond"`
	FlankS           float64 `json:"flank_s" help:"length of the windows before and after a discharge, and the least inside one"`
	WindowS          float64 `json:"window_s" help:"length of the windows at a discharge's start and in the background"`
	MarginS          float64 `json:"margin_s" help:"least distance of a background window from any discharge"`
	MaxBackground    int     `json:"max_background" help:"most background windows, spread evenly over the recording"`
	PrecursorS       float64 `json:"precursor_s" help:"stretch before each discharge over which a window slides; 0 for none"`
	PrecursorWindowS float64 `json:"precursor_window_s" help:"length of the sliding window"`
	PrecursorStepS   float64 `json:"precursor_step_s" help:"its step"`
}

const (
	mostLags      = 100
	longestWindow = 600
	mostSlides    = 100_000
)

// Validate implements features.Params.
func (p *params) Validate() error {
	switch {
	case p.Source == "":
		return errors.New("source must name a source of discharges, such as default")
	case !slices.Contains([]string{autoPairs, allPairs, primaryPairs, noPairs}, p.Pairs):
		return fmt.Errorf("pairs must be auto, all, primary or none, not %q", p.Pairs)
	case min(p.MaxOrder, p.MaxLags) < 1 || max(p.MaxOrder, p.MaxLags) > mostLags:
		return fmt.Errorf("max_order and max_lags must be from 1 to %d", mostLags)
	case min(p.MaxDegree, p.MaxDegreeOutside) < 1 || max(p.MaxDegree, p.MaxDegreeOutside) > 5:
		return errors.New("max_degree and max_degree_outside must be from 1 to 5")
	case !(min(p.FlankS, p.WindowS, p.PrecursorWindowS) >= 0.01) || max(p.FlankS, p.WindowS, p.PrecursorWindowS) > longestWindow:
		return fmt.Errorf("flank_s, window_s and precursor_window_s must be from 0.01 to %d", longestWindow)
	case p.FlankS > p.WindowS:
		return fmt.Errorf("flank_s (%g) must not exceed window_s (%g)", p.FlankS, p.WindowS)
	case p.MarginS < 0 || p.MaxBackground < 0 || p.PrecursorS < 0:
		return errors.New("margin_s, max_background and precursor_s must not be negative")
	case p.PrecursorS > 3600:
		return errors.New("precursor_s must be at most 3600")
	case !(p.PrecursorStepS > 0) || p.PrecursorS/p.PrecursorStepS > mostSlides:
		return fmt.Errorf("precursor_step_s must be above 0 and give at most %d windows a discharge", mostSlides)
	}
	return nil
}
