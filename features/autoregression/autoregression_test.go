package autoregression

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/features"
)

func defaults() *params { return Extractor{}.Defaults(features.Rat).(*params) }

func run(t *testing.T, workers int, discharges []features.Interval, channels ...features.Channel) (out rows, err error) {
	t.Helper()
	_, err = Extractor{}.Extract(t.Context(), features.Input{
		Channel: channels[0], Peers: channels[1:], Workers: workers, Progress: func(float64) {},
		Prior: map[string][]features.Interval{"swds": discharges},
		Emit: func(_ string, emitted any) error {
			switch emitted := emitted.(type) {
			case []Model:
				out.models = append(out.models, emitted...)
			case []Precursor:
				out.precursors = append(out.precursors, emitted...)
			case []Coupling:
				out.couplings = append(out.couplings, emitted...)
			}
			return nil
		},
	}, defaults())
	return out, err
}

func TestWindowsKeepClear(t *testing.T) {
	clean := []features.Interval{{Onset: 0, End: 40}, {Onset: 41, End: 60}}
	discharges := []features.Interval{{Onset: 25, End: 30}, {Onset: 30.7, End: 32.7}, {Onset: 39, End: 43}, {Onset: 50, End: 50.5}}
	p := defaults()
	p.MaxBackground = 2
	var got []string
	for _, w := range place(clean, discharges, p) {
		got = append(got, fmt.Sprintf("%s %.1f %.1f", w.state, w.Onset, w.End))
	}
	want := `background 3.0 6.0, short_background 3.0 4.0, precursor 5.0 25.0, background 15.0 18.0, short_background 15.0 16.0,
		before 24.0 25.0, swd 25.0 28.0, precursor 30.0 30.7, swd 30.7 32.7, after 32.7 33.7, precursor 32.7 39.0, before 38.0 39.0,
		after 43.0 44.0, precursor 43.0 50.0, before 49.0 50.0, after 50.5 51.5`
	if strings.Join(got, ", ") != strings.Join(strings.Fields(want), " ") {
		t.Errorf("got %s", strings.Join(got, ", "))
	}
}

// coupled returns two rhythmic channels with a gap, of which the first drives the second three samples later.
func coupled(seconds int, rate float64) (driver, driven features.Channel) {
	random, n := rand.New(rand.NewPCG(1, 2)), int(float64(seconds)*rate)
	x, y := make([]float32, n), make([]float32, n)
	for i := 3; i < n; i++ {
		x[i] = 1.5*x[i-1] - 0.7*x[i-2] + float32(random.NormFloat64())
		y[i] = 1.2*y[i-1] - 0.5*y[i-2] + 0.2*x[i-3] + float32(random.NormFloat64())
	}
	runs := []features.Segment{{Len: int64(n / 2)}, {First: int64(n / 2), Len: int64(n - n/2), Onset: float64(seconds)/2 + 7.3}}
	return features.Channel{Name: "x", Signal: features.Samples{Values: x, RateHz: rate, Runs: runs}},
		features.Channel{Name: "y", Signal: features.Samples{Values: y, RateHz: rate, Runs: runs}}
}

func TestOneWayCoupling(t *testing.T) {
	x, y := coupled(1500, 400)
	var discharges []features.Interval
	for onset := 30.0; onset < 1500; onset += 40 {
		discharges = append(discharges, features.Interval{Onset: onset, End: onset + 4})
	}
	found, err := run(t, 2, discharges, y, x)
	if err != nil {
		t.Fatal(err)
	}
	n, significant, surrogates, improvement := map[string]float64{}, map[string]float64{}, 0.0, map[string]float64{}
	for _, c := range found.couplings {
		n[c.Driver]++
		improvement[c.Driver] += c.Improvement
		if c.P < 0.05 {
			significant[c.Driver]++
		}
		if c.SurrogateP < 0.05 {
			surrogates++
		}
	}
	forward, backward, null := significant["x"]/n["x"], significant["y"]/n["y"], surrogates/(n["x"]+n["y"])
	t.Logf("significant: %.3f forward, %.3f backward, %.3f of surrogates, in %g windows", forward, backward, null, n["x"])
	if n["x"] < 500 || forward < 0.99 || backward > 0.08 || null < 0.02 || null > 0.08 {
		t.Error("the coupling is not found in its direction only")
	}
	if forward, backward := improvement["x"]/n["x"], improvement["y"]/n["y"]; forward < 0.1 || math.Abs(backward) > 0.005 {
		t.Errorf("mean improvement is %g forward and %g backward", forward, backward)
	}
	if alone, _ := run(t, 1, discharges, y, x); !reflect.DeepEqual(alone, found) {
		t.Error("one worker gives other rows than two")
	}
}

func TestPrecursorLiesWhereItWasPlanted(t *testing.T) {
	x, _ := coupled(200, 512.62)
	values := x.Signal.(features.Samples).Values
	// A strong tone from 2 s before the discharge, which is after the gap.
	onset := int((150 - 7.3) * x.Rate())
	for i := onset - int(2*x.Rate()); i < onset; i++ {
		values[i] += float32(40 * math.Sin(float64(i)/10))
	}
	found, err := run(t, 1, []features.Interval{{Onset: 150, End: 155}}, x)
	if err != nil || len(found.precursors) != 79 || len(found.couplings) != 0 {
		t.Fatal(len(found.precursors), err)
	}
	for _, p := range found.precursors {
		if p.Lead <= 1.5 && p.Error > 0.01 || p.Lead >= 2 && p.Error < 0.04 {
			t.Errorf("%g s before onset the error is %g", p.Lead, p.Error)
		}
	}
}

func TestOddPeers(t *testing.T) {
	x, _ := coupled(60, 400)
	_, slow := coupled(60, 200)
	flat := features.Channel{Name: "flat", Signal: features.Samples{Values: make([]float32, 24000), RateHz: 400}}
	found, err := run(t, 1, nil, x, slow, flat)
	models := map[string]int{}
	for _, m := range found.models {
		models[m.Channel]++
	}
	if err != nil || len(found.couplings) != 0 || !reflect.DeepEqual(models, map[string]int{"x": 40, "y": 40}) {
		t.Error(models, len(found.couplings), err)
	}
	_, tooSlow := coupled(60, 20)
	for _, c := range []features.Channel{flat, tooSlow} {
		if _, err := run(t, 1, nil, c); !errors.As(err, new(features.Skip)) {
			t.Errorf("%s was not skipped: %v", c.Name, err)
		}
	}
}

func TestWindowLengthAloneChangesTheModel(t *testing.T) {
	// A steady signal that no short model fits exactly.
	random, values := rand.New(rand.NewPCG(3, 4)), make([]float32, 400*600)
	var slow, middle float64
	for i := range values {
		slow, middle = 0.995*slow+0.1*random.NormFloat64(), 0.9*middle+0.4*random.NormFloat64()
		values[i] = float32(slow + middle + random.NormFloat64())
	}
	found, err := run(t, 1, nil, features.Channel{Signal: features.Samples{Values: values, RateHz: 400}})
	if err != nil {
		t.Fatal(err)
	}
	order := map[string]float64{}
	for _, m := range found.models {
		order[m.State] += float64(m.Order) / 200
	}
	if order[background] < order[shortBackground]+1 {
		t.Errorf("mean orders are %v: the short background is not needed", order)
	}
}
