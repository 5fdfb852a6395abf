package queries_test

import (
	"fmt"
	"testing"

	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
)

// unevenStudy has one rat recorded three times, so that pooling events or recordings gives other numbers.
func unevenStudy(t *testing.T) qt.Study {
	return qt.Given(t,
		qt.Recording("w1a", "w1", "WAG/Rij", 5, 3600), qt.Recording("w1b", "w1", "WAG/Rij", 7, 7200), qt.Recording("w1c", "w1", "WAG/Rij", 9, 3600),
		qt.Recording("w2", "w2", "WAG/Rij", 5, 3600), qt.Recording("w3", "w3", "WAG/Rij", 5, 3600),
		qt.Recording("c1", "c1", "Wistar", 5, 3600), qt.Recording("g1", "g1", "GAERS", 5, 3600),
		`update recordings set started_at = '2026-01-01 23:30' where recording = 'w1b';
		insert into recordings (recording, subject) values ('m', 'm');
		insert into mark_lists values ('m', 'expert', 'f'), ('c1', 'expert', 'f');
		insert into marks (recording, source, kind, onset_s, duration_s) values
			('m', 'expert', 'swd', 4000, 4), ('m', 'expert', 'swd', 11000, 6), ('m', 'expert', 'spindle', 1, 1), ('c1', 'expert', 'swd', 1, 2)`,
		qt.Runs("swds", "default", "recording not in ('w3', 'g1', 'm')"),
		qt.Rows("swds", "default", "recording, onset_s, duration_s, mean_hz", `values
			('w1a', 10, 2, 8), ('w1b', 10, 4, 8), ('w1b', 3598, 6, 8), ('w1b', 7000, 4, 8), ('w2', 10, 10, 10), ('w2', 50, 10, 10), ('w2', 90, 10, 10)`),
		qt.Runs("spindles", "default", "recording in ('w1a', 'w2', 'c1')"),
		qt.Rows("spindles", "default", "recording, onset_s, duration_s, mean_hz, start_hz, end_hz, class", `values
			('w1a', 1, 0.5, 9, 9, 10, 'slow'), ('w1a', 2, 0.7, 9.5, 9, 9, 'slow'), ('w1a', 3, 0.6, 8.5, 8, 10, 'slow'), ('w1a', 4, 0.4, 13, 13, 13, 'fast'),
			('w2', 1, 1.0, 8, 8, 7, 'slow')`),
	)
}

func TestSWDStatsWeighAnimalsEqually(t *testing.T) {
	s := unevenStudy(t)
	s.Expect("swd_stats", `
		strain  | n_animals | n_with_swds | n_recordings | analyzed_h | n_swds | total_s | swds_per_hour | swds_per_hour_sd | swd_s_per_hour | mean_duration_s | mean_hz | warning
		GAERS   | 0 | NULL | 0 | NULL | NULL | NULL | NULL | NULL      | NULL | NULL | NULL | ~(1 of 1 recordings)
		WAG/Rij | 2 | 2    | 4 | 5    | 7    | 46   | 2    | 1.4142136 | 17   | 7    | 9    | ~(1 of 5 recordings)
		Wistar  | 1 | 0    | 1 | 1    | 0    | 0    | 0    | NULL      | 0    | NULL | NULL | NULL
		NULL    | 0 | NULL | 0 | NULL | NULL | NULL | NULL | NULL      | NULL | NULL | NULL | ~has not analysed`)
	s.Expect("swd_stats by=status,age_months strain=WAG/Rij", `
		status | age_months | n_animals | n_swds | warning
		0      | 9          | 1         | 0      | ~under 3 h
		1      | 5          | 2         | 4      | ~the status rests on under 3 h
		1      | 7          | 1         | 3      | ~under 3 h
		NULL   | 5          | 0         | NULL   | ~has not analysed`)
	s.Expect("swd_stats by=none source=expert", `
		group | n_animals | n_swds | analyzed_h | swds_per_hour | mean_duration_s | warning
		all   | 2         | 3      | 1          | 1             | 3.5             | ~length of the recording is unknown`)
}

