package wavetrains

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/vec"
	"github.com/eegdb/eegdb/internal/timeline"
)

// job is one call of the extractor.
type job struct {
	features.Samples
	params
	artifacts          []features.Interval
	workers, blockSize int
}

func newJob(x []float32, rate float64) job {
	return job{Samples: features.Samples{Values: x, RateHz: rate}, params: *Extractor{}.Defaults(features.Rat).(*params), workers: 1}
}

func (j job) try(t testing.TB) (rows []Row, result features.Result, err error) {
	result, err = extract(t.Context(), features.Input{
		Channel: features.Channel{Signal: j.Samples}, Workers: j.workers, Progress: func(float64) {},
		Prior: map[string][]features.Interval{"artifacts": j.artifacts},
		Emit:  func(_ string, more any) error { rows = append(rows, more.([]Row)...); return nil },
	}, j.params, j.blockSize)
	return rows, result, err
}

func (j job) rows(t testing.TB) []Row {
	t.Helper()
	rows, _, err := j.try(t)
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

// noise returns the same signal at any rate: Gaussian up to 120 Hz, with a one-sided density
// of f^−slope. seconds·rate must be whole.
func noise(seconds, rate, slope float64) []float32 {
	random, n := rand.New(rand.NewPCG(7, 1)), int(seconds*rate)
	spectrum := make([]complex128, n/2+1)
	for k := 1; k < min(int(120*seconds), n/2); k++ {
		size := math.Sqrt(math.Pow(float64(k)/seconds, -slope) / (4 * seconds))
		spectrum[k] = complex(size*random.NormFloat64(), size*random.NormFloat64())
	}
	x := make([]float32, n)
	for i, v := range fourier.NewFFT(n).Sequence(nil, spectrum) {
		x[i] = float32(v)
	}
	return x
}

// plus returns x with f(time) added.
func plus(x []float32, rate float64, f func(t float64) float64) []float32 {
	x = slices.Clone(x)
	for i := range x {
		x[i] += float32(f(float64(i) / rate))
	}
	return x
}

func within(rows []Row, from, to float64, lo, hi float32) []Row {
	return slices.DeleteFunc(slices.Clone(rows), func(r Row) bool {
		return r.Time < from || r.Time > to || r.Frequency < lo || r.Frequency > hi
	})
}

// pairs matches each row of a to one of b within a share of a period and of the frequency.
func pairs(a, b []Row, periods, share float64) [][2]Row {
	var matched [][2]Row
	for _, r := range a {
		if i := slices.IndexFunc(b, func(q Row) bool {
			return math.Abs(r.Time-q.Time)*float64(r.Frequency) < periods && off(r.Frequency, q.Frequency) < share
		}); i >= 0 {
			matched = append(matched, [2]Row{r, b[i]})
		}
	}
	return matched
}

func off(got, want float32) float64 { return math.Abs(float64(got/want) - 1) }

func turn(got, want float64) float64 { return math.Abs(math.Remainder(got-want, 2*math.Pi)) }

// agree fails unless the lists have at least a share of their trains in common.
func agree(t *testing.T, name string, a, b []Row, periods, share float64) [][2]Row {
	t.Helper()
	matched := pairs(a, b, periods, periods/5)
	t.Logf("%s: %d and %d trains, %d in common", name, len(a), len(b), len(matched))
	if len(matched) == 0 || float64(len(matched)) < share*float64(max(len(a), len(b))) {
		t.Errorf("%s: of %d and %d trains only %d agree", name, len(a), len(b), len(matched))
	}
	return matched
}

func TestGaussianToneComesBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, rate := range []float64{250, 400, 512.62, 1024} {
		for _, hz := range []float64{1.3, 3, 7, 12.4, 15, 24.9, 38} {
			for _, periods := range []float64{1.5, 4} {
				const amplitude = 200
				centre, phase, sigma := 20+random.Float64(), 2*math.Pi*random.Float64(), periods/hz
				rows := newJob(plus(make([]float32, int(40*rate)), rate, func(t float64) float64 {
					u := (t - centre) / sigma
					return 3000 + amplitude*math.Exp(-u*u/2)*math.Cos(2*math.Pi*hz*(t-centre)+phase)
				}), rate).rows(t)
				got := slices.MaxFunc(rows, func(a, b Row) int { return cmp.Compare(a.Power, b.Power) })
				// Gaussians convolve to Gaussians: these are the variances of the power in periods
				// and in shares of the frequency, before the smoothing.
				const own = 0.5 * toneShift * toneShift
				inTime, inFrequency := (periods*periods+own)/2, (1/own+1/(periods*periods))/(8*math.Pi*math.Pi)
				power := amplitude * amplitude / (2 * hz) * periods * periods * math.Sqrt(math.Pi*own) * 2 / (2 * inTime) *
					math.Sqrt(inTime/(inTime+smoothTime*smoothTime)*inFrequency/(inFrequency+smoothFrequency*smoothFrequency))
				width := func(variance float64) float64 { return 2 * math.Sqrt(math.Ln2*variance) }
				if math.Abs(got.Time-centre)*hz > 0.005 || off(got.Frequency, float32(hz)) > 0.01 || turn(float64(got.Phase), phase) > 0.03 ||
					off(got.Power, float32(power)) > 0.03 || off(got.Periods, float32(width(inTime+smoothTime*smoothTime))) > 0.01 ||
					off(got.Bandwidth, float32(hz*width(inFrequency+smoothFrequency*smoothFrequency))) > 0.04 {
					t.Errorf("%g Hz, σ of %g periods, at %g Hz: got %+v, want %g s, power %g and phase %g", hz, periods, rate, got, centre, power, phase)
				}
				if others := slices.DeleteFunc(rows, func(r Row) bool { return r == got || r.Power < 1e-3*got.Power }); len(others) > 0 {
					t.Errorf("%g Hz at %g Hz: also found %+v", hz, rate, others)
				}
			}
		}
	}
}

