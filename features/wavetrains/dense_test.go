package wavetrains

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// The definition once more, slowly: double precision, the wavelet and the smoothing written
// out as in the paper, and a grid so fine that nothing is interpolated but the widths.

const denseRowsPerOctave = 64

type dense struct {
	rate  float64
	hz    []float64
	w     [][]complex128
	power [][]float64
}

// newDense computes the spectrogram from lo to hi hertz. len(x) must be a power of two.
func newDense(x []float32, rate, lo, hi float64) dense {
	d, n := dense{rate: rate}, len(x)
	transform, signal := fourier.NewCmplxFFT(n), make([]complex128, n)
	for i, v := range x {
		signal[i] = complex(float64(v), 0)
	}
	spectrum := transform.Coefficients(nil, signal)
	var raw [][]float64
	for hz := lo; hz < hi; hz *= math.Exp2(1.0 / denseRowsPerOctave) {
		kernel, energy := make([]complex128, n), 0.0
		for j := -int(5 * rate / hz); j <= int(5*rate/hz); j++ {
			u := float64(j) / rate * hz / toneShift
			kernel[(j+n)%n] = cmplx.Rect(math.Exp(-u*u), 2*math.Pi*u)
			energy += math.Exp(-2 * u * u)
		}
		product := transform.Coefficients(nil, kernel)
		for k := range product {
			product[k] *= spectrum[k] / complex(float64(n), 0)
		}
		w, power := transform.Sequence(nil, product), make([]float64, n)
		for i, z := range w {
			power[i] = 2 * (real(z)*real(z) + imag(z)*imag(z)) / (energy * rate) // as in a periodogram
		}
		smooth, taps := make([]float64, n), gaussian(smoothTime*rate/hz)
		for i := range n - len(taps) {
			for j, tap := range taps {
				smooth[i+len(taps)/2] += tap * power[i+j]
			}
		}
		d.hz, d.w, raw = append(d.hz, hz), append(d.w, w), append(raw, smooth)
	}
	taps := gaussian(smoothFrequency * denseRowsPerOctave / math.Ln2)
	for k := range len(raw) - len(taps) {
		row := make([]float64, n)
		for j, tap := range taps {
			for i, v := range raw[k+j] {
				row[i] += tap * v
			}
		}
		d.power = append(d.power, row)
	}
	d.hz, d.w = d.hz[len(taps)/2:], d.w[len(taps)/2:]
	return d
}

func gaussian(sigma float64) []float64 {
	half := int(4*sigma) + 1
	taps := make([]float64, 2*half+1)
	for j := range taps {
		u := float64(j-half) / sigma
		taps[j] = math.Exp(-u*u/2) / (sigma * math.Sqrt(2*math.Pi))
	}
	return taps
}

// fall returns the distance from (k, i), in steps of (dk, di), at which power reaches the level.
func (d dense) fall(k, i, dk, di int) (float64, bool) {
	top := d.power[k][i]
	for steps, last := 0.0, top; ; steps++ {
		if k, i = k+dk, i+di; k < 0 || k >= len(d.power) || i < 0 || i >= len(d.power[0]) || d.power[k][i] > top {
			return 0, false
		}
		if d.power[k][i] <= top/math.Sqrt2 {
			return steps + (last-top/math.Sqrt2)/(last-d.power[k][i]), true
		}
		last = d.power[k][i]
	}
}

func (d dense) train(k, i int) (Row, bool) {
	var reach [4]float64
	for j, step := range [4][2]int{{0, -1}, {0, 1}, {-1, 0}, {1, 0}} {
		var ok bool
		if reach[j], ok = d.fall(k, i, step[0], step[1]); !ok {
			return Row{}, false
		}
	}
	for _, row := range d.power[k-nearest(reach[2]) : k+nearest(reach[3])+1] {
		for _, v := range row[i-nearest(reach[0]) : i+nearest(reach[1])+1] {
			if v > d.power[k][i] {
				return Row{}, false
			}
		}
	}
	return Row{
		Time: float64(i) / d.rate, Frequency: float32(d.hz[k]), Power: float32(d.power[k][i]),
		Duration:  float32((reach[0] + reach[1]) / d.rate),
		Bandwidth: float32(d.hz[k] * (math.Exp2(reach[3]/denseRowsPerOctave) - math.Exp2(-reach[2]/denseRowsPerOctave))),
		Phase:     float32(cmplx.Phase(d.w[k][i])),
	}, true
}

func (d dense) trains() []Row {
	var rows []Row
	for k := 1; k < len(d.power)-1; k++ {
		for i := 1; i < len(d.power[k])-1; i++ {
			if v := d.power[k][i]; v > d.power[k][i-1] && v > d.power[k][i+1] && v > d.power[k-1][i] && v > d.power[k+1][i] {
				if row, ok := d.train(k, i); ok {
					rows = append(rows, row)
				}
			}
		}
	}
	return rows
}
