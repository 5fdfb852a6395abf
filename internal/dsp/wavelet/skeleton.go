package wavelet

import "math"

// Skeleton returns, for each instant, the frequency and the modulus of the largest local
// maximum of the modulus over frequency; both are NaN where there is none. The series must
// share a rate (see Options.Common) and follow the rising frequencies. The first and the
// last frequency are never maxima, so give one more on each side of the range of interest.
func Skeleton(series []Series, frequencies []float64) (hz, amplitude []float64) {
	n := len(series[0].Re)
	hz, amplitude = make([]float64, n), make([]float64, n)
	power := make([]float64, len(series))
	for i := range n {
		for k := range series {
			re, im := float64(series[k].Re[i]), float64(series[k].Im[i])
			power[k] = re*re + im*im
		}
		var peak float64
		hz[i], peak = Ridge(power, frequencies)
		amplitude[i] = math.Sqrt(peak)
	}
	return hz, amplitude
}

// Ridge returns the place and the height of the largest local maximum of one spectrum, or
// NaN twice. It interpolates with a parabola in log power against 1/f, which is exact for
// a tone under a Morlet wavelet.
func Ridge(power, frequencies []float64) (hz, peak float64) {
	best := 0
	for k := 1; k < len(power)-1; k++ {
		if power[k] > power[k-1] && power[k] >= power[k+1] && (best == 0 || power[k] > power[best]) {
			best = k
		}
	}
	if best == 0 {
		return math.NaN(), math.NaN()
	}
	if power[best-1] <= 0 || power[best+1] <= 0 {
		return frequencies[best], power[best]
	}
	scale := 1 / frequencies[best]
	x0, x1 := 1/frequencies[best-1]-scale, 1/frequencies[best+1]-scale
	slope0, slope1 := math.Log(power[best-1]/power[best])/x0, math.Log(power[best+1]/power[best])/x1
	curvature := (slope1 - slope0) / (x1 - x0)
	slope := slope0 - curvature*x0
	offset := -slope / (2 * curvature)
	return 1 / (scale + offset), power[best] * math.Exp(slope*offset/2)
}
