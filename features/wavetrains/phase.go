package wavetrains

import (
	"math"
	"math/cmplx"
	"sync"

	"github.com/eegdb/eegdb/internal/dsp/rough"
	"github.com/eegdb/eegdb/internal/dsp/vec"
)

// A peak's phase comes from its octave's band and the nearest of some wavelets. At a peak the phase hardly
// changes with frequency, and in time it follows the carrier.
const (
	// The wavelets step by a quarter of a row, over two octaves from longestPeriod samples down, and by a quarter of a sample.
	stepsPerRow, stepsPerSample = 4, 4
	longestPeriod               = 10
	phaseSteps                  = 2 * rowsPerOctave * stepsPerRow
)

type kernel struct{ re, im [vec.DotLen]float32 }

var kernels = sync.OnceValue(func() *[phaseSteps][stepsPerSample]kernel {
	var table [phaseSteps][stepsPerSample]kernel
	for step := range table {
		period := toneShift * longestPeriod / math.Exp2(float64(step)/(rowsPerOctave*stepsPerRow))
		for part := range table[step] {
			k := &table[step][part]
			for i := range k.re {
				x := (float64(i-vec.DotLen/2) - float64(part)/stepsPerSample) / period
				z := complex(math.Exp(-x*x), 0) * (cmplx.Rect(1, -2*math.Pi*x) - complex(math.Exp(-omega0*omega0/2), 0))
				if cmplx.Abs(z) > 1e-9 { // subnormal products are slow
					k.re[i], k.im[i] = float32(real(z)), float32(imag(z))
				}
			}
		}
	}
	return &table
})

// phase returns the angle of the wavelet transform at a peak.
func (p *plane) phase(row, sample, hz float64) float64 {
	step, place := min(max(nearest((row-p.longestRow)*stepsPerRow), 0), phaseSteps-1), nearest(sample*stepsPerSample)
	k, first := &p.kernels[step][place%stepsPerSample], place/stepsPerSample-vec.DotLen/2
	re, im := vec.ComplexDot(&k.re, &k.im, (*[vec.DotLen]float32)(p.band.Re[first:]), (*[vec.DotLen]float32)(p.band.Im[first:]))
	turn := 2 * math.Pi * hz * p.period * (sample - float64(place)/stepsPerSample)
	return rough.Angle(complex(float64(re), float64(im)) * complex(1-turn*turn/3, turn))
}
