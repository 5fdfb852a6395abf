package figures

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/dsp/timefreq"
	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/internal/testkit/querytest"
	"github.com/eegdb/eegdb/internal/text/digits"
	"github.com/eegdb/eegdb/queries"
)

// study has six rats a strain for an hour each. Rat n of A has 10n discharges of n seconds, and
// more wave trains at 7.5 Hz; those of B have no discharge. One more rat of A was not analysed.
func study(t *testing.T) querytest.Study {
	statements := []string{querytest.Recording("idle", "idle", "A", 5, 3600)}
	for n := 1; n <= 6; n++ {
		for _, strain := range []string{"A", "B"} {
			statements = append(statements, querytest.Recording(fmt.Sprint(strain, n), fmt.Sprint(strain, n), strain, 5, 3600))
		}
	}
	for _, extractor := range []string{"swds", "spindles", "wave_trains"} {
		statements = append(statements, querytest.Runs(extractor, "default", "recording <> 'idle'"))
	}
	return querytest.Given(t, append(statements,
		querytest.Rows("swds", "default", "recording, onset_s, duration_s, mean_hz",
			"select 'A' || n, 7 * k + k * k * 0.77, n, 8 from range(1, 7) a(n), range(60) b(k) where k < 10 * n"),
		querytest.Rows("spindles", "default", "recording, onset_s, duration_s, mean_hz, start_hz, end_hz, class",
			"select recording, 3300 + k * k, 0.5, 9 + k % 2 * 4, 9, 10, if(k % 2 = 0, 'slow', 'fast') from recordings, range(9) b(k)"),
		querytest.Rows("wave_trains", "default", "recording, time_s, frequency_hz, power, duration_s, periods, bandwidth_hz, phase_rad",
			"select recording, k + 0.5, if(k < 10, 2.5, 7.5), 100, 0.2, 1, 2, 0 from recordings, range(40) b(k) where k < 10 or recording like 'A%'"),
	)...)
}

func try(t *testing.T, s querytest.Study, command string) (*Picture, error) {
	t.Helper()
	words := strings.Fields(command)
	f, err := Lookup(words[0])
	if err != nil {
		t.Fatal(err)
	}
	args, err := queries.ParseArgs(words[1:])
	if err != nil {
		t.Fatal(err)
	}
	return f.Draw(t.Context(), s.Session, args)
}

func drawn(t *testing.T, s querytest.Study, command string) *Picture {
	t.Helper()
	p, err := try(t, s, command)
	if err != nil {
		t.Fatalf("%s: %v", command, err)
	}
	if svg := p.SVG(); strings.Contains(svg, "NaN,") || strings.Contains(svg, "NaN<") || strings.Contains(svg, "%!") {
		t.Errorf("%s draws a value that it does not have", command)
	}
	return p
}

// points returns the heights of a panel's markers at each place, in order.
func points(p *chart.Panel) map[int][]float64 {
	found := map[int][]float64{}
	for _, layer := range p.Layers {
		if s, ok := layer.(chart.Series); ok && s.Style.Marker != chart.NoMarker {
			for i, y := range s.Y {
				if place := int(math.Round(s.X[i])); !math.IsNaN(y) {
					found[place] = append(found[place], y)
					slices.Sort(found[place])
				}
			}
		}
	}
	return found
}

