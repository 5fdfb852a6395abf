package queries_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/kinds"
	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

func TestEveryQueryDescribesItself(t *testing.T) {
	for _, q := range queries.List() {
		if q.Summary == "" || q.Row == "" || len(q.Examples) == 0 || len(q.Columns) == 0 {
			t.Errorf("%s lacks a summary, a row, an example or columns: %+v", q.Name, q)
		}
	}
}

// groupCommands run each query on groups and scores.
var groupCommands = []string{
	"swd_stats", "spindle_stats", "epilepsy_status", "swd_time_course", "event_histogram", "animal_values", "compare", "score reference=reviewed",
}

func TestShownSQLGivesTheSameDescribedColumns(t *testing.T) {
	s := agingStudy(t)
	for _, command := range groupCommands {
		got := s.ExpectSameFromText(command + " by=strain")
		q, _ := queries.Lookup(strings.Fields(command)[0])
		for _, c := range got.Columns {
			described := slices.ContainsFunc(q.Columns, func(d queries.Column) bool { return d.Name == strings.TrimSuffix(c.Name, "_sd") })
			if !described && c.Name != "strain" {
				t.Errorf("%s does not describe its column %s", q.Name, c.Name)
			}
		}
	}
}

// A sheet may name its columns as the SQL names its own, or with quotes and comment marks.
func TestAnyColumnOfASheetCanGroup(t *testing.T) {
	names := strings.Fields(`it's"$kind"*/--{{ grp label warning value hour class_name class_order place stratum n_events per_hour analyzed_s total_s lower p_value a channel`)
	s := agingStudy(t, fmt.Sprintf(`insert into attributes select recording, name, strain from recordings join subjects using (subject), unnest(['%s']) t(name)`,
		strings.ReplaceAll(strings.ReplaceAll(strings.Join(names, "\x00"), "'", "''"), "\x00", "', '")))
	for _, command := range groupCommands {
		if command == "compare" {
			command += " by=age_months within="
		} else {
			command += " by="
		}
		want, got := s.Query(command+"strain"), s.Query(command+strings.Join(names, ","))
		first := want.Index("strain")
		for r, row := range want.Rows {
			wanted := slices.Concat(row[:first], slices.Repeat(row[first:first+1], len(names)), row[first+1:])
			if len(got.Rows) != len(want.Rows) || tabular.Rounded(got.Rows[r]) != tabular.Rounded(wanted) {
				t.Fatalf("%s... gave the row\n%v\nwant\n%v", command, got.Rows[r], wanted)
			}
		}
	}
	s.ExpectSameFromText("epilepsy_status by=" + names[0] + " " + names[0] + "=Wistar")
}

func TestEveryMetricIsItsOwnColumn(t *testing.T) {
	s := qt.Given(t, qt.Recording("a", "a", "x", 1, 1800), qt.Recording("b", "a", "x", 2, 9000),
		qt.Runs("swds", "default", "true"), qt.Runs("spindles", "default", "true"), qt.Runs("theta_bursts", "default", "true"),
		qt.Rows("swds", "default", "recording, onset_s, duration_s, mean_hz, start_hz, end_hz, amplitude_uv", "select 'a', 100 * i, 11, 8, 9, 7, 500 from range(6) t(i)"),
		qt.Rows("spindles", "default", "recording, onset_s, duration_s, mean_hz, start_hz, end_hz, amplitude_uv", "select 'b', i, 0.4, 12, 10, 13, 200 from range(60) t(i)"),
		qt.Rows("theta_bursts", "default", "recording, onset_s, duration_s, mean_hz, amplitude_uv", "select 'a', i, 0.7, 6, 100 from range(12) t(i)"))
	want := map[string]string{
		"swds_per_hour": "2", "swd_s_per_hour": "22", "swd_count": "3", "swd_total_s": "33", "swd_duration_s": "11", "swd_hz": "8", "swd_change_hz": "-2", "swd_amplitude_uv": "500",
		"spindles_per_min": "0.3353829", "spindle_count": "30", "spindle_duration_s": "0.4", "spindle_hz": "12", "spindle_start_hz": "10", "spindle_end_hz": "13",
		"spindle_change_hz": "3", "spindle_amplitude_uv": "200",
		"theta_bursts_per_min": "0.0670766", "theta_burst_duration_s": "0.7", "theta_burst_hz": "6", "theta_burst_amplitude_uv": "100",
	}
	for metric, value := range want {
		s.Expect("animal_values metric="+metric, "value\n"+value)
	}
}

func TestMeasuresHoldsWhatTheQueriesGiveForEachRecording(t *testing.T) {
	s := agingStudy(t, "insert into attributes values ('Wistar0_5', 'swd_count', '17')")
	for _, m := range kinds.Metrics {
		if m.OfBand {
			continue
		}
		column, command := m.Name, "animal_values by=recording metric="+m.Name
		if m.OfClass {
			column, command = column+"_slow", command+" class=slow"
		}
		want := s.Query(command).Select("recording", "value").Rows
		if got := s.SQL("select recording, " + column + " from measures").Rows; len(want) == 0 || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s: measures has %v, and the query gives %v", column, got, want)
		}
	}
	qt.Check(t, "a sheet's column of a metric's name", s.SQL("select max(sheet_swd_count) as n from measures"), "n\n17")
}

func TestTheCommonestQueryIsShort(t *testing.T) {
	if lines := 1 + strings.Count(agingStudy(t).Prepares("swd_stats").Text, "\n"); lines > 60 {
		t.Errorf("swd_stats takes %d lines", lines)
	}
}
