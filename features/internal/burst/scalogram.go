package burst

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
)

const (
	// frame is the number of tape samples from one column of the scalogram to the next.
	frame     = 4
	frameRate = scan.Rate / frame
	// The scalogram spans at least this band, in hertz.
	lowestHz, highestHz = 4, 24
)

// grid is the frequencies of a scalogram, with their wavelets.
type grid struct {
	omega0 float64
	hz     []float64
	bank   *wavelet.Bank
}

// frequencies returns a grid that reaches past the rule's band, so that a peak at its edge shows.
func frequencies(r Rule) []float64 {
	return wavelet.LogSpaced(min(lowestHz, r.MinHz/1.25), max(highestHz, r.MaxHz*1.25), 0.78*r.Omega0)
}

// band returns the scales [lo, hi) that watch the rule's band.
func (r Rule) band(hz []float64) (lo, hi int) {
	halfStep := math.Sqrt(hz[1] / hz[0])
	lo, _ = slices.BinarySearch(hz, r.MinHz/halfStep)
	hi, _ = slices.BinarySearch(hz, r.MaxHz*halfStep)
	return lo, hi
}

func newGrid(r Rule) (*grid, error) {
	g := &grid{omega0: r.Omega0, hz: frequencies(r)}
	var err error
	g.bank, err = wavelet.NewBank(scan.Rate, wavelet.Morlet(r.Omega0).At(g.hz), wavelet.Options{Rate: frameRate})
	return g, err
}

func (g *grid) serves(r Rule) bool { return r.Omega0 == g.omega0 && slices.Equal(frequencies(r), g.hz) }

// finder holds a stretch's scalogram.
type finder struct {
	*scan.Stretch
	*grid
	// power holds the wavelet energy of each scale at each frame.
	power [][]float32
	// smoothed is its running mean, for the scales of a rule's band; Missing where not usable.
	smoothed [][]float32
	// levels holds those scales' background in each cell.
	levels [][]float32
	// excess is the greatest smoothed energy in the band, over its level.
	excess  []float32
	steps   []step
	changes []int32
	// loudness is the power around each cell, and quiet the loudness that would be waking beside it.
	loudness, quiet []float32

	series    wavelet.Series
	quantiles scan.Quantiles
	ranked    scan.Ranked
	spectrum  []float64
	probe     probe
}

func (f *finder) load(ctx context.Context, s *scan.Stretch, g *grid) error {
	if f.power == nil {
		f.power, f.smoothed, f.levels = make([][]float32, len(g.hz)), make([][]float32, len(g.hz)), make([][]float32, len(g.hz))
	}
	f.Stretch, f.grid = s, g
	for k := range f.power {
		f.power[k] = vec.Resized(f.power[k], (len(s.Samples)+frame-1)/frame)
	}
	return s.Filter(ctx, g.bank, func(b *wavelet.Block) {
		for k, power := range f.power {
			b.Into(&f.series, k)
			core := f.series.Core()
			core.Power(power[core.Index:])
		}
	})
}

// weigh fills excess for a rule, and returns the level of each scale in its band.
func (f *finder) weigh(r Rule) []scan.Level {
	lo, hi := r.band(f.hz)
	frames := len(f.power[0])
	f.excess = scan.Zeroed(f.excess, frames)
	var levels []scan.Level
	for k := lo; k < hi; k++ {
		f.smoothed[k] = smooth(f.smoothed[k], f.power[k], r.SmoothS*frameRate)
		level := f.level(f.smoothed[k])
		f.levels[k], levels = level, append(levels, stepped(level))
		for from := 0; from < frames; from += cellFrames {
			// Frames that are not usable become NaN, and are never looked at.
			vec.Raise(f.excess[from:min(from+cellFrames, frames)], f.smoothed[k][from:], 1/level[from/cellFrames])
		}
	}
	return levels
}

// loudestHz returns the frequency in a rule's band that stands highest above its level in a frame.
func (f *finder) loudestHz(r Rule, frame int) float64 {
	lo, hi := r.band(f.hz)
	excess := func(k int) float32 { return f.smoothed[k][frame] / f.levels[k][frame/cellFrames] }
	best := lo
	for k := lo; k < hi; k++ {
		if excess(k) > excess(best) {
			best = k
		}
	}
	return f.hz[best]
}

// smooth returns, in dst, the running mean of x over width frames, which need not be whole.
func smooth(dst, x []float32, width float64) []float32 {
	dst = append(dst[:0], x...)
	if width <= 1 {
		return dst
	}
	reach := int((width - 1) / 2)
	if len(x) < 2*reach+3 {
		return dst
	}
	inner := dst[reach+1 : len(x)-reach-1]
	vec.Blend(inner, x, x[reach+1:], x[2*reach+2:], float32(((width-1)/2-float64(reach))/width), float32(1/width))
	for i := 1; i <= reach; i++ {
		vec.Blend(inner, x[reach+1-i:], inner, x[reach+1+i:], float32(1/width), 1)
	}
	return dst
}

// place returns where a frequency lies among the scales.
func (g *grid) place(hz float64) float64 { return math.Log(hz/g.hz[0]) / math.Log(g.hz[1]/g.hz[0]) }

// skeleton returns the frequency of the ridge of the frames' mean spectrum, looking extra
// scales beyond the rule's band, and the share of all their energy that lies in the band.
func (f *finder) skeleton(r Rule, frames scan.Span, extra int) (hz, share float64) {
	spectrum := f.spectrum[:0]
	for _, power := range f.power {
		var sum float32
		for _, p := range power[frames.Lo:frames.Hi] {
			sum += p
		}
		spectrum = append(spectrum, float64(sum))
	}
	f.spectrum = spectrum
	lo, hi := r.band(f.hz)
	lo, hi = max(lo-extra-1, 0), min(hi+extra+1, len(f.hz))
	if hz, _ = wavelet.Ridge(spectrum[lo:hi], f.hz[lo:hi]); math.IsNaN(hz) {
		return hz, 0
	}
	// A tone at the band's edge spills over it by the wavelet's width, which counts as inside.
	from, to := f.place(min(r.MinHz, hz*(1-1/f.omega0))), f.place(max(r.MaxHz, hz*(1+1/f.omega0)))
	var inside, all float64
	for k, p := range spectrum {
		inside, all = inside+p*max(min(to, float64(k)+0.5)-max(from, float64(k)-0.5), 0), all+p
	}
	return hz, inside / all
}

// history lays out the levels of a rule's scales for storage.
func history(readings []scan.Reading, r Rule) map[string]any {
	hz := frequencies(r)
	lo, hi := r.band(hz)
	var names []string
	for _, f := range hz[lo:hi] {
		names = append(names, fmt.Sprintf("energy_%.1f_hz", f))
	}
	return scan.History(readings, names...)
}
