// Package wavelet applies a bank of wavelets, or of any zero-phase filters, to a signal
// of any length.
//
// Describe the filters, build a Bank for the signal's rate, then either Stream the whole
// signal block by block, or take one stretch with Bank.Window or Bank.Transform. Each
// output is complex: its real part is the filtered signal and its modulus the envelope, so
// A·cos(2πft+φ) comes out as A·Gain(f)·exp(i(2πft+φ)). Wavelets have a gain of 1 at their
// own frequency, so a tone is largest, and equal to its amplitude, at its true frequency.
package wavelet

import "math"

// Filter is a zero-phase frequency response.
type Filter struct {
	// Lo and Hi, in hertz, bound the band outside which the gain is taken as zero.
	Lo, Hi float64
	// Gain returns the response within the band. It should fall smoothly to zero at the ends.
	Gain func(hz float64) float64
	// Reach is the time, in seconds, beyond which the impulse response is negligible.
	Reach float64
	// Rate is the least output rate wanted, in hertz; zero asks for Hi−Lo, which loses
	// nothing. Any rate gives exact samples of the output: a low one merely skips some.
	Rate float64
}

// sigmas is where a Gaussian is cut off; it has fallen to 4e-6 there.
const sigmas = 5

// Times returns f followed by g, at f's output rate.
func (f Filter) Times(g Filter) Filter {
	return Filter{
		Lo: max(f.Lo, g.Lo), Hi: min(f.Hi, g.Hi), Reach: f.Reach + g.Reach, Rate: f.Rate,
		Gain: func(hz float64) float64 { return f.Gain(hz) * g.Gain(hz) },
	}
}

// Wavelet gives the filter that peaks, with a gain of 1, at a frequency in hertz.
type Wavelet func(hz float64) Filter

// Morlet returns the complex Morlet wavelet exp(iω₀x)·exp(−x²/2), corrected to a mean of zero.
// At frequency f its envelope has σ = ω₀/(2πf) seconds and its response σ = f/ω₀ hertz.
// The usual ω₀ is 2π; below 4 the peak drifts from f.
func Morlet(omega0 float64) Wavelet {
	return func(hz float64) Filter {
		return Filter{
			Lo: max(0, hz*(1-sigmas/omega0)), Hi: hz * (1 + sigmas/omega0),
			Reach: sigmas * omega0 / (2 * math.Pi * hz),
			Gain: func(f float64) float64 {
				w := omega0 * f / hz
				return math.Exp(-(w-omega0)*(w-omega0)/2) - math.Exp(-(w*w+omega0*omega0)/2)
			},
		}
	}
}

// Paul returns the Paul wavelet of order m, usually 4, whose response is ωᵐ·exp(−ω).
func Paul(m int) Wavelet {
	order := float64(m)
	response := func(u float64) float64 { return math.Pow(u*math.Exp(1-u), order) }
	top := 2.0
	for response(top) > 1e-5 {
		top += 0.25
	}
	return func(hz float64) Filter {
		return Filter{
			Hi: hz * top,
			// The envelope falls only as a power of time.
			Reach: math.Pow(1e5, 1/(order+1)) * order / (2 * math.Pi * hz),
			Gain:  func(f float64) float64 { return response(f / hz) },
		}
	}
}

// MexicanHat is the Mexican hat wavelet, whose response is ω²·exp(−ω²/2). The wavelet is
// real: its transform is the output's real part, and the modulus is that part's envelope.
func MexicanHat(hz float64) Filter {
	return Filter{
		Hi: 4 * hz,
		// The imaginary part falls only as the cube of time.
		Reach: 10 / hz,
		Gain: func(f float64) float64 {
			u := f / hz
			return u * u * math.Exp(1-u*u)
		},
	}
}

// At returns the wavelet's filter at each frequency.
func (w Wavelet) At(frequencies []float64) []Filter {
	filters := make([]Filter, len(frequencies))
	for i, hz := range frequencies {
		filters[i] = w(hz)
	}
	return filters
}

// LogSpaced returns frequencies from lo to hi, both included, at equal ratios and at
// least perOctave to the octave.
func LogSpaced(lo, hi, perOctave float64) []float64 {
	steps := max(0, int(math.Ceil(math.Log2(hi/lo)*perOctave-1e-9)))
	frequencies := make([]float64, steps+1)
	for i := range frequencies {
		frequencies[i] = lo * math.Pow(hi/lo, float64(i)/float64(max(steps, 1)))
	}
	return frequencies
}

// edgeSigmas is the number of standard deviations in the width of an edge.
const edgeSigmas = 4.65

// rise is a smooth step that is 0.01 at −width/2, a half at 0 and 0.99 at width/2.
func rise(hz, width float64) float64 {
	switch {
	case hz > 1.5*width:
		return 1
	case hz < -1.5*width:
		return 0
	}
	return math.Erfc(-hz*edgeSigmas/width/math.Sqrt2) / 2
}

// riseReach is the reach of a filter with such an edge, whose impulse response is a
// Gaussian times a sinc.
func riseReach(width float64) float64 { return 4.2 * edgeSigmas / (2 * math.Pi * width) }

// LowPass keeps what lies below cutoff, where its gain is a half, and the mean. The gain
// falls from 0.99 to 0.01 over edge hertz, which should not exceed cutoff. Only the
// output's real part has a meaning; its rate is high enough for that part alone.
func LowPass(cutoff, edge float64) Filter {
	return Filter{
		Hi: cutoff + edge, Reach: riseReach(edge), Rate: 2 * (cutoff + edge/2),
		Gain: func(hz float64) float64 { return rise(cutoff-hz, edge) },
	}
}

// BandPass keeps what lies between lo and hi, where its gain is a half. Each side is edge
// hertz wide, which should not exceed lo. To use the output's real part alone, as a
// signal, set Rate to twice Hi.
func BandPass(lo, hi, edge float64) Filter {
	return Filter{
		Lo: max(0, lo-edge), Hi: hi + edge, Reach: riseReach(edge),
		Gain: func(hz float64) float64 { return rise(hz-lo, edge) - rise(hz-hi, edge) },
	}
}

// Notch removes hz and its multiples. Its gain is under a half over width hertz around
// each and under 0.01 over half of that. Combine it with another filter by Times.
func Notch(hz, width float64) Filter {
	return Filter{
		Hi: math.Inf(1), Reach: riseReach(width / 2),
		Gain: func(f float64) float64 {
			offset := f - hz*max(1, math.Round(f/hz))
			return rise(offset-width/2, width/2) + rise(-offset-width/2, width/2)
		},
	}
}
