package scan

import (
	"context"
	"math"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
)

// piece is the number of tape samples resampled at a time.
const piece = 600 * Rate

// load fills Samples and Usable.
func (s *Stretch) load(ctx context.Context) error {
	t := s.tape
	for k := s.segmentAt(0); k <= s.segmentAt(len(s.Samples)-1); k++ {
		start := t.starts[k] - s.first
		lo, hi := max(start, 0), min(start+t.length(k), len(s.Samples))
		for at := lo; at < hi; at += piece {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := t.resample(s.Samples[at:min(at+piece, hi)], t.segments[k], at-start); err != nil {
				return err
			}
		}
		fadeOut(s.Samples, lo, hi)
	}
	s.Usable = s.Spans(t.usable)
	return nil
}

// resample fills dst with a segment's tape samples from first on.
func (t *Tape) resample(dst []float32, segment features.Segment, first int) error {
	const slack = 2
	v := features.Interval{
		Onset: segment.Onset + float64(first-slack)/Rate,
		End:   segment.Onset + float64(first+len(dst)+slack)/Rate,
	}
	out, err := t.bank.Window(t.signal, segment, v)
	if err != nil {
		return err
	}
	if series := out[0]; series.Rate == Rate {
		copy(dst, series.Re[min(first-int(series.Index), len(series.Re)):])
	} else {
		interpolate(dst, series, first)
	}
	return nil
}

// interpolate lays a cubic through the four samples around each tape sample.
func interpolate(dst []float32, series wavelet.Series, first int) {
	x, step := series.Re, series.Rate/Rate
	for i := range dst {
		place := float64(first+i)*step - float64(series.Index)
		j := int(place)
		if j < 1 || j+2 >= len(x) {
			if len(x) > 0 {
				dst[i] = x[min(max(j, 0), len(x)-1)]
			}
			continue
		}
		u, a, b, c, d := float32(place-float64(j)), x[j-1], x[j], x[j+1], x[j+2]
		cubic, square := (d-a)/6+(b-c)/2, (a+c)/2-b
		dst[i] = b + u*(c-b-square-cubic+u*(square+u*cubic))
	}
}

// fadeOut continues x[lo:hi] into the spacers as a fading reflection: a step there would
// look like a spike.
func fadeOut(x []float32, lo, hi int) {
	for i := range min(spacer/2, hi-lo) {
		weight := float32(1+math.Cos(2*math.Pi*float64(i)/spacer)) / 2
		if hi+i < len(x) {
			x[hi+i] = weight * x[hi-1-i]
		}
		if lo-1-i >= 0 {
			x[lo-1-i] = weight * x[lo+i]
		}
	}
}
