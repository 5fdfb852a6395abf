package main

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

// printer prints tables that fit the terminal.
func (a *app) printer() tabular.Printer {
	p := tabular.Printer{PlusMinus: true, Notify: a.notify}
	if f, ok := a.stdout.(*os.File); ok {
		p.Width, _, _ = term.GetSize(int(f.Fd()))
	}
	return p
}

// printRows prints a table, unless it is empty.
func (a *app) printRows(table *tabular.Table) error {
	if len(table.Rows) == 0 {
		return nil
	}
	return a.printer().PrintTable(a.stdout, table)
}

// terminalRows is the most rows of a table that go to a terminal.
const terminalRows = 500

// printerFlags returns a printer that the command's --format and --verbatim set.
func (a *app) printerFlags(cmd *cobra.Command) *tabular.Printer {
	p := a.printer()
	if isTerminal(a.stdout) {
		p.MaxRows = terminalRows
	}
	cmd.Flags().StringVar(&p.Format, "format", "table", "output `format`: "+strings.Join(tabular.Formats, ", "))
	cmd.Flags().BoolVar(&p.Verbatim, "verbatim", false, "in CSV, put no apostrophe before text that begins with =, +, - or @")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(tabular.Formats, cobra.ShellCompDirectiveNoFileComp))
	return &p
}

// prepare checks the key=value words of a query and shows its notes.
func (a *app) prepare(ctx context.Context, s *queries.Session, name string, words []string) (*queries.Statement, error) {
	args, err := queries.ParseArgs(words)
	if err != nil {
		return nil, err
	}
	statement, err := s.Prepare(ctx, name, args)
	if err != nil {
		return nil, err
	}
	a.showNotes(statement)
	return statement, nil
}

func (a *app) showNotes(statement *queries.Statement) {
	for _, note := range statement.Notes {
		if slices.Contains(statement.Caveats, note) {
			a.notify("warning: " + note)
		} else {
			a.notify("note: " + note)
		}
	}
}

// printProse prints sentences or a program bare, so that they can be copied or piped.
func (a *app) printProse(rows *sql.Rows) error {
	table, err := tabular.Collect(rows, nil)
	for i := 0; err == nil && i < len(table.Rows); i++ {
		_, err = fmt.Fprintln(a.stdout, strings.Map(func(r rune) rune {
			if unicode.IsControl(r) && r != '\n' {
				return ' '
			}
			return r
		}, tabular.Text(table.Rows[i][0])))
	}
	return err
}
