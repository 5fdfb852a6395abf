package main

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/run/pipeline"
	"github.com/eegdb/eegdb/internal/run/slurm"
)

func workerCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "worker JOB_FOLDER ELEMENT",
		Short:   "Do one task of a Slurm job; extract --slurm starts this",
		Example: "  eegdb worker warehouse/jobs/ABCDEFGHIJ 0",
		Hidden:  true,
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			element, err := strconv.Atoi(args[1])
			if err != nil {
				return fmt.Errorf("the element must be a whole number, not %q", args[1])
			}
			w, err := a.open()
			if err != nil {
				return err
			}
			return slurm.Work(cmd.Context(), w, args[0], element, pipeline.Options{Jobs: slurm.AllottedCores(), Notify: a.notify})
		},
	}
}
