package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/slurm"
)

func commitCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "commit",
		Short: "Take in finished work that is still staged",
		Long: `Take in the recordings and runs that were finished while another program held the
database, before an interruption, or by Slurm workers. Every command that writes does this too.`,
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
