package main

import (
	"fmt"
	"maps"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/ingest/marklist"
	"github.com/eegdb/eegdb/internal/run/intake"
	"github.com/eegdb/eegdb/internal/text/tabular"
)

func marksCommand(a *app) *cobra.Command {
	var request intake.MarksRequest
	cmd := &cobra.Command{
		Use:   "marks FILE...",
		Short: "Import events that someone else marked",
		Long: `Imports events that a person or another program marked. A list may give onsets with durations or
ends, or pairs of markers such as swd1 and swd2. BIDS events.tsv, workbooks, hypnograms and EDF+
annotations are read too. If a line is faulty, eegdb says so and imports the rest.

A file belongs to the recording that it is named after, unless it has a column "recording".
If you import a file again, its new marks replace the old ones. To use the marks in a query,
add source=NAME.`,
		Example: `  eegdb marks rat7.csv --source expert
  eegdb marks scoring.txt --recording rat7 --kind spindle
  eegdb marks rat7.xlsx --kind swd --times clock --start 08:30
  eegdb marks rat7_stages.csv --source lab --epoch-s 4 --stages 1=wake,2=nrem,3=rem`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			request.Paths = paths
			// A list is held whole, and the usual pace of collection would double that.
			defer debug.SetGCPercent(debug.SetGCPercent(10))
			result, err := a.study().ImportMarks(cmd.Context(), request)
			if err := a.reportFailures(result.Failures, err); err != nil {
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
	flags.Float64Var(&request.Reading.EpochS, "epoch-s", 0, "the `seconds` in an epoch, for a hypnogram that does not state them")
	flags.StringSliceVar(&request.Reading.Stages, "stages", nil, "what a hypnogram's `codes` mean, as in 1=wake,2=nrem,3=rem; usual reads the stages among a recording's annotations")
	flags.Float64Var(&request.Reading.ShiftS, "shift-s", 0, "`seconds` to add to every onset, for a list that counts from another moment than the first sample")
	flags.BoolVar(&request.Strict, "strict", false, "refuse a file that has a faulty line")
	flags.BoolVar(&request.DryRun, "dry-run", false, "show what would happen and change nothing")
	_ = cmd.RegisterFlagCompletionFunc("times", cobra.FixedCompletions([]string{string(marklist.Elapsed), string(marklist.Clock)}, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func (a *app) printImports(imports []*intake.Import) error {
	table := tabular.New("recording", "source", "action", "marks", "kinds")
	for _, i := range imports {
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
		table.Add(i.Recording, i.Source, string(i.Action), int64(len(i.Marks)), strings.Join(kinds, ", "))
	}
	return a.printRows(table)
}
