package main

import (
	"context"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/eegdb/eegdb/internal/tabular"
	"github.com/eegdb/eegdb/queries"
)

// session opens the warehouse for reading, with eegdb's SQL functions.
func (a *app) session(ctx context.Context) (*queries.Session, error) {
	w, err := a.openToQuery()
	if err != nil {
		return nil, err
	}
	return queries.Open(ctx, w)
}

// printer prints tables that fit the terminal.
func (a *app) printer() tabular.Printer {
	p := tabular.Printer{PlusMinus: true, Notify: a.notify}
	if f, ok := a.stdout.(*os.File); ok {
		p.Width, _, _ = term.GetSize(int(f.Fd()))
	}
	return p
}

// printerFlags returns a printer that the command's --format and --verbatim set.
func (a *app) printerFlags(cmd *cobra.Command) *tabular.Printer {
	p := a.printer()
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
	for _, note := range statement.Notes {
		a.notify("note: " + note)
	}
	return statement, nil
}
