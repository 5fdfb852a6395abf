// Package querytest tests queries as given rows and expected rows.
package querytest

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/testkit/fixture"
	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
	"github.com/eegdb/eegdb/warehouse"
)

// Study is a session on a warehouse made for one test.
type Study struct {
	*queries.Session
	t testing.TB
}

// Given returns a session on a new warehouse on which the statements have run.
func Given(t testing.TB, statements ...string) Study {
	t.Helper()
	return On(t, fixture.Warehouse(t, statements...))
}

// On returns a session on a warehouse.
func On(t testing.TB, w *warehouse.Warehouse) Study {
	t.Helper()
	s, err := queries.Open(t.Context(), w)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return Study{s, t}
}

// Recording returns the SQL that adds a recording, with one channel Fr and no gap, and its animal.
func Recording(name, subject, strain string, ageMonths, seconds float64) string {
	return fmt.Sprintf(`insert or ignore into subjects (subject, strain) values (%[2]s, %[3]s);
		insert into recordings (recording, subject, age_months, duration_s, primary_channel) values (%[1]s, %[2]s, %[4]v, %[5]v, 'Fr');
		insert into channels values (%[1]s, 'Fr', 0, 'uV', 400, 400 * %[5]v, '', sha256(%[1]s));
		insert into segments values (%[1]s, 0, %[5]v)`, sqltext.String(name), sqltext.String(subject), sqltext.String(strain), ageMonths, seconds)
}

// Runs returns the SQL that adds a finished run of an extractor over all segments of the primary channel,
// for each row of recordings that meets an SQL condition.
func Runs(extractor, variant, condition string) string {
	return fmt.Sprintf(`insert into runs by name
		select (hash(recording, %[1]s, %[2]s) >> 1)::bigint as run_id, recording, primary_channel as channel, %[1]s as extractor, %[2]s as variant,
			'default' as method, 'rat' as profile, '{}' as params, '{}' as needs, 1 as version, 'done' as status,
			(select sum(duration_s) from segments s where s.recording = r.recording) as analyzed_s, 'test' as eegdb_version, timestamp '2026-01-01' as finished_at
		from recordings r where %[3]s;
		insert into analyzed_spans select run_id, onset_s, duration_s from runs join segments using (recording)
		where extractor = %[1]s and variant = %[2]s and recording in (select recording from recordings where %[3]s)`,
		sqltext.String(extractor), sqltext.String(variant), condition)
}

// Rows returns the SQL that adds rows to the runs that Runs made. The columns begin with recording;
// rows is a values list or a select statement.
func Rows(extractor, variant, columns, rows string) string {
	table := extractor
	if kind, ok := kinds.OfExtractor(extractor); ok {
		table = kind.Table
	}
	return fmt.Sprintf(`insert into stored_%s by name
		select run_id, given.* exclude (recording) from (%s) given(%s) join runs using (recording) where extractor = %s and variant = %s`,
		table, rows, columns, sqltext.String(extractor), sqltext.String(variant))
}

func (s Study) prepare(command string) (*queries.Statement, error) {
	words := strings.Fields(command)
	args, err := queries.ParseArgs(words[1:])
	if err != nil {
		return nil, err
	}
	return s.Prepare(s.t.Context(), words[0], args)
}

// Prepares returns the statement of a command whose arguments must be accepted.
func (s Study) Prepares(command string) *queries.Statement {
	s.t.Helper()
	statement, err := s.prepare(command)
	if err != nil {
		s.t.Fatalf("%s: %v", command, err)
	}
	return statement
}

// Query runs a command such as "swd_stats by=strain".
func (s Study) Query(command string) *tabular.Table {
	s.t.Helper()
	table, err := tabular.Collect(s.Run(s.t.Context(), s.Prepares(command)))
	if err != nil {
		s.t.Fatalf("%s: %v", command, err)
	}
	return table
}

// SQL runs a statement.
func (s Study) SQL(statement string) *tabular.Table {
	s.t.Helper()
	table, err := tabular.Query(s.t.Context(), s.Conn(), statement)
	if err != nil {
		s.t.Fatalf("%s: %v", statement, err)
	}
	return table
}

// Expect checks the rows of a command; see Check.
func (s Study) Expect(command, want string) {
	s.t.Helper()
	Check(s.t, command, s.Query(command), want)
}

// ExpectSameFromText checks that the SQL shown to users gives the rows that the command gives, and returns them.
func (s Study) ExpectSameFromText(command string) *tabular.Table {
	s.t.Helper()
	want, got := s.Query(command), s.SQL(s.Prepares(command).Text)
	same := len(got.Rows) == len(want.Rows) && fmt.Sprint(got.Columns) == fmt.Sprint(want.Columns)
	for r := 0; same && r < len(got.Rows); r++ {
		for c, cell := range got.Rows[r] {
			same = same && (tabular.Text(cell) == tabular.Text(want.Rows[r][c]) || near(tabular.Float(cell), tabular.Float(want.Rows[r][c])))
		}
	}
	if !same {
		s.t.Errorf("%s: its SQL text gives\n%swant\n%s", command, show(got), show(want))
	}
	return want
}

// Fails checks that a command is refused with a message that holds want.
func (s Study) Fails(command, want string) {
	s.t.Helper()
	statement, err := s.prepare(command)
	if err == nil {
		_, err = tabular.Collect(s.Run(s.t.Context(), statement))
	}
	if err == nil || !strings.Contains(err.Error(), want) {
		s.t.Errorf("%s gave the error %v, want one that says %q", command, err, want)
	}
}

// Check compares a table with lines of cells between bars. The first line names the columns to compare.
// Numbers must agree to 1e-6, NULL is spelt so, and a cell that begins with ~ is a part of the text.
func Check(t testing.TB, what string, got *tabular.Table, want string) {
	t.Helper()
	var lines [][]string
	for line := range strings.Lines(strings.TrimSpace(want)) {
		cells := strings.Split(line, "|")
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		lines = append(lines, cells)
	}
	for _, name := range lines[0] {
		if got.Index(name) < 0 {
			t.Fatalf("%s has no column %s:\n%s", what, name, show(got))
		}
	}
	got = got.Select(lines[0]...)
	same := len(got.Rows) == len(lines)-1
	for r := 0; same && r < len(got.Rows); r++ {
		for c, cell := range got.Rows[r] {
			same = same && matches(cell, lines[r+1][c])
		}
	}
	if !same {
		t.Errorf("%s gave\n%swant%s", what, show(got), want)
	}
}

func matches(cell any, want string) bool {
	if part, ok := strings.CutPrefix(want, "~"); ok {
		return strings.Contains(tabular.Text(cell), part)
	}
	if cell == nil {
		return want == "NULL"
	}
	number, err := strconv.ParseFloat(want, 64)
	return tabular.Text(cell) == want || err == nil && near(tabular.Float(cell), number)
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-6*max(1, math.Abs(b)) }

func show(t *tabular.Table) string {
	var out strings.Builder
	_ = tabular.Printer{Format: "csv", Verbatim: true}.PrintTable(&out, t)
	return out.String()
}
