package published

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/base/evidence"
	"github.com/eegdb/eegdb/internal/base/parallel"
	"github.com/eegdb/eegdb/internal/dsp/emd"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
	"github.com/eegdb/eegdb/internal/timeline"
)

// Method is one of Grubov's methods, for one pattern.
type Method int

// The wavelet method finds both patterns; the other two are defined for spindles alone.
const (
	WaveletSpindles Method = iota
	WaveletTheta
	EMD
	Combined
)

// Wavelet holds the parameters of the wavelet method (Grubov et al. 2014), which combined shares.
type Wavelet struct {
	ThetaLowHz       float64 `json:"wavelet_theta_low_hz" help:"published methods: bottom of the 5-9 Hz band"`
	ThetaHighHz      float64 `json:"wavelet_theta_high_hz" help:"published methods: top of the 5-9 Hz band"`
	SpindleLowHz     float64 `json:"wavelet_spindle_low_hz" help:"published methods: bottom of the spindle band"`
	SpindleHighHz    float64 `json:"wavelet_spindle_high_hz" help:"published methods: top of the spindle band"`
	AverageS         float64 `json:"wavelet_average_s" help:"published methods: time over which band energy is averaged, in seconds"`
	WaveletThreshold float64 `json:"wavelet_threshold" help:"published methods: energy that starts an event, as a share of the typical maximum"`
	Floating         float64 `json:"wavelet_floating" help:"published methods: share of the threshold that keeps an event going"`
	TypicalQuantile  float64 `json:"typical_quantile" help:"published methods: quantile of each minute's largest energy that is the typical maximum"`
}

// Modes holds what the emd and combined methods add (Grubov's dissertation, 2.3 and 2.4).
type Modes struct {
	CutoffHz     float64 `json:"emd_cutoff_hz" help:"emd, combined: low-pass cutoff before the decomposition, in hertz"`
	Sifts        int     `json:"emd_sifts" help:"emd, combined: number of siftings of the first mode"`
	EMDThreshold float64 `json:"emd_threshold" help:"emd: the mode's energy in an event, as a share of the typical maximum"`
}

// Grubov holds the parameters of all three methods.
type Grubov struct {
	Wavelet
	Modes
}

// DefaultGrubov returns the published parameters.
func DefaultGrubov() Grubov {
	return Grubov{
		Wavelet{
			ThetaLowHz: 5, ThetaHighHz: 9, SpindleLowHz: 10, SpindleHighHz: 16,
			AverageS: 0.5, WaveletThreshold: 0.3, Floating: 0.4, TypicalQuantile: 0.9,
		},
		Modes{CutoffHz: 20, Sifts: emd.Sifts, EMDThreshold: 0.2},
	}
}

// Validate reports a parameter that is out of range.
func (p Wavelet) Validate() error {
	return errors.Join(
		within("wavelet_theta_low_hz", p.ThetaLowHz, 1, 100),
		within("wavelet_theta_high_hz", p.ThetaHighHz, p.ThetaLowHz+0.1, 100),
		within("wavelet_spindle_low_hz", p.SpindleLowHz, 1, 100),
		within("wavelet_spindle_high_hz", p.SpindleHighHz, p.SpindleLowHz+0.1, 100),
		within("wavelet_average_s", p.AverageS, 0, 10),
		within("wavelet_threshold", p.WaveletThreshold, 0.001, 10),
		within("wavelet_floating", p.Floating, 0.001, 1),
		within("typical_quantile", p.TypicalQuantile, 0, 1))
}

// Validate reports a parameter that is out of range.
func (p Grubov) Validate() error {
	return errors.Join(p.Wavelet.Validate(),
		within("emd_cutoff_hz", p.CutoffHz, p.SpindleHighHz, 200),
		within("emd_sifts", float64(p.Sifts), 1, 50),
		within("emd_threshold", p.EMDThreshold, 0.001, 10))
}

const (
	// shortestCycles, at the bottom of its band, is the least that counts as an oscillation.
	shortestCycles = 2
	// The typical maximum comes from at most sampledMinutes minutes, spread over the recording.
	sampledMinutes = 360
	// leakS is how far the energy of a discharge or artefact reaches beyond it.
	leakS = 1
	// chunkS is the stretch that a worker takes at a time.
	chunkS = 600
)

// Search is where to look.
type Search struct {
	Signal features.Signal
	// Allowed is the time outside gaps, artefacts and discharges, sorted and disjoint.
	Allowed  []features.Interval
	Workers  int
	Progress func(float64)
	// Log, unless nil, takes the method's working, and limits the search to the time around it.
	Log *evidence.Log
}

