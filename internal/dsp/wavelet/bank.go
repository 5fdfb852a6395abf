package wavelet

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/eegdb/eegdb/internal/dsp/fft"
)

// Options adjusts a Bank. The zero value gives each filter its own rate.
type Options struct {
	// Rate, if set, is the least output rate of every filter, in place of their own.
	Rate float64
	// Common gives every filter the highest rate that any of them asks for.
	Common bool
	// Context is the time, in seconds, on each side of a block's core for which the
	// output must be valid too, as for smoothing or for finding peaks.
	Context float64
	// BlockSize is the least length of a block in samples, margins included; zero picks
	// a fast one. It changes results by rounding only.
	BlockSize int
}

const (
	// maxBlock bounds a block's length in samples, and with it a worker's memory.
	maxBlock = 1 << 24
	// cachedBlock is the length above which a longer block no longer pays for its margins.
	cachedBlock = 1 << 16
	// Every response is faded out over nyquistEdge·rate hertz, ending at half the rate: a
	// sharp cut there would ring from one end of a block to the other.
	nyquistEdge = 0.025
)

// Bank is a set of filters prepared for one sampling rate. It is safe for concurrent use.
// Every output rate is the sampling rate times a power of two, and every output has a
// sample at the start of each segment. Gains fade to zero from 0.46 of the sampling rate on.
type Bank struct {
	rate    float64
	filters []Filter
	steps   []float64 // input samples to an output sample, for each filter
	align   int       // blocks start at multiples of this, so that all outputs stay on their grids
	margin  int       // samples on each side of a block's core
	size    int       // samples in a full block

	responses sync.Map // block size to func() []response
	blocks    sync.Pool
}

// response is a filter's gain at the bins of one size of block.
type response struct {
	first int
	gains []float32 // scaled for the inverse transform
	dc    float32
}

// NewBank prepares filters for signals sampled at rate hertz.
func NewBank(rate float64, filters []Filter, options Options) (*Bank, error) {
	if !(rate > 0) || math.IsInf(rate, 0) {
		return nil, fmt.Errorf("a sampling rate of %g Hz cannot be analysed", rate)
	}
	if len(filters) == 0 {
		return nil, errors.New("a filter bank needs at least one filter")
	}
	b := &Bank{rate: rate, filters: slices.Clone(filters), steps: make([]float64, len(filters))}
	var reach float64
	for i, f := range filters {
		if !(f.Lo >= 0 && f.Lo < f.Hi && f.Reach >= 0) || f.Lo >= rate/2 {
			return nil, fmt.Errorf("a signal sampled at %g Hz has no band from %.4g to %.4g Hz", rate, f.Lo, f.Hi)
		}
		wanted := cmp.Or(max(0, options.Rate), max(0, f.Rate), min(f.Hi, rate/2)-f.Lo)
		b.steps[i] = Step(rate, wanted)
		if f.Hi > rate*(0.5-2*nyquistEdge) {
			f.Reach += riseReach(nyquistEdge * rate)
		}
		reach = max(reach, f.Reach)
	}
	finest := slices.Min(b.steps)
	if options.Common {
		b.steps = slices.Repeat([]float64{finest}, len(filters))
	}
	align := max(1, slices.Max(b.steps))
	margin := max(1, math.Ceil((reach+max(0, options.Context))*rate/align)) * align
	if !(4*margin/min(finest, 1) <= maxBlock) {
		return nil, fmt.Errorf("filters that reach over %.3g s are too long for a signal sampled at %g Hz; raise the lowest frequency",
			margin/rate, rate)
	}
	b.align, b.margin = int(align), int(margin)
	size := options.BlockSize
	if size <= 0 {
		size = min(max(16*b.margin, 4096), cachedBlock)
	}
	b.size = fft.Size(max(size, 4*b.margin))
	return b, nil
}

// Len returns the number of filters.
func (b *Bank) Len() int { return len(b.filters) }

// Rate returns the output rate of a filter, in hertz.
func (b *Bank) Rate(filter int) float64 { return b.rate / b.steps[filter] }

// core returns the number of samples that a full block advances by.
func (b *Bank) core() int { return b.size - 2*b.margin }

func (b *Bank) responsesAt(size int) []response {
	get, ok := b.responses.Load(size)
	if !ok {
		get, _ = b.responses.LoadOrStore(size, sync.OnceValue(func() []response { return b.sample(size) }))
	}
	return get.(func() []response)()
}

func (b *Bank) sample(size int) []response {
	binHz := b.rate / float64(size)
	responses := make([]response, len(b.filters))
	for i, f := range b.filters {
		r := response{first: max(1, int(math.Ceil(f.Lo/binHz)))}
		if f.Lo == 0 {
			r.dc = float32(f.Gain(0))
		}
		r.gains = make([]float32, 0, int(min(f.Hi, b.rate/2)/binHz-f.Lo/binHz)+1)
		for bin := r.first; bin < size/2 && float64(bin)*binHz <= f.Hi; bin++ {
			hz := float64(bin) * binHz
			gain := f.Gain(hz) * rise(b.rate*(0.5-nyquistEdge)-hz, b.rate*nyquistEdge)
			if math.Abs(gain) < 1e-12 {
				gain = 0 // subnormal products are slow
			}
			r.gains = append(r.gains, float32(2*gain/float64(size)))
		}
		responses[i] = r
	}
	return responses
}

// Step returns the greatest power of two by which a rate can be divided and still be as high as wanted.
func Step(rate, wanted float64) float64 { return math.Exp2(math.Floor(math.Log2(rate/wanted) + 1e-9)) }
