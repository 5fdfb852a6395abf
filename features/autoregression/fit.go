package autoregression

import (
	"math"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/armodel"
)

// Model is a row of ar_models.
type Model struct {
	Channel         string  `col:"channel"`
	State           string  `col:"state"`
	Onset           float64 `col:"onset_s"`
	Duration        float64 `col:"duration_s"`
	Order           int32   `col:"model_order"`
	Degree          int32   `col:"degree"`
	Coefficients    int32   `col:"n_coefficients"`
	NoiseVariance   float64 `col:"noise_variance"`
	Error           float64 `col:"prediction_error"`
	Autocorrelation float64 `col:"residual_autocorrelation"`
}

// Precursor is a row of ar_precursors.
type Precursor struct {
	Channel       string  `col:"channel"`
	SWDOnset      float64 `col:"swd_onset_s"`
	Lead          float64 `col:"lead_s"`
	Duration      float64 `col:"duration_s"`
	Order         int32   `col:"model_order"`
	NoiseVariance float64 `col:"noise_variance"`
	Error         float64 `col:"prediction_error"`
}

// Coupling is a row of couplings.
type Coupling struct {
	Driver      string  `col:"driver"`
	Channel     string  `col:"channel"`
	State       string  `col:"state"`
	Onset       float64 `col:"onset_s"`
	Duration    float64 `col:"duration_s"`
	Lags        int32   `col:"lags"`
	Improvement float64 `col:"improvement"`
	F           float64 `col:"f_statistic"`
	Added       int32   `col:"df_added"`
	Freedom     int32   `col:"df_residual"`
	P           float64 `col:"p_value"`
	PublishedF  float64 `col:"published_f"`
	PublishedP  float64 `col:"published_p"`
	SurrogateP  float64 `col:"surrogate_p"`
}

// rows is what one window yields.
type rows struct {
	models     []Model
	precursors []Precursor
	couplings  []Coupling
}

// fit models every channel in a window, and the chosen pairs of channels of one rate.
func fit(f *armodel.Fitter, channels []features.Channel, w window, p *params) (out rows, err error) {
	limits := armodel.Limits{Order: p.MaxOrder, Degree: p.MaxDegreeOutside, Lags: p.MaxLags}
	if w.state == inside {
		limits.Degree = p.MaxDegree
	}
	samples, surrogates := make([][]float32, len(channels)), make([][]float32, len(channels))
	for i, c := range channels {
		n := samplesIn(w.Duration(), c)
		if samples[i], err = read(c, w.Onset, n); err == nil && len(channels) > 1 {
			surrogates[i], err = read(c, w.surrogate, n)
		}
		if err != nil {
			return out, err
		}
	}
	for k, c := range channels {
		m, ok := f.Fit(samples[k], limits)
		if !ok {
			continue
		}
		out.models = append(out.models, Model{
			c.Name, w.state, w.Onset, w.Duration(),
			int32(m.Order), int32(m.Degree), int32(m.Coefficients), m.NoiseVariance, m.Error, m.Autocorrelation,
		})
		for j, driver := range channels {
			if !p.couples(j, k, len(channels)) || driver.Rate() != c.Rate() || samples[j] == nil {
				continue
			}
			g, ok := f.Couple(samples[j])
			if !ok {
				continue
			}
			surrogateP := math.NaN()
			if surrogates[j] != nil {
				if null, ok := f.Couple(surrogates[j]); ok {
					surrogateP = null.Fixed.P
				}
			}
			out.couplings = append(out.couplings, Coupling{
				driver.Name, c.Name, w.state, w.Onset, w.Duration(), int32(g.Lags), g.Improvement,
				g.Fixed.F, int32(g.Fixed.Added), int32(g.Fixed.Freedom), g.Fixed.P, g.Selected.F, g.Selected.P, surrogateP,
			})
		}
	}
	return out, nil
}

// slide models every channel in windows that step back from the end of a precursor stretch.
func slide(f *armodel.Fitter, channels []features.Channel, w window, p *params) (out rows, err error) {
	limits := armodel.Limits{Order: p.MaxOrder, Degree: 1}
	for _, c := range channels {
		samples, err := read(c, w.Onset, samplesIn(w.Duration(), c))
		if err != nil {
			return out, err
		}
		n := samplesIn(p.PrecursorWindowS, c)
		if len(samples) < n {
			continue
		}
		for step := int((w.Duration() - p.PrecursorWindowS + slack) / p.PrecursorStepS); step >= 0; step-- {
			lead := math.Round(float64(step)*p.PrecursorStepS*1e9) / 1e9
			first := max(len(samples)-samplesIn(lead, c)-n, 0)
			if m, ok := f.Fit(samples[first:first+n], limits); ok {
				out.precursors = append(out.precursors, Precursor{c.Name, w.End, lead, p.PrecursorWindowS, int32(m.Order), m.NoiseVariance, m.Error})
			}
		}
	}
	return out, nil
}
