package queries_test

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/queries"
)

func TestTheManualNamesEveryQueryAndItsCommandsAreValid(t *testing.T) {
	page, err := os.ReadFile("../docs/queries.md")
	if err != nil {
		t.Fatal(err)
	}
	s := agingStudy(t, "insert into marks (recording, source, kind, onset_s, duration_s) values ('Wistar0_5', 'stager', 'ds', 0, 60)")
	for _, q := range queries.List() {
		commands := regexp.MustCompile("`"+q.Name+"((?: [^ `]+=[^ `]+)*)`").FindAllStringSubmatch(string(page), -1)
		if commands == nil {
			t.Errorf("docs/queries.md does not name %s", q.Name)
		}
		for _, m := range commands {
			// A bare name is a mention, and these sources stand for the reader's own.
			words := slices.DeleteFunc(strings.Fields(m[1]), func(word string) bool { return strings.HasPrefix(word, "source=") })
			if len(words) > 0 {
				s.Prepares(strings.ReplaceAll(q.Name+" "+strings.Join(words, " "), "MARKS", "reviewed"))
			}
		}
	}
}
