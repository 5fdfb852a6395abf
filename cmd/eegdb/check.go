package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/text/plural"
)

func checkCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "check",
		Short: "Check that nothing in the warehouse is damaged or missing",
		Long: `Reads every signal file and every event, and tells you if anything is missing, has changed or
belongs to no recording. Run it after you copy a warehouse. It changes nothing.`,
		Example: "  eegdb check -w /backup/warehouse",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			w, err := a.study().ForReading()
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
			_, err = fmt.Fprintln(a.stdout, "ok: no file has changed, and nothing is missing")
			return err
		},
	}
}