func TestSpindleStats(t *testing.T) {
	s := unevenStudy(t)
	s.Expect("spindle_stats strain=WAG/Rij,Wistar", `
		strain  | class        | n_animals | n_with_spindles | n_spindles | share_pct | spindles_per_min | mean_duration_s | mean_hz | change_hz | change_hz_sd
		WAG/Rij | slow         | 2 | 2 | 4 | 87.5 | 0.0334173 | 0.8  | 8.5  | 0    | 1.4142136
		WAG/Rij | transitional | 2 | 0 | 0 | 0    | 0         | NULL | NULL | NULL | NULL
		WAG/Rij | fast         | 2 | 1 | 1 | 12.5 | 0.0083380 | 0.4  | 13   | 0    | NULL
		Wistar  | slow         | 1 | 0 | 0 | NULL | 0         | NULL | NULL | NULL | NULL
		Wistar  | transitional | 1 | 0 | 0 | NULL | 0         | NULL | NULL | NULL | NULL
		Wistar  | fast         | 1 | 0 | 0 | NULL | 0         | NULL | NULL | NULL | NULL`)
	s.Expect("spindle_stats strain=WAG/Rij class=all", "class | n_spindles | mean_duration_s \n all | 5 | 0.775")
	s.Expect("spindle_stats strain=WAG/Rij class=slow over=spindles", "mean_duration_s | change_hz | change_hz_sd \n 0.7 | 0.5 | 1.2909944")
	s.Expect("spindle_stats strain=WAG/Rij class=fast by=strain,class", "class | share_pct \n fast | 12.5")
	s.Expect("spindle_stats source=expert by=none", "class | n_animals | n_spindles \n unclassified | 2 | 1")
	s.Expect("spindle_stats source=expert by=none class=slow", "class | n_animals | n_spindles \n slow | 0 | NULL")
	s.Expect("animal_values metric=spindle_share_pct class=slow subject=w1,w2,w3", "subject | value \n w1 | 75 \n w2 | 100 \n w3 | NULL")
	s.Expect("event_histogram width=2 strain=WAG/Rij,Wistar", `
		strain  | lower | upper | n_animals | n_events | share_pct
		WAG/Rij | 8     | 10    | 2         | 4        | 87.5
		WAG/Rij | 10    | 12    | 2         | 0        | 0
		WAG/Rij | 12    | 14    | 2         | 1        | 12.5
		Wistar  | NULL  | NULL  | 0         | NULL     | NULL`)
	s.Fails("event_histogram width=1e-6", "larger width")
}

func TestTimeCourse(t *testing.T) {
	s := unevenStudy(t)
	s.Expect("swd_time_course strain=WAG/Rij", `
		hour | n_animals | analyzed_h | n_swds | total_s | swds_per_hour | swd_s_per_hour
		0    | 2         | 4          | 6      | 38      | 2             | 16.333333
		1    | 1         | 1          | 1      | 8       | 1             | 8`)
	s.Expect("swd_time_course subject=w1,c1 axis=clock", `
		strain  | hour | analyzed_h | n_swds | swds_per_hour | warning
		WAG/Rij | 0    | 1          | 1      | 1             | ~2 of the recordings have no start time
		WAG/Rij | 1    | 0.5        | 1      | 2             | ~no start time
		WAG/Rij | 23   | 0.5        | 1      | 2             | ~no start time
		Wistar  | NULL | NULL       | NULL   | NULL          | ~no start time`)
	s.Expect("swd_time_course recording=w1b axis=zeitgeber lights_on=23:30 bin_s=2h", "hour | n_swds \n 0 | 3")
	s.Expect("swd_time_course recording=m source=expert", "hour | n_swds | swds_per_hour \n 1 | 1 | NULL \n 2 | 0 | NULL \n 3 | 1 | NULL")
	s.Fails("swd_time_course axis=clock bin_s=7h", "divide a day")
}

// agingStudy has six rats of each strain at three ages. Rat i has i + age - 5 discharges an hour if it is WAG/Rij.
func agingStudy(t *testing.T, more ...string) qt.Study {
	var statements []string
	for i := range 6 {
		for _, age := range []float64{5, 7, 9} {
			for _, strain := range []string{"WAG/Rij", "Wistar"} {
				statements = append(statements, qt.Recording(fmt.Sprint(strain, i, "_", age), fmt.Sprint(strain, i), strain, age, 3600))
			}
		}
	}
	statements = append(statements,
		qt.Runs("swds", "default", "true"),
		qt.Rows("swds", "default", "recording, onset_s, duration_s", `
			select recording, 100 * unnest(range((right(subject, 1)::integer + age_months - 4)::integer)), age_months * (1 + right(subject, 1)::integer)
			from recordings where subject like 'WAG%'`),
		qt.Runs("spindles", "default", "true"),
		qt.Rows("spindles", "default", "recording, onset_s, duration_s, mean_hz, start_hz, end_hz, class", `
			select recording, n, 1 / n, 7 + 2 * n, 10, 11 + right(subject, 1)::integer, ['slow', 'transitional', 'fast'][n] from recordings, range(1, 4) t(n)`))
	return qt.Given(t, append(statements, more...)...)
}

