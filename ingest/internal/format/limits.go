package format

import "fmt"

// The limits on a recording, which docs/formats.md states.
const (
	MaxChannels    = 1024
	MinRateHz      = 1e-4
	MaxRateHz      = 1e6
	MaxSegments    = 200_000
	MaxAnnotations = 1_000_000
	// MaxSeconds, ten years, bounds the times in a recording.
	MaxSeconds = 10 * 366 * 86400
	// MaxHeaderBytes bounds a header or marker file, which is read whole.
	MaxHeaderBytes = 64 << 20
)

// CheckChannels refuses a channel count before anything is allocated for it.
func CheckChannels(count int) error {
	if count < 1 {
		return fmt.Errorf("its header gives %d channels; %s", count, Damaged)
	}
	if count > MaxChannels {
		return fmt.Errorf("it has %d channels, more than the limit of %d; if that is true, export fewer", count, MaxChannels)
	}
	return nil
}

// CheckRate refuses a sampling rate outside the limits.
func CheckRate(hz float64) error {
	if !(hz >= MinRateHz && hz <= MaxRateHz) {
		return fmt.Errorf("a sampling rate of %g Hz is outside the limits of %g Hz to %.0f Hz", hz, MinRateHz, MaxRateHz)
	}
	return nil
}

// Damaged is the remedy for a file whose header cannot be trusted.
const Damaged = "the file is damaged: restore it from a copy or export it again"
