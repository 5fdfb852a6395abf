package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/ingest/marklist"
	"github.com/eegdb/eegdb/internal/intake"
)

func marksCommand(a *app) *cobra.Command {
	var request intake.MarksRequest
	cmd := &cobra.Command{
		Use:   "marks FILE...",
		Short: "Import events that someone else marked",
		Long: `Imports mark lists: onsets with durations or ends, paired markers such as swd1 and swd2,
BIDS events.tsv, workbooks, and EDF+ annotations. A faulty line is reported and the rest
go in. A file belongs to the recording that it is named after, unless it has a column
recording. Importing a file again replaces its marks. Queries read them with source=NAME.`,
		Example: `  eegdb marks rat7.csv --source expert
  eegdb marks scoring.txt --recording rat7 --kind spindle
  eegdb marks rat7.xlsx --kind swd --times clock --start 08:30`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			request.Paths = paths
			result, err := intake.Marks(cmd.Context(), a.destination(), request)
			if a.reportFailures(result.Failures); err != nil {
				return err
			}
			if err := a.printImports(result.Imports); err != nil {
				return err
			}
			if result.Faults > 0 {
				a.notify(fmt.Sprintf("warning: faulty lines left out: %d", result.Faults))
			}
			if request.DryRun {
				a.notify("dry run, nothing was changed")
			}
			return result.Err()
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&request.Recording, "recording", "", "the `name` of the recording (default: the file's column recording, else its stem)")
	flags.StringVar(&request.Source, "source", "", "the `name` that queries choose these marks by (default \""+intake.DefaultMarkSource+"\")")
	flags.StringVar(&request.Reading.Kind, "kind", "", "the `kind` of marks that name none: swd, spindle or any other")
	flags.StringVar((*string)(&request.Reading.Times), "times", "", "what h:mm:ss means: `elapsed|clock`")
	flags.StringVar(&request.Start, "start", "", "the recording's start `time`, for clock times: 08:30:00, with or without a date")
	flags.StringSliceVar(&request.Reading.Columns, "columns", nil, "`names` of the columns from the left: onset, end, duration, kind, channel, recording or skip")
	flags.StringVar(&request.Reading.Worksheet, "worksheet", "", "the `name` of the worksheet to read")
	flags.BoolVar(&request.Strict, "strict", false, "refuse a file that has a faulty line")
	flags.BoolVar(&request.DryRun, "dry-run", false, "show what would happen and change nothing")
	_ = cmd.RegisterFlagCompletionFunc("times", cobra.FixedCompletions([]string{string(marklist.Elapsed), string(marklist.Clock)}, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func (a *app) printImports(imports []*intake.Import) error {
	out := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
	for n, i := range imports {
		if n == 0 {
			fmt.Fprintln(out, "recording\tsource\taction\tmarks\tkinds")
		}
		counts := map[string]int{}
		for _, m := range i.Marks {
			counts[m.Kind]++
		}
		var kinds []string
		for _, kind := range slices.Sorted(maps.Keys(counts)) {
			kinds = append(kinds, fmt.Sprint(counts[kind], " ", kind))
		}
		const shown = 8
		if len(kinds) > shown {
			kinds = append(kinds[:shown], "...")
		}
		fmt.Fprintf(out, "%s\t%s\t%s\t%d\t%s\n", i.Recording, i.Source, i.Action, len(i.Marks), strings.Join(kinds, ", "))
	}
	return out.Flush()
}
