package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/run/slurm"
)

func commitCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "commit",
		Short: "Store finished work that is not yet in the database",
		Long: `Stores work that is finished but not yet in the database. That happens when another program
held the database, when a command was interrupted, or when Slurm did the work. You seldom
need this command, because every command that writes does the same first.`,
		Example: "  eegdb commit --wait 10m",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			w, err := a.open()
			if err != nil {
				return err
			}
			staged, err := w.Staged()
			if err != nil {
				return err
			}
			if err := slurm.Collect(cmd.Context(), w, a.notify); err != nil {
				return err
			}
			_, err = fmt.Fprintf(a.stdout, "committed %d staged recordings or runs\n", staged)
			return err
		},
	}
}
