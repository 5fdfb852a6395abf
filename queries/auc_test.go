package queries_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/eegdb/eegdb/internal/run/intake"
	"github.com/eegdb/eegdb/internal/run/pipeline"
	"github.com/eegdb/eegdb/internal/stat/auc"
	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
	"github.com/eegdb/eegdb/warehouse"
)

// trainStudy has 100 s recordings. The WAG/Rij rat w1 is recorded twice, the Wistar v3 has no train, and v4 no run.
//
// In 5–10 Hz w1, w2 and w3 have 4, 3 and 4 trains a recording, all in discharges, and v1 has one.
// In 10–15 Hz v1 and v2 have two. Each of w1 to w3 also has one at 40 Hz in the background.
func trainStudy(t *testing.T, more ...string) qt.Study {
	statements := []string{qt.Recording("w1b", "w1", "WAG/Rij", 7, 100)}
	for _, name := range []string{"w1", "w2", "w3"} {
		statements = append(statements, qt.Recording(name, name, "WAG/Rij", 5, 100))
	}
	for _, name := range []string{"v1", "v2", "v3", "v4"} {
		statements = append(statements, qt.Recording(name, name, "Wistar", 5, 100))
	}
	const columns = "recording, time_s, frequency_hz, power, duration_s, periods, bandwidth_hz, phase_rad"
	trains := func(variant, counts string) string {
		return qt.Rows("wave_trains", variant, columns,
			"select r, start + 5 * k, hz, 10 ^ k, 0.2, 1.5, 2, phase from (select *, unnest(range(n)) as k from (values "+counts+") c(r, n, start, hz, phase))")
	}
	return qt.Given(t, append(append(statements,
		qt.Runs("wave_trains", "default", "recording <> 'v4'"), qt.Runs("wave_trains", "other", "true"), qt.Runs("swds", "default", "true"),
		trains("default", `('w1', 6, 10, 7, pi()), ('w1b', 2, 10, 7, pi()), ('w2', 3, 10, 5, -3), ('w3', 4, 10, 7, 0.5), ('v1', 1, 50, 7, 0),
			('v1', 2, 60, 10, 0), ('v2', 2, 60, 12, 0), ('w1', 1, 90, 40, 0), ('w1b', 1, 90, 40, 0), ('w2', 1, 90, 40, 0), ('w3', 1, 90, 40, 0)`),
		trains("other", "('v4', 9, 10, 7, 0)"),
		qt.Rows("swds", "default", "recording, onset_s, duration_s", "values ('w1', 10, 30), ('w1b', 10, 10), ('w2', 10, 20), ('w3', 10, 20)"),
		`insert into mark_lists select recording, 'expert', 'f' from recordings;
		insert into marks (recording, source, kind, onset_s, duration_s) values ('w2', 'expert', 'swd', 15, 5), ('w2', 'expert', 'ds', 0, 100)`,
	), more...)...)
}

const strains = " by=strain a=WAG/Rij b=Wistar "

func TestAUCDiagramOfGroups(t *testing.T) {
	s := trainStudy(t)
	const diagram = "auc_diagram" + strains + "low=5 high=15 step=5"
	s.Expect(diagram, `
		lower | upper | auc       | p_value | best  | rate_a    | rate_b    | n_a | n_b | design      | warning
		5     | 10    | 1         | 0.1     | false | 0.0366667 | 0.0033333 | 3   | 3   | independent | ~1 recording(s) left out
		5     | 15    | 0.9444444 | 0.2     | false | 0.0366667 | 0.0166667 | 3   | 3   | independent | ~has not analysed wave_train
		10    | 5     | 0.3333333 | 0.4     | false | 0.01      | 0.0133333 | 3   | 3   | independent | ~left out
		10    | 15    | 0.1666667 | 0.4     | false | 0         | 0.0133333 | 3   | 3   | independent | ~left out
		15    | 5     | 1         | 0.1     | true  | 0.01      | 0         | 3   | 3   | independent | ~left out
		15    | 10    | 1         | 0.1     | false | 0.0466667 | 0.0033333 | 3   | 3   | independent | ~left out`)
	s.ExpectSameFromText(diagram + " sweep=power sweep_at=1,100 to_s=95")

	one := "auc_diagram" + strains + "low=5 high=10 bins=1 "
	for args, want := range map[string]string{
		"":                                   "0.0366667 | 0.0033333 \n 0.01 | 0.0133333",
		"min_power=100":                      "0.0166667 | 0 \n 0 | 0",
		"min_phase_rad=2.5 max_phase_rad=-2": "0.0233333 | 0 \n 0 | 0",
		"to_s=20":                            "0.1 | 0 \n 0 | 0",
		"outside=swd":                        "0 | 0.0033333 \n 0.0125 | 0.0133333",
		"source=other":                       "0 | 0.0225 \n 0 | 0",
	} {
		s.Expect(one+args, "rate_a | rate_b \n"+want)
	}
	s.Expect(one+"sweep=power sweep_at=100,10 sweep_bound=max", "bound | rate_a \n 100 | 0.02 \n 100 | 0.01 \n 10 | 0.01 \n 10 | 0.01")
	s.Expect("auc_diagram by=strain parameter=power low=10 high=100 step=1", "lower | upper | a | rate_a \n 10 | 100 | WAG/Rij | 0.01 \n 100 | 10 | WAG/Rij | 0.0366667")
	s.Expect("auc_diagram by=age_months low=5 high=10 bins=1", "a | n_b | design | p_value | warning \n 5 | 1 | paired | NULL | ~too few \n 5 | 1 | paired | NULL | ~too few")
}

