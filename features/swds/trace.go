package swds

import (
	"context"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
)

const (
	// cell is the number of tape samples whose mean energy is one value of a background.
	cell = scan.Rate / 2
	// The near level is a low quantile of 20 s on either side.
	nearCells, nearQuantile = 40, 0.3
	// The far level is low enough to lie outside discharges that fill most of ten minutes. The near
	// one is held to mostRise times its energy, so that a long discharge is not its own background.
	farQuantile, mostRise = 0.15, 9
	// usualThreshold is the value of Params.Threshold for which the evidence was weighted.
	usualThreshold = 4
)

// The filters of the bank.
const (
	waveFilter = iota
	spikeFilter
)

// filters returns the bands of trace.waves, and of trace.re and trace.im.
func (p *Params) filters() (waves, spikes wavelet.Filter) {
	waves = wavelet.BandPass(0.55*p.MinHz, scan.HighHz+4, 0.5*p.MinHz)
	waves.Rate = scan.Rate
	return waves, waves.Times(wavelet.Filter{Hi: math.Inf(1), Gain: p.evening})
}

func newBank(p *Params) (*wavelet.Bank, error) {
	waves, spikes := p.filters()
	return wavelet.NewBank(scan.Rate, []wavelet.Filter{waves, spikes}, wavelet.Options{})
}

// evening is a gain that rises with frequency. It evens out the harmonics, so that the envelope
// has one peak a cycle, at the spike, whatever its polarity and shape.
func (p *Params) evening(hz float64) float64 { return math.Tanh(0.9 * hz / p.HarmonicHz) }

// trace is a stretch of the tape as the detector sees it.
type trace struct {
	*Params
	*scan.Stretch
	// Cycles whose length has a logarithm above logSlow are too slow, and those under logFast are hasty.
	logSlow, logFast float64
	// brief says that the recording may be too short to hold any background.
	brief bool
	// waves is the signal without its slow waves. re and im are the same, evened and analytic,
	// and power is their squared modulus.
	waves, re, im, power  []float32
	waveLevel, spikeLevel background

	series       wavelet.Series
	quantiles    scan.Quantiles
	scratch, raw []float32
	peaks        []spike
	nodes        []node
	crests       []int
}

func newTrace(p *Params, brief bool) trace {
	return trace{Params: p, Stretch: &scan.Stretch{}, brief: brief, logSlow: math.Log(1.045 * p.slowest()), logFast: math.Log(1.76 * p.fastest())}
}

// background is the mean energy that a series has outside discharges.
type background struct {
	// near has a value for each cell, scaled by the threshold.
	near []float32
	far  scan.Level
}

func (t *trace) load(ctx context.Context, s *scan.Stretch, bank *wavelet.Bank) error {
	n := len(s.Samples)
	t.Stretch = s
	t.waves, t.re, t.im, t.power = vec.Resized(t.waves, n), vec.Resized(t.re, n), vec.Resized(t.im, n), vec.Resized(t.power, n)
	err := s.Filter(ctx, bank, func(b *wavelet.Block) {
		b.Into(&t.series, waveFilter)
		core := t.series.Core()
		copy(t.waves[core.Index:], core.Re)
		b.Into(&t.series, spikeFilter)
		core = t.series.Core()
		copy(t.re[core.Index:], core.Re)
		copy(t.im[core.Index:], core.Im)
		core.Power(t.power[core.Index:])
	})
	t.waveLevel = t.background(func(lo, hi int) float32 { return meanSquare(t.waves[lo:hi]) })
	t.spikeLevel = t.background(func(lo, hi int) float32 { return mean(t.power[lo:hi]) })
	return err
}

func (t *trace) background(energy func(lo, hi int) float32) background {
	cells := slices.Repeat([]float32{scan.Missing}, len(t.Samples)/cell+1)
	for _, span := range t.Usable {
		for k := span.Lo / cell; k*cell < span.Hi; k++ {
			cells[k] = energy(max(k*cell, span.Lo), min((k+1)*cell, span.Hi))
		}
	}
	b := background{
		near: scan.Sided(cells, nearCells, nearQuantile),
		far:  t.quantiles.Follow(cells, scan.StepS*scan.Rate/cell, farQuantile),
	}
	for k, level := range b.near {
		b.near[k] = t.nearLevel(level, b.far.At(float64(k*cell)/scan.Rate))
	}
	return b
}

func (p *Params) nearLevel(quantile, far float32) float32 {
	return min(quantile, mostRise*far) * float32(p.Threshold/usualThreshold)
}

func (t *trace) analytic(i int) complex128 { return complex(float64(t.re[i]), float64(t.im[i])) }

func mean(x []float32) float32 {
	var sum float32
	for _, v := range x {
		sum += v
	}
	return sum / float32(len(x))
}

func meanSquare(x []float32) float32 {
	var sum float32
	for _, v := range x {
		sum += v * v
	}
	return sum / float32(len(x))
}
