// Package wavetrains finds wave trains: the well-separated local maxima of a Morlet
// spectrogram (Sushkova et al. 2022). See docs/methods/wavelets.md.
package wavetrains

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/base/evidence"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
	"github.com/eegdb/eegdb/internal/timeline"
)

const table = "wave_trains"

// Row is one wave train.
type Row struct {
	Time      float64 `col:"time_s" null:"never"`
	Frequency float32 `col:"frequency_hz" null:"never"`
	Power     float32 `col:"power" null:"never"`
	Duration  float32 `col:"duration_s" null:"never"`
	Periods   float32 `col:"periods" null:"never"`
	Bandwidth float32 `col:"bandwidth_hz" null:"never"`
	Phase     float32 `col:"phase_rad" null:"never"`
}

// Extractor finds wave trains.
type Extractor struct{}

// Spec implements features.Extractor.
func (Extractor) Spec() features.Spec {
	return features.Spec{Name: table, Version: 2, Needs: []string{"artifacts"}}
}

// Defaults implements features.Extractor. They are the same for every species.
func (Extractor) Defaults(features.Profile) features.Params {
	return &params{MinHz: 1, MaxHz: 50, Mains: "both", HighPassHz: 0.1, MinPeriods: 0.1}
}

// Extract implements features.Extractor.
func (Extractor) Extract(ctx context.Context, in features.Input, settings features.Params) (features.Result, error) {
	return extract(ctx, in, *settings.(*params), 0)
}

// found is what one block yields.
type found struct {
	rows    []Row
	missing []features.Interval
	samples int
}

// extract takes the least size of a block too, which tests vary.
func extract(ctx context.Context, in features.Input, p params, blockSize int) (features.Result, error) {
	rate := in.Channel.Rate()
	if p.MaxHz = min(p.MaxHz, rate/samplesPerPeriod); !(p.MaxHz > p.MinHz) {
		return features.Result{}, features.Skip(fmt.Sprintf(
			"wave trains above %g Hz need a sampling rate above %g Hz, and the channel has %g Hz",
			p.MinHz, samplesPerPeriod*p.MinHz, rate))
	}
	plan, err := planFor(setup{p, rate, blockSize})
	if err != nil {
		return features.Result{}, features.Skip(err.Error())
	}

	artifacts := in.Prior["artifacts"]
	clean := timeline.Subtract(timeline.Intervals(in.Channel.Segments(), rate), artifacts)
	var total, done int64
	for _, s := range in.Channel.Segments() {
		total += s.Len
	}
	var missing []features.Interval
	var previous []Row
	log := evidence.In(in.Shared)
	grids := make([]*grid, max(in.Workers, 1))
	defer plan.release(grids)
	err = wavelet.Stream(ctx, blank(in.Channel, artifacts), plan.bank, in.Workers, func(b *wavelet.Block) (found, error) {
		if grids[b.Worker] == nil {
			grids[b.Worker] = plan.grids.Get().(*grid)
		}
		f := found{missing: slices.Clone(b.Missing), samples: b.Len}
		if wanted := log.Wants(b.Interval().Onset, b.Interval().End); log == nil || wanted {
			if f.rows = grids[b.Worker].trains(b, clean); wanted {
				grids[b.Worker].explain(log, b, withoutRepeats(f.rows, nil))
			}
		}
		return f, nil
	}, func(f found) error {
		missing = append(missing, f.missing...)
		rows := withoutRepeats(f.rows, previous)
		previous, done = append(previous[:0], rows...), done+int64(f.samples)
		in.Progress(float64(done) / float64(total))
		if len(rows) == 0 {
			return nil
		}
		return in.Emit(table, rows)
	})
	if err != nil {
		return features.Result{}, err
	}
	// Less than half a sample is left over only by rounding.
	analyzed := slices.DeleteFunc(timeline.Subtract(clean, timeline.Union(missing)), func(v features.Interval) bool {
		return v.Duration() < 0.5/rate
	})
	if len(analyzed) == 0 {
		return features.Result{}, features.Skip("the channel has no signal outside artefacts and missing samples")
	}
	return features.Result{Analyzed: analyzed, Levels: map[string]any{"min_hz": p.MinHz, "max_hz": p.MaxHz}}, nil
}

// overlap is how far, in periods, a block reports past its core. Rounding could otherwise
// put a peak on the boundary outside both of its blocks.
const overlap = 0.01

// withoutRepeats drops, in place, each row whose peak an earlier row or the previous block
// has reported. A slanting ridge may have two crests on the grid, while two trains are
// never this close.
func withoutRepeats(rows, previous []Row) []Row {
	repeats := func(r Row, earlier []Row) bool {
		for _, q := range slices.Backward(earlier) {
			if (r.Time-q.Time)*float64(r.Frequency) > 0.2 {
				break
			}
			if math.Abs(float64(r.Frequency-q.Frequency)) < 0.05*float64(r.Frequency) {
				return true
			}
		}
		return false
	}
	kept := rows[:0]
	for _, r := range rows {
		if !repeats(r, kept) && !repeats(r, previous) {
			kept = append(kept, r)
		}
	}
	return kept
}