func TestAUCDiagramOfStates(t *testing.T) {
	s := trainStudy(t)
	s.Expect("auc_diagram kind=swd strain=WAG/Rij low=5 high=10 bins=1", `
		a   | b          | auc | p_value | p_adjusted | rate_a    | rate_b | design
		swd | background | 1   | 0.25    | 0.25       | 0.1833333 | 0      | paired
		swd | background | 0   | 0.25    | 0.25       | 0         | 0.0125 | paired`)
	s.Expect("auc_diagram source=expert kind=swd versus=ds low=5 high=10 bins=1", "b | n_a | rate_a | rate_b \n ds | 1 | 0.2 | 0.0210526 \n ds | 1 | 0 | 0.0105263")
}

func TestAUCArgumentsAreChecked(t *testing.T) {
	s := trainStudy(t)
	for args, want := range map[string]string{
		"by=subject":                     "makes 7 groups",
		"by=strain a=Wistar":             "both a= and b=",
		"by=strain a=Wistar b=Wistar":    "different groups",
		"by=strain kind=swd":             "use during=",
		"kind=swd versus=swd":            "must differ",
		"low=60":                         "above low",
		"step=0.01":                      "widen the step",
		"step=1e-12":                     "widen the step",
		"step=1 bins=3":                  "not both",
		"sweep=power":                    "go together",
		"parameter=power low=0":          "above 0",
		"parameter=phase_rad scale=log":  "no log scale",
		"by=strain source=default+other": "one source",
	} {
		s.Fails("auc_diagram "+args, want)
	}
}

func TestUnequalRunsAreFlagged(t *testing.T) {
	s := trainStudy(t, `update runs set thresholds = '{"max_hz": 25}' where recording = 'v1'; update channels set unit = null where recording = 'v1'`)
	s.Expect("auc_diagram by=strain parameter=power bins=1", "warning \n ~highest frequency \n ~their unit")
}

func TestROCAndExamples(t *testing.T) {
	s := trainStudy(t)
	s.Expect("auc_roc"+strains+"lower=5 upper=15", `
		threshold | false_positive_rate | true_positive_rate | subjects_a | subjects_b | auc
		NULL      | 0                   | 0                  | NULL       | NULL       | 0.9444444
		0.04      | 0                   | 0.6666667          | w1, w3     | NULL       | 0.9444444
		0.03      | 0.3333333           | 1                  | w2         | v1         | 0.9444444
		0.02      | 0.6666667           | 1                  | NULL       | v2         | 0.9444444
		0         | 1                   | 1                  | NULL       | v3         | 0.9444444`)
	s.Expect("auc_examples"+strains+"lower=5 upper=10 n=3 pick=strongest", `
		side    | recording | channel | time_s | power
		WAG/Rij | w1        | Fr      | 35     | 100000
		WAG/Rij | w2        | Fr      | 20     | 100
		WAG/Rij | w3        | Fr      | 25     | 1000
		Wistar  | v1        | Fr      | 50     | 1`)
	s.Expect("auc_examples"+strains+"lower=30 upper=5 n=1", "frequency_hz \n 40")
}

