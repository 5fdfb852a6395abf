package queries_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
	"github.com/eegdb/eegdb/internal/testkit/realdata"
	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/internal/text/tabular"
)

// pauseStudy has a gap from 100 to 200 s in recording a, no event in b, and no run in c.
func pauseStudy(t *testing.T) qt.Study {
	return qt.Given(t,
		qt.Recording("a", "rat1", "WAG/Rij", 5, 300), qt.Recording("b", "rat2", "Wistar", 5, 300), qt.Recording("c", "rat3", "GAERS", 5, 300),
		`delete from segments where recording = 'a'; insert into segments values ('a', 0, 100), ('a', 200, 100)`,
		qt.Runs("swds", "default", "recording <> 'c'"), qt.Runs("spindles", "default", "recording <> 'c'"),
		qt.Rows("swds", "default", "recording, onset_s, duration_s", "values ('a', 10, 5), ('a', 17, 3), ('a', 60, 30), ('a', 210, 2), ('a', 214, 6), ('a', 240, 60)"),
		qt.Rows("spindles", "default", "recording, onset_s, duration_s", "values ('a', 11, 1), ('a', 20, 1), ('a', 30, 1)"),
		`insert into recordings (recording, subject) values ('m', 'rat4');
		insert into marks (recording, source, kind, onset_s, duration_s) values ('m', 'expert', 'swd', 30000, 4), ('m', 'expert', 'swd', 30010, 4)`)
}

func TestPhasesAreCensoredAndMerged(t *testing.T) {
	s := pauseStudy(t)
	s.Expect("laminar_phases", `
		onset_s | duration_s | censored
		15      | 2          | false
		20      | 40         | false
		90      | 10         | true
		212     | 2          | false
		220     | 20         | false`)
	s.Expect("laminar_phases kind=swd+spindle to_s=50 by=strain", `
		strain  | onset_s | duration_s | censored | next_kind
		WAG/Rij | 15      | 2          | false    | swd
		WAG/Rij | 21      | 9          | false    | spindle
		WAG/Rij | 31      | 19         | true     | NULL`)
	s.Expect("laminar_phases source=expert to_s=10h", "duration_s | censored \n 6 | false")
}

func TestPhaseDistributions(t *testing.T) {
	s := pauseStudy(t)
	// The phase censored at 10 s hands its fifth on to the two longer ones.
	s.Expect("laminar_survival", `
		length_s | n_phases | n_at_risk | survival | std_error
		2        | 2        | 5         | 0.6      | 0.219089
		20       | 1        | 2         | 0.3      | 0.238747
		40       | 1        | 1         | 0        | 0`)
	s.Expect("laminar_histogram scale=linear bin_s=10 resolution_s=0", `
		lower_s | upper_s | center_s | n_phases | density
		0       | 10      | 5        | 2        | 0.04
		10      | 20      | 15       | 0        | 0
		20      | 30      | 25       | 1        | 0.03
		30      | 40      | 35       | 0        | 0
		40      | 50      | 45       | 1        | 0.03`)
	s.Expect("laminar_histogram bins_per_decade=2 by=subject", `
		subject | lower_s | upper_s | n_phases | density
		rat1    | 1       | 4       | 2        | 0.1333333
		rat1    | 4       | 10      | 0        | 0
		rat1    | 10      | 32      | 1        | 0.0136364
		rat1    | 32      | 100     | 1        | 0.0044118`)
	// From numpy.polyfit on the logarithms of the centres 5, 25, 45 and the counts 2, 1, 1.
	s.Expect("laminar_bin_widths bin_widths_s=10,30", `
		bin_s | n_bins | alpha      | beta      | error     | best
		10    | 3      | -0.3398661 | 3.3511188 | 0.0013442 | true
		30    | 2      | NULL       | NULL      | NULL      | false`)
}

func TestTooFewPhasesGiveTheReason(t *testing.T) {
	s := pauseStudy(t)
	s.Expect("laminar_fit by=strain", `
		strain  | n_phases | n_censored | exponent | verdict | reason
		GAERS   | NULL     | NULL       | NULL     | NULL    | ~has not analysed swd
		WAG/Rij | 4        | 1          | NULL     | NULL    | too few phases: 4 complete, and min_phases is 20
		Wistar  | 0        | 0          | NULL     | NULL    | ~too few phases
		NULL    | NULL     | NULL       | NULL     | NULL    | ~has not analysed swd`)
	s.Fails("laminar_fit xmin_s=5 xmax_s=4", "above xmin_s")
	s.Fails("laminar_theory kind=swd", "two kinds")
}

