package warehouse

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/eegdb/eegdb/internal/text/sqltext"
)

var (
	relationStart = regexp.MustCompile(`^create (?:or replace )?(table|view|macro) (\w+)(.* as table$)?`)
	// A table's column is described where it is defined, a view's in the header above it.
	tableColumn = regexp.MustCompile(`^    "?(\w+)"? \w.*? -- (.+)$`)
	viewColumn  = regexp.MustCompile(`^--   (\w+): (.+)$`)
)

// withComments appends to a script the COMMENT statements that store its own SQL comments,
// so that each description is written once, beside what it describes.
func withComments(script string) string {
	var out strings.Builder
	out.WriteString(script)
	var header []string
	var columns [][]string
	var kind, relation string
	for line := range strings.Lines(script) {
		line = strings.TrimRight(line, "\r\n")
		if m := viewColumn.FindStringSubmatch(line); m != nil {
			columns = append(columns, m)
		} else if text, ok := strings.CutPrefix(line, "-- "); ok {
			header = append(header, text)
		} else if m := relationStart.FindStringSubmatch(line); m != nil {
			if kind, relation = m[1], m[2]; kind == "macro" && m[3] != "" {
				kind = "macro table"
			}
			out.WriteString(commentOn(kind, relation, strings.Join(header, " ")))
			for _, c := range columns {
				out.WriteString(commentOnColumn(relation, c[1], c[2]))
			}
			header, columns = nil, nil
		} else if m := tableColumn.FindStringSubmatch(line); m != nil && kind == "table" {
			out.WriteString(commentOnColumn(relation, m[1], m[2]))
		} else {
			header = nil
		}
	}
	return out.String()
}

func commentOn(kind, relation, text string) string {
	return fmt.Sprintf("\ncomment on %s %s is %s;", kind, sqltext.Name(relation), sqltext.String(text))
}

func commentOnColumn(relation, column, text string) string {
	return fmt.Sprintf("\ncomment on column %s.%s is %s;", sqltext.Name(relation), sqltext.Name(column), sqltext.String(text))
}
