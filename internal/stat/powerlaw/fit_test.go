package powerlaw

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.9g, want %.9g within %g", what, got, want, tolerance)
	}
}

func published(t *testing.T, name string) []Observation {
	t.Helper()
	text, err := os.ReadFile(realdata.Path(t, "power-law", name+".txt"))
	if err != nil {
		t.Fatal(err)
	}
	var values []float64
	for field := range strings.FieldsSeq(string(text)) {
		x, err := strconv.ParseFloat(field, 64)
		if err != nil {
			t.Fatal(err)
		}
		values = append(values, x)
	}
	return Complete(values)
}

func drawn(l law, n int, seed uint64) []Observation {
	random, draw := rand.New(rand.NewPCG(seed, 7)), l.sampler()
	values := make([]float64, n)
	for i := range values {
		values[i] = draw(random)
	}
	return Complete(values)
}

func mustEstimate(t *testing.T, observations []Observation, o Options) Fit {
	t.Helper()
	fit, ok := Estimate(observations, o)
	if !ok {
		t.Fatal("no fit")
	}
	return fit
}

// Clauset, Shalizi and Newman give xmin, the tail's size and two decimals. The further digits
// are from SciPy 1.10: minimize_scalar over special.zeta for words, the closed form for blackouts.
func TestPublishedSets(t *testing.T) {
	for _, c := range []struct {
		set                      string
		step, exponent, xmin, ks float64
		tail                     int
	}{
		{"blackouts", 0, -2.27263722, 230000, 0.06067380, 59},
		{"blackouts", 1, -2.27263722, 230000, 0.06067380, 59},
		{"words", 1, -1.95272748, 7, 0.00825296, 2958},
	} {
		fit := mustEstimate(t, published(t, c.set), Options{Step: c.step, MinTail: 10})
		if fit.Xmin != c.xmin || fit.NTail != c.tail {
			t.Errorf("%s: xmin %g with %d in the tail", c.set, fit.Xmin, fit.NTail)
		}
		tolerance := 1e-6
		if c.set == "blackouts" && c.step == 1 {
			tolerance = 1e-5 // the discrete law differs from the continuous one by about 1/xmin
		}
		near(t, c.set+" exponent", fit.Exponent, c.exponent, tolerance)
		near(t, c.set+" ks", fit.KS, c.ks, tolerance)
		near(t, c.set+" standard error", fit.StdError, (-c.exponent-1)/math.Sqrt(float64(c.tail)), 1e-4)
	}
}

// From SciPy 1.10: stats.pareto, expon and norm, integrate.quad and Nelder–Mead.
func TestRivalsOfBlackouts(t *testing.T) {
	data := published(t, "blackouts")
	for _, step := range []float64{0, 1} {
		r, tolerance := Compare(data, mustEstimate(t, data, Options{Step: step})), 1e-6+step*2e-4
		near(t, "exponential ratio", r.Exponential.LogRatio, 12.75453251, tolerance)
		near(t, "exponential p", r.Exponential.P, 0.15185457, 10*tolerance)
		near(t, "lognormal ratio", r.Lognormal.LogRatio, -0.24088748, tolerance)
		near(t, "lognormal p", r.Lognormal.P, 0.67761678, 10*tolerance)
		near(t, "truncated ratio", r.Truncated.LogRatio, -0.38181552, tolerance)
		near(t, "truncated p", r.Truncated.P, 0.38219458, tolerance)
		near(t, "truncated exponent", r.TruncatedExponent, -2.0811657, 1e-4)
		near(t, "cutoff", r.Cutoff, 7797605, 2000)
	}
}

// The paper's goodness of fit is 0.62 for blackouts and 0.49 for words: both are plausible.
func TestGoodnessOfPublishedSets(t *testing.T) {
	for set, step := range map[string]float64{"blackouts": 0, "words": 1} {
		data := published(t, set)
		r, err := Resample(t.Context(), data, mustEstimate(t, data, Options{Step: step}), 200, 1)
		if err != nil || r.P < 0.3 || r.P > 0.85 {
			t.Errorf("%s: %+v, %v", set, r, err)
		}
	}
}

func TestSearchEqualsTryingEveryStart(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		values := make([]float64, 20+random.IntN(300))
		for i := range values {
			values[i] = math.Ceil(30*math.Exp(1.5*random.NormFloat64())) / 7
		}
		fit := mustEstimate(t, Complete(values), Options{MinTail: 10})
		slices.Sort(values)
		least, start := math.Inf(1), 0.0
		for i, xmin := range values[:len(values)-9] {
			if i > 0 && values[i-1] == xmin {
				continue
			}
			tail, sum, ks := values[i:], 0.0, 0.0
			for _, x := range tail {
				sum += math.Log(x / xmin)
			}
			n := float64(len(tail))
			for k, x := range tail {
				cdf := 1 - math.Pow(x/xmin, -n/sum)
				ks = max(ks, cdf-float64(k)/n, float64(k+1)/n-cdf)
			}
			if ks < least {
				least, start = ks, xmin
			}
		}
		near(t, "xmin", fit.Xmin, start, 0)
		near(t, "ks", fit.KS, least, 1e-12)
	}
}