// Detect returns the events that lie wholly in the allowed time, and the levels used.
func (p Grubov) Detect(ctx context.Context, method Method, s Search) ([]features.Interval, map[string]any, error) {
	e, gauge, err := p.energies(method, s.Signal)
	if err != nil {
		return nil, nil, err
	}
	typical, err := typicalMaximum(ctx, gauge, s, p.TypicalQuantile)
	if err != nil {
		return nil, nil, err
	}
	trigger := floatingThreshold{start: p.WaveletThreshold * typical, keep: p.Floating * p.WaveletThreshold * typical}
	shortest := shortestCycles / p.SpindleLowHz
	switch method {
	case EMD:
		trigger.start, trigger.keep = p.EMDThreshold*typical, p.EMDThreshold*typical
	case WaveletTheta:
		shortest = shortestCycles / p.ThetaLowHz
	}
	chunks, meter := cut(s.Signal, chunkS), newMeter(s.Signal, s.Progress)
	if s.Log != nil {
		if err := e.explain(s.Log, method, trigger); err != nil {
			return nil, nil, err
		}
		chunks = slices.DeleteFunc(chunks, func(c chunk) bool { return !s.Log.Wants(c.Onset-chunkS, c.End+chunkS) })
	}
	done := 0
	err = parallel.Ordered(ctx, len(chunks), s.Workers, func(_, job int) (trace, error) {
		return e.over(chunks[job].segment, chunks[job].Interval)
	}, func(t trace) error {
		trigger.follow(t)
		meter.advance(chunks[done].Duration())
		if done++; done == len(chunks) || chunks[done].segment != chunks[done-1].segment {
			trigger.stop(chunks[done-1].End)
		}
		return nil
	})
	events := slices.DeleteFunc(trigger.events, func(v features.Interval) bool {
		around := timeline.Overlapping(s.Allowed, v)
		if v.Duration() < shortest {
			s.Log.Candidate(v.Onset, v.End, evidence.None, evidence.None, "too short")
		}
		return v.Duration() < shortest || len(around) != 1 || v.Onset < around[0].Onset || v.End > around[0].End
	})
	return events, map[string]any{"typical_maximum": typical, "threshold": trigger.start, "floating_threshold": trigger.keep}, err
}

// energies returns what the method compares with its threshold, and what gauges the typical maximum.
func (p Grubov) energies(method Method, signal features.Signal) (e, gauge *energies, err error) {
	if needed := max(p.SpindleHighHz, p.ThetaHighHz) / usableShare; signal.Rate() < needed {
		return nil, nil, features.Skip(fmt.Sprintf("sampled at %g Hz; the method needs at least %.0f Hz", signal.Rate(), math.Ceil(needed)))
	}
	if method == EMD || method == Combined {
		if signal, err = emd.NewModeSignal(signal, p.CutoffHz, p.Sifts); err != nil {
			return nil, nil, err
		}
	}
	spindle, theta := [2]float64{p.SpindleLowHz, p.SpindleHighHz}, [2]float64{p.ThetaLowHz, p.ThetaHighHz}
	switch method {
	case EMD:
		// Large slow waves enter the first mode too; the level must be that of its spindles.
		if gauge, err = squaredAmplitude(signal, wavelet.BandPass(0.8*p.SpindleLowHz, 1.125*p.SpindleHighHz, 0.4*p.SpindleLowHz)); err != nil {
			return nil, nil, err
		}
		e, err = squaredAmplitude(signal, wavelet.BandPass(1, 1.5*p.CutoffHz, 1))
		return e, gauge, err
	case WaveletTheta:
		e, err = bandEnergies(signal, theta, spindle, p.AverageS)
	default:
		e, err = bandEnergies(signal, spindle, theta, p.AverageS)
	}
	return e, e, err
}

// chunk is a stretch of one segment.
type chunk struct {
	segment int
	features.Interval
}

// cut divides each segment evenly into chunks of about the given length.
func cut(signal features.Signal, seconds float64) []chunk {
	var chunks []chunk
	for segment, v := range timeline.Intervals(signal.Segments(), signal.Rate()) {
		n := max(math.Round(v.Duration()/seconds), 1)
		for i := 0.0; i < n && v.Duration() > 0; i++ {
			chunks = append(chunks, chunk{segment, features.Interval{Onset: v.Onset + v.Duration()*(i/n), End: v.Onset + v.Duration()*((i+1)/n)}})
		}
	}
	return chunks
}

// typicalMaximum stands in for the level that the papers read off each animal's events by eye:
// a high quantile of each minute's largest energy, where the pattern's band leads.
func typicalMaximum(ctx context.Context, e *energies, s Search, quantile float64) (float64, error) {
	var clean []features.Interval
	for _, v := range s.Allowed {
		if v.Duration() > 2*leakS {
			clean = append(clean, features.Interval{Onset: v.Onset + leakS, End: v.End - leakS})
		}
	}
	minutes := slices.DeleteFunc(cut(s.Signal, 60), func(c chunk) bool { return len(timeline.Overlapping(clean, c.Interval)) == 0 })
	n := min(len(minutes), sampledMinutes)
	var maxima []float64
	err := parallel.Ordered(ctx, n, s.Workers, func(_, job int) (largest float32, err error) {
		minute := minutes[job*len(minutes)/n]
		t, err := e.over(minute.segment, minute.Interval)
		for _, v := range timeline.Overlapping(clean, minute.Interval) {
			for i := max(int(math.Ceil((v.Onset-t.onset)*t.rate)), 0); i < len(t.own) && t.time(i) < v.End; i++ {
				if t.own[i] > t.rival[i] {
					largest = max(largest, t.own[i])
				}
			}
		}
		return largest, err
	}, func(largest float32) error {
		if largest > 0 {
			maxima = append(maxima, float64(largest))
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	if len(maxima) == 0 {
		return 0, features.Skip("the pattern's band never leads outside artefacts and discharges, so the method has no level to go by")
	}
	slices.Sort(maxima)
	return stat.Quantile(quantile, stat.Empirical, maxima, nil), nil
}

// floatingThreshold starts an event above one level and keeps it going above a lower one,
// as long as the pattern's band leads.
type floatingThreshold struct {
	start, keep float64
	open        bool
	onset       float64
	events      []features.Interval
}

func (f *floatingThreshold) follow(t trace) {
	for i, own := range t.own {
		switch {
		case !f.open && float64(own) > f.start && own > t.rival[i]:
			f.open, f.onset = true, t.time(i)
		case f.open && !(float64(own) > f.keep && own > t.rival[i]):
			f.stop(t.time(i))
		}
	}
}

func (f *floatingThreshold) stop(at float64) {
	if f.open {
		f.open, f.events = false, append(f.events, features.Interval{Onset: f.onset, End: at})
	}
}
