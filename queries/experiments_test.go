package queries_test

import (
	"fmt"
	"math"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/programs"
	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
	"github.com/eegdb/eegdb/internal/text/tabular"
)

// crossover has four rats under saline and "10 mg", recorded for 3 h from 09:00 and injected 3600 + 100·rat s in.
// Rat r has 6·(r+1) discharges of 5 s an hour; after 10 mg, r+1 of every six.
func crossover(t *testing.T, more ...string) qt.Study {
	var given, events []string
	for rat := range 4 {
		for _, treatment := range []string{"saline", "10 mg"} {
			name, zero := fmt.Sprint(rat, treatment[:1]), 3600+100*rat
			given = append(given, qt.Recording(name, fmt.Sprint("rat", rat), "WAG/Rij", 8, 10800),
				fmt.Sprintf(`update recordings set treatment = '%s', started_at = '2024-03-0%d 09:00' where recording = '%s';
				insert into attributes values ('%[3]s', 'at_s', '%[4]d'), ('%[3]s', 'at (min)', (%[4]d / 60)::varchar), ('%[3]s', 'weight', '%[5]d'),
					('%[3]s', 'clock', (time '09:00' + interval %[4]d second)::varchar);
				insert into marks (recording, source, kind, onset_s, duration_s) values ('%[3]s', 'annotations', 'injection', %[4]d, 0)`,
					treatment, len(treatment), name, zero, 300+rat*rat+len(treatment)))
			for i := -6 * (rat + 1); i < 6*(rat+1); i++ {
				if i < 0 || treatment == "saline" || i%6 <= rat {
					events = append(events, fmt.Sprintf("('%s', %v, 5)", name, float64(zero)+10+float64(i)*600/float64(rat+1)))
				}
			}
		}
	}
	given = append(given, qt.Runs("swds", "default", "true"), qt.Rows("swds", "default", "recording, onset_s, duration_s", "values "+strings.Join(events, ",")))
	return qt.Given(t, append(given, more...)...)
}

const afterInjection = " by=treatment zero=at_s baseline_s=1h to_s=1h"

func TestEveryWayOfGivingTimeZeroAgrees(t *testing.T) {
	s := crossover(t)
	for _, zero := range []string{"at_s", "clock", "injection"} {
		s.Expect("time_course by=treatment from_s=-1:00:00 to_s=1h zero="+zero, `
			treatment | bin_start_s | n_animals | mean | sd       | sem      | warning
			saline    | -3600       | 4         | 15   | 7.745967 | 3.872983 | NULL
			saline    | 0           | 4         | 15   | 7.745967 | 3.872983 | NULL
			10 mg     | -3600       | 4         | 15   | 7.745967 | 3.872983 | NULL
			10 mg     | 0           | 4         | 7.5  | 6.557439 | 3.278719 | NULL`)
		s.Expect("swd_stats by=treatment from_s=0 to_s=1h zero="+zero, "treatment | swds_per_hour \n 10 mg | 7.5 \n saline | 15")
	}
	statement, err := s.Prepare(t.Context(), "laminar_phases", map[string]string{"zero": "at (min)", "recording": "1s"})
	if err != nil {
		t.Fatal(err)
	}
	qt.Check(t, "minutes", s.SQL("select onset_s from ("+statement.SQL+") limit 1"), "onset_s \n -3585")
	s.Expect("swd_time_course zero=at_s from_s=-1h to_s=1h treatment=saline", "hour | swds_per_hour \n -1 | 15 \n 0 | 15")
	s.Fails("swd_stats from_s=-10", "zero=")
	s.Fails("compare baseline_s=1h", "zero=")
	s.Fails("time_course zero=nowhere", "at_s")
	s.Fails("time_course metric=swd_count"+afterInjection, "swds_per_hour")
}

