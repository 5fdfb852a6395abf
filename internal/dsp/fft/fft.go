// Package fft computes single-precision Fourier transforms of power-of-two length.
//
// Complex data are two slices, real and imaginary, which vector instructions handle
// without shuffling. Nothing is normalised: Forward then Inverse multiplies by the length.
package fft

import (
	"fmt"
	"math"
	"math/bits"
	"sync"

	"github.com/eegdb/eegdb/internal/dsp/vec"
)

// Size returns the least length of a transform that holds n points.
func Size(n int) int { return 1 << bits.Len(uint(max(n, 1)-1)) }

// FFT holds the scratch space of transforms. The zero value is ready and serves any
// length; each goroutine needs its own.
type FFT struct {
	re, im []float32
}

// Forward replaces x with X[k] = Σ x[j]·exp(−2πi·jk/n). The length n must be a power of two.
func (f *FFT) Forward(re, im []float32) {
	n := len(re)
	yr, yi := f.scratch(re, im)
	xr, xi, stride := passes(re, im, yr, yi, 1)
	// The last pass reads and writes the same places, so it can always end in re and im.
	switch n / stride {
	case 4:
		last4(re, im, xr, xi)
	case 2:
		last2(re, xr)
		last2(im, xi)
	}
}

// scratch checks the lengths of a transform, and returns as much space again.
func (f *FFT) scratch(re, im []float32) (yr, yi []float32) {
	n := len(re)
	if n != Size(n) || len(im) != n {
		panic(fmt.Sprintf("fft: lengths %d and %d are not one power of two", n, len(im)))
	}
	if len(f.re) < n {
		// Offsets keep the four arrays of a pass from competing for the same cache sets.
		const offset = 272
		space := make([]float32, 2*n+2*offset)
		f.re, f.im = space[offset:][:n], space[n+2*offset:]
	}
	return f.re[:n], f.im[:n]
}

// passes does all passes but the last from a stride on, and returns where the data then are.
// It is Stockham's algorithm: each pass writes to the other buffer, and none reorders.
func passes(xr, xi, yr, yi []float32, stride int) (re, im []float32, lastStride int) {
	for n := len(xr); n/stride > 4; stride *= 4 {
		radix4(yr, yi, xr, xi, twiddles(n/stride), stride)
		xr, xi, yr, yi = yr, yi, xr, xi
	}
	return xr, xi, stride
}

// FilteredPower sets power to the squared modulus of the inverse transform of a spectrum times real gains.
// Its length must be a power of four from 64 on, and spare is scratch space of that length.
// There are as many gains, or half as many if the rest are zero. It saves three passes over the data.
func (f *FFT) FilteredPower(power, spare, re, im, gains []float32) {
	n := len(power)
	yr, yi := f.scratch(power, spare)
	if n < 64 || bits.TrailingZeros(uint(n))%2 != 0 || len(gains) != n && len(gains) != n/2 {
		panic(fmt.Sprintf("fft: %d gains for %d points", len(gains), n))
	}
	// Swapping the real and the imaginary part makes the transform inverse, and leaves the modulus as it is.
	re, im = im[:len(gains)], re[:len(gains)]
	switch half := len(gains) < n; {
	case half && doubled(n/4):
		radix4HalfKernel512(&yr[0], &yi[0], &re[0], &im[0], n/4, &twiddles(n)[0], n/4, &gains[0])
	case half && vec.AVX2():
		radix4HalfKernel(&yr[0], &yi[0], &re[0], &im[0], n/4, &twiddles(n)[0], n/4, &gains[0])
	default:
		vec.Product(power[:len(gains)], gains, re)
		vec.Product(spare[:len(gains)], gains, im)
		clear(power[len(gains):])
		clear(spare[len(gains):])
		radix4(yr, yi, power, spare, twiddles(n), 1)
	}
	xr, xi, _ := passes(yr, yi, power, spare, 4)
	switch {
	case doubled(n / 4):
		lastPowerKernel512(&power[0], &power[0], &xr[0], &xi[0], n/4)
	case vec.Kernels:
		lastPowerKernel(&power[0], &power[0], &xr[0], &xi[0], n/4)
	default:
		last4(xr, xi, xr, xi)
		vec.Power(power, xr, xi, 1)
	}
}

// Inverse replaces X with x[j] = Σ X[k]·exp(+2πi·jk/n).
func (f *FFT) Inverse(re, im []float32) { f.Forward(im, re) }

// Real writes the first len(re) bins of the transform of x, which has a power-of-two
// length n of at least 2. re and im need a capacity of n/2 and a length of at most that,
// so the bin at the Nyquist frequency is never returned.
func (f *FFT) Real(re, im, x []float32) {
	bins, half := len(re), len(x)/2
	re, im = re[:half], im[:half]
	deinterleave(re, im, x)
	f.Forward(re, im)
	re[0], im[0] = re[0]+im[0], 0
	if half > 1 {
		im[half/2] = -im[half/2]
		untangle(re, im, twiddles(len(x)), min(bins, half/2))
	}
}

var tables [bits.UintSize]struct {
	once   sync.Once
	values []float32
}

// twiddles returns six rows of n/4 values: the real and the imaginary parts of w^p, w^2p
// and w^3p, where w = exp(−2πi/n).
func twiddles(n int) []float32 {
	t := &tables[bits.TrailingZeros(uint(n))]
	t.once.Do(func() {
		m := n / 4
		t.values = make([]float32, 6*m, 6*m+16) // a kernel reads a whole vector at the last value
		for k := range 3 {
			for p := range m {
				sin, cos := math.Sincos(-2 * math.Pi * float64((k+1)*p) / float64(n))
				t.values[2*k*m+p], t.values[(2*k+1)*m+p] = float32(cos), float32(sin)
			}
		}
	})
	return t.values
}
