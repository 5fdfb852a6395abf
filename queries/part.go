package queries

import (
	"fmt"
	"io/fs"
	"strings"
	"sync"
)

var partsText = sync.OnceValue(func() string {
	var all strings.Builder
	names, _ := fs.Glob(files, "sql/parts/*.sql")
	for _, name := range names {
		text, _ := files.ReadFile(name)
		all.Write(text)
	}
	return all.String()
})

// Part returns one of the statements in sql/parts, which eegdb's report, figures and workbench are
// made from, with values for its parameters. Unlike the canned queries, these change between releases.
func Part(name string, values map[string]any) (*Statement, error) {
	r := &request{query: Query{Name: name}, values: values}
	for key := range values {
		r.query.Params = append(r.query.Params, Param{Name: key, Type: "text"})
	}
	_, rest, found := strings.Cut(partsText(), "\n-- part "+name+":")
	if !found {
		return nil, fmt.Errorf("there is no part %q", name)
	}
	_, rest, _ = strings.Cut(rest, "\n")
	body, _, _ := strings.Cut(rest, ";\n")
	return r.statement(body)
}