func TestLongToneIsReportedAtItsFrequency(t *testing.T) {
	rows := newJob(plus(make([]float32, 8000), 400, func(t float64) float64 {
		return math.Exp(-(t-10)*(t-10)/2) * math.Cos(2*math.Pi*17*t)
	}), 400).rows(t)
	if rows = within(rows, 9.99, 10.01, 10, 30); len(rows) != 1 || off(rows[0].Frequency, 17) > 0.001 {
		t.Errorf("got %+v", rows)
	}
}

func TestMatchesTheDenseDefinition(t *testing.T) {
	const rate, seconds = 512, 128
	// Noise, then a spiky rhythm that wavers, whose long ridges try the rule of the rectangle.
	x := plus(noise(seconds, rate, 1), rate, func(t float64) float64 {
		return 5 * math.Floor(2*t/seconds) * math.Pow(math.Cos(math.Pi*7*t+math.Sin(1.3*t)), 8) * (1 + 0.3*math.Sin(2.9*t))
	})
	j := newJob(x, rate)
	j.Mains = "none"
	want := within(newDense(x, rate, 1.8, 29).trains(), 5, seconds-5, 3, 17)
	errs := map[string][]float64{}
	for _, p := range agree(t, "dense", within(j.rows(t), 5, seconds-5, 3, 17), want, 0.15, 0.97) {
		got, want := p[0], p[1]
		carried := 2 * math.Pi * float64(got.Frequency) * (got.Time - want.Time)
		errs["power"] = append(errs["power"], off(got.Power, want.Power))
		errs["frequency"] = append(errs["frequency"], off(got.Frequency, want.Frequency))
		errs["duration"] = append(errs["duration"], off(got.Duration, want.Duration))
		errs["bandwidth"] = append(errs["bandwidth"], off(got.Bandwidth, want.Bandwidth))
		errs["phase"] = append(errs["phase"], turn(float64(got.Phase), float64(want.Phase)+carried))
	}
	for what, limit := range map[string]float64{"power": 0.003, "frequency": 0.008, "duration": 0.02, "bandwidth": 0.02, "phase": 0.01} {
		slices.Sort(errs[what])
		high := errs[what][len(errs[what])*95/100]
		if t.Logf("%s is off by %.2g at the 95th percentile", what, high); high > limit {
			t.Errorf("%s is off by more than %g", what, limit)
		}
	}
}

func TestNoPeakIsReportedTwice(t *testing.T) {
	rows := newJob(noise(3000, 250, 1), 250).rows(t)
	for i, r := range rows {
		if twins := pairs(rows[i:i+1], rows[i+1:min(i+20, len(rows))], 0.1, 0.03); len(twins) > 0 {
			t.Errorf("%+v and %+v", r, twins[0][1])
		}
	}
}

