// Package simulate makes rat frontal ECoG whose events are known. A recording is a function
// of its Config alone and is computed as it is read, so ten days take little memory.
//
// Amplitudes follow real WAG/Rij recordings: about 115 µV RMS in sleep, spindles near 600 µV
// peak to peak, and spikes near 1 mV.
package simulate

// Config describes a recording. Start from Rat or Noise and change what you need.
type Config struct {
	Seed      uint64
	DurationS float64
	// RateHz changes how the signal is sampled, not the signal, which holds nothing above 200 Hz.
	RateHz float64
	// PlainNoise makes the background stationary 1/f noise from 0.1 Hz up, without sleep or waking.
	PlainNoise bool
	// REM ends some bouts of sleep with REM sleep. It moves no event.
	REM bool
	// EMG adds a neck muscle channel to the file.
	EMG      bool
	SWDs     SWDs
	Spindles Spindles
	// ThetaBurstsPerHour counts the 5–9 Hz oscillations.
	ThetaBurstsPerHour float64
	// ArtifactsPerHour counts the artefacts, which take the kinds in Artifacts in turn.
	ArtifactsPerHour float64
	Artifacts        []Kind
	// MainsHz is the frequency of the Mains artefact and of the hum, whose amplitude is HumUV.
	MainsHz, HumUV float64
	// Gain multiplies the signal and the recorder's range; zero means 1.
	Gain float64
	// Drift is the factor by which the amplitude has changed at the end; zero means 1.
	Drift float64
}

// SWDs describes an animal's spike-wave discharges.
type SWDs struct {
	PerHour float64
	// MeanDurationS is the mean of a lognormal distribution; none is shorter than 1 s.
	MeanDurationS float64
	// Hz is the rate that a discharge settles to, from a quarter faster at onset.
	Hz float64
	// SpikeUV is the typical height of a spike; its sign is the polarity.
	SpikeUV float64
	// SpikeWidthS is a spike's width at half its height.
	SpikeWidthS float64
	// Wave is the depth of the slow wave as a share of the spike's height.
	Wave float64
	// Injection, unless zero, changes PerHour along the way.
	Injection Injection
}

// Spindles describes an animal's sleep spindles. The arrays follow Classes.
type Spindles struct {
	// PerHour is per hour of recording. They cluster, and their long pauses are the waking bouts.
	PerHour       float64
	MeanDurationS float64
	// AmplitudeUV is the median peak-to-peak amplitude.
	AmplitudeUV float64
	Shares      [3]float64
	MeanHz      [3]float64
	// ChangeHz is the mean of end minus start frequency.
	ChangeHz [3]float64
}

// Classes names the spindle classes.
var Classes = [3]string{"slow", "transitional", "fast"}

// classBands are the mean frequencies of each class, in hertz.
var classBands = [3][2]float64{{8, 10}, {10, 12}, {12, 16}}

const usualSpindlesPerHour = 150

// Rat returns an epileptic WAG/Rij rat with artefacts. The seed also chooses the
// polarity, rate and shape of its discharges.
func Rat(seed uint64, durationS, rateHz float64) Config {
	random := newRandom(seed, streamAnimal)
	polarity := 1 - 2*float64(seed%2)
	return Config{
		Seed: seed, DurationS: durationS, RateHz: rateHz,
		SWDs: SWDs{
			PerHour: 18, MeanDurationS: 5,
			Hz:          random.between(7, 8.6),
			SpikeUV:     polarity * random.between(750, 1150),
			SpikeWidthS: random.between(0.016, 0.026),
			Wave:        random.between(0.12, 0.35),
		},
		Spindles: Spindles{
			PerHour: usualSpindlesPerHour, MeanDurationS: 0.6,
			AmplitudeUV: random.between(610, 740),
			Shares:      [3]float64{0.5, 0.25, 0.25},
			MeanHz:      [3]float64{9.1, 11, 13.2},
			ChangeHz:    [3]float64{0.8, 1.6, 0.8},
		},
		ThetaBurstsPerHour: 60,
		ArtifactsPerHour:   12,
		Artifacts:          []Kind{Chewing, Pop, Scratching, Mains, Clipped, Flat},
		MainsHz:            50, HumUV: 3,
	}
}

// Noise returns plain 1/f noise without any event.
func Noise(seed uint64, durationS, rateHz float64) Config {
	return Config{Seed: seed, DurationS: durationS, RateHz: rateHz, PlainNoise: true}
}