func TestDiscreteMassIsTheSum(t *testing.T) {
	near(t, "zeta(2)", law{2, 1, math.Inf(1), true}.mass(1), math.Pi*math.Pi/6, 1e-9)
	for _, alpha := range []float64{-1, 0, 1, 1.5, 6, 40} {
		for _, hi := range []float64{5, 14, 900} {
			var sum float64
			for k := 3.0; k <= hi; k++ {
				sum += math.Pow(k/3, -alpha)
			}
			near(t, fmt.Sprint("sum ", alpha, hi), law{alpha, 3, hi, true}.mass(3)/sum, 1, 1e-8)
		}
	}
}

func TestExpIntIsTheIntegral(t *testing.T) {
	for _, alpha := range []float64{-7.5, -0.3, 0, 0.5, 1, 2, 2.7, 30} {
		for _, z := range []float64{1e-9, 0.02, 0.99, 1, 4, 40} {
			const du = 5e-5
			var sum float64
			for u := du / 2; z*math.Exp(u) < z+80; u += du {
				sum += math.Exp((1-alpha)*u-z*math.Exp(u)) * du
			}
			near(t, fmt.Sprint("integral ", alpha, z), logExpInt(alpha, z), math.Log(sum), 1e-6)
		}
	}
}

func TestRecoversPlantedLaws(t *testing.T) {
	endless := math.Inf(1)
	for _, l := range []law{{1.5, 2, endless, false}, {2.5, 1, endless, true}, {1, 2, 500, false}, {1.5, 3, 400, true}, {0.5, 1, 90, true}} {
		o := Options{Bounded: l.hi != endless, MinTail: 1000}
		if l.discrete {
			o.Step = 1
		}
		fit := mustEstimate(t, drawn(l, 20000, 1), o)
		near(t, fmt.Sprint(l), fit.Exponent, -l.alpha, 3*fit.StdError)
		near(t, "standard error", fit.StdError, 0.02, 0.02)
	}
}

func TestCensoringLeavesNoBias(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	data := drawn(law{1.5, 2, math.Inf(1), false}, 20000, 2)
	for i := range data {
		limit := 200 * random.ExpFloat64()
		data[i] = Observation{min(data[i].X, limit), limit}
	}
	for _, o := range []Options{{}, {Bounded: true, Xmax: 300}, {Step: 0.1}} {
		o.MinTail = 1000
		near(t, fmt.Sprintf("%+v", o), mustEstimate(t, data, o).Exponent, -1.5, 0.02)
	}
	if dropped := mustEstimate(t, slices.DeleteFunc(data, Observation.Censored), Options{Xmin: 2}); dropped.Exponent > -1.7 {
		t.Errorf("dropping the censored values gives %g: the test censors too little", dropped.Exponent)
	}
}

func TestResampleIgnoresOrder(t *testing.T) {
	data := drawn(law{2, 1, math.Inf(1), false}, 200, 3)
	fit := mustEstimate(t, data, Options{MinTail: 10})
	first, _ := Resample(t.Context(), data, fit, 50, 9)
	slices.Reverse(data)
	if again, _ := Resample(t.Context(), data, fit, 50, 9); again != first {
		t.Errorf("%+v, then %+v", first, again)
	}
}

func TestNothingToFit(t *testing.T) {
	for _, values := range [][]float64{nil, {3}, {2, 2, 2}, {0, -1, math.NaN(), math.Inf(1), 4}} {
		for _, o := range []Options{{}, {Step: 1}, {Bounded: true}} {
			if fit, ok := Estimate(Complete(values), o); ok {
				t.Errorf("%v gave %+v", values, fit)
			}
		}
	}
}

func BenchmarkEstimate(b *testing.B) {
	for _, n := range []int{10_000, 100_000, 1_000_000} {
		data := drawn(law{1.5, 1, math.Inf(1), false}, n, 1)
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			for b.Loop() {
				Estimate(data, Options{MinTail: 10})
			}
		})
	}
}

func TestAFitThatDoesNotConvergeIsReported(t *testing.T) {
	observations := drawn(law{alpha: 2, lo: 1, hi: math.Inf(1)}, 500, 1)
	fit := mustEstimate(t, observations, Options{Xmin: 1})
	if r := Compare(observations, fit); r.Unconverged != "" || !(r.Exponential.LogRatio > 0) {
		t.Errorf("with the usual budget: %+v", r)
	}
	defer func(usual int) { maxIterations = usual }(maxIterations)
	maxIterations = 3
	if r := Compare(observations, fit); r.Unconverged == "" || !math.IsNaN(r.Lognormal.P) {
		t.Errorf("with three steps: %+v", r)
	}
}
