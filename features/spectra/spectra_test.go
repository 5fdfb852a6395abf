package spectra

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/timefreq"
)

func extract(t *testing.T, channel features.Channel, artifacts ...features.Interval) (rows []Row, result features.Result) {
	t.Helper()
	in := features.Input{
		Channel: channel, Workers: 2, Prior: map[string][]features.Interval{"artifacts": artifacts}, Progress: func(float64) {},
		Emit: func(_ string, more any) error {
			epochs, _ := more.([]Row)
			rows = append(rows, epochs...)
			return nil
		},
	}
	result, err := Extractor{}.Extract(t.Context(), in, Extractor{}.Defaults(features.Rat))
	if err != nil {
		t.Fatal(err)
	}
	return rows, result
}

func sampled(rate, seconds float64, value func(t float64) float64) features.Samples {
	s := features.Samples{RateHz: rate}
	for i := range int(rate * seconds) {
		s.Values = append(s.Values, float32(value(float64(i)/rate)))
	}
	return s
}

// Welch's own tests hold it to SciPy.
func TestEachSpectrumIsWelchsOfItsEpoch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, rate := range []float64{100, 250, 256, 400, 2000} {
		signal := sampled(rate, 800, func(t float64) float64 { return 3000 + 30*random.NormFloat64() + 200*math.Sin(7*t) })
		rows, _ := extract(t, features.Channel{Unit: "uV", Signal: signal})
		if len(rows) != 200 {
			t.Fatalf("%d epochs at %g Hz", len(rows), rate)
		}
		for _, row := range []Row{rows[0], rows[170], rows[199]} {
			want, err := timefreq.Welch(t.Context(), signal, features.Interval{Onset: row.OnsetS, End: row.OnsetS + 4}, 4)
			if err != nil || len(row.Spectrum) != 201 {
				t.Fatal(err, len(row.Spectrum))
			}
			for k, got := range row.Spectrum {
				if math.Abs(float64(got)-want.Density[k]) > 1e-3*(want.Density[k]+0.1) {
					t.Fatalf("%g Hz, %g s, bin %d: got %g, want %g", rate, row.OnsetS, k, got, want.Density[k])
				}
			}
		}
	}
}

func TestATonesPowerIsHalfItsAmplitudeSquared(t *testing.T) {
	for _, rate := range []float64{173.61, 512.62} {
		rows, _ := extract(t, features.Channel{Unit: "uV", Signal: sampled(rate, 41, func(t float64) (sum float64) {
			for k, hz := range []float64{2.3, 7.1, 13, 22.2, 40} {
				sum += float64(10*(k+1)) * math.Sin(2*math.Pi*hz*t)
			}
			return sum
		})})
		for _, r := range rows {
			for k, got := range []float64{r.DeltaUV2, r.ThetaUV2, r.SigmaUV2, r.BetaUV2, r.GammaUV2} {
				if want := 50 * float64((k+1)*(k+1)); !(math.Abs(got/want-1) < 0.002) {
					t.Fatalf("%g Hz, band %d at %g s: got %g, want %g", rate, k, r.OnsetS, got, want)
				}
			}
		}
	}
}

func TestWhatAnEpochLacks(t *testing.T) {
	signal := sampled(64, 30, math.Sin)
	signal.Runs = []features.Segment{{Len: 14 * 64}, {First: 14 * 64, Len: 16 * 64, Onset: 23}}
	rows, result := extract(t, features.Channel{Unit: "uV", Signal: signal}, features.Interval{Onset: 7.9, End: 8})
	want := map[float64]bool{0: true, 4: false, 8: true, 12: false, 20: false, 24: true, 28: true, 32: true}
	for _, r := range rows {
		if clean, ok := want[r.OnsetS]; !ok || r.Clean != clean || (r.Spectrum != nil) != clean || math.IsNaN(r.DeltaUV2) == clean || !math.IsNaN(r.GammaUV2) {
			t.Errorf("got %+v", r)
		}
	}
	if len(rows) != len(want) || len(result.Analyzed) != 3 {
		t.Errorf("%d rows, analysed %v", len(rows), result.Analyzed)
	}
	if rows, _ = extract(t, features.Channel{Signal: signal}); !math.IsNaN(rows[0].DeltaUV2) || rows[0].Spectrum == nil {
		t.Errorf("without a unit: %+v", rows[0])
	}
}