func TestSamplingRateDoesNotMatter(t *testing.T) {
	want := within(newJob(noise(200, 400, 1), 400).rows(t), 5, 195, 1, 50)
	for _, rate := range []float64{250, 1024, 5000} {
		got := within(newJob(noise(200, rate, 1), rate).rows(t), 5, 195, 1, 50)
		agree(t, "another rate", got, want, 0.1, 0.97)
		if off(float32(len(got)), float32(len(want))) > 0.01 {
			t.Errorf("%d trains at %g Hz, %d at 400 Hz", len(got), rate, len(want))
		}
	}
}

func TestGainPolarityAndOffsetDoNotMatter(t *testing.T) {
	x := noise(100, 400, 1)
	want := newJob(x, 400).rows(t)
	for _, gain := range []float32{-1, 1e-6, 3e6} {
		y := slices.Clone(x)
		for i := range y {
			y[i] = gain * (y[i] + 100)
		}
		for _, p := range agree(t, "another gain", newJob(y, 400).rows(t), want, 0.001, 1) {
			flip := math.Atan2(0, float64(gain))
			if off(p[0].Power, gain*gain*p[1].Power) > 1e-4 || turn(float64(p[0].Phase), float64(p[1].Phase)+flip) > 0.01 {
				t.Fatalf("at a gain of %g, %+v became %+v", gain, p[1], p[0])
			}
		}
	}
}

func TestBlocksWorkersAndKernelsDoNotMatter(t *testing.T) {
	j := newJob(noise(600, 250, 1), 250)
	want := j.rows(t)
	if !slices.IsSortedFunc(want, func(a, b Row) int { return cmp.Compare(a.Time, b.Time) }) {
		t.Error("rows are not in order of time")
	}
	j.workers = 3
	if !slices.Equal(j.rows(t), want) {
		t.Error("workers change the rows")
	}
	for _, j.blockSize = range []int{1, 1 << 18} {
		agree(t, "other blocks", j.rows(t), want, 0.001, 1)
	}
	defer func(was bool) { vec.Kernels = was }(vec.Kernels)
	if vec.Kernels, j.blockSize = false, 0; !slices.Equal(j.rows(t), want) {
		t.Error("the portable path gives other rows")
	}
}

func TestTrainOnABlocksBoundaryIsReportedOnce(t *testing.T) {
	shared, other := Row{Time: 100, Frequency: 8}, Row{Time: 100, Frequency: 16}
	later := Row{Time: 100.2, Frequency: 8}
	got := withoutRepeats([]Row{{Time: 100.00001, Frequency: 8.0001}, other, later}, []Row{shared})
	if !slices.Equal(got, []Row{other, later}) {
		t.Errorf("got %+v", got)
	}
}

func TestRangeOnlySelects(t *testing.T) {
	j := newJob(noise(200, 400, 1), 400)
	want := within(j.rows(t), 0, 200, 6, 20)
	j.MinHz, j.MaxHz = 6, 20
	agree(t, "a narrow range", j.rows(t), want, 0.01, 0.99)
}

func TestMainsHumChangesNothing(t *testing.T) {
	x := noise(100, 400, 1)
	want := within(newJob(x, 400).rows(t), 8, 92, 1, 50)
	for _, mains := range []float64{50.04, 59.97} {
		hum := plus(x, 400, func(t float64) float64 { return 20*math.Sin(2*math.Pi*mains*t) + 5*math.Sin(4*math.Pi*mains*t) })
		agree(t, "with hum", within(newJob(hum, 400).rows(t), 8, 92, 1, 50), want, 0.02, 0.995)
	}
}

