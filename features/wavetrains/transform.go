package wavetrains

import (
	"github.com/eegdb/eegdb/internal/dsp/fft"
	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
)

// The transform has two stages. The filter bank takes the mains out of a block, and gives one band for
// each octave of rows. The wavelets are short at that band's rate, so they are applied in pieces that fit
// in the processor's first cache, where an FFT is twice as fast.
const (
	pieceLen = 1024
	// pieceMargin is the reach of a wavelet, in samples, at twice samplesPerPeriod.
	pieceMargin = 32
	pieceStep   = pieceLen - 2*pieceMargin
	// A wavelet whose band ends below this share of the rate passes under 1e-5 above a half of it.
	halfBand = 0.51
)

// octave is the lines that share a rate.
type octave struct {
	// first and end count lines, not rows.
	first, end int
	rate       float64
	// gains holds each line's wavelet at the bins of a piece.
	gains [][]float32
}

// octaves divides the lines by the rate that they need, which is the signal's times a power of two.
func (l layout) octaves(signalRate float64) (octaves []octave, bands []wavelet.Filter) {
	for line := range l.rows + 2 {
		hz := l.hz(float64(line - 1))
		wanted := max(samplesPerPeriod*min(hz, l.MaxHz), guardSamplesPerPeriod*hz)
		rate := signalRate / wavelet.Step(signalRate, wanted)
		morlet := wavelet.Morlet(omega0)(hz / toneShift)
		if last := len(octaves) - 1; last < 0 || octaves[last].rate != rate {
			octaves, bands = append(octaves, octave{first: line, rate: rate}), append(bands, wavelet.Filter{Reach: morlet.Reach, Rate: rate})
		}
		o, gains := &octaves[len(octaves)-1], make([]float32, pieceLen)
		for bin := 1; float64(bin)*rate/pieceLen <= morlet.Hi; bin++ {
			gains[bin] = float32(morlet.Gain(float64(bin)*rate/pieceLen) / pieceLen)
		}
		if morlet.Hi < halfBand*rate {
			gains = gains[:pieceLen/2]
		}
		o.end, o.gains, bands[len(bands)-1].Hi = line+1, append(o.gains, gains), morlet.Hi
	}
	for i, band := range bands {
		bands[i] = l.cleaned(band)
	}
	return octaves, bands
}

// pieces holds the spectra of the overlapping pieces of one band.
type pieces struct {
	re, im []float32
	// first is the sample, before the band's start, at which the first piece begins.
	first int
	work  []float32
	fft   fft.FFT
}

// load cuts a band into pieces, each with its margins. They lie on a grid fixed to the segment, wherever the block starts.
func (p *pieces) load(band wavelet.Series) {
	p.first = -int((band.Index%pieceStep + pieceStep) % pieceStep)
	n := len(band.Re)
	size := (n - p.first + pieceStep - 1) / pieceStep * pieceLen
	p.re, p.im = vec.Resized(p.re, size), vec.Resized(p.im, size)
	for from, at := p.first-pieceMargin, 0; at < size; from, at = from+pieceStep, at+pieceLen {
		re, im := p.re[at:][:pieceLen], p.im[at:][:pieceLen]
		if from < 0 || from+pieceLen > n {
			clear(re)
			clear(im)
		}
		copy(re[max(-from, 0):], band.Re[max(from, 0):])
		copy(im[max(-from, 0):], band.Im[max(from, 0):])
		p.fft.Forward(re, im)
	}
}

// smoothedPower fills dst with the squared modulus of a wavelet's transform, weighted over three samples.
func (p *pieces) smoothedPower(dst, gains []float32, side, middle float32) {
	p.work = vec.Resized(p.work, 4*pieceLen)
	// The offsets keep the arrays of a pass from competing for the same sets of the cache.
	re, im := p.work[:pieceLen], p.work[pieceLen+768:][:pieceLen]
	for from, at := p.first, 0; from < len(dst); from, at = from+pieceStep, at+pieceLen {
		p.fft.FilteredPower(re, im, p.re[at:], p.im[at:], gains)
		power := re[pieceMargin-1+max(-from, 0):]
		vec.Blend(dst[max(from, 0):min(from+pieceStep, len(dst))], power, power[1:], power[2:], side, middle)
	}
}
