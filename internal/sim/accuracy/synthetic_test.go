package accuracy

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/eegdb/eegdb/features"
)

// The signals here owe nothing to the simulator, so that the detectors are not fitted to its shapes.

// backgroundUV is the RMS of a synthetic background.
const backgroundUV = 50

type synthetic struct {
	features.Samples
	random *rand.Rand
}

// pink returns noise whose power falls as 1/f from 0.5 to 200 Hz.
func pink(seed uint64, seconds, rate float64) *synthetic {
	s := &synthetic{random: rand.New(rand.NewPCG(seed, 1))}
	n := int(seconds * rate)
	spectrum := make([]complex128, n/2+1)
	for k := range spectrum {
		if hz := float64(k) / seconds; hz >= 0.5 && hz < 200 {
			spectrum[k] = cmplx.Rect(backgroundUV*math.Sqrt(s.random.ExpFloat64()/(2*seconds*hz*math.Log(400))), 2*math.Pi*s.random.Float64())
		}
	}
	s.RateHz = rate
	for _, v := range fourier.NewFFT(n).Sequence(nil, spectrum) {
		s.Values = append(s.Values, float32(v))
	}
	return s
}

// set replaces each sample of a stretch by a function of the time since its onset and the old value.
func (s *synthetic) set(onset, duration float64, value func(t, old float64) float64) features.Interval {
	for i := int(math.Ceil(onset * s.RateHz)); i < min(int(math.Ceil((onset+duration)*s.RateHz)), len(s.Values)); i++ {
		s.Values[i] = float32(value(float64(i)/s.RateHz-onset, float64(s.Values[i])))
	}
	return features.Interval{Onset: onset, End: onset + duration}
}

func (s *synthetic) add(onset, duration float64, value func(t float64) float64) features.Interval {
	return s.set(onset, duration, func(t, old float64) float64 { return old + value(t) })
}

// waveform is one cycle of a rhythm at hz, for a phase from 0 to 1.
type waveform func(phase, hz float64) float64

// repeat adds a rhythm that starts and stops abruptly.
func (s *synthetic) repeat(onset, duration, hz, uV float64, shape waveform) features.Interval {
	return s.add(onset, duration, func(t float64) float64 { return uV * shape(math.Mod(t*hz, 1), hz) })
}

// spindle adds a linear chirp under a half-sine.
func (s *synthetic) spindle(onset, duration, hz, changeHz, uV float64) features.Interval {
	start := s.random.Float64()
	return s.add(onset, duration, func(t float64) float64 {
		t -= duration / 2
		return uV * math.Cos(math.Pi*t/duration) * math.Cos(2*math.Pi*(start+(hz+changeHz/duration*t/2)*t))
	})
}

func (s *synthetic) channel() features.Channel {
	return features.Channel{Unit: "uV", Signal: s.Samples}
}

func bell(x, sigma float64) float64 { return math.Exp(-x * x / (2 * sigma * sigma)) }

// harmonics returns a sum of cosines; each is step radians later than the one before.
func harmonics(step float64, heights ...float64) waveform {
	return func(phase, _ float64) (sum float64) {
		for k, height := range heights {
			sum += height * math.Cos(2*math.Pi*float64(k+1)*(phase-0.3)+step*float64(k))
		}
		return sum
	}
}

func spikeAndWave(sigmaS, wave float64) waveform {
	return func(phase, hz float64) float64 {
		return -bell((phase-0.3)/hz, sigmaS) + wave*bell(phase-0.65, 0.13)
	}
}

var dischargeShapes = map[string]waveform{
	"needle":      spikeAndWave(0.002, 0.3),
	"spike":       spikeAndWave(0.007, 0.35),
	"blunt spike": spikeAndWave(0.011, 0.3),
	"large wave":  spikeAndWave(0.007, 0.8),
	"bare spike":  spikeAndWave(0.007, 0),
	"biphasic": func(phase, hz float64) float64 {
		t := (phase - 0.3) / hz
		return 1.4*t/0.008*bell(t, 0.008) + 0.2*bell(phase-0.65, 0.13)
	},
	"double spike": func(phase, hz float64) float64 {
		return spikeAndWave(0.005, 0.3)(phase, hz) - 0.5*bell((phase-0.3)/hz-0.022, 0.005)
	},
	"spike on a sine": func(phase, hz float64) float64 {
		return -bell((phase-0.3)/hz, 0.006) + 0.4*math.Sin(2*math.Pi*(phase-0.3))
	},
	"four harmonics": harmonics(0, 0.45, 0.3, 0.2, 0.12),
}

// detect runs an extractor with the rat profile.
func detect(t testing.TB, extractor string, channel features.Channel, settings ...string) []Event {
	t.Helper()
	events, err := Detector{Extractor: extractor, Settings: settings}.Detect(t.Context(), channel)
	if err != nil {
		t.Fatal(err)
	}
	return events
}
