package artifacts

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/timeline"
)

const (
	// toneS is the longest tone.
	toneS = 15
	// quietS is the least time on each side of a tone that is judged, and spared, with it.
	quietS = 0.5
)

// spareTones takes smooth, narrow-band bursts out of what was found in a calibration signal.
// There they tower over the silence around them, which makes them huge and their flanks flat.
func spareTones(channel features.Channel, found *[reasons][]features.Interval, marginS float64) error {
	var spared []features.Interval
	still := timeline.Union(found[flat], found[clipped])
	for _, segment := range channel.Segments() {
		whole := []features.Interval{segment.Interval(channel.Rate())}
		candidates := timeline.Intersect(timeline.Overlapping(found[huge], whole[0]), whole)
		islands := timeline.Subtract(whole, timeline.Overlapping(still, whole[0]))
		islands = slices.DeleteFunc(islands, func(v features.Interval) bool { return v == whole[0] || v.Duration() > toneS })
		for _, v := range join(timeline.Union(candidates, islands), 0) {
			if v.Duration() > toneS {
				continue
			}
			pad := max(quietS, v.Duration()/2)
			around := segment.Within(features.Interval{Onset: v.Onset - pad, End: v.End + pad}, channel.Rate())
			x := make([]float32, around.Len)
			if err := channel.ReadAt(x, around.First); err != nil {
				return err
			}
			if isTone(x) {
				spared = append(spared, features.Interval{Onset: v.Onset - quietS - marginS, End: v.End + quietS + marginS})
			}
		}
	}
	spared = timeline.Union(spared)
	for _, why := range []reason{clipped, flat, dropout, huge} {
		found[why] = timeline.Subtract(found[why], spared)
	}
	return nil
}

// isTone reports whether nearly all the energy of x lies in at most three narrow spectral lines.
// Whatever starts abruptly has side lobes or a long tail, and noise has many peaks.
func isTone(x []float32) bool {
	if len(x) < 16 {
		return false
	}
	power := spectrum(x)
	top := slices.Max(power)
	var all, inLines float64
	var lines, peaks int
	for k := 0; k < len(power); k++ {
		first, energy := k, 0.0
		for ; k < len(power)-1 && power[k] > top/100; k++ {
			energy += power[k]
			if k > 0 && power[k] > top/10 && power[k] > power[k-1] && power[k] >= power[k+1] {
				peaks++
			}
		}
		// A line this wide belongs to a burst of about two cycles.
		if all += energy + power[k]; k > first && k <= 6*first {
			lines, inLines = lines+1, inLines+energy
		}
	}
	return lines <= 3 && peaks <= 3 && inLines > 0.96*all
}

// spectrum returns the power of x, with its outer eighths tapered, on a grid fine enough to show side lobes.
func spectrum(x []float32) []float64 {
	_, mean, _ := vec.Extent(x)
	padded := make([]float64, 2<<bits.Len(uint(len(x))))
	for i, v := range x {
		taper := math.Sin(math.Pi / 2 * min(8*float64(min(i, len(x)-1-i))/float64(len(x)), 1))
		padded[i] = taper * taper * float64(v-mean)
	}
	var power []float64
	for _, c := range fourier.NewFFT(len(padded)).Coefficients(nil, padded) {
		power = append(power, real(c)*real(c)+imag(c)*imag(c))
	}
	return power
}
