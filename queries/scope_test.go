package queries_test

import (
	"strings"
	"testing"

	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
)

// scopeStudy has a recording of each sort: with events, without, skipped, not extracted, and with marks only.
func scopeStudy(t *testing.T, more ...string) qt.Study {
	return qt.Given(t, append([]string{
		qt.Recording("a", "rat1", "WAG/Rij", 5, 21600),
		qt.Recording("b", "rat2", "Wistar", 7, 3600),
		qt.Recording("c", "rat3", "Wistar", 9, 3600),
		qt.Recording("d", "rat4", "Wistar", 9, 3600),
		`insert into recordings (recording, subject) values ('e', 'rat5');
		insert into attributes values ('a', 'the "diet"', 'it''s $kind'), ('b', 'the "diet"', 'plain'), ('a', 'status', 'alive');
		update recordings set started_at = '2026-01-01 18:00' where recording = 'a';
		delete from segments where recording = 'a';
		insert into segments values ('a', 0, 10000), ('a', 13600, 8000)`,
		qt.Runs("swds", "default", "recording in ('a', 'b', 'c')"),
		`update runs set status = 'skipped', reason = 'flat' where recording = 'c'`,
		qt.Rows("swds", "default", "recording, onset_s, duration_s, score", "values ('a', 100, 10, 0.9), ('a', 7195, 20, 0.4), ('a', 20000, 150, 0.8)"),
		`insert into mark_lists values ('a', 'expert', 'f'), ('b', 'expert', 'f'), ('e', 'expert', 'f'), ('a', 'stager', 'f');
		insert into marks (recording, source, kind, onset_s, duration_s) values
			('a', 'expert', 'swd', 101, 10), ('a', 'expert', 'swd', 11000, 5), ('e', 'expert', 'swd', 50, 4), ('e', 'expert', 'swd', 500, 6),
			('a', 'stager', 'ds', 0, 105), ('a', 'stager', 'ds', 50, 100), ('a', 'stager', 'ds', 9900, 4000)`,
	}, more...)...)
}

func TestListsOfOtherKindsCountAsZeroWithANote(t *testing.T) {
	s := qt.Given(t, qt.Recording("a", "rat1", "WAG/Rij", 5, 100), qt.Recording("b", "rat2", "WAG/Rij", 5, 100),
		qt.Recording("c", "rat3", "WAG/Rij", 5, 100), qt.Recording("d", "rat4", "WAG/Rij", 5, 100), `
		insert into mark_lists values ('d', 'lab', 'empty.csv');
		insert into marks (recording, source, kind, onset_s, duration_s, origin) values
			('a', 'lab', 'swd', 0, 5, 'both.csv'), ('a', 'lab', 'spindle', 9, 1, 'both.csv'),
			('b', 'lab', 'spindle', 0, 1, 'both.csv'), ('c', 'lab', 'spindle', 0, 1, 'spindles.csv')`)
	s.Expect("swd_stats source=lab", "n_animals | n_with_swds \n 4 | 1")
	if notes := s.Prepares("swd_stats source=lab").Notes; len(notes) != 1 || !strings.HasPrefix(notes[0], "1 recording(s) of source lab have lists of other kinds") {
		t.Errorf("discharges gave the notes %q", notes)
	}
	if notes := s.Prepares("spindle_stats source=lab").Notes; len(notes) > 0 {
		t.Errorf("spindles gave the notes %q", notes)
	}
}

func TestANoteSaysHowToGetWhatIsMissing(t *testing.T) {
	s := qt.Given(t, qt.Recording("a", "rat", "Wistar", 5, 100),
		"insert into marks (recording, source, kind, onset_s, duration_s) values ('a', 'expert', 'swd', 0, 5)")
	for command, want := range map[string]string{
		"swd_stats source=default":                  "try source=expert",
		"swd_stats by=status status_source=default": "try status_source=expert",
		"spindle_stats":                             "`eegdb extract` or `eegdb marks` adds it",
		"ar_states":                                 "`eegdb extract --only autoregression` adds it",
		"wave_train_histogram split=false":          "; `eegdb extract` adds it",
	} {
		if notes := strings.Join(s.Prepares(command).Notes, "\n"); !strings.Contains(notes, want) {
			t.Errorf("%s noted %q, want %q", command, notes, want)
		}
	}
}

func TestAnalysedIsZeroAndNotAnalysedIsNull(t *testing.T) {
	s := scopeStudy(t)
	s.Expect("epilepsy_status", `
		recording | status | n_swds | total_s | analyzed_s | swd_s_per_6h | warning
		a         | 2      | 3      | 180     | 18000      | 216          | NULL
		b         | 0      | 0      | 0       | 3600       | 0            | ~from only 60.0 min
		c         | NULL   | NULL   | NULL    | NULL       | NULL         | skipped: flat
		d         | NULL   | NULL   | NULL    | NULL       | NULL         | ~has not analysed swd
		e         | NULL   | NULL   | NULL    | NULL       | NULL         | ~has not analysed swd`)
	s.Expect("epilepsy_status source=expert", `
		recording | status | n_swds | total_s | analyzed_s | warning
		a         | 1      | 1      | 10      | 18000      | ~outside the analysed time
		b         | 0      | 0      | 0       | 3600       | ~from only
		c         | NULL   | NULL   | NULL    | NULL       | ~has not analysed
		d         | NULL   | NULL   | NULL    | NULL       | ~has not analysed
		e         | NULL   | 2      | 10      | NULL       | ~length of the recording is unknown`)
	s.Expect("epilepsy_status source=stager recording=a", "status | n_swds \n NULL | NULL")
}

