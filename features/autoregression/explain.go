package autoregression

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/armodel"
	"github.com/eegdb/eegdb/internal/base/evidence"
	"github.com/eegdb/eegdb/internal/timeline"
)

// explain fits one model to the log's stretch, and logs its coefficients, its errors and what it gives when it runs free.
func explain(log *evidence.Log, in features.Input, p *params) error {
	const mostSamples, lags = 20_000, 20
	window, rate := features.Interval{Onset: log.FromS, End: log.ToS}, in.Channel.Rate()
	limits := armodel.Limits{Order: p.MaxOrder, Degree: p.MaxDegreeOutside, Lags: p.MaxLags}
	if timeline.Total(timeline.Intersect(in.Prior["swds"], []features.Interval{window})) > window.Duration()/2 {
		limits.Degree = p.MaxDegree
	}
	n := samplesIn(window.Duration(), in.Channel)
	if n > mostSamples {
		return fmt.Errorf("a model is shown for at most %d samples, and the stretch has %d; take a second or two", mostSamples, n)
	}
	samples, err := read(in.Channel, window.Onset, n)
	if err != nil {
		return err
	}
	m, ok := new(armodel.Fitter).Fit(samples, limits)
	if !ok {
		return features.Skip("the stretch is too short or flat, or it crosses a gap")
	}
	x := make([]float64, n)
	for i, v := range samples {
		x[i] = float64(v)
	}
	equation, first, err := armodel.Solve(x, m, limits)
	if err != nil {
		return features.Skip("the model's terms depend on each other, so it has no single set of coefficients")
	}
	for k, value := range equation.Coefficients {
		log.Surface("coefficient", window.Onset, float64(k), value, evidence.None)
		log.Points[len(log.Points)-1].Note = equation.Term(k)
	}
	var residuals []float64
	for i := first; i < n; i++ {
		residuals = append(residuals, x[i]-equation.Predict(x[:i]))
		log.Curve("residual", window.Onset+float64(i)/rate, residuals[i-first], evidence.None)
	}
	for lag := 1; lag <= min(lags, len(residuals)-1); lag++ {
		correlation := floats.Dot(residuals[lag:], residuals[:len(residuals)-lag]) / floats.Dot(residuals, residuals)
		log.Surface("autocorrelation", window.Onset, float64(lag), correlation, 1.96/math.Sqrt(float64(len(residuals))))
	}
	runs := runFree(equation, x[:first], n, math.Sqrt(m.NoiseVariance))
	for i := first; i < n; i++ {
		var values []float64
		for _, run := range runs {
			values = append(values, run[i])
		}
		// A polynomial model can run away.
		if timeS := window.Onset + float64(i)/rate; math.Abs(floats.Sum(values)) < math.MaxFloat32 {
			log.Curve("realization", timeS, values[0], evidence.None)
			slices.Sort(values)
			log.Curve("realizations_low", timeS, stat.Quantile(0.025, stat.Empirical, values, nil), evidence.None)
			log.Curve("realizations_high", timeS, stat.Quantile(0.975, stat.Empirical, values, nil), evidence.None)
		}
	}
	return nil
}

// runFree continues the first samples to n, many times, with seeded Gaussian noise.
func runFree(equation armodel.Equation, start []float64, n int, noise float64) [][]float64 {
	random, runs := rand.New(rand.NewPCG(1, 1)), make([][]float64, 200)
	for r := range runs {
		for runs[r] = slices.Clone(start); len(runs[r]) < n; {
			runs[r] = append(runs[r], equation.Predict(runs[r])+noise*random.NormFloat64())
		}
	}
	return runs
}
