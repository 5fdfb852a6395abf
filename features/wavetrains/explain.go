package wavetrains

import (
	"github.com/eegdb/eegdb/internal/base/evidence"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
)

// explain logs a block's smoothed spectrogram, at the rate of its highest row, and the trains in it.
func (g *grid) explain(log *evidence.Log, b *wavelet.Block, trains []Row) {
	g.compute(b)
	var top *plane
	for i := range g.planes {
		if g.planes[i].first < g.rows-guardRows {
			top = &g.planes[i]
		}
	}
	for i := top.band.Lo; i < top.band.Hi; i++ {
		if timeS := top.band.Time(i); log.Wants(timeS, timeS) {
			column, _ := top.window(guardRows, g.rows-2*guardRows, i, 1)
			for j, density := range column {
				log.Surface("density", timeS, g.row(guardRows+j).hz, float64(density), evidence.None)
			}
		}
	}
	for _, t := range trains {
		if log.Wants(t.Time, t.Time) {
			log.Points = append(log.Points, evidence.Point{
				Measure: "train", TimeS: t.Time, At: float64(t.Frequency), Value: float64(t.Power), Threshold: evidence.None, DurationS: float64(t.Duration),
			})
		}
	}
}
