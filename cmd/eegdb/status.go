package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/run/pipeline"
	"github.com/eegdb/eegdb/internal/run/slurm"
	"github.com/eegdb/eegdb/internal/text/plural"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/warehouse"
)

func statusCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show which recordings are analysed, and what is left to do",
		Long: `Shows, for each recording, how many analyses are done, were skipped or are out of date.
One analysis of one channel, such as the search for spindles, is called a run. A run is "stale"
if an older eegdb made it, or if the events that it used have since been found again.
"eegdb extract" brings stale runs up to date.`,
		Example: `  eegdb status
  eegdb status --runs --format csv`,
		Args: cobra.NoArgs,
	}
	printer := a.printerFlags(cmd)
	listRuns := cmd.Flags().Bool("runs", false, "list every run with its state and reason")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := printer.Check(); err != nil {
			return err
		}
		w, err := a.open()
		if err != nil {
			return err
		}
		catalog, err := w.Catalog(cmd.Context())
		if err != nil {
			return err
		}
		statuses := pipeline.Status(catalog)
		table := runsTable(statuses)
		if !*listRuns {
			if table, err = recordingsTable(cmd.Context(), w, catalog, statuses); err != nil {
				return err
			}
		}
		if err := printer.PrintTable(a.stdout, table); err != nil {
			return err
		}
		notes, err := statusNotes(w, statuses)
		if len(notes) > 0 && printer.Format == "table" {
			fmt.Fprintf(a.stdout, "\n%s\n", strings.Join(notes, "\n"))
		} else if len(notes) > 0 {
			a.notify(strings.Join(notes, "\n"))
		}
		return err
	}
	return cmd
}

func columnsOf(kind string, names ...string) []tabular.Column {
	columns := make([]tabular.Column, len(names))
	for i, name := range names {
		columns[i] = tabular.Column{Name: name, Type: kind}
	}
	return columns
}

func runsTable(statuses []pipeline.SlotStatus) *tabular.Table {
	table := &tabular.Table{Columns: columnsOf("VARCHAR", "recording", "channel", "extractor", "variant", "state", "reason")}
	for _, s := range statuses {
		table.Rows = append(table.Rows, []any{s.Recording, s.Channel, s.Extractor, s.Variant, string(s.State), s.Reason})
	}
	return table
}

func recordingsTable(ctx context.Context, w *warehouse.Warehouse, catalog *warehouse.Catalog, statuses []pipeline.SlotStatus) (*tabular.Table, error) {
	reader, err := w.Read(ctx)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	table, err := tabular.Query(ctx, reader.Conn(), `
		with sources as (select recording, variant as source from runs union select recording, source from mark_lists union select recording, source from marks)
		select recording, subject, duration_s,
			(select string_agg(source, ', ' order by source) from sources s where s.recording = r.recording) as sources
		from recordings r order by recording`)
	if err != nil {
		return nil, err
	}
	type key struct {
		recording string
		state     pipeline.State
	}
	counts := map[key]int64{}
	for _, s := range statuses {
		counts[key{s.Recording, s.State}]++
	}
	table.Columns = append(table.Columns, columnsOf("BIGINT", "channels", "done", "skipped", "stale", "missing")...)
	for i, row := range table.Rows {
		name, channels := tabular.Text(row[0]), 0
		if r := catalog.Recordings[name]; r != nil {
			channels = len(r.Channels)
		}
		table.Rows[i] = append(row, int64(channels),
			counts[key{name, pipeline.Done}], counts[key{name, pipeline.Skipped}], counts[key{name, pipeline.Stale}], counts[key{name, pipeline.Missing}])
	}
	return table, nil
}

func statusNotes(w *warehouse.Warehouse, statuses []pipeline.SlotStatus) ([]string, error) {
	const mostSkips = 20
	var skipped []warehouse.Run
	missing := 0
	for _, s := range statuses {
		switch s.State {
		case pipeline.Skipped:
			skipped = append(skipped, s.Run)
		case pipeline.Missing:
			missing++
		}
	}
	notes := pipeline.Reasons(skipped)
	if len(notes) > mostSkips {
		notes = append(notes[:mostSkips], fmt.Sprintf("and %d more skipped channels; --runs lists them", len(notes)-mostSkips))
	}
	if missing > 0 {
		notes = append(notes, plural.Count(missing, "run")+" missing; `eegdb extract` does them")
	}
	notes = append(notes, pipeline.Warnings(statuses)...)
	staged, err := w.Staged()
	if err != nil {
		return notes, err
	}
	if staged > 0 {
		notes = append(notes, fmt.Sprintf("%d finished recordings or runs are staged; `eegdb commit` takes them in", staged))
	}
	jobs, err := slurm.Jobs(w)
	for _, job := range jobs {
		notes = append(notes, fmt.Sprintf("Slurm job %s: %d of %d tasks have ended; `eegdb commit` reports on it", job.ID, job.Ended(), job.Elements))
	}
	return notes, err
}
