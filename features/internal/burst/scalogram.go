package burst

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/wavelet"
)

const (
	// frame is the number of tape samples from one column of the scalogram to the next.
	frame     = 4
	frameRate = scan.Rate / frame
	// The scalogram spans at least this band, in hertz.
	lowestHz, highestHz = 4, 24
	// Levels are taken from every sparse-th frame, first over cells of cellFrames.
	sparse, cellFrames = 5, 15 * frameRate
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
	// excess is the greatest smoothed energy in the band, over its level, and scale is where it lies.
	excess []float32
	scale  []uint8

	series    wavelet.Series
	quantiles scan.Quantiles
	sample    []float32
	spectrum  []float64
	probe     probe
}

func (f *finder) load(ctx context.Context, s *scan.Stretch, g *grid) error {
	if f.power == nil {
		f.power, f.smoothed = make([][]float32, len(g.hz)), make([][]float32, len(g.hz))
	}
	f.Stretch, f.grid = s, g
	for k := range f.power {
		f.power[k] = scan.Zeroed(f.power[k], (len(s.Samples)+frame-1)/frame)
	}
	return s.Filter(ctx, g.bank, func(b *wavelet.Block) {
		for k, power := range f.power {
			b.Into(&f.series, k)
			core := f.series.Core()
			core.AddPower(power[core.Index:][:len(core.Re)], 1)
		}
	})
}

// weigh fills excess and scale for a rule, and returns the level of each scale in its band.
func (f *finder) weigh(r Rule) []scan.Level {
	lo, hi := r.band(f.hz)
	frames := len(f.power[0])
	f.excess, f.scale = scan.Zeroed(f.excess, frames), slices.Grow(f.scale[:0], frames)[:frames]
	var levels []scan.Level
	for k := lo; k < hi; k++ {
		f.smoothed[k] = smooth(f.smoothed[k], f.power[k], r.SmoothS*frameRate)
		level := f.level(f.smoothed[k])
		levels = append(levels, level)
		// A level hardly moves in a second.
		for from := 0; from < frames; from += frameRate {
			weight := 1 / level.At(float64(from)/frameRate+0.5)
			end := min(from+frameRate, frames)
			excess, scale := f.excess[from:end], f.scale[from:end]
			for i, p := range f.smoothed[k][from:end] {
				// Positive floats sort like their bits, which lets this compile without a branch.
				// Frames that are not usable become NaN, and are never looked at.
				next, best, at := math.Float32bits(p*weight), math.Float32bits(excess[i]), scale[i]
				if next > best {
					best, at = next, uint8(k)
				}
				excess[i], scale[i] = math.Float32frombits(best), at
			}
		}
	}
	return levels
}

// level blanks the smoothed energy where it is not usable, and follows its median.
func (f *finder) level(smoothed []float32) scan.Level {
	from := 0
	for _, span := range append(slices.Clip(f.Usable), scan.Span{Lo: len(smoothed) * frame}) {
		for i := from; i*frame < span.Lo; i++ {
			smoothed[i] = scan.Missing
		}
		from = (span.Hi + frame - 1) / frame
	}
	var cells []float32
	for cell := range slices.Chunk(smoothed, cellFrames) {
		f.sample = f.sample[:0]
		for i := 0; i < len(cell); i += sparse {
			f.sample = append(f.sample, cell[i])
		}
		cells = append(cells, f.quantiles.Of(f.sample, 0.5))
	}
	// The mean of three middle quantiles depends less than the median on where the cells fall.
	return f.quantiles.Follow(cells, scan.StepS*frameRate/cellFrames, 0.3, 0.5, 0.7)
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
	// The running sum is in double precision, so that a huge value leaves no residue.
	var sum float64
	for _, v := range x[1 : 2*reach+2] {
		sum += float64(v)
	}
	part, weight := float32((width-1)/2-float64(reach)), float32(1/width)
	for i := reach + 1; i+reach+1 < len(x); i++ {
		after := x[i+reach+1]
		dst[i] = max(float32(sum)+part*(x[i-reach-1]+after), 0) * weight
		sum += float64(after) - float64(x[i-reach])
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
