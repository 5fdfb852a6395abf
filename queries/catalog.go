// Package queries answers questions about a warehouse: one .sql file a question, and the Go
// functions that those files call. docs/contributing.md describes the files.
package queries

import (
	"embed"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"
)

//go:embed sql
var files embed.FS

// Query is a canned question.
type Query struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	// Row says what one row of the answer is.
	Row string `json:"row"`
	// Examples are argument lists, as typed in a shell.
	Examples []string `json:"examples"`
	Params   []Param  `json:"params"`
	Columns  []Column `json:"columns"`

	body    string
	without []string
	// own marks a lab's query.
	own bool
}

// Column describes a column of an answer.
type Column struct {
	Name string `json:"name"`
	Help string `json:"help"`
}

// List returns every query, by name.
func List() []Query { return slices.Clone(catalog()) }

// Lookup returns the query of that name.
func Lookup(name string) (Query, error) {
	var names []string
	for _, q := range catalog() {
		if q.Name == spelt(name) {
			return q, nil
		}
		names = append(names, q.Name)
	}
	return Query{}, unknown("query", name, names)
}

func (q Query) param(name string) (Param, bool) {
	i := slices.IndexFunc(q.Params, func(p Param) bool { return p.Name == name })
	if i < 0 {
		return Param{}, false
	}
	return q.Params[i], true
}

// sharedParts are the files that queries include.
var sharedParts = sync.OnceValue(func() []Query { return readFolder("sql/shared") })

var catalog = sync.OnceValue(func() []Query {
	list := readFolder("sql")
	for i := range list {
		list[i].complete()
	}
	return list
})

// complete adds what the query inherits. Its own parameters come first.
func (q *Query) complete() {
	q.inherit(q.body)
	slices.SortStableFunc(q.Params, func(a, b Param) int { return compareBools(a.Shared, b.Shared) })
}

func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

// selectedPart is the shared file that declares the parameters common to all queries.
const selectedPart = "selected"

var inclusion = regexp.MustCompile(`\{\{-? ?(?:template "(\w+)"|(selected)\b)`)

// inherit adds the parameters and columns of the shared files that body includes.
func (q *Query) inherit(body string) {
	for _, m := range inclusion.FindAllStringSubmatch(body, -1) {
		for _, part := range sharedParts() {
			if part.Name != m[1]+m[2] {
				continue
			}
			q.without = append(q.without, part.without...)
			for _, p := range part.Params {
				if _, own := q.param(p.Name); !own && !slices.Contains(q.without, p.Name) {
					p.Shared = part.Name == selectedPart
					q.Params = append(q.Params, p)
				}
			}
			q.Columns = append(q.Columns, part.Columns...)
			q.inherit(part.body)
		}
	}
}

// readFolder panics on a faulty file: the files are part of the program, and a test reads them all.
func readFolder(dir string) []Query {
	names, _ := fs.Glob(files, dir+"/*.sql")
	list := make([]Query, len(names))
	for i, name := range names {
		text, err := files.ReadFile(name)
		if err == nil {
			list[i], err = parseQuery(strings.TrimSuffix(path.Base(name), ".sql"), string(text))
		}
		if err != nil {
			panic(fmt.Sprintf("queries/%s: %v", name, err))
		}
	}
	return list
}

// parseQuery reads a file's header, which is its comment lines up to the first other line.
func parseQuery(name, text string) (Query, error) {
	q := Query{Name: name}
	text = strings.ReplaceAll(text, "\r\n", "\n")
	var entries []string
	for strings.HasPrefix(text, "--") {
		var line string
		line, text, _ = strings.Cut(text, "\n")
		if strings.HasPrefix(line, "--  ") && len(entries) > 0 {
			entries[len(entries)-1] += " " + strings.TrimSpace(line[2:])
		} else if line != "--" {
			entries = append(entries, strings.TrimSpace(line[2:]))
		}
	}
	q.body = strings.TrimSpace(text)
	for _, entry := range entries {
		head, rest, _ := strings.Cut(entry, ": ")
		switch {
		case head == "row":
			q.Row = rest
		case head == "example":
			q.Examples = append(q.Examples, rest)
		case head == "without":
			q.without = strings.Fields(rest)
		case strings.HasPrefix(head, "column "):
			q.Columns = append(q.Columns, Column{strings.TrimPrefix(head, "column "), rest})
		case strings.HasPrefix(head, "param "):
			p, err := parseParam(head, rest)
			if err != nil {
				return q, err
			}
			q.Params = append(q.Params, p)
		default:
			q.Summary = strings.TrimSpace(q.Summary + " " + entry)
		}
	}
	return q, nil
}

// unknown is the error for a name that is not among the choices.
func unknown(what, name string, choices []string) error {
	const shown = 40
	if len(choices) == 0 {
		return fmt.Errorf("there is no %s %q, nor any other", what, name)
	}
	list := strings.Join(choices[:min(len(choices), shown)], ", ")
	if len(choices) > shown {
		list += fmt.Sprintf(" and %d more", len(choices)-shown)
	}
	return fmt.Errorf("there is no %s %q; choose from %s", what, name, list)
}