func TestWaveTrainHistogram(t *testing.T) {
	s := trainStudy(t)
	s.Expect("wave_train_histogram strain=WAG/Rij parameter=phase_rad bins=2", `
		state      | lower     | upper    | n_trains | share | per_s     | n_animals | analyzed_s
		swd        | -3.141593 | 0        | 3        | 0.2   | 0.05      | 3         | 80
		swd        | 0         | 3.141593 | 12       | 0.8   | 0.1333333 | 3         | 80
		background | -3.141593 | 0        | 0        | 0     | 0         | 3         | 320
		background | 0         | 3.141593 | 4        | 1     | 0.0125    | 3         | 320`)
	s.Expect("wave_train_histogram split=false by=strain low=5 high=10 bins=1", `
		strain  | state | n_trains | share     | per_s
		WAG/Rij | all   | 15       | 0.7894737 | 0.0366667
		Wistar  | all   | 1        | 0.2       | 0.0033333`)
	for parameter, bins := range map[string]int{"frequency_hz": 49, "power": 45, "duration_s": 30, "periods": 50, "bandwidth_hz": 50, "phase_rad": 36, "power scale=linear": 50} {
		table := s.Query("wave_train_histogram split=false parameter=" + parameter)
		var share float64
		for row := range table.Rows {
			share += cell(table, row, "share")
		}
		if len(table.Rows) != bins || share < 1-1e-9 {
			t.Errorf("%s: %d bins hold %g of the trains", parameter, len(table.Rows), share)
		}
	}
}

func TestClosedEyesShowAlpha(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "warehouse")
	if _, err := intake.Ingest(t.Context(), intake.Destination{Dir: dir}, intake.Request{Paths: []string{realdata.Path(t, "bonn")}, RateHz: 173.61}); err != nil {
		t.Fatal(err)
	}
	w, err := warehouse.Create(t.Context(), dir, warehouse.Options{})
	if err == nil {
		_, err = pipeline.Extract(t.Context(), w, pipeline.Request{Only: []string{"wave_trains"}}, pipeline.Options{})
	}
	if err != nil {
		t.Fatal(err)
	}
	s, err := queries.Open(t.Context(), w)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	run := func(name string, args queries.Args, outer string) *tabular.Table {
		statement, err := s.Prepare(t.Context(), name, args)
		if err != nil {
			t.Fatal(err)
		}
		table, err := tabular.Collect(s.Conn().QueryContext(t.Context(), fmt.Sprintf(outer, statement.SQL), statement.Args...))
		if err != nil {
			t.Fatal(err)
		}
		return table
	}
	qt.Check(t, "the best range", run("auc_diagram", queries.Args{"by": "eyes", "a": "closed", "b": "open"}, `
		select lower >= 8 and upper <= 13 and lower < upper as alpha, auc > 0.95 and loo_auc > 0.9 as clear, p_adjusted < 0.01 as significant
		from (%s) where best`), "alpha | clear | significant \n true | true | true")

	const bins, shuffles = 49, 200
	histogram := run("wave_train_histogram", queries.Args{"by": "subject", "split": "false"}, "%s")
	samples := make([]*auc.Sample, len(histogram.Rows)/bins)
	for i := range samples {
		samples[i] = &auc.Sample{Seconds: cell(histogram, i*bins, "analyzed_s"), Counts: [][]int64{make([]int64, bins+2)}}
		for bin := range bins {
			samples[i].Counts[0][bin+1] = int64(cell(histogram, i*bins+bin, "n_trains"))
		}
	}
	var alarms int
	for seed := range uint64(shuffles) {
		animals := make([]auc.Animal, len(samples))
		for place, i := range rand.New(rand.NewPCG(seed, 99)).Perm(len(samples)) {
			if animals[i].A = samples[i]; place%2 == 1 {
				animals[i] = auc.Animal{B: samples[i]}
			}
		}
		d, err := auc.Compute(t.Context(), animals, auc.Options{Layers: 1, Bins: bins, Permutations: 199, Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		if d.Cells[d.Best].Adjusted < 0.05 {
			alarms++
		}
	}
	t.Logf("%d of %d shuffled diagrams hold an adjusted p under 0.05", alarms, shuffles)
	// 5 % and two standard errors.
	if len(samples) != 40 || alarms > shuffles*8/100 {
		t.Error("too many")
	}
}
