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
		Short: "Answer a canned question, or list them all",
		Long: `Answer a canned question. Without NAME, list every query with its parameters;
"eegdb query NAME --help" also explains its columns.

A key that is a column of the cohort keeps only some recordings: strain=WAG/Rij,
sex=f, age_months=5,7 or age_months=5..9.`,
		Example: `  eegdb query swd_stats by=strain,age_months
  eegdb query spindle_stats by=status strain=WAG/Rij --format csv
  eegdb query compare metric=swds_per_hour by=strain --show-sql > mine.sql`,
		ValidArgsFunction: a.completeQuery,
	}
	printer := a.printerFlags(cmd)
	showSQL := cmd.Flags().Bool("show-sql", false, `print the SQL, which "eegdb sql" runs as it stands`)
	generalHelp := cmd.HelpFunc()
	cmd.SetHelpFunc(func(cmd *cobra.Command, args []string) {
		if q, err := queries.Lookup(cmd.Flags().Arg(0)); err == nil {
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
			return listQueries(a.stdout, *printer)
		}
		if _, err := queries.Lookup(args[0]); err != nil {
			return err
		}
		s, err := a.session(cmd.Context())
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
		rows, err := s.Run(cmd.Context(), statement)
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		return printer.Print(a.stdout, rows)
	}
	return cmd
}

// completeQuery completes the name of a query, then its keys and their values.
func (a *app) completeQuery(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var words []cobra.Completion
	if len(args) == 0 {
		for _, q := range queries.List() {
			words = append(words, cobra.CompletionWithDesc(q.Name, q.Summary))
		}
		return startingWith(typed, words), cobra.ShellCompDirectiveNoFileComp
	}
	q, err := queries.Lookup(args[0])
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
