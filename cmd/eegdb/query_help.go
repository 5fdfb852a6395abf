package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

const (
	helpWidth  = 100
	helpIndent = 28
)

// listQueries prints the queries by topic or, in another format, a row for each with its parameters.
func (a *app) listQueries(printer tabular.Printer) error {
	w := a.stdout
	list, err := queries.ListIn(a.dir)
	if err != nil {
		a.notify("warning: " + err.Error())
	}
	if printer.Format != "table" {
		return printer.PrintTable(w, queryTable(list, printer.Format == "json"))
	}
	listed := map[string]bool{}
	for _, topic := range topics {
		fmt.Fprintln(w, topic.title)
		for _, entry := range topic.entries {
			fmt.Fprintln(w, hanging("  "+entry.name, entry.question))
			listed[entry.name] = true
		}
	}
	if own := slices.DeleteFunc(list, func(q queries.Query) bool { return listed[q.Name] }); len(own) > 0 {
		fmt.Fprintln(w, "Your own queries")
		for _, q := range own {
			fmt.Fprintln(w, hanging("  "+q.Name, q.Summary))
		}
	}
	_, err = fmt.Fprintln(w, "\nFor example: eegdb query swd_stats by=strain,age_months\n\"eegdb query NAME --help\" explains a query's parameters and columns.")
	return err
}

func queryTable(list []queries.Query, nested bool) *tabular.Table {
	t := &tabular.Table{Columns: []tabular.Column{{Name: "name"}, {Name: "summary"}, {Name: "row"}, {Name: "parameters"}}}
	for _, q := range list {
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
