package published

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/base/evidence"
	"github.com/eegdb/eegdb/internal/dsp/fft"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
	"github.com/eegdb/eegdb/internal/timeline"
)

// MCA holds the parameters of multiscale correlation analysis (Antsiperov and Obukhov 2016).
type MCA struct {
	ExpectedHz  float64 `json:"mca_expected_hz" help:"mca: expected rate F of a discharge, in hertz"`
	WindowS     float64 `json:"mca_window_s" help:"mca: time over which the period must be steady, in seconds"`
	Variability float64 `json:"mca_variability" help:"mca: largest spread of the period in that time, as a share of 1/F"`
}

// DefaultMCA returns the published parameters.
func DefaultMCA() MCA { return MCA{ExpectedHz: 7, WindowS: 1, Variability: 0.5} }

// Validate reports a parameter that is out of range.
func (p MCA) Validate() error {
	return errors.Join(
		within("mca_expected_hz", p.ExpectedHz, 2, 20),
		within("mca_window_s", p.WindowS, 2/p.ExpectedHz, 30),
		within("mca_variability", p.Variability, 0.01, 2))
}

const (
	harmonics         = 3
	instantsPerPeriod = 8
	transformPeriods  = 8
	// samplesPerPeriod is the least sampling of one period; it is four samples of the highest frequency used.
	samplesPerPeriod = 14
)

// Detect returns the sorted, disjoint stretches in which the local period is steady.
// Programs reach it through swds.Params, so its signature stays.
func (p MCA) Detect(ctx context.Context, signal features.Signal, workers int, progress func(float64)) ([]features.Interval, error) {
	return DetectMCA(ctx, p, signal, workers, progress, nil)
}

// DetectMCA is MCA.Detect that shows its working in log, unless that is nil.
func DetectMCA(ctx context.Context, p MCA, signal features.Signal, workers int, progress func(float64), log *evidence.Log) ([]features.Interval, error) {
	bank, err := p.bank(signal.Rate())
	if err != nil {
		return nil, err
	}
	correlators := make([]*correlator, max(workers, 1))
	meter := newMeter(signal, progress)
	var found []features.Interval
	err = wavelet.Stream(ctx, signal, bank, workers, func(b *wavelet.Block) (steadyBlock, error) {
		if correlators[b.Worker] == nil {
			correlators[b.Worker] = newCorrelator(p.ExpectedHz, bank.Rate(0))
		}
		segment := b.Segment.Interval(signal.Rate())
		if core := b.Interval(); log != nil && !log.Wants(core.Onset-p.WindowS, core.End+p.WindowS) {
			return steadyBlock{core: core}, nil
		}
		series := b.Series(0)
		if log.Wants(b.Interval().Onset, b.Interval().End) {
			p.explain(log, correlators[b.Worker], series.Re, series.Index, b.Interval(), segment)
		}
		return steadyBlock{b.Interval(), p.steady(correlators[b.Worker], series, segment)}, nil
	}, func(b steadyBlock) error {
		for _, v := range b.steady {
			found = extend(found, v)
		}
		meter.advance(b.core.Duration())
		return nil
	})
	return found, err
}

type steadyBlock struct {
	core   features.Interval
	steady []features.Interval
}

// bank removes the offset, which the one-sided weighting would spread over the harmonics,
// and what lies far above them.
func (p MCA) bank(rate float64) (*wavelet.Bank, error) {
	if needed := (harmonics + 0.5) * p.ExpectedHz / usableShare; rate < needed {
		return nil, features.Skip(fmt.Sprintf("sampled at %g Hz; mca needs at least %.0f Hz", rate, math.Ceil(needed)))
	}
	band := wavelet.BandPass(p.ExpectedHz/7, 6*p.ExpectedHz, p.ExpectedHz/7)
	band.Rate = samplesPerPeriod * p.ExpectedHz
	return wavelet.NewBank(rate, []wavelet.Filter{band}, wavelet.Options{Context: p.WindowS/2 + (transformPeriods+2)/p.ExpectedHz})
}

