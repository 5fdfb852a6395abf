// Package theta finds spindle-shaped 5–9 Hz oscillations. Sustained theta is not one of them.
package theta

import (
	"context"
	"errors"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/burst"
	"github.com/eegdb/eegdb/features/internal/published"
	"github.com/eegdb/eegdb/features/internal/scan"
)

// Extractor fills the table theta_bursts.
type Extractor struct{}

// methods holds the published methods by name.
var methods = map[string]scan.Method[*Params]{"wavelet": waveletMethod}

// Params are the extractor's settings.
type Params struct {
	Method string `json:"method" help:"default, or a published method by name"`
	burst.Rule
	published.Wavelet
}

// Row is a row of the table theta_bursts.
type Row struct {
	OnsetS      float64 `col:"onset_s"`
	DurationS   float64 `col:"duration_s"`
	MeanHz      float64 `col:"mean_hz"`
	StartHz     float64 `col:"start_hz"`
	EndHz       float64 `col:"end_hz"`
	AmplitudeUV float64 `col:"amplitude_uv"`
	Score       float64 `col:"score"`
}

// Spec implements features.Extractor.
func (Extractor) Spec() features.Spec {
	return features.Spec{Name: "theta_bursts", Version: 2, Needs: []string{"artifacts", "swds", "sleep", "spindles"}}
}

// Defaults implements features.Extractor.
func (Extractor) Defaults(features.Profile) features.Params {
	return &Params{Method: scan.Default, Rule: burst.ThetaRule(), Wavelet: published.DefaultGrubov().Wavelet}
}

// Validate implements features.Params.
func (p *Params) Validate() error {
	return errors.Join(scan.CheckMethod(p.Method, methods), p.Rule.Validate(), p.Wavelet.Validate())
}

// HighestHz returns the highest frequency that the extractor looks at.
func (p *Params) HighestHz() float64 { return scan.HighestHz(p.Method) }

// Extract implements features.Extractor.
func (Extractor) Extract(ctx context.Context, in features.Input, params features.Params) (features.Result, error) {
	p := params.(*Params)
	// The bands share 8–9 Hz. An oscillation there is a slow spindle if it passes as one.
	job := burst.Job{Rule: p.Rule, Avoid: in.Prior["spindles"], Emit: func(events []burst.Event) error {
		rows := make([]Row, len(events))
		for i, e := range events {
			rows[i] = Row{
				OnsetS: e.Onset, DurationS: e.Duration(), MeanHz: e.MeanHz, StartHz: e.StartHz, EndHz: e.EndHz,
				AmplitudeUV: scan.Microvolts(in.Channel, e.Amplitude), Score: e.Score,
			}
		}
		return in.Emit("theta_bursts", rows)
	}}
	job.Method = methods[p.Method].With(ctx, p)
	return job.Run(ctx, in)
}
