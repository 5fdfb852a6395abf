package queries_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

func expanded(t *testing.T, s qt.Study, text string, args ...any) (*tabular.Table, *queries.Statement, error) {
	statement, err := s.Expand(t.Context(), text, queries.BindingsOf(args...))
	if err != nil {
		return nil, nil, err
	}
	table, err := tabular.Collect(s.Run(t.Context(), statement))
	return table, statement, err
}

func TestQueriesComposeAsTables(t *testing.T) {
	s := soundStudy(t)
	s.SQL("create temp macro score(x) as table select x as n; set variable who = 'rat1'")
	if _, _, err := expanded(t, s, "create temp view mine as from swd_stats(by := 'subject')"); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		"select count(*) as n from swd_stats(by := 'subject') join subjects using (subject) where subjects.strain = 'A'": "3",
		"select sum(n_swds) as n from mine": "60",
		"with events as (select 1), cohort as (select 2) select sum(n_swds) as n from swd_stats()":                 "60",
		"select a.n_swds - swd_stats.n_swds as n from SWD_STATS(by = 'none') a, swd_stats(by => '', to_s := 1800)": "30",
		"select count(*) as n from (animal_values(by := ['strain', 'sex']) cross join range(2))":                   "12",
		"select n_swds as n from swd_stats(subject := getvariable('who'), to_s := 12 * 60 /* ) */)":                "2",
		"select (select n_animals from compare(show := 'table')) as n":                                             "6",
		"with model(n) as (select 7) select n from model compare(n) where 'from compare()' <> ''":                  "7",
		"from score(8)": "8",
	} {
		if got, _, err := expanded(t, s, text); err != nil {
			t.Errorf("%s: %v", text, err)
		} else {
			qt.Check(t, text, got, "n\n"+want)
		}
	}
	got, _, err := expanded(t, s, "select n_swds + ? as n from swd_stats(strain := ?, by := 'none') where n_animals = ?", 1, "A", 3)
	if err != nil {
		t.Fatal(err)
	}
	qt.Check(t, "bound", got, "n\n31")
	_, asQuery := s.Prepare(t.Context(), "swd_stats", queries.Args{"by": "colour"})
	for text, want := range map[string]string{
		"from swd_stats(by := 'colour')": asQuery.Error(), "from swd_stats('strain')": "name each argument", "from swd_stats(by := strain)": "single quotes",
		"from swd_stats(to_s := null)": "NULL", "from swd_stats(\nby := 'sex'\n) where nothing": "LINE 3",
	} {
		if _, _, err := expanded(t, s, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", text, err, want)
		}
	}
	s.SQL("create temp table marks as from marks")
	if _, statement, _ := expanded(t, s, "from swd_stats()"); len(statement.Caveats) != 1 || !strings.Contains(statement.Caveats[0], "your temporary marks") {
		t.Errorf("the caveats are %q", statement.Caveats)
	}
}

func TestALabsOwnQueries(t *testing.T) {
	s := soundStudy(t, "update recordings set age_months = 9 where recording = 'r0'")
	folder := filepath.Join(s.Session.Warehouse().Dir(), "queries")
	for name, text := range map[string]string{
		"Late-SWDs.SQL": "\ufeff-- Late discharges.\r\n-- row: a group.\r\n-- param after_s seconds = 1h: From when.\r\n-- param by columns = strain: Groups.\r\n" +
			"with {{selected}}\r\nselect unnest(grp), count(*) as n, '$after_s' as text from swds join selected using (recording) where onset_s >= $after_s group by grp order by grp;\r\n",
		"doubled.sql": "-- param of text = strain: Groups.\nselect 2 * sum(n_swds) as n from swd_stats(by := $of) -- the end",
		"loop.sql":    "from loop()", "two.sql": "select 1; select 2", "writes.sql": "create temp table x as select 1",
		"header.sql": "-- param x: No type.\nselect 1", "compare.sql": "select 1",
	} {
		if err := errors.Join(os.MkdirAll(folder, 0o777), os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	s.Expect("late_swds after_s=30m age_months=5", "strain | n | text \n A | 10 | $after_s \n B | 15 | $after_s")
	s.Expect("doubled", "n \n 120")
	if caveats := s.Prepares("doubled").Caveats; len(caveats) != 1 {
		t.Errorf("the caveats of the query that it calls became %q", caveats)
	}
	if got, _, err := expanded(t, s, "select sum(n) as n from late_swds(after_s := 0)"); err != nil || tabular.Float(got.Rows[0][0]) != 60 {
		t.Errorf("as a table it gave %v, %v", got, err)
	}
	for command, want := range map[string]string{"loop": "without end", "two": "2 statements", "header": "header.sql", "late_swds after_s=soon": "must be seconds", "absent": "late_swds"} {
		s.Fails(command, want)
	}
	if _, _, err := expanded(t, s, "from writes()"); err == nil {
		t.Error("a query could write")
	}
	if notes := s.Prepares("compare age_months=5").Notes; len(notes) != 1 || !strings.Contains(notes[0], "compare.sql is not used") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestTheWideTableHasAnAnimalARow(t *testing.T) {
	s := crossover(t)
	s.Expect("animal_table metrics=swd_count,swd_duration_s subject=rat1", `
		subject | strain  | age_months | swd_count_saline | swd_count_10 mg | swd_duration_s_saline | warning
		rat1    | WAG/Rij | 8          | 24               | 16              | 5                     | NULL`)
	s.Expect("animal_table by=none subject=rat1", "subject | swds_per_hour \n rat1 | 6.666667")
}

func TestABoundTimeIsATimestampWhereverItStands(t *testing.T) {
	got, _, err := expanded(t, soundStudy(t), "select $1::varchar as text, typeof($1) as type", time.Date(2024, 1, 2, 9, 30, 0, 5e8, time.UTC))
	if err != nil {
		t.Fatal(err)
	}
	qt.Check(t, "a bound time", got, "text | type \n 2024-01-02 09:30:00.5 | TIMESTAMP")
}