// steady returns the widened steady instants of the series' core. Instants lie on a grid
// that starts with the segment, whatever the sampling rate and the blocks.
func (p MCA) steady(c *correlator, s wavelet.Series, segment features.Interval) []features.Interval {
	stepS := 1 / (p.ExpectedHz * instantsPerPeriod)
	instant := func(sample int) int {
		return int(math.Ceil(float64(s.Index+int64(sample)) / s.Rate / stepS))
	}
	reach := int(p.WindowS/2/stepS + 1e-9)
	first := instant(s.Lo) - reach
	periods := make([]float64, instant(s.Hi)+reach-first)
	isSteady := func(i, stride int) bool {
		low, high := math.Inf(1), math.Inf(-1)
		for j := i - reach + (stride-(first+i-reach)%stride)%stride; j <= i+reach; j += stride {
			if periods[j] == 0 {
				periods[j] = c.period(s.Re, int(int64(math.Round(float64(first+j)*stepS*s.Rate))-s.Index))
			}
			if periods[j] < low {
				low = periods[j]
			}
			if periods[j] > high {
				high = periods[j]
			}
			if math.IsNaN(periods[j]) || (high-low)*p.ExpectedHz > p.Variability {
				return false
			}
		}
		return true
	}
	var out []features.Interval
	for i := reach; i < len(periods)-reach; i++ {
		// Most windows fail on a few of their instants, so the others are never computed.
		steady := isSteady(i, instantsPerPeriod) && isSteady(i, instantsPerPeriod/2) && isSteady(i, instantsPerPeriod/4) && isSteady(i, 1)
		t := segment.Onset + float64(first+i)*stepS
		if v := (features.Interval{Onset: t - p.WindowS/2, End: t + p.WindowS/2}); steady && v.Onset >= segment.Onset && v.End <= segment.End {
			out = extend(out, v)
		}
	}
	return out
}

// extend adds v, which starts no earlier than any member, to a sorted and disjoint set.
func extend(set []timeline.Interval, v timeline.Interval) []timeline.Interval {
	if last := len(set) - 1; last >= 0 && v.Onset <= set[last].End {
		set[last].End = max(set[last].End, v.End)
		return set
	}
	return append(set, v)
}

// correlator computes the representation G(τ) at one instant.
type correlator struct {
	rate     float64
	expected float64   // the period T, in samples
	weights  []float32 // exp(−u′/T)
	lobes    []float32 // the spectral window, by bin
	re, im   []float32
	fft      fft.FFT
}

func newCorrelator(expectedHz, rate float64) *correlator {
	c := &correlator{rate: rate, expected: rate / expectedHz}
	c.weights = make([]float32, int(transformPeriods*c.expected))
	for i := range c.weights {
		c.weights[i] = float32(math.Exp(-float64(i) / c.expected))
	}
	c.weights[0] /= 2 // the trapezoid rule
	size := fft.Size(len(c.weights))
	c.re, c.im = make([]float32, size), make([]float32, size)
	c.lobes = make([]float32, int((harmonics+0.5)*float64(size)/c.expected)+1)
	for bin := range c.lobes {
		if harmonic := float64(bin) * c.expected / float64(size); harmonic > 0.5 {
			c.lobes[bin] = float32(math.Abs(math.Cos(math.Pi * harmonic)))
		}
	}
	return c
}

// multiplySpectra leaves in re and im the windowed product of the spectra of the future and the past of x[at].
func (c *correlator) multiplySpectra(x []float32, at int) {
	re, im, size := c.re, c.im, len(c.re)
	// One complex transform serves both the future and the past.
	for i, w := range c.weights {
		re[i], im[i] = w*x[at+i], w*x[at-i]
	}
	clear(re[len(c.weights):])
	clear(im[len(c.weights):])
	c.fft.Forward(re, im)
	re[0], im[0] = 0, 0
	for k := 1; k < len(c.lobes); k++ {
		futureRe, futureIm := re[k]+re[size-k], im[k]-im[size-k]
		pastRe, pastIm := im[k]+im[size-k], re[size-k]-re[k]
		re[k] = c.lobes[k] * (futureRe*pastRe - futureIm*pastIm)
		im[k] = c.lobes[k] * (futureRe*pastIm + futureIm*pastRe)
	}
}

// correlate turns that product into G, by lag, in re.
func (c *correlator) correlate() {
	clear(c.re[len(c.lobes):])
	clear(c.im[len(c.lobes):])
	c.fft.Inverse(c.re, c.im)
}

// period returns, in seconds, the maximum of G nearest to T at x[at], or NaN.
func (c *correlator) period(x []float32, at int) float64 {
	c.multiplySpectra(x, at)
	c.correlate()
	re := c.re
	nearest := math.Inf(1)
	for i := 1; i < int(3*c.expected) && float64(i)-c.expected <= math.Abs(nearest-c.expected)+1; i++ {
		if before, here, after := re[i-1], re[i], re[i+1]; here > 0 && here > before && here >= after {
			lag := float64(i) + float64((before-after)/(2*(before-2*here+after)))
			if math.Abs(lag-c.expected) < math.Abs(nearest-c.expected) {
				nearest = lag
			}
		}
	}
	if math.IsInf(nearest, 0) {
		return math.NaN()
	}
	return nearest / c.rate
}
