package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/plural"
)

func checkCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "check",
		Short: "Verify the signals' checksums and the references between tables",
		Long: `Read every signal file and event row, and report what is missing, changed or orphaned.
Run it after copying a warehouse. It changes nothing.`,
		Example: "  eegdb check -w /backup/warehouse",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			w, err := a.openToQuery()
			if err != nil {
				return err
			}
			update, done := a.progress("checking")
			problems, err := w.Check(cmd.Context(), update)
			done()
			if err != nil {
				return err
			}
			for _, problem := range problems {
				fmt.Fprintln(a.stdout, problem)
			}
			if len(problems) > 0 {
				return fmt.Errorf("%s has %s", w.Dir(), plural.Count(len(problems), "fault"))
			}
			_, err = fmt.Fprintln(a.stdout, "ok: all checksums and references hold")
			return err
		},
	}
}
