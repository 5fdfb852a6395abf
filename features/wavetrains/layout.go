package wavetrains

import (
	"math"

	"github.com/eegdb/eegdb/internal/dsp/wavelet"
)

// The published method.
const (
	// omega0 makes wavelet.Morlet exp(2πix)·exp(−x²).
	omega0 = math.Pi * math.Sqrt2
	// The smoothing's σ, in periods and as a share of the frequency.
	smoothTime, smoothFrequency = 0.12, 0.038
	// widthLevel is the share of the peak at which widths are measured.
	widthLevel = 1 / math.Sqrt2
)

// The grid on which it is computed.
const (
	rowsPerOctave    = 8
	samplesPerPeriod = 4
	// guardRows lie beyond each end of the range, so that trains near it can be measured.
	guardRows = 4
	// guardSamplesPerPeriod is enough above the range, where only flanks are followed.
	guardSamplesPerPeriod = 2.4
	// toneShift is a steady tone's frequency over that of the wavelet at which its smoothed
	// density peaks. Rows are labelled with the tone's frequency.
	toneShift = 1.0216
	// notchWidth, in hertz, allows for the drift of the mains.
	notchWidth = 1
)

// longestFlank is the time, in seconds, within which a train must fall to widthLevel on
// each side of its peak. What stays up longer is a steady rhythm.
func longestFlank(hz float64) float64 { return max(5, 6/hz) }

// layout fixes the spectrogram's rows. They are whole steps from 1 Hz whatever the range.
type layout struct {
	params
	first, rows int
}

func newLayout(p params) layout {
	first := int(math.Floor(math.Log2(p.MinHz)*rowsPerOctave)) - guardRows
	last := int(math.Ceil(math.Log2(p.MaxHz)*rowsPerOctave)) + guardRows
	return layout{params: p, first: first, rows: last - first + 1}
}

// hz returns the frequency of a row, or of a place between rows.
func (l layout) hz(row float64) float64 { return math.Exp2((float64(l.first) + row) / rowsPerOctave) }

// cleaned gives a band, which reaches from zero, the high-pass filter and the notches.
func (l layout) cleaned(band wavelet.Filter) wavelet.Filter {
	band.Lo, band.Gain = math.SmallestNonzeroFloat64, highPass(l.HighPassHz).Gain
	reach := band.Reach
	for _, mains := range mainsHz[l.Mains] {
		if notch := wavelet.Notch(mains, notchWidth); band.Hi > mains-notchWidth {
			// Notches at different frequencies ring side by side, not one after the other.
			band = band.Times(notch)
			band.Reach = reach + notch.Reach
		}
	}
	return band
}

// highPass is a second-order Butterworth filter, run forwards and backwards. The wavelets
// pass so little near its cutoff that it adds nothing to their reach.
func highPass(cutoff float64) wavelet.Filter {
	return wavelet.Filter{Hi: math.Inf(1), Gain: func(hz float64) float64 {
		if cutoff == 0 {
			return 1
		}
		u := cutoff / hz
		return 1 / (1 + u*u*u*u)
	}}
}

// density returns the factor that turns a row's |W|² into a one-sided power spectral
// density: a half, over the wavelet's equivalent noise bandwidth.
func density(hz float64) float64 { return omega0 * toneShift / (2 * math.SqrtPi * hz) }
