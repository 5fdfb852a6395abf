package armodel

import (
	"math"
	"math/rand/v2"
	"testing"
)

var published = Limits{Order: 10, Degree: 3, Lags: 5}

// reference returns the two series that testdata/reference.py gives to statsmodels.
func reference(n int, bend float64) (x, y []float32) {
	state := uint64(1)
	noise := func() float64 {
		state = state * 48271 % 2147483647
		return float64(state)/2147483647 - 0.5
	}
	x, y = make([]float32, n), make([]float32, n)
	for t := 3; t < n; t++ {
		y[t] = float32(1.2*float64(y[t-1]) - 0.6*float64(y[t-2]) + noise())
		last := float64(x[t-1])
		x[t] = float32(0.3*last - 0.3*float64(x[t-2]) + bend*math.Cos(2*last) + 0.08*float64(y[t-2]) + noise())
	}
	return x, y
}

// The values are those that testdata/reference.py prints with statsmodels 0.13.5.
func TestAgreesWithStatsmodels(t *testing.T) {
	for _, c := range []struct {
		samples int
		bend    float64
		want    []float64
	}{
		{400, 0, []float64{2, 1, 0.08575643244, 0.7941417331, 0.05605104367, 1, 0.008000319321, 4.12109332, 0.0430370133, 2.411115471, 0.01511004828}},
		{1200, 0.6, []float64{2, 2, 0.0875015394, 0.7307236905, 0.08093843248, 2, 0.0199465437, 13.04868346, 2.48132365e-06, 3.94383437, 0.0001288456285}},
	} {
		x, y := reference(c.samples, c.bend)
		var f Fitter
		m, _ := f.Fit(x, published)
		g, _ := f.Couple(y)
		got := []float64{
			float64(m.Order), float64(m.Degree), m.NoiseVariance, m.Error, m.Autocorrelation,
			float64(g.Lags), g.Improvement, g.Selected.F, g.Selected.P, g.Fixed.F, g.Fixed.P,
		}
		for i, want := range c.want {
			if !(math.Abs(got[i]/want-1) < 1e-6) {
				t.Errorf("%d samples, value %d: %.10g, want %.10g", c.samples, i, got[i], want)
			}
		}
	}
}

// colours make independent noise of several spectra, as functions of white noise.
var colours = map[string]func(white func() float64) func() float64{
	"white": func(white func() float64) func() float64 { return white },
	"resonant": func(white func() float64) func() float64 {
		var a, b float64
		return func() float64 {
			a, b = 1.94*a-0.96*b+white(), a
			return a
		}
	},
	"pink": pink,
	"pink, low-passed, with converter noise": func(white func() float64) func() float64 {
		source := pink(white)
		var stages [4]float64
		return func() float64 {
			v := source()
			for i := range stages {
				stages[i] += 0.5 * (v - stages[i])
				v = stages[i]
			}
			return v + 0.01*white()
		}
	},
}

// pink sums relaxations an octave apart, which gives a 1/f spectrum.
func pink(white func() float64) func() float64 {
	var levels [9]float64
	return func() (sum float64) {
		for i := range levels {
			keep := math.Exp(-2 / float64(int(1)<<i))
			levels[i] = keep*levels[i] + math.Sqrt(1-keep*keep)*white()
			sum += levels[i]
		}
		return sum
	}
}

func take(n int, next func() float64) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(next())
	}
	return x
}

func TestLevelOnIndependentChannels(t *testing.T) {
	const windows = 2000
	for name, colour := range colours {
		for _, n := range []int{400, 1200} {
			random := rand.New(rand.NewPCG(1, uint64(n)))
			one, other := colour(random.NormFloat64), colour(random.NormFloat64)
			var f Fitter
			var fixed, selected float64
			for range windows {
				f.Fit(take(n, one), Limits{10, 1, 5})
				c, _ := f.Couple(take(n, other))
				if c.Fixed.P < 0.05 {
					fixed += 1.0 / windows
				}
				if c.Selected.P < 0.05 {
					selected += 1.0 / windows
				}
			}
			t.Logf("%s, %d samples: %.1f %% rejected; %.1f %% by the published test", name, n, 100*fixed, 100*selected)
			// Three standard errors of the share are 0.015.
			if fixed < 0.035 || fixed > 0.065 {
				t.Errorf("%s, %d samples: the test misses its level", name, n)
			}
		}
	}
}

func TestUnusableWindows(t *testing.T) {
	x, _ := reference(400, 0)
	holed, ramp := append([]float32{float32(math.NaN())}, x[1:]...), make([]float32, 400)
	for i := range ramp {
		ramp[i] = float32(i)
	}
	var f Fitter
	for name, window := range map[string][]float32{"short": x[:30], "flat": make([]float32, 400), "missing": holed, "noiseless": ramp} {
		if m, ok := f.Fit(window, published); ok {
			t.Errorf("a %s window gave %+v", name, m)
		}
	}
	f.Fit(x, published)
	for name, driver := range map[string][]float32{"flat": make([]float32, 400), "missing": holed, "identical": x} {
		if c, ok := f.Couple(driver); ok {
			t.Errorf("a %s driver gave %+v", name, c)
		}
	}
}
