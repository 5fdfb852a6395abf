// Package autoregression fits autoregressive models around spike-wave discharges and measures
// Granger causality between channels (Filina 2011). See docs/methods/autoregression.md.
package autoregression

import (
	"context"
	"fmt"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/armodel"
	"github.com/eegdb/eegdb/internal/base/evidence"
	"github.com/eegdb/eegdb/internal/base/parallel"
	"github.com/eegdb/eegdb/internal/timeline"
)

// mostChannels bounds the work, which grows with the square of their number.
const mostChannels = 64

// Extractor fits the models.
type Extractor struct{}

// Spec implements features.Extractor.
func (Extractor) Spec() features.Spec {
	return features.Spec{Name: "autoregression", Version: 2, Needs: []string{"artifacts", "swds"}, Optional: true, WholeRecording: true}
}

// Defaults implements features.Extractor. They are the same for every species.
func (Extractor) Defaults(features.Profile) features.Params {
	return &params{
		Source: "default", MaxOrder: 10, MaxDegree: 3, MaxDegreeOutside: 1, MaxLags: 5, Pairs: autoPairs,
		FlankS: 1, WindowS: 3, MarginS: 5, MaxBackground: 200,
		PrecursorS: 20, PrecursorWindowS: 0.5, PrecursorStepS: 0.25,
	}
}

// Extract implements features.Extractor.
func (Extractor) Extract(ctx context.Context, in features.Input, settings features.Params) (features.Result, error) {
	p, channels := settings.(*params), append([]features.Channel{in.Channel}, in.Peers...)
	if log := evidence.In(in.Shared); log != nil {
		return features.Result{}, explain(log, in, p)
	}
	discharges, analyzed := in.Prior["swds"]
	needed := armodel.Limits{Order: p.MaxOrder, Lags: p.MaxLags}.MinSamples()
	switch {
	case !analyzed:
		return features.Result{}, features.Skip("the channel was not searched for SWD, so its windows cannot be placed")
	case len(channels) > mostChannels:
		return features.Result{}, features.Skip(fmt.Sprintf("the recording has %d EEG channels, and at most %d are paired", len(channels), mostChannels))
	case samplesIn(p.FlankS, in.Channel) < needed:
		return features.Result{}, features.Skip(fmt.Sprintf(
			"a window of %g s holds under the %d samples that the models need; raise flank_s or lower max_order", p.FlankS, needed))
	}
	clean := timeline.Subtract(timeline.Intervals(in.Channel.Segments(), in.Channel.Rate()), in.Prior["artifacts"])
	windows := place(clean, discharges, p)

	fitters := make([]armodel.Fitter, max(in.Workers, 1))
	work := func(worker, job int) (rows, error) {
		if windows[job].state == precursor {
			return slide(&fitters[worker], channels, windows[job], p)
		}
		return fit(&fitters[worker], channels, windows[job], p)
	}
	var done, fitted int
	err := parallel.Ordered(ctx, len(windows), in.Workers, work, func(r rows) error {
		done, fitted = done+1, fitted+len(r.models)+len(r.precursors)
		in.Progress(float64(done) / float64(len(windows)))
		if err := emit(in, "ar_models", r.models); err != nil {
			return err
		}
		if err := emit(in, "ar_precursors", r.precursors); err != nil {
			return err
		}
		return emit(in, "couplings", r.couplings)
	})
	if err == nil && fitted == 0 {
		err = features.Skip("no window of usable signal lies clear of gaps and artefacts")
	}
	return features.Result{Analyzed: clean, Levels: map[string]any{"discharges": len(discharges), "channels": len(channels), "pairs": p.countPairs(len(channels))}}, err
}

func emit[T any](in features.Input, table string, rows []T) error {
	if len(rows) == 0 {
		return nil
	}
	return in.Emit(table, rows)
}
