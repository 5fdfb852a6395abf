package swds

import "github.com/eegdb/eegdb/features/internal/scan"

const (
	// farCells is the length of the far level's window, and farEvery how often a full one is judged again.
	farCells = 2 * scan.ReachS * scan.Rate / cell
	farEvery = scan.StepS * scan.Rate / cell
)

// past follows a background from the cells that have gone by.
type past struct {
	cells     []float32
	count     int
	near, far float32
}

func (b *past) add(energy float32, t *trace) {
	if len(b.cells) == farCells {
		b.cells = append(b.cells[:0], b.cells[1:]...)
	}
	b.cells, b.count = append(b.cells, energy), b.count+1
	if b.count < briefS*scan.Rate/cell || b.count%farEvery == 0 {
		b.far = t.quantiles.Of(b.cells, farQuantile)
	}
	b.near = t.nearLevel(t.quantiles.Of(b.cells[max(len(b.cells)-nearCells, 0):], nearQuantile), b.far)
}

// seconds returns how much signal the levels have seen.
func (b *past) seconds() float64 { return float64(b.count) * cell / scan.Rate }

// extend gives the cells up to and including the last one their level.
func (b *past) extend(levels *background, last int) {
	for len(levels.near) <= last {
		levels.near = append(levels.near, b.near)
	}
	levels.far = append(levels.far[:0], b.far, b.far)
}
