package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/run/pipeline"
	"github.com/eegdb/eegdb/warehouse"
)

func runCommand(a *app) *cobra.Command {
	var (
		reading    ingestFlags
		extracting extractFlags
		noReport   bool
	)
	cmd := &cobra.Command{
		Use:   "run PATH...",
		Short: "Ingest recordings, find their events and sum them up",
		Long: `Ingest the recordings under the paths, extract their events, print each one's counts
and write report.html into the warehouse's folder.
Work that is already done is not done again, so the same command finishes an interrupted job
or takes in new files.`,
		Example: `  eegdb run recordings/
  eegdb run night1.edf night2.edf --cohort animals.xlsx --profile mouse`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return errors.New("name the recordings or their folder, as in `eegdb run recordings/`")
			}
			request, err := extracting.Request(a.dir)
			if err != nil {
				return err
			}
			defer extracting.limitCores()()
			reading.Jobs = extracting.Jobs
			ingested, ingestErr := a.ingest(cmd, paths, reading)
			// Staged recordings can be extracted while the database is busy.
			if _, busy := errors.AsType[*warehouse.BusyError](ingestErr); ingestErr != nil && !busy || len(ingested.Recordings) == 0 {
				return errors.Join(ingestErr, ingested.Err())
			}
			request.Recordings, extracting.Recordings = ingested.Recordings, ingested.Recordings
			if err := a.extract(cmd.Context(), extracting.ExtractRequest); err != nil {
				return errors.Join(err, ingested.Err())
			}
			if ingestErr != nil {
				// Changes to the sheet are not staged; they can go in now that the database is free.
				if _, err := a.ingest(cmd, paths, reading); err != nil {
					return err
				}
			}
			if err := a.summarise(cmd.Context(), ingested.Warehouse, request); err != nil || noReport {
				return errors.Join(err, ingested.Err())
			}
			return errors.Join(a.endWithReport(cmd.Context(), ingested.Warehouse, a.dir), ingested.Err())
		},
	}
	reading.register(cmd)
	extracting.register(cmd)
	cmd.Flags().BoolVar(&noReport, "no-report", false, "do not write the report")
	return cmd
}

func (a *app) summarise(ctx context.Context, w *warehouse.Warehouse, request pipeline.Request) error {
	summary, err := pipeline.Summary(ctx, w, request)
	if err != nil {
		return err
	}
	printer := a.printer()
	return printer.PrintTable(a.stdout, summary)
}
