// Package spindles finds sleep spindles.
package spindles

import (
	"context"
	"errors"
	"math"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/burst"
	"github.com/eegdb/eegdb/features/internal/published"
	"github.com/eegdb/eegdb/features/internal/scan"
)

// Extractor fills the table spindles.
type Extractor struct{}

// methods holds the published methods by name.
var methods = map[string]scan.Method[*Params]{
	"wavelet": grubov(published.WaveletSpindles), "emd": grubov(published.EMD), "combined": grubov(published.Combined),
}

// Params are the extractor's settings.
type Params struct {
	Method string `json:"method" help:"default, or a published method by name"`
	burst.Rule
	published.Grubov
}

// Row is a row of the table spindles.
type Row struct {
	OnsetS      float64 `col:"onset_s"`
	DurationS   float64 `col:"duration_s"`
	MeanHz      float64 `col:"mean_hz"`
	StartHz     float64 `col:"start_hz"`
	EndHz       float64 `col:"end_hz"`
	AmplitudeUV float64 `col:"amplitude_uv"`
	Class       string  `col:"class"`
	Score       float64 `col:"score"`
}

// Spec implements features.Extractor.
func (Extractor) Spec() features.Spec {
	return features.Spec{Name: "spindles", Version: 2, Needs: []string{"artifacts", "swds", "sleep"}}
}

// Defaults implements features.Extractor.
func (Extractor) Defaults(profile features.Profile) features.Params {
	p := &Params{Method: scan.Default, Grubov: published.DefaultGrubov()}
	p.Rule = burst.Rule{
		MinHz: 8, MaxHz: 16, Omega0: 2 * math.Pi, EdgeOmega0: 4.4, SmoothS: 0.2,
		Threshold: 12.5, Release: 0.4, Contrast: 0.75, MinShare: 0.5, MinDurationS: 0.18, MaxDurationS: 4,
	}
	switch profile {
	case features.Mouse:
		p.MinHz = 9 // above a running mouse's theta
	case features.Human:
		p.MinHz, p.Omega0, p.EdgeOmega0, p.SmoothS = 11, 10, 9, 0.7
		p.Threshold, p.Contrast, p.MinShare, p.MinDurationS = 6, 0, 0.35, 0.5
	}
	return p
}

// Validate implements features.Params.
func (p *Params) Validate() error {
	return errors.Join(scan.CheckMethod(p.Method, methods), p.Rule.Validate(), p.Grubov.Validate())
}

// HighestHz returns the highest frequency that the extractor looks at.
func (p *Params) HighestHz() float64 { return scan.HighestHz(p.Method) }

// Extract implements features.Extractor.
func (Extractor) Extract(ctx context.Context, in features.Input, params features.Params) (features.Result, error) {
	p := params.(*Params)
	job := burst.Job{Rule: p.Rule, Ahead: new(burst.ThetaRule()), Emit: func(events []burst.Event) error {
		rows := make([]Row, len(events))
		for i, e := range events {
			rows[i] = Row{
				OnsetS: e.Onset, DurationS: e.Duration(), MeanHz: e.MeanHz, StartHz: e.StartHz, EndHz: e.EndHz,
				AmplitudeUV: scan.Microvolts(in.Channel, e.Amplitude), Class: class(e.MeanHz), Score: e.Score,
			}
		}
		return in.Emit("spindles", rows)
	}}
	job.Method = methods[p.Method].With(ctx, p)
	return job.Run(ctx, in)
}

func class(hz float64) string {
	switch {
	case hz < 10:
		return "slow"
	case hz < 12:
		return "transitional"
	}
	return "fast"
}