func TestFigures(t *testing.T) {
	s := study(t)
	t.Run("every animal is a point, and NULL is none", func(t *testing.T) {
		const rates, durations = "map[0:[10 20 30 40 50 60] 1:[0 0 0 0 0 0]]", "map[0:[1 2 3 4 5 6]]"
		for command, want := range map[string]string{
			"swd_stats y=swds_per_hour": rates, "swd_stats y=mean_duration_s": durations,
			"compare": rates, "compare metric=swd_duration_s": durations, "animal_values": rates,
			"compare metric=spindle_hz by=edge strain=B": "map[0:[9 9 9 9 9 9] 1:[10 10 10 10 10 10]]",
		} {
			if got := fmt.Sprint(points(drawn(t, s, command).Panels[0])); got != want {
				t.Errorf("%s has the points %s, want %s", command, got, want)
			}
		}
	})
	t.Run("compare shows the exact p", func(t *testing.T) {
		// Two of the 924 ways to split twelve animals are as extreme.
		if svg := drawn(t, s, "compare within=age_months").SVG(); !strings.Contains(svg, ">p = 0.0022<") || !strings.Contains(svg, ">5 months<") {
			t.Error("no p = 0.0022 at 5 months")
		}
	})
	t.Run("an AUC cell lies at its bounds and is outlined", func(t *testing.T) {
		p := drawn(t, s, "auc_diagram by=strain low=6 high=8 step=1").Panels[0]
		colours := map[[2]float64]any{}
		for _, box := range p.Layers[0].(chart.Boxes)[1:] {
			colours[[2]float64{box.Left + 0.5, box.Bottom + 0.5}] = box.Color
		}
		if colours[[2]float64{7, 8}] != p.Bar.At(1) || colours[[2]float64{6, 7}] != p.Bar.At(0.5) || colours[[2]float64{7, 7}] != nil {
			t.Errorf("the cells are %v", colours)
		}
		// The neighbours 6–8 and 7–8 share an outline of six sides; "outside 6–7" has four.
		if sides := len(p.Layers[1].(chart.Series).X) / 3; sides != 10 {
			t.Errorf("the outline has %d sides", sides)
		}
		if n := len(drawn(t, s, "auc_diagram by=strain high=9 sweep=power sweep_at=1,10,1000").Panels); n != 3 {
			t.Errorf("a sweep of three has %d panels", n)
		}
	})
	t.Run("axes carry units", func(t *testing.T) {
		for command, want := range map[string]string{
			"spindle_stats":                        "Spindle frequency (Hz)",
			"spindle_stats by=status,strain":       "Spindle duration (s)",
			"epilepsy_status":                      "SWD time (s per 6 h)",
			"swd_time_course bin_s=10m":            "SWD rate (per hour)",
			"event_histogram parameter=duration_s": "Spindle duration (s)",
			"laminar_histogram resamples=0":        "Probability density (1/s)",
			"laminar_fit resamples=0 scale=linear": "slope −3/2",
			"laminar_survival resamples=0":         "Length of laminar phase (s)",
			"laminar_theory":                       "Length of laminar phase (s)",
			"wave_train_histogram parameter=power": "Wave-train power (µV²/Hz)",
			"auc_roc by=strain lower=7 upper=8":    "Wave-train frequency from 7 to 8 Hz",
		} {
			if !strings.Contains(drawn(t, s, command).SVG(), ">"+want+"<") {
				t.Errorf("%s does not say %q", command, want)
			}
		}
	})
	t.Run("nothing to draw is an error", func(t *testing.T) {
		for _, command := range []string{
			"swd_stats subject=idle", "animal_values metric=swd_hz strain=B", "compare metric=swd_amplitude_uv", "epilepsy_status subject=idle",
			"swd_time_course axis=clock", "event_histogram kind=swd strain=B", "laminar_fit strain=B", "laminar_survival strain=B", "laminar_theory strain=B",
			"wave_train_histogram min_power=1e6", "auc_diagram kind=swd strain=B", "auc_roc kind=swd strain=B lower=1 upper=2",
			"ar_states", "ar_precursor", "ar_coupling", "trace",
		} {
			_, err := try(t, s, command)
			if _, ok := errors.AsType[*NothingError](err); !ok {
				t.Errorf("%s gave %v", command, err)
			}
		}
	})
	t.Run("wrong arguments are refused", func(t *testing.T) {
		for command, want := range map[string]string{
			"swd_stats y=weight": "choose from", "swd_time_course y=n_swds,swds_per_hour": "choose from", "laminar_fit bins=3": "bins",
			"auc_diagram alpha=5": "between 0 and 1", "trace by=strain": "no parameter", "trace recording=Z": "no recording", "trace from_s=9 to_s=3": "later than",
		} {
			if _, err := try(t, s, command); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s gave %v, want %q", command, err, want)
			}
		}
	})
}

func TestFittedLawIntegratesToItsShare(t *testing.T) {
	for _, l := range []law{{-1.5, 2, 500, 0.8}, {-1, 3, 90, 1}, {-0.4, 1, 20, 0.5}, {-2.5, 4, math.Inf(1), 0.3}} {
		if got := quad.Fixed(l.density, l.low, 15, 200, nil, 0); math.Abs(got-l.below(15)) > 1e-9 || math.Abs(l.below(l.high)-l.share) > 1e-12 {
			t.Errorf("%v: the integral to 15 is %g against %g, and to the end %g", l, got, l.below(15), l.below(l.high))
		}
	}
}

func TestPKeepsItsSideOfTheLevel(t *testing.T) {
	for p, want := range map[float64]string{0.0496: "p = 0.0496", 0.05004: "p = 0.05004", 0.05: "p = 0.05", 0.4545: "p = 0.45", 1e-7: "p < 0.0001"} {
		if got := digits.P(p); got != want {
			t.Errorf("%g gives %s", p, got)
		}
	}
}

func TestLongTraceKeepsSpikesGapsAndAmplitude(t *testing.T) {
	// A 10 Hz tone for 1,500 s, which takes several chunks; a gap of 500 s; and 500 s more.
	signal := features.Samples{Values: make([]float32, 400_000), RateHz: 200, Runs: []features.Segment{{Len: 300_000}, {First: 300_000, Len: 100_000, Onset: 2000}}}
	for i := range signal.Values {
		signal.Values[i] = float32(50 * math.Sin(2*math.Pi*float64(i)/20))
	}
	signal.Values[350_001] = 900
	v, err := cutToSignal(signal, features.Interval{End: 1e9})
	if err != nil || v.End != 2500 {
		t.Fatal(v, err)
	}
	line, err := envelope(t.Context(), signal, v)
	if err != nil {
		t.Fatal(err)
	}
	if spike := slices.Index(line.Y, 900); spike < 0 || line.X[spike] != 2250.005 || len(line.Y)-len(known(line.Y)) != 1 || len(line.Y) > 2*pixels {
		t.Errorf("%d points, %d breaks, the spike at index %d", len(line.Y), len(line.Y)-len(known(line.Y)), spike)
	}
	s, err := scalogram(t.Context(), signal, v, timefreq.Options{MinHz: 10, MaxHz: 20})
	if err != nil {
		t.Fatal(err)
	}
	for x, amplitude := range s.rows[0] {
		seconds := (float64(x) + 0.5) / float64(len(s.rows[0])) * 2500
		if seconds > 1505 && seconds < 1995 && !math.IsNaN(amplitude) || seconds > 5 && seconds < 1495 && !(math.Abs(amplitude-50) < 0.5) {
			t.Fatalf("the amplitude at %g s is %g", seconds, amplitude)
		}
	}
}
