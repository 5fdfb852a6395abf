package simulate

import "math"

// phases is the number of kernels between two base samples.
const phases = 512

// resampler turns baseRate into another rate with a Hann-windowed sinc, which also
// serves as the recorder's anti-aliasing filter.
type resampler struct {
	step    float64 // base samples for each output sample
	half    int     // taps on either side
	kernels [phases + 1][]float32
}

func newResampler(rateHz float64) *resampler {
	cutoff := 0.9 * min(rateHz/baseRate, 1)
	r := &resampler{step: baseRate / rateHz, half: int(math.Ceil(10 / cutoff))}
	for p := range r.kernels {
		r.kernels[p] = make([]float32, 2*r.half)
		for k := range r.kernels[p] {
			x := float64(k-r.half+1) - float64(p)/phases
			weight := cutoff
			if x != 0 {
				weight = math.Sin(math.Pi*cutoff*x) / (math.Pi * x)
			}
			r.kernels[p][k] = float32(weight * (1 + math.Cos(math.Pi*x/float64(r.half))) / 2)
		}
	}
	return r
}

func (r *resampler) read(dst []float32, first int64, readBase func([]float32, int64)) {
	origin := int64(float64(first) * r.step)
	base := make([]float32, int(float64(len(dst))*r.step)+2*r.half+2)
	readBase(base, origin-int64(r.half)+1)
	for i := range dst {
		at := float64(first+int64(i)) * r.step
		whole := int64(at)
		kernel := r.kernels[int((at-float64(whole))*phases+0.5)]
		window := base[whole-origin:][:len(kernel)]
		var even, odd float32
		for k := 1; k < len(kernel); k += 2 {
			even += kernel[k-1] * window[k-1]
			odd += kernel[k] * window[k]
		}
		dst[i] = even + odd
	}
}
