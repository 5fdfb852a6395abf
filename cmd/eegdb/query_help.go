package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/tabular"
	"github.com/eegdb/eegdb/queries"
)

const (
	helpWidth  = 100
	helpIndent = 28
)

// listQueries prints every query with its parameters: as text, or in another format with a row a query.
func listQueries(w io.Writer, printer tabular.Printer) error {
	if printer.Format != "table" {
		return printer.PrintTable(w, queryTable(printer.Format == "json"))
	}
	var shared []queries.Param
	for _, q := range queries.List() {
		fmt.Fprintln(w, hanging(q.Name, q.Summary))
		printParams(w, q.Params, false)
		fmt.Fprintln(w)
		for _, p := range q.Params {
			if p.Shared && !slices.ContainsFunc(shared, func(other queries.Param) bool { return other.Name == p.Name }) {
				shared = append(shared, p)
			}
		}
	}
	printShared(w, shared)
	_, err := fmt.Fprintln(w, "\n\"eegdb query NAME --help\" explains a query's columns.")
	return err
}

func queryTable(nested bool) *tabular.Table {
	t := &tabular.Table{Columns: []tabular.Column{{Name: "name"}, {Name: "summary"}, {Name: "row"}, {Name: "parameters"}}}
	for _, q := range queries.List() {
		var objects []any
		var words []string
		for _, p := range q.Params {
			words = append(words, p.Name+"="+p.Default)
			objects = append(objects, tabular.Object{
				{Name: "name", Value: p.Name}, {Name: "type", Value: p.Type}, {Name: "default", Value: p.Default}, {Name: "required", Value: p.Required},
				{Name: "choices", Value: p.Choices}, {Name: "help", Value: p.Help},
			})
		}
		row := []any{q.Name, q.Summary, q.Row, strings.Join(words, " ")}
		if nested {
			row[3] = objects
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func describeQuery(w io.Writer, q queries.Query) {
	fmt.Fprintf(w, "%s\n\nUsage:\n  eegdb query %s [key=value ...] [--format FORMAT] [--show-sql]\n", wrap(q.Summary+" A row is "+q.Row, 0), q.Name)
	if len(q.Examples) > 0 {
		fmt.Fprintln(w, "\nExamples:")
	}
	for _, example := range q.Examples {
		fmt.Fprintf(w, "  eegdb query %s %s\n", q.Name, example)
	}
	fmt.Fprintln(w, "\nParameters:")
	printParams(w, q.Params, false)
	fmt.Fprintln(w, "\nColumns:")
	for _, c := range q.Columns {
		fmt.Fprintln(w, hanging("  "+c.Name, c.Help))
	}
	if slices.ContainsFunc(q.Params, func(p queries.Param) bool { return p.Shared }) {
		fmt.Fprintln(w)
		printShared(w, q.Params)
	}
}

func printShared(w io.Writer, params []queries.Param) {
	fmt.Fprintln(w, "Shared parameters:")
	printParams(w, params, true)
	fmt.Fprintln(w, hanging("  COLUMN=VALUES", "Keep the recordings with these values in a cohort column: strain=Wistar, status=1,2 or age_months=5..7."))
}

func printParams(w io.Writer, params []queries.Param, shared bool) {
	for _, p := range params {
		if p.Shared != shared {
			continue
		}
		help := p.Help
		if p.Choices != nil {
			help += " One of " + strings.Join(p.Choices, ", ") + "."
		}
		if p.Required {
			help += " Required."
		}
		value := p.Default
		if value == "" {
			value = strings.ToUpper(p.Type)
		}
		fmt.Fprintln(w, hanging("  "+p.Name+"="+value, help))
	}
}

// hanging returns a term with its explanation in a column beside it.
func hanging(term, text string) string {
	if len(term) > helpIndent-2 {
		return term + "\n" + strings.Repeat(" ", helpIndent) + wrap(text, helpIndent)
	}
	return fmt.Sprintf("%-*s%s", helpIndent, term, wrap(text, helpIndent))
}

// wrap breaks text that starts at the column indent, and indents the later lines.
func wrap(text string, indent int) string {
	var lines []string
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && indent+len(lines[last])+1+len(word) <= helpWidth {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n"+strings.Repeat(" ", indent))
}
