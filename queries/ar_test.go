package queries_test

import (
	"fmt"
	"testing"

	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
)

// arStudy gives each of three rats three windows a state, at 10, 20 and 30 s. In rat k the prediction
// error is k + 1, 2, 3 before a discharge, 3k + 4, 6, 8 in the short background, and 0 in the long one.
func arStudy(t *testing.T) qt.Study {
	statements := []string{}
	for k := range 3 {
		statements = append(statements, qt.Recording(fmt.Sprint(k), fmt.Sprint("rat", k), "WAG/Rij", 5, 100))
	}
	return qt.Given(t, append(statements, qt.Runs("autoregression", "default", "true"), `
		create temp view windows as
		select run_id, state, i, 10 * i as onset_s, 1 as duration_s, recording::integer as k,
			case state when 'before' then k + i when 'short_background' then 3 * k + 2 + 2 * i else 0 end as v
		from runs, range(1, 4) r(i), (values ('before'), ('short_background'), ('background')) s(state);
		insert into stored_ar_models select run_id, 'Fr', state, onset_s, duration_s, 5, 1, 6, 1, v, 0.1 from windows;
		insert into stored_couplings
		select run_id, 'Fr', 'Oc', state, onset_s, duration_s, i, v / 100, 1, 8, 300, 0.02 * i, 1, 0.01, 0.03 * i from windows where k = 0 or i = 1;
		insert into stored_ar_precursors
		select run_id, 'Fr', onset_s, lead_s, 0.5, 5, 1, v + lead_s from windows, (values (0), (2)) l(lead_s)
		where state = 'before' and (i < 3 or lead_s = 0)`)...)
}

func TestStatesAreComparedByG(t *testing.T) {
	s := arStudy(t)
	// g = (2 − 6) / (2 · √(1/3 + 4/3)).
	s.Expect("ar_states subject=rat0", `
		state            | n_windows | unit   | mean | std_error | reference        | g          | p_value
		background       | 3         | window | 0    | 0         | NULL             | NULL       | NULL
		short_background | 3         | window | 6    | 1.1547005 | NULL             | NULL       | NULL
		before           | 3         | window | 2    | 0.5773503 | short_background | -1.5491933 | 0.1`)
	s.Expect("ar_states subject=rat0 reference=background", "g \n NULL \n 2.5980762 \n 1.7320508")
	// The animals' means are 2, 3, 4 against 6, 9, 12.
	s.Expect("ar_states by=strain", `
		n_animals | n_windows | unit   | mean | g          | p_value
		3         | 9         | animal | 0    | NULL       | NULL
		3         | 9         | animal | 9    | NULL       | NULL
		3         | 9         | animal | 3    | -1.6431677 | 0.25`)
	s.Expect("ar_states subject=rat0 to_s=30.5", "n_windows | g | reason \n 2 | NULL | NULL \n 2 | NULL | NULL \n 2 | NULL | ~too few windows")
	s.ExpectSameFromText("ar_states by=none unit=window from_s=15")
}

func TestCouplingMatrix(t *testing.T) {
	s := arStudy(t)
	s.Expect("ar_coupling", `
		state            | driver | channel | n_windows | improvement | lags      | significant_share | surrogate_share | calibrated_share | published_share
		background       | Fr     | Oc      | 5         | 0           | 1.3333333 | 0.8888889         | 0.7777778       | NULL             | 1
		short_background | Fr     | Oc      | 5         | 0.0766667   | 1.3333333 | 0.8888889         | 0.7777778       | NULL             | 1
		before           | Fr     | Oc      | 5         | 0.0233333   | 1.3333333 | 0.8888889         | 0.7777778       | NULL             | 1`)
	s.Expect("ar_coupling unit=window", "improvement | significant_share \n 0 | 0.8 \n 0.07 | 0.8 \n 0.022 | 0.8")
	s.Expect("ar_coupling subject=rat0 level=0.25", "calibrated_share \n 0.3333333 \n 0.3333333 \n 0.3333333")
}

func TestPrecursorCurve(t *testing.T) {
	s := arStudy(t)
	s.Expect("ar_precursor subject=rat0", `
		time_s | mean | low | high | n_discharges | unit
		-2     | 3.5  | 2.5 | 4.5  | 2            | window
		0      | 1.5  | 0.5 | 2.5  | 2            | window`)
	s.Expect("ar_precursor complete=false", `
		time_s | mean | std_error | n_discharges | n_animals | unit
		-2     | 4.5  | 0.5773503 | 6            | 3         | animal
		0      | 3    | 0.5773503 | 9            | 3         | animal`)
}
