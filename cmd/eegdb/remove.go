package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/text/plural"
	"github.com/eegdb/eegdb/warehouse"
)

func removeCommand(a *app) *cobra.Command {
	var variant, source string
	cmd := &cobra.Command{
		Use:   "remove [RECORDING...] [--as NAME | --source NAME]",
		Short: "Delete recordings, a named set of results or a source of marks",
		Long: `Deletes recordings from the warehouse, with their signals, events and marks. With --as, it deletes
only the results that you kept under that name, and with --source only those marks. If you name
no recording, they go from all recordings. Your original files are never touched.`,
		Example: `  eegdb remove rat07_5m
  eegdb remove --as mca
  eegdb remove rat07_5m --source student`,
		RunE: func(cmd *cobra.Command, recordings []string) error {
			source := cmp.Or(variant, source)
			if source == "" && len(recordings) == 0 {
				return errors.New("name a recording, or a variant with --as; `eegdb status` lists them")
			}
			// An unset shell variable must not turn "this variant" into "the whole recording".
			if source == "" && (cmd.Flags().Changed("as") || cmd.Flags().Changed("source")) {
				return errors.New("--as and --source need a name")
			}
			w, err := a.open()
			if err != nil {
				return err
			}
			ctx := cmd.Context()
			err = w.Update(ctx, func(tx *warehouse.Tx) error {
				if source != "" {
					return tx.RemoveSource(ctx, source, recordings...)
				}
				return tx.RemoveRecordings(ctx, recordings...)
			})
			if err != nil {
				return fmt.Errorf("nothing was removed: %w", err)
			}
			if source != "" {
				_, err = fmt.Fprintf(a.stdout, "removed %s\n", source)
			} else {
				_, err = fmt.Fprintf(a.stdout, "removed %s\n", plural.Count(len(recordings), "recording"))
			}
			return err
		},
	}
	cmd.Flags().StringVar(&variant, "as", "", "`name` of the variant to delete")
	cmd.Flags().StringVar(&source, "source", "", "`name` of the source of marks to delete")
	cmd.MarkFlagsMutuallyExclusive("as", "source")
	return cmd
}
