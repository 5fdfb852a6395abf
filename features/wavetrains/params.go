package wavetrains

import (
	"errors"
	"fmt"
)

// params are the extractor's settings.
type params struct {
	MinHz      float64 `json:"min_hz" help:"lowest central frequency"`
	MaxHz      float64 `json:"max_hz" help:"highest central frequency; at most a quarter of the sampling rate is used"`
	Mains      string  `json:"mains" help:"mains frequency to notch out, with its harmonics: 50, 60, both or none"`
	HighPassHz float64 `json:"high_pass_hz" help:"cutoff of the zero-phase high-pass filter; 0 for none"`
	MinPeriods float64 `json:"min_periods" help:"least duration of a train, in periods"`
}

// mainsHz gives the fundamentals that each value of the mains parameter removes.
var mainsHz = map[string][]float64{"50": {50}, "60": {60}, "both": {50, 60}, "none": nil}

const (
	lowestHz = 0.1
	// widestRatio bounds max_hz/min_hz, to which a worker's memory is proportional.
	widestRatio = 2000
)

// Validate implements features.Params.
func (p *params) Validate() error {
	if _, ok := mainsHz[p.Mains]; !ok {
		return fmt.Errorf("mains must be 50, 60, both or none, not %q", p.Mains)
	}
	switch {
	case !(p.MinHz >= lowestHz):
		return fmt.Errorf("min_hz must be at least %g, not %g", lowestHz, p.MinHz)
	case !(p.MaxHz > p.MinHz):
		return fmt.Errorf("max_hz (%g) must be above min_hz (%g)", p.MaxHz, p.MinHz)
	case p.MaxHz > widestRatio*p.MinHz || p.MaxHz > widestRatio:
		return fmt.Errorf("max_hz must be at most %d, and at most %[1]d times min_hz; narrow the range", widestRatio)
	case !(p.HighPassHz >= 0 && p.HighPassHz <= p.MinHz):
		return fmt.Errorf("high_pass_hz must be from 0 to min_hz (%g), not %g", p.MinHz, p.HighPassHz)
	case !(p.MinPeriods >= 0):
		return errors.New("min_periods must not be negative")
	}
	return nil
}

// HighestHz returns the frequency above which the highest row's wavelet passes under a thousandth.
func (p *params) HighestHz() float64 {
	l := newLayout(*p)
	return l.hz(float64(l.rows)) / toneShift * (1 + 3.72/omega0)
}
