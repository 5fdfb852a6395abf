package workbench

import (
	"context"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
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
	draw func(tile []float32, g grid) error
	// merge puts two neighbouring columns, both with samples, into one.
	merge func(dst, a, b []float32)
}

// grid is the columns of one tile.
type grid struct {
	rate  float64
	level int
	// first and end are in sampling intervals from time 0.
	first, end int64
}

func (g grid) interval() timeline.Interval {
	return timeline.Interval{Onset: float64(g.first) / g.rate, End: float64(g.end) / g.rate}
}

// slot returns the sampling interval in which a time lies.
func (g grid) slot(time float64) int64 { return int64(math.Floor(time*g.rate + 1e-3)) }

// column returns the tile's column that holds a slot.
func (g grid) column(slot int64) int { return int((slot - g.first) >> g.level) }

// held returns the slots of the tile that a segment fills, and the index of the first one's sample.
func (g grid) held(s features.Segment) (first, end, sample int64) {
	start := g.slot(s.Onset)
	first, end = max(start, g.first), min(start+s.Len, g.end)
	return first, end, s.First + first - start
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
	width := int64(pic.columns) << level
	g := grid{p.signal.Rate(), level, index * width, (index + 1) * width}
	tile := slices.Repeat([]float32{float32(math.NaN())}, pic.columns*pic.depth)
	if !slices.ContainsFunc(p.signal.Segments(), func(s features.Segment) bool { first, end, _ := g.held(s); return first < end }) {
		return tile, nil
	}
	if level <= baseLevel {
		if err := pic.draw(tile, g); err != nil {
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