func TestPerCentOfEachRecordingsOwnBaseline(t *testing.T) {
	s := crossover(t)
	for _, metric := range []string{"swds_per_hour", "swd_s_per_hour"} {
		s.Expect("time_course from_s=0 metric="+metric+afterInjection, "treatment | mean | sd \n saline | 100 | 0 \n 10 mg | 41.666667 | 21.516574")
	}
	s.Expect("time_course from_s=0 show=values subject=rat1"+afterInjection, "subject | bin_start_s | value \n rat1 | 0 | 100 \n rat1 | 0 | 33.333333")
	s.Expect("animal_values subject=rat3"+afterInjection, "treatment | value | baseline \n 10 mg | 66.666667 | 24 \n saline | 100 | 24")
	s.Expect("compare control=saline test=paired_t"+afterInjection, "a | b | test | effect | statistic | df \n 10 mg | saline | paired_t | -58.333333 | -5.422177 | 3")
	for _, query := range []string{"time_course", "model", "contrasts", "sample_size change=5"} {
		s.ExpectSameFromText(query + afterInjection)
	}
}

func TestAMissingZeroOrBaselineIsSaid(t *testing.T) {
	s := crossover(t, `delete from stored_swds where onset_s < 3600 and run_id in (select run_id from runs where recording = '0s');
		delete from attributes where recording = '1s' and name = 'at_s';
		update attributes set value = '00:30:00' where recording = '2s' and name = 'clock';
		insert into marks (recording, source, kind, onset_s, duration_s) values ('3s', 'annotations', 'injection', 9000, 0)`)
	s.Expect("animal_values treatment=saline"+afterInjection, "value | warning \n NULL | ~the baseline is zero \n NULL | ~there is no time zero in at_s \n 100 | NULL \n 100 | NULL")
	s.Expect("time_course from_s=0 treatment=saline"+afterInjection, "n_animals | warning \n 2 | ~the baseline is zero, so there is no per cent of it (1 of 4 recordings)")
	for zero, want := range map[string]string{"at_s": "such as 1s, there is no time zero", "clock": "such as 2s, the time zero, read as a time of day, lies outside", "injection": "such as 3s, there are several marks"} {
		if got := s.Prepares("time_course zero=" + zero).Caveats; len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("zero=%s has the caveats %q", zero, got)
		}
	}
}

func TestANumberThatMayBeATimeOfDayIsSaid(t *testing.T) {
	for cell, doubtful := range map[string]bool{"0.41667": true, "10.05": true, "10": false, "0": false, "0.9": false, "10.75": false, "10.05 s": false} {
		s := crossover(t, fmt.Sprintf("insert into attributes select recording, unnest(['given', 'given_s']), '%s' from recordings", cell))
		if got := s.Prepares("time_course zero=given").Caveats; strings.Contains(fmt.Sprint(got), "may be a time of day") != doubtful {
			t.Errorf("%s has the caveats %q", cell, got)
		}
		if got := s.Prepares("time_course zero=given_s").Caveats; len(got) > 0 {
			t.Errorf("%s seconds have the caveats %q", cell, got)
		}
	}
}

func TestASentenceNamesTheScaleOfItsNumbers(t *testing.T) {
	s := crossover(t, "update stored_swds set duration_s = 2 + hash(onset_s, run_id) % 50 / 10")
	for transform, opening := range map[string]string{"none": "The SWD", "log": "The natural logarithm of the SWD", "sqrt": "The square root of the SWD", "rank": "The rank of the SWD"} {
		if got := tabular.Text(s.Query("contrasts metric=swd_duration_s by=treatment show=sentence transform=" + transform).Rows[0][0]); !strings.HasPrefix(got, opening) {
			t.Errorf("transform=%s gave %q", transform, got)
		}
	}
}

func TestAPilotThatPoolsTreatmentsIsSaid(t *testing.T) {
	s := crossover(t)
	s.Expect("sample_size change=2 paired=true", "warning \n ~this group pools 2 treatments")
	if got := fmt.Sprint(s.Query("sample_size change=2 paired=true by=treatment").Rows); strings.Contains(got, "pools") {
		t.Errorf("groups of one treatment gave %s", got)
	}
}

func TestAColumnNamedLikeANewParameterStillFilters(t *testing.T) {
	s := crossover(t, "insert into attributes select recording, 'control', if(subject = 'rat0', 'no', 'yes') from recordings")
	s.Expect("compare by=treatment control=yes", "a | n_animals \n 10 mg | 3")
	s.Expect("compare by=treatment control=saline", "b | n_animals \n saline | 4")
}

