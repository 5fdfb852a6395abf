// Package spectra stores the spectrum and band powers of every 4 s epoch.
package spectra

import (
	"context"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/epoch"
	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/kinds"
)

// Extractor fills the tables epochs and mean_spectra.
type Extractor struct{}

// Params are the extractor's settings.
type Params struct {
	MaxHz float64 `json:"max_hz" help:"highest frequency of the stored spectrum, in hertz; each 10 Hz takes about 3 MB a day"`
}

// Row is a row of the table epochs.
type Row struct {
	OnsetS    float64   `col:"onset_s"`
	DurationS float64   `col:"duration_s"`
	Clean     bool      `col:"clean"`
	DeltaUV2  float64   `col:"delta_uv2"`
	ThetaUV2  float64   `col:"theta_uv2"`
	SigmaUV2  float64   `col:"sigma_uv2"`
	BetaUV2   float64   `col:"beta_uv2"`
	GammaUV2  float64   `col:"gamma_uv2"`
	Spectrum  []float32 `col:"spectrum"`
}

// meanRow is the row of the table mean_spectra, which spares a query on whole recordings the reading of every epoch.
type meanRow struct {
	Epochs   int       `col:"n_epochs"`
	Spectrum []float32 `col:"spectrum"`
}

// total sums spectra.
type total struct {
	epochs int
	sums   []float64
}

func (t *total) add(density []float32) {
	if t.epochs++; t.sums == nil {
		t.sums = make([]float64, len(density))
	}
	for k, p := range density {
		t.sums[k] += float64(p)
	}
}

func (t *total) mean() meanRow {
	row := meanRow{Epochs: t.epochs}
	for _, sum := range t.sums {
		row.Spectrum = append(row.Spectrum, float32(sum/float64(t.epochs)))
	}
	return row
}

// Spec implements features.Extractor.
func (Extractor) Spec() features.Spec {
	return features.Spec{Name: "spectra", Version: 1, Needs: []string{"artifacts"}}
}

// Defaults implements features.Extractor.
func (Extractor) Defaults(features.Profile) features.Params { return &Params{MaxHz: 50} }

// Validate implements features.Params.
func (p *Params) Validate() error { return scan.Between("max_hz", p.MaxHz, kinds.Gamma.HighHz, 250) }

// HighestHz returns the highest frequency that the extractor looks at.
func (p *Params) HighestHz() float64 { return p.MaxHz }

// Extract implements features.Extractor.
func (Extractor) Extract(ctx context.Context, in features.Input, params features.Params) (features.Result, error) {
	var result features.Result
	clean, err := scan.Clean(in, 2*kinds.Sigma.HighHz)
	if err != nil {
		return result, err
	}
	options := epoch.Options{Usable: clean, MaxHz: params.(*Params).MaxHz, Taper: 1}
	var all total
	err = epoch.Stream(ctx, in, options, func(epochs []epoch.Epoch) error {
		rows := make([]Row, len(epochs))
		for i, e := range epochs {
			power := func(b kinds.Band) float64 { return scan.Microvolts(in.Channel, e.Power(b)) }
			rows[i] = Row{
				OnsetS: e.Onset, DurationS: e.Duration(), Clean: e.Density != nil, Spectrum: e.Density,
				DeltaUV2: power(kinds.Delta), ThetaUV2: power(kinds.Theta), SigmaUV2: power(kinds.Sigma),
				BetaUV2: power(kinds.Beta), GammaUV2: power(kinds.Gamma),
			}
			if rows[i].Clean {
				all.add(e.Density)
				result.Analyzed = epoch.Extend(result.Analyzed, e.Interval)
			}
		}
		return in.Emit("epochs", rows)
	})
	if err != nil || all.epochs == 0 {
		return result, err
	}
	return result, in.Emit("mean_spectra", []meanRow{all.mean()})
}
