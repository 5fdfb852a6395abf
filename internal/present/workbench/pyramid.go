package workbench

import (
	"context"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/timefreq"
	"github.com/eegdb/eegdb/internal/timeline"
)

// The page's signal.js has these too.
const (
	envelopeColumns  = 1024
	scalogramColumns = 256
	samplesPerTile   = 8192
	topLevel         = 32
)

// baseLevel is the coarsest level that is computed from samples; those above are merged from it.
const baseLevel = 8

// The picture of a signal is cut into tiles. At level L a column is 2^L sampling intervals wide, and
// columns count from time 0, gaps included. A column without a sample is NaN.
type picture struct {
	kind    string
	columns int
	// depth is the number of values in a column.
	depth int
	// draw fills in a tile from the samples.
	draw func(ctx context.Context, tile []float32, p timefreq.Pixels) error
	// merge puts two neighbouring columns, both with samples, into one.
	merge func(dst, a, b []float32)
}

// pyramid makes a signal's tiles when they are first asked for.
type pyramid struct {
	id     string
	signal features.Signal
	cache  *tileCache
}

func (p pyramid) tile(ctx context.Context, pic picture, level int, index int64) ([]float32, error) {
	key := tileKey{p.id, pic.kind, level, index}
	if tile, ok := p.cache.get(key); ok {
		return tile, nil
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	width, rate := int64(pic.columns)<<level, p.signal.Rate()
	v := timeline.Interval{Onset: float64(index*width) / rate, End: float64((index+1)*width) / rate}
	tile := slices.Repeat([]float32{float32(math.NaN())}, pic.columns*pic.depth)
	if !slices.ContainsFunc(p.signal.Segments(), func(s features.Segment) bool { return s.Within(v, rate).Len > 0 }) {
		return tile, nil
	}
	if level <= baseLevel {
		if err := pic.draw(ctx, tile, timefreq.Pixels{Interval: v, N: pic.columns}); err != nil {
			return nil, err
		}
	} else {
		for half := range 2 {
			finer, err := p.tile(ctx, pic, level-1, 2*index+int64(half))
			if err != nil {
				return nil, err
			}
			pic.halve(tile[half*len(tile)/2:], finer)
		}
	}
	p.cache.put(key, tile)
	return tile, nil
}

func (pic picture) halve(dst, finer []float32) {
	for pair := range slices.Chunk(finer, 2*pic.depth) {
		switch a, b := pair[:pic.depth], pair[pic.depth:]; {
		case isNaN(a[0]):
			copy(dst, b)
		case isNaN(b[0]):
			copy(dst, a)
		default:
			pic.merge(dst, a, b)
		}
		dst = dst[pic.depth:]
	}
}

func isNaN(x float32) bool { return math.IsNaN(float64(x)) }