// Each R program is run as the user gets it, and its last result read.
func TestTheRCodeRepeatsEachResult(t *testing.T) {
	s := crossover(t, "update recordings set age_months = 5 + subject[4]::integer % 2; update stored_swds set duration_s = 2 + hash(onset_s, run_id) % 50 / 10")
	const duration = " metric=swd_duration_s"
	for _, c := range []struct{ command, column, ofR string }{
		{"compare test=paired_t" + afterInjection, "p_value", "x$p.value"},
		{"compare test=paired_t" + afterInjection, "effect_low", "x$conf.int[1]"},
		{"compare test=welch by=age_months min_animals=2" + duration, "p_value", "x$p.value"},
		{"compare test=welch by=age_months min_animals=2" + duration, "effect_high", "x$conf.int[2]"},
		{"compare by=treatment" + duration, "p_value", "x$p.value"},
		{"compare by=treatment test=linear_model" + duration, "p_value", "x[4]"},
		{"model by=treatment,age_months transform=log" + duration, "f", "x$`F value`[1]"},
		{"model by=treatment bin_s=30m zero=at_s from_s=0 to_s=1h covariates=weight" + duration, "df2", "x$DenDF[1]"},
		{"contrasts by=treatment within=age_months control=saline" + duration, "ci_low", "x$lower.CL[1]"},
		{"sample_size by=none change_pct=10" + duration, "n_exact", "x$n"},
		{"sample_size by=treatment change=0.1 paired=true power=0.9 alpha=0.01" + duration, "n_exact", "x$n"},
	} {
		table, code := s.Query(c.command), s.Query(c.command+" show=r")
		lines := strings.Split(tabular.Text(code.Rows[0][0]), "\n")
		lines[len(lines)-1] = "x <- " + lines[len(lines)-1] + "\ncat(format(" + c.ofR + ", digits = 12))"
		r := exec.Command(programs.R(t, "lmerTest", "emmeans"), "-")
		r.Stdin = strings.NewReader(strings.Join(lines, "\n") + "\n")
		out, err := r.Output()
		want, _ := strconv.ParseFloat(string(out), 64)
		if got := tabular.Float(table.Rows[0][table.Index(c.column)]); err != nil || !(math.Abs(got/want-1) < 1e-4) {
			t.Errorf("%s: %s is %v, and R gives %s (%v)", c.command, c.column, got, out, err)
		}
		if sentence := tabular.Text(s.Query(c.command + " show=sentence").Rows[0][0]); !strings.Contains(sentence, "4 animals") && !strings.Contains(sentence, "2 animals") {
			t.Errorf("%s: the sentence is %q", c.command, sentence)
		}
	}
}

func TestThePairedSDIsThatOfTheDifferences(t *testing.T) {
	// The differences are 5, 8, 9 and 8. The ends of sd's interval come from chi-square on 3 degrees of freedom.
	crossover(t).Expect("sample_size by=treatment zero=at_s from_s=0 to_s=1h paired=true change=2",
		"treatment | mean | sd | df | n_animals | n_low | n_high \n saline | 15 | 1.732051 | 3 | 9 | 6 | 33 \n 10 mg | 7.5 | 1.732051 | 3 | 9 | 6 | 33")
}

func TestModelsRefuseWhatTheyCannotFit(t *testing.T) {
	s := crossover(t)
	for command, want := range map[string]string{
		"model by=subject": "cannot be factors", "model by=bin": "bin_s=30m", "model by=treatment,strain,sex bin_s=1h": "1 to 3 factors",
		"model by=treatment covariates=strain": "a factor", "contrasts by=treatment control=water": "saline", "sample_size": "change_pct=",
	} {
		s.Fails(command, want)
	}
	s.Expect("model by=strain", "term | p_value | warning \n strain | NULL | ~nothing to compare")
	s.Expect("contrasts by=strain", "estimate | warning \n NULL | ~nothing to compare")
}
