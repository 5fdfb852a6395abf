package queries

import (
	"os"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/fixture"
)

func TestTheManualsOwnQueryRuns(t *testing.T) {
	page, err := os.ReadFile("../docs/contributing.md")
	if err != nil {
		t.Fatal(err)
	}
	_, text, _ := strings.Cut(string(page), "This one is whole:\n\n```text\n")
	text, _, _ = strings.Cut(text, "```")
	q, err := parseQuery("longest", text)
	if err != nil {
		t.Fatal(err)
	}
	q.inherit(q.body)
	s, err := Open(t.Context(), fixture.Warehouse(t, `insert into recordings (recording, subject) values ('a', 'a');
		insert into marks (recording, source, kind, onset_s, duration_s) values ('a', 'expert', 'swd', 1, 2), ('a', 'expert', 'swd', 9, 7)`))
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	r, err := s.resolve(t.Context(), q, Args{"by": "subject", "min_s": "2"})
	if err != nil {
		t.Fatal(err)
	}
	statement, err := r.statement(q.body)
	if err != nil {
		t.Fatal(err)
	}
	var subject string
	var longest float64
	if err := s.Conn().QueryRowContext(t.Context(), statement.SQL, statement.Args...).Scan(&subject, &longest); err != nil || subject != "a" || longest != 7 {
		t.Errorf("got %q, %v, %v", subject, longest, err)
	}
}