// renewal returns the SQL that marks events of no length, with drawn pauses between them, up to a time.
func renewal(recording, kind string, until float64, pause func() float64) string {
	var onsets []string
	for time := pause(); time < until; time += pause() {
		onsets = append(onsets, fmt.Sprint(time))
	}
	return fmt.Sprintf(`insert into marks (recording, source, kind, onset_s, duration_s)
		select '%s', 'planted', '%s', unnest(string_split('%s', ','))::double, 0`, recording, kind, strings.Join(onsets, ","))
}

func cell(t *tabular.Table, row int, column string) float64 {
	return tabular.Float(t.Rows[row][t.Index(column)])
}

func TestPlantedIntermittency(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	// Exponent −3/2 from 1 s to 10,000 s.
	onOff := func() float64 { return math.Pow(1-0.99*random.Float64(), -2) }
	const length = 300_000
	s := qt.Given(t, qt.Recording("a", "bursty", "WAG/Rij", 5, length), qt.Recording("b", "steady", "WAG/Rij", 5, length),
		renewal("a", "swd", length, onOff), renewal("a", "spindle", length, onOff),
		renewal("b", "swd", length, func() float64 { return 300 * random.ExpFloat64() }))
	const fit = "laminar_fit source=planted by=subject resamples=50"
	s.Expect(fit, `
		subject | compatible_minus_1_5 | compatible_minus_2 | compatible_minus_1 | n_animals_fitted
		bursty  | true                 | false              | false              | 1
		steady  | false                | false              | false              | 1`)
	s.Expect(fit+" subject=bursty", "verdict \n on-off intermittency")
	s.ExpectSameFromText(fit)

	// Equation 3.9 is a density, and far from the laws' ends it meets its closed form and their limit.
	theory := s.Query("laminar_theory source=planted subject=bursty bins_per_decade=50")
	var total float64
	for row := range theory.Rows {
		center, density := cell(theory, row, "center_s"), cell(theory, row, "theory")
		total += density * (cell(theory, row, "upper_s") - cell(theory, row, "lower_s"))
		for _, column := range []string{"approximation", "asymptote"} {
			if ratio := density / cell(theory, row, column); center > 2 && center < 10 && !(math.Abs(ratio-1) < 0.05) {
				t.Errorf("at %g s equation 3.9 is %g times the %s", center, ratio, column)
			}
		}
	}
	if math.Abs(total-1) > 0.01 {
		t.Errorf("equation 3.9 integrates to %g", total)
	}
}

func realText(t *testing.T, elem ...string) string {
	t.Helper()
	text, err := os.ReadFile(realdata.Path(t, elem...))
	if err != nil {
		t.Fatal(err)
	}
	return sqltext.String(strings.TrimSpace(strings.ReplaceAll(string(text), "\r", "")))
}

func TestPowerLawFunction(t *testing.T) {
	s := qt.Given(t)
	check := func(set, call, want string) {
		t.Helper()
		qt.Check(t, call, s.SQL(fmt.Sprintf(`select round(f.exponent, 2) as exponent, f.xmin, f.n_tail, f.discrete
			from (select %s as f from (select unnest(string_split(%s, chr(10)))::bigint as x))`, call, realText(t, "power-law", set+".txt"))),
			"exponent | xmin | n_tail | discrete \n"+want)
	}
	check("blackouts", "power_law(list(x))", "-2.27 | 230000 | 59 | true")
	check("blackouts", "power_law(list(x), 'continuous')", "-2.27 | 230000 | 59 | false")
	check("blackouts", "power_law(list(x / 1000) || [null, 0, -1])", "-2.27 | 230 | 59 | false")
	check("words", "power_law(list(x))", "-1.95 | 7 | 2958 | true")
	check("words", "power_law(list(x), 'continuous', 7)", "-2.02 | 7 | 2958 | false")
	for _, call := range []string{"power_law([])", "power_law(null)", "power_law([1, 2, 3])"} {
		check("blackouts", "any_value("+call+")", "NULL | NULL | NULL | NULL")
	}
}

func TestRealDischargeLists(t *testing.T) {
	s := qt.Given(t, `create temp table given as
		select unnest(string_split(`+realText(t, "mark-lists", "swd-all.csv")+`, chr(10))[2:]).string_split(',') as f;
		insert into subjects (subject, strain) select distinct f[1], f[2] from given;
		insert into recordings (recording, subject) select subject, subject from subjects;
		insert into marks (recording, source, kind, onset_s, duration_s) select f[1], 'lists', f[3], f[4], f[5] from given`)
	s.Expect("laminar_fit resamples=0", "n_animals | n_phases | n_censored | reason \n 30 | 6776 | 0 | NULL")
	// The closed form, 1 + n / sum(ln(x / 10)), from NumPy on the same file.
	s.Expect("laminar_fit by=strain law=unbounded xmin_s=10 resamples=0", `
		strain  | n_tail | exponent
		GAERS   | 3475   | -1.9008388
		WAG/Rij | 257    | -1.4468535`)
}
