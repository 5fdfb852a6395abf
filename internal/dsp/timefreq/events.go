package timefreq

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegdb/eegdb/internal/timeline"
)

// MaxStretch is the most samples that Read takes.
const MaxStretch = 20_000_000

// Stretch is evenly spaced samples, with NaN where there is a gap.
type Stretch struct {
	Onset, Rate float64
	Values      []float64
}

// Read returns the samples in v, from its first to its last.
func Read(signal timeline.Signal, v timeline.Interval) (Stretch, error) {
	s := Stretch{Onset: math.NaN(), Rate: signal.Rate()}
	for _, segment := range timeline.SegmentsIn(signal.Segments(), v, s.Rate) {
		if s.Values == nil {
			s.Onset = segment.Onset
		}
		first := max(int(math.Round((segment.Onset-s.Onset)*s.Rate)), len(s.Values))
		if int64(first)+segment.Len > MaxStretch {
			return s, fmt.Errorf("the stretch has more than the limit of %d samples; take at most %.0f s at a time, or use samples()", MaxStretch, MaxStretch/s.Rate)
		}
		s.Values = append(s.Values, slices.Repeat([]float64{math.NaN()}, first-len(s.Values))...)
		s.Values = append(s.Values, make([]float64, segment.Len)...)
		if err := readExactly(signal, s.Values[first:], segment.First); err != nil {
			return s, err
		}
	}
	return s, nil
}

// Whole reports whether the stretch has no missing sample, and at least two.
func (s Stretch) Whole() bool {
	return len(s.Values) > 1 && !slices.ContainsFunc(s.Values, missing[float64])
}

// At returns the value at a time, on the line between two samples; NaN outside the stretch.
func (s Stretch) At(t float64) float64 {
	place := (t - s.Onset) * s.Rate
	if last := float64(len(s.Values) - 1); !(place > -1e-6 && place < last+1e-6) || last < 1 {
		return math.NaN()
	}
	i := min(int(max(place, 0)), len(s.Values)-2)
	return s.Values[i] + (place-float64(i))*(s.Values[i+1]-s.Values[i])
}

// Spectrum is Welch's, with windows no longer than the stretch, as SciPy has it. With padS, each window is
// padded with zeros to that length, so that short stretches share one set of frequencies. It is empty if no window is whole.
func (s Stretch) Spectrum(windowS, padS float64) Spectrum {
	n := min(int(math.Round(min(windowS*s.Rate, MaxWindow))), len(s.Values))
	if n < 4 {
		return Spectrum{}
	}
	padded := max(n, int(math.Round(padS*s.Rate)))
	out, periodogram := Spectrum{Density: make([]float64, padded/2+1), StepHz: s.Rate / float64(padded)}, newPeriodogram(n, padded)
	for values := s.Values; len(values) >= n; values = values[n-n/2:] {
		if !slices.ContainsFunc(values[:n], missing[float64]) {
			periodogram.addTo(out.Density, values[:n])
			out.Windows++
		}
	}
	if out.Windows == 0 {
		return Spectrum{}
	}
	periodogram.scale(&out, s.Rate)
	return out
}

// Power sums the density from lowHz up to, but not including, highHz. It is NaN if the spectrum has no frequency there, or ends before highHz.
func (s Spectrum) Power(lowHz, highHz float64) float64 {
	first, end := math.Ceil(max(lowHz, 0)/s.StepHz-1e-9), math.Ceil(highHz/s.StepHz-1e-9)
	if !(first < end && end <= float64(len(s.Density))) {
		return math.NaN()
	}
	return floats.Sum(s.Density[int(first):int(end)]) * s.StepHz
}

// Lag returns by how long b follows a, and their correlation then: the peak of its size within mostS, between samples by a parabola.
// Both are NaN if the peak lies at that limit.
func Lag(a, b Stretch, mostS float64) (seconds, correlation float64) {
	reach := int(math.Ceil(mostS * a.Rate))
	n := len(a.Values) - 2*reach
	if !a.Whole() || !b.Whole() || len(b.Values) != len(a.Values) || a.Rate != b.Rate || reach < 1 || n < 4*reach {
		return math.NaN(), math.NaN()
	}
	signed, sizes := make([]float64, 2*reach+1), make([]float64, 2*reach+1)
	for k := range signed {
		signed[k] = stat.Correlation(a.Values[reach:reach+n], b.Values[k:k+n], nil)
		sizes[k] = math.Abs(signed[k])
	}
	k := floats.MaxIdx(sizes)
	if k == 0 || k == 2*reach || floats.HasNaN(sizes) {
		return math.NaN(), math.NaN()
	}
	between := (sizes[k-1] - sizes[k+1]) / (2 * (sizes[k-1] - 2*sizes[k] + sizes[k+1]))
	return (float64(k-reach) + between) / a.Rate, signed[k]
}
