package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/queries"
	"github.com/eegdb/eegdb/warehouse"
)

func queryCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "query [NAME [key=value ...]]",
		Short: "Answer a ready-made question, or list them all",
		Long: `Answers a ready-made question. "eegdb query" lists the questions by topic, and
"eegdb query NAME --help" explains the parameters and columns of one.

To use only some recordings, add a column of the cohort sheet with the values to keep,
as in strain=WAG/Rij, sex=f, age_months=5,7 or age_months=5..9.`,
		Example: `  eegdb query swd_stats by=strain,age_months
  eegdb query spindle_stats by=status strain=WAG/Rij --format csv
  eegdb query compare metric=swds_per_hour by=strain --show-sql > mine.sql`,
		ValidArgsFunction: a.completeQuery,
	}
	printer := a.printerFlags(cmd)
	showSQL := cmd.Flags().Bool("show-sql", false, `print the SQL, which "eegdb sql" runs as it stands`)
	generalHelp := cmd.HelpFunc()
	cmd.SetHelpFunc(func(cmd *cobra.Command, args []string) {
		if q, err := queries.LookupIn(a.dir, cmd.Flags().Arg(0)); err == nil {
			describeQuery(a.stdout, q)
		} else {
			generalHelp(cmd, args)
		}
	})
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := printer.Check(); err != nil {
			return err
		}
		if len(args) == 0 {
			return a.listQueries(*printer)
		}
		if _, err := queries.LookupIn(a.dir, args[0]); err != nil {
			return err
		}
		s, err := a.study().Session(cmd.Context())
		if err != nil {
			return err
		}
		defer s.Close()
		statement, err := a.prepare(cmd.Context(), s, args[0], args[1:])
		if err != nil {
			return err
		}
		if *showSQL {
			_, err := fmt.Fprintln(a.stdout, statement.Text)
			return err
		}
		if printer.Format != "table" {
			statement = statement.WithCaveats()
		}
		rows, err := s.Run(cmd.Context(), statement)
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		if statement.Prose && printer.Format == "table" {
			return a.printProse(rows)
		}
		return printer.Print(a.stdout, rows)
	}
	return cmd
}

// completeQuery completes the name of a query, then its keys and their values.
func (a *app) completeQuery(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var words []cobra.Completion
	if len(args) == 0 {
		for _, q := range a.queries() {
			words = append(words, cobra.CompletionWithDesc(q.Name, q.Summary))
		}
		return startingWith(typed, words), cobra.ShellCompDirectiveNoFileComp
	}
	q, err := queries.LookupIn(a.dir, args[0])
	if err != nil {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	if key, value, ok := strings.Cut(typed, "="); ok {
		earlier := value[:strings.LastIndexAny(value, ",+")+1]
		for _, choice := range a.choices(cmd, q, key) {
			words = append(words, key+"="+earlier+choice)
		}
		return startingWith(typed, words), cobra.ShellCompDirectiveNoFileComp
	}
	for _, p := range q.Params {
		words = append(words, cobra.CompletionWithDesc(p.Name+"=", p.Help))
	}
	for _, column := range a.choices(cmd, q, "") {
		words = append(words, cobra.CompletionWithDesc(column+"=", "Keep the recordings with these values."))
	}
	return startingWith(typed, words), cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}

// choices returns what it can at once: completion must neither wait for a lock nor print an error.
func (a *app) choices(cmd *cobra.Command, q queries.Query, key string) []string {
	for _, p := range q.Params {
		if p.Name == key && p.Choices != nil {
			return p.Choices
		}
	}
	w, err := warehouse.Open(a.dir, warehouse.Options{})
	if err != nil {
		return nil
	}
	s, err := queries.Open(cmd.Root().Context(), w)
	if err != nil {
		return nil
	}
	defer s.Close()
	choices, _ := s.Choices(cmd.Root().Context(), q, key)
	return choices
}

func startingWith(prefix string, words []string) []string {
	return slices.DeleteFunc(words, func(word string) bool { return !strings.HasPrefix(word, prefix) })
}

// queries lists eegdb's and the lab's own, whether or not they can be read.
func (a *app) queries() []queries.Query {
	list, _ := queries.ListIn(a.dir)
	return list
}