func TestGapsArtefactsAndMissingSamplesAreLeftOut(t *testing.T) {
	j := newJob(noise(120, 400, 1), 400)
	j.Runs = []features.Segment{{Len: 20000}, {First: 20000, Len: 1, Onset: 55}, {First: 20001, Len: 27999, Onset: 60}}
	j.artifacts = []features.Interval{{Onset: 10, End: 12}, {Onset: 49, End: 61}}
	for i := 8000; i < 8100; i++ {
		j.Values[i] = float32(math.NaN())
	}
	rows, result, err := j.try(t)
	if err != nil {
		t.Fatal(err)
	}
	if got := timeline.Total(result.Analyzed); len(result.Analyzed) != 4 || math.Abs(got-115.7475) > 1e-6 {
		t.Errorf("analysed %g s: %v", got, result.Analyzed)
	}
	for _, r := range rows {
		// Flanks are seldom equal, but neither is shorter than this.
		if flank := 0.2 / float64(r.Frequency); !covers(result.Analyzed, features.Interval{Onset: r.Time - flank, End: r.Time + flank}) {
			t.Errorf("%+v reaches outside the analysed time", r)
		}
	}
	for i := 4000; i < 4800; i++ {
		j.Values[i] = 1e9
	}
	if len(rows) < 500 || !slices.Equal(j.rows(t), rows) {
		t.Errorf("what an artefact holds changes the %d rows", len(rows))
	}
}

func TestFlatSignalHasNoTrains(t *testing.T) {
	if rows := newJob(slices.Repeat([]float32{123.4}, 20000), 400).rows(t); len(rows) > 0 {
		t.Errorf("found %d", len(rows))
	}
}

func TestSlowChannelsAreLimitedOrSkipped(t *testing.T) {
	rows, result, err := newJob(noise(200, 50, 1), 50).try(t)
	if err != nil || result.Levels["max_hz"] != 12.5 || len(rows) == 0 || len(within(rows, 0, 200, 1, 12.5)) != len(rows) {
		t.Errorf("at 50 Hz: %d rows, levels %v, error %v", len(rows), result.Levels, err)
	}
	for name, j := range map[string]job{
		"slow": newJob(make([]float32, 100), 4), "empty": newJob(nil, 400),
		"missing": newJob(slices.Repeat([]float32{float32(math.NaN())}, 100000), 400),
	} {
		if _, _, err := j.try(t); !errors.As(err, new(features.Skip)) {
			t.Errorf("%s: got %v, want a reason to skip", name, err)
		}
	}
}

// Any valid range, rate and length must run without reading outside the grid.
func TestOddInputsStayInBounds(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	between := func(lo, hi float64) float64 { return lo * math.Pow(hi/lo, random.Float64()) }
	for range 150 {
		x := make([]float32, int(between(1, 30000)))
		spiky := random.IntN(2) == 0
		for i := range x {
			if !spiky || random.IntN(300) == 0 {
				x[i] = float32(random.NormFloat64())
			}
		}
		j := newJob(x, between(5, 3000))
		j.MinHz, j.Mains, j.blockSize = between(0.3, 100), []string{"both", "none"}[random.IntN(2)], random.IntN(2)
		j.MaxHz = j.MinHz * between(1.01, 20)
		rows, _, err := j.try(t)
		if err != nil && !errors.As(err, new(features.Skip)) {
			t.Fatal(err)
		}
		for _, r := range rows {
			if !(r.Power > 0 && r.Duration > 0 && r.Bandwidth > 0 && math.Abs(float64(r.Phase)) <= math.Pi && r.Time > 0) {
				t.Fatalf("%+v at %g Hz gave %+v", j.params, j.RateHz, r)
			}
		}
	}
}

func TestValidate(t *testing.T) {
	for i, change := range []func(*params){
		func(p *params) { p.MinHz = 0 }, func(p *params) { p.MaxHz = 1 }, func(p *params) { p.MaxHz = 1e6 },
		func(p *params) { p.Mains = "55" }, func(p *params) { p.HighPassHz = 2 }, func(p *params) { p.MinPeriods = -1 },
	} {
		p := newJob(nil, 1).params
		if err := p.Validate(); err != nil {
			t.Fatal(err)
		}
		if change(&p); p.Validate() == nil {
			t.Errorf("case %d was accepted: %+v", i, p)
		}
	}
}

func BenchmarkDay(b *testing.B) {
	j := newJob(slices.Repeat(noise(600, 400, 1), 6*24), 400)
	in := features.Input{
		Channel: features.Channel{Signal: j.Samples}, Workers: 1, Progress: func(float64) {},
		Emit: func(string, any) error { return nil },
	}
	for b.Loop() {
		if _, err := extract(b.Context(), in, j.params, 0); err != nil {
			b.Fatal(err)
		}
	}
}
