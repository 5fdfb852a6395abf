package queries_test

import (
	"fmt"
	"strings"
	"testing"

	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
)

// soundStudy has three rats of each of two strains, with ten discharges an hour.
func soundStudy(t *testing.T, more ...string) qt.Study {
	var given []string
	for i := range 6 {
		given = append(given, qt.Recording(fmt.Sprint("r", i), fmt.Sprint("rat", i), []string{"A", "B"}[i%2], 5, 3600))
	}
	given = append(given, qt.Runs("swds", "default", "true"),
		qt.Rows("swds", "default", "recording, onset_s, duration_s", "select recording, 360 * i, 5 from recordings, range(10) t(i)"))
	return qt.Given(t, append(given, more...)...)
}

func TestEachFaultGivesItsCaveatAndNoOther(t *testing.T) {
	const rejected = "insert into marks (recording, channel, source, kind, onset_s, duration_s) values ('r0', 'Fr', 'reviewed', 'not_swd', 0, 5)"
	const onlyA = "update recordings set %s where recording in ('r0', 'r2', 'r4')"
	const treated = "update recordings set treatment = if(recording in ('r0', 'r2'), 'drug', 'saline')"
	for _, c := range []struct{ change, command, want string }{
		{"select 1", "compare", ""},
		{`update runs set params = '{"threshold":1}' where recording = 'r1'`, "compare", "in 1 of 6 recordings, the swds were found with another profile"},
		{`update runs set params = '{"threshold":1}' where recording = 'r1'`, "swd_stats strain=A", ""},
		{"update runs set version = 2 where recording < 'r2'", "swd_stats", "in 2 of 6 recordings"},
		{rejected, "swd_stats", "ignores 1 review decision in 1 recording;"},
		{rejected, "swd_stats source=reviewed", ""},
		{fmt.Sprintf(onlyA, "age_months = 9"), "compare", "from a mean of 5.0 to 9.0 months"},
		{fmt.Sprintf(onlyA, "age_months = 9"), "compare by=age_months", ""},
		{fmt.Sprintf(onlyA, "age_months = 5.3"), "compare", ""},
		{treated, "swd_stats", "differ in the treatments pooled (drug, saline"},
		{treated, "swd_stats treatment=saline", ""},
		{"update channels set signal_sha256 = 'same' where recording in ('r0', 'r1')", "swd_stats", "r0 and r1 hold the same samples"},
		{"update recordings set started_at = '2024-01-01', start_zone = 'UTC'", "swd_stats phase=dark lights_on=08:00", "the start of 6 recordings is in UTC"},
		{"update recordings set started_at = '2024-01-01', start_zone = 'UTC'", "swd_stats", ""},
	} {
		t.Run(c.command, func(t *testing.T) {
			t.Parallel()
			got := soundStudy(t, c.change).Prepares(c.command).Caveats
			if len(got) != min(len(c.want), 1) || !strings.Contains(strings.Join(got, ""), c.want) {
				t.Errorf("after %s the caveats are %q, want %q", c.change, got, c.want)
			}
		})
	}
}

func TestOnlyWhatWasReviewedIsScored(t *testing.T) {
	soundStudy(t).Expect("score reference=reviewed recording=r0", "n_reference | n_found | f1 \n NULL | NULL | NULL \n NULL | NULL | NULL")
	s := soundStudy(t, `insert into marks (recording, channel, source, kind, onset_s, duration_s) values
		('r0', 'Fr', 'reviewed', 'not_swd', 0, 5), ('r0', 'Fr', 'reviewed', 'swd', 360, 5), ('r0', 'Fr', 'reviewed', 'swd', 500, 5)`)
	s.Expect("score reference=reviewed recording=r0", "n_reference | n_found | n_matched | f1 \n 2 | 2 | 1 | 0.5 \n 2 | 2 | 1 | 0.5")
}

func TestASliverOfABinIsNoAnimal(t *testing.T) {
	s := soundStudy(t, "update analyzed_spans set duration_s = 1820 where run_id in (select run_id from runs where recording = 'r0')",
		"delete from stored_swds where onset_s > 1820 and run_id in (select run_id from runs where recording = 'r0')")
	s.Expect("swd_time_course bin_s=1800 strain=A", "n_animals | swds_per_hour \n 3 | 10 \n 2 | 10")
}

func TestATestThatCannotReachSignificanceSaysSo(t *testing.T) {
	soundStudy(t).Expect("compare", "warning \n ~cannot reach")
}
