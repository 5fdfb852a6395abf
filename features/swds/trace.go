package swds

import (
	"context"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/wavelet"
)

const (
	// frame is the number of tape samples whose energy is summed into one value.
	frame = 10
	// Levels are a low quantile of the mean energy in cells of this many frames: low enough
	// to lie outside discharges that fill most of the time.
	cell          = 15
	levelQuantile = 0.15
)

// The filters of the bank.
const (
	rhythmFilter = iota
	harmonicFilter
	spikeFilter
)

func newBank(p *Params) (*wavelet.Bank, error) {
	rhythm := wavelet.BandPass(0.8*p.MinHz, 1.1*p.MaxHz, 0.4*p.MinHz)
	harmonics := wavelet.BandPass(p.HarmonicHz, scan.HighHz+4, p.HarmonicHz/3)
	rhythm.Rate, harmonics.Rate = scan.Rate/2, scan.Rate/2
	spikes := wavelet.BandPass(0.55*p.MinHz, scan.HighHz+4, 0.5*p.MinHz).Times(wavelet.Filter{
		Hi: math.Inf(1), Gain: p.evening,
	})
	spikes.Rate = scan.Rate
	return wavelet.NewBank(scan.Rate, []wavelet.Filter{rhythm, harmonics, spikes}, wavelet.Options{})
}

// evening is a gain that rises with frequency. It evens out the harmonics, so that the envelope
// has one peak a cycle, at the spike, whatever its polarity and shape.
func (p *Params) evening(hz float64) float64 { return math.Tanh(hz / (4 * p.HarmonicHz / 3)) }

// trace is a stretch of the tape as the detector sees it.
type trace struct {
	*Params
	*scan.Stretch
	// brief says that the recording may be too short to hold any background.
	brief bool
	// re and im are the output of the spike filter, and envelope its modulus.
	re, im, envelope []float32
	// rhythm and harmonics are the energy of each frame in those bands.
	rhythm, harmonics          []float32
	rhythmLevel, harmonicLevel scan.Level

	series    wavelet.Series
	quantiles scan.Quantiles
	scratch   []float32
	sums      []complex128
}

func (t *trace) load(ctx context.Context, s *scan.Stretch, bank *wavelet.Bank) error {
	n := len(s.Samples)
	t.Stretch = s
	t.re, t.im, t.envelope = scan.Zeroed(t.re, n), scan.Zeroed(t.im, n), scan.Zeroed(t.envelope, n)
	t.rhythm, t.harmonics = scan.Zeroed(t.rhythm, n/frame+1), scan.Zeroed(t.harmonics, n/frame+1)
	err := s.Filter(ctx, bank, func(b *wavelet.Block) {
		for filter, energy := range [][]float32{rhythmFilter: t.rhythm, harmonicFilter: t.harmonics} {
			b.Into(&t.series, filter)
			core := t.series.Core()
			for i, re := range core.Re {
				energy[(int(core.Index)+i)/(frame/2)] += (re*re + core.Im[i]*core.Im[i]) * (2.0 / frame)
			}
		}
		b.Into(&t.series, spikeFilter)
		core := t.series.Core()
		copy(t.re[core.Index:], core.Re)
		copy(t.im[core.Index:], core.Im)
		envelope := t.envelope[core.Index:]
		for i, re := range core.Re {
			envelope[i] = float32(math.Sqrt(float64(re*re + core.Im[i]*core.Im[i])))
		}
	})
	t.rhythmLevel, t.harmonicLevel = t.level(t.rhythm), t.level(t.harmonics)
	return err
}

func (t *trace) level(energy []float32) scan.Level {
	cells := slices.Repeat([]float32{scan.Missing}, len(energy)/cell+1)
	for _, span := range t.Usable {
		frames := framesIn(span)
		for k := frames.Lo / cell; k*cell < frames.Hi; k++ {
			if part := energy[max(k*cell, frames.Lo):max(min((k+1)*cell, frames.Hi), frames.Lo)]; len(part) >= cell/3 {
				cells[k] = mean(part)
			}
		}
	}
	return t.quantiles.Follow(cells, scan.StepS*scan.Rate/(cell*frame), levelQuantile)
}

// excess returns the energy of the frames [lo, hi) over the background: the geometric mean
// of both bands, and the harmonics alone.
func (t *trace) excess(lo, hi int) (both, harmonics float64) {
	seconds := float64(lo+hi) / 2 * frame / scan.Rate
	harmonics = float64(mean(t.harmonics[lo:hi]) / t.harmonicLevel.At(seconds))
	return math.Sqrt(harmonics * float64(mean(t.rhythm[lo:hi])/t.rhythmLevel.At(seconds))), harmonics
}

func mean(x []float32) float32 {
	var sum float32
	for _, v := range x {
		sum += v
	}
	return sum / float32(len(x))
}