func TestRestrictions(t *testing.T) {
	s := scopeStudy(t)
	for args, want := range map[string]string{
		"from_s=105 to_s=2h":                          "1 | 10 | 7095",
		"to_s=0:01:40":                                "0 | 0 | 100",
		"phase=light lights_on=08:00":                 "2 | 15 | 7200",
		"phase=dark lights_on=08:00":                  "1 | 165 | 10800",
		"phase=light lights_on=19:00 lights_off=1:00": "2 | 170 | 14400",
		"during=ds":                                   "1 | 10 | 550",
		"outside=ds":                                  "2 | 170 | 17450",
		"during=ds from_s=200":                        "0 | 0 | 400",
		"min_score=0.5":                               "2 | 160 | 18000",
		"source=reviewed":                             "3 | 180 | 18000",
		"source=default+expert":                       "3 | 181 | 18000",
		"from_s=10h":                                  "NULL | NULL | NULL",
	} {
		s.Expect("epilepsy_status recording=a "+args, "n_swds | total_s | analyzed_s\n"+want)
	}
	s.Expect("epilepsy_status recording=b phase=dark lights_on=8:00", "n_swds | warning \n NULL | ~start time is unknown")
	s.Expect("epilepsy_status recording=b during=ds", "n_swds | warning \n NULL | ~stager has not analysed ds")
	s.Expect("epilepsy_status recording=e source=expert to_s=100", "n_swds | analyzed_s \n 1 | NULL")
	s.Expect("epilepsy_status recording=a status_cut_s=217", "status \n 1")
}

func TestReviewedEventsReplaceDetections(t *testing.T) {
	s := scopeStudy(t, `insert into marks (recording, source, kind, onset_s, duration_s, channel) values
		('a', 'reviewed', 'not_swd', 20000, 150, 'Fr'), ('a', 'reviewed', 'swd', 98, 12, 'Fr'), ('a', 'reviewed', 'swd', 12000, 3, 'Fr')`)
	s.Expect("epilepsy_status source=reviewed recording=a,b", `
		n_swds | total_s | analyzed_s
		3      | 35      | 18003
		0      | 0       | 3600`)
}

func TestADecisionReachesDetectionsInOtherMinutes(t *testing.T) {
	s := scopeStudy(t, `insert into marks (recording, source, kind, onset_s, duration_s, channel) values
		('a', 'reviewed', 'swd', 7100, 96, 'Fr'), ('a', 'reviewed', 'not_swd', 110, 5, 'Fr'),
		('a', 'reviewed', 'not_swd', 19000, 1001, 'Fr'), ('a', 'reviewed', 'not_swd', 19500, 1, 'Fr')`)
	qt.Check(t, "reviewed events", s.SQL("from events where source = 'reviewed' order by onset_s"), `
		onset_s | duration_s | score
		100     | 10         | 0.9
		7100    | 96         | 0.4`)
}

func TestFiltersOnTheCohort(t *testing.T) {
	s := scopeStudy(t)
	for args, want := range map[string]string{
		"strain=wistar age_months=7.0": "b",
		"age_months=..7":               "a\nb",
		"status=2":                     "a",
		"cohort.status=alive":          "a",
		"subject=rat1 subject=rat5":    "a\ne",
	} {
		s.Expect("epilepsy_status "+args, "recording\n"+want)
	}
	s.ExpectSameFromText("epilepsy_status status=0,2 age_months=5..7 phase=dark lights_on=8 outside=ds source=default+expert min_score=0.1")
}

func TestUnknownChoicesAreRefused(t *testing.T) {
	s := scopeStudy(t)
	for args, want := range map[string]string{
		"colour=red":                 "filter on one of recording, subject, strain",
		"source=experts":             "choose from default, expert, stager, reviewed",
		"during=nap":                 "choose from swd, spindle, theta_burst, wake, nrem, rem, epoch, ds",
		"channel=Occ":                "choose from Fr",
		"by=strain;drop":             `no cohort column "strain;drop"`,
		"strain=GAERS":               "choose from WAG/Rij, Wistar",
		"strain=Wistar age_months=5": "no recording passes",
		"min_score=2":                "at most 1",
		"status_cut_s=1,5":           "one number",
		"source=":                    "needs a value",
		"status_cut_s=":              "needs a value",
		"from_s=10 to_s=5":           "later than",
		"phase=dark":                 "lights_on",
		"during_source=stager":       "needs during=",
	} {
		s.Fails("epilepsy_status "+args, want)
	}
	s.Fails("swd", "choose from")
}