// The exact p-values are closed forms: 2/C(12,6) for groups of six apart, 2/2^6 for six pairs
// that all rise, and 3!/3!^6 for six animals that rank three ages alike.
func TestCompareFollowsTheDesign(t *testing.T) {
	s := agingStudy(t)
	s.Expect("compare metric=swds_per_hour by=strain", `
		a       | b      | design      | test         | n_animals | n_a | statistic | p_value   | p_adjusted | effect | p_method | warning
		WAG/Rij | Wistar | independent | mann_whitney | 12        | 6   | 36        | 0.0021645 | 0.0021645  | 5.5    | exact    | NULL`)
	s.Expect("compare by=strain a=wistar b=WAG/Rij within=age_months", `
		age_months | a      | effect | p_adjusted
		5          | Wistar | -3.5   | 0.0064935
		7          | Wistar | -5.5   | 0.0064935
		9          | Wistar | -7.5   | 0.0064935`)
	s.Expect("compare metric=swd_duration_s by=age_months strain=WAG/Rij", `
		a    | b    | design | test     | n_animals | p_value   | p_adjusted | effect_name | effect
		NULL | NULL | paired | friedman | 6         | 0.0001286 | 0.0001286  | kendall_w   | 1
		5    | 7    | paired | wilcoxon | 6         | 0.03125   | 0.09375    | shift       | -7
		5    | 9    | paired | wilcoxon | 6         | 0.03125   | 0.09375    | shift       | -14
		7    | 9    | paired | wilcoxon | 6         | 0.03125   | 0.09375    | shift       | -7`)
	s.Expect("compare metric=swd_duration_s by=age_months strain=WAG/Rij test=linear_model age_months=5,9", `
		test         | df | effect | statistic
		linear_model | 5  | -14    | -4.5825757`)
	s.Expect("compare metric=spindle_hz by=edge strain=Wistar", "a | b | test | effect | p_value \n end | start | wilcoxon | 3.5 | 0.03125")
	s.Expect("compare metric=spindle_duration_s by=class strain=Wistar", "a | test \n NULL | friedman \n slow | wilcoxon \n slow | wilcoxon \n transitional | wilcoxon")
}

// The values are those of SciPy 1.10.1: mannwhitneyu(method="asymptotic"), friedmanchisquare and wilcoxon(method="approx").
func TestCompareShowsTheAsymptoticP(t *testing.T) {
	s := agingStudy(t)
	s.Expect("compare by=strain", "p_value | p_asymptotic \n 0.0021645 | 0.0027784")
	s.Expect("compare metric=swd_duration_s by=age_months strain=WAG/Rij", "p_asymptotic \n 0.0024788 \n 0.0277078 \n 0.0277078 \n 0.0277078")
	s.Expect("compare metric=swd_duration_s by=age_months strain=WAG/Rij test=linear_model age_months=5,9", "p_asymptotic \n NULL")
}

// The rat with the shortest discharges is in one group only. The other five last 10 to 30 s at 5 months.
func TestCompareDescribesTheAnimalsThatItTests(t *testing.T) {
	s := agingStudy(t, "update recordings set age_months = 12 where recording = 'WAG/Rij0_9'")
	for _, test := range []string{"auto", "wilcoxon", "linear_model"} {
		s.Expect("compare metric=swd_duration_s by=age_months a=5 b=9 strain=WAG/Rij test="+test, `
			n_animals | n_a | n_b | median_a | median_b | reason
			5         | 5   | 5   | 20       | 36       | ~1 of 6 animals`)
	}
}

func TestCompareGivesReasons(t *testing.T) {
	s := agingStudy(t, "update recordings set treatment = if(age_months = 5, 'saline', 'drug') where subject like 'WAG%' and recording not like '%0_5'")
	s.Expect("compare metric=swd_duration_s", "n_a | n_b | p_value | p_adjusted | reason \n 6 | 0 | NULL | NULL | ~too few animals: 0 in group Wistar")
	s.Expect("compare strain=Wistar", "p_value | reason \n NULL | ~not two groups")
	s.Expect("compare by=sex", "p_value | reason | warning \n NULL | ~not two groups | ~in no group")
	s.Expect("compare by=treatment", "design | test | n_animals | reason | warning \n partly paired | wilcoxon | 5 | ~1 of 6 animals | ~(19 of the recordings)")
	s.Expect("compare by=treatment test=mann_whitney", "p_value | reason \n NULL | ~count them twice")
	s.Fails("compare metric=rate", "choose from swds_per_hour")
	s.Fails("compare a=GAERS b=Wistar", "choose from WAG/Rij, Wistar")
	s.Fails("compare a=Wistar", "both")
	s.Fails("compare class=slow", "only spindles")
	s.Fails("compare metric=spindle_share_pct", "needs class=")
}
