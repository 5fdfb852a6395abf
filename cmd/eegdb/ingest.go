package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb"
	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/run/intake"
	"github.com/eegdb/eegdb/internal/text/shellword"
	"github.com/eegdb/eegdb/internal/text/tabular"
)

// ingestFlags are the flags of every command that ingests.
type ingestFlags struct {
	intake.Request
	ageMonths float64
}

func (f *ingestFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.Cohort, "cohort", "", "the cohort `sheet` (CSV, TSV or xlsx), in place of a folder's cohort.csv")
	flags.Float64Var(&f.RateHz, "rate", 0, "sampling rate in `Hz`, for files that state none")
	flags.StringVar(&f.Unit, "unit", "", "`unit` of the samples (uV, mV, V), for files that state none")
	flags.StringVar(&f.Layout, "layout", "", "what a MATLAB or NumPy matrix holds: a channel in each of its columns or rows, or one channel as epoch-rows or epoch-columns")
	flags.StringVar(&f.Subject, "subject", "", "the animal's `name`, where no sheet gives it")
	flags.StringVar(&f.Strain, "strain", "", "its `strain`, where no sheet gives it")
	flags.Float64Var(&f.ageMonths, "age-months", 0, "its age in `months`, where no sheet gives it")
	flags.StringVar(&f.Recording, "recording", "", "the `name` of a single recording, in place of its file's stem")
	flags.BoolVar(&f.Join, "join", false, "make one recording of each animal's files (or each folder's), in the order of their start times")
	flags.BoolVar(&f.Replace, "replace", false, "let a file take a name that is in use, deleting the old signal and its events")
	flags.BoolVar(&f.AllowCopies, "allow-copies", false, "take a file whose content is already in under another name")
	_ = cmd.MarkFlagFilename("cohort", "csv", "tsv", "txt", "xlsx")
}

// ingest runs the flow with a progress bar and reports the files that were left out, which
// Result.Err sums up. With a *warehouse.BusyError the result is valid and its recordings are staged.
func (a *app) ingest(cmd *cobra.Command, paths []string, flags ingestFlags) (intake.Result, error) {
	request := flags.Request
	if request.Paths = paths; cmd.Flags().Changed("age-months") {
		request.AgeMonths = &flags.ageMonths
	}
	var done func()
	request.Progress, done = a.progress("ingesting")
	result, err := a.study().Ingest(cmd.Context(), request)
	done()
	err = a.reportFailures(result.Failures, err)
	if len(result.Items) > 0 {
		a.notify(ingestSummary(result, request.DryRun))
	}
	return result, err
}

// reportFailures prints the files that were left out, and returns err unless it only tells of those.
func (a *app) reportFailures(failures []error, err error) error {
	for _, failure := range failures {
		a.notify("error: " + failure.Error())
	}
	if _, told := errors.AsType[*eegdb.LeftOutError](err); told {
		return nil
	}
	return err
}

func ingestSummary(result intake.Result, dryRun bool) string {
	counts := map[intake.Action]int{}
	for _, item := range result.Items {
		counts[item.Action]++
	}
	var parts []string
	for _, action := range []intake.Action{intake.Added, intake.Extended, intake.Replaced, intake.Restored, intake.Updated, intake.Unchanged} {
		if counts[action] > 0 {
			parts = append(parts, fmt.Sprint(counts[action], " ", action))
		}
	}
	summary := "recordings: " + strings.Join(parts, ", ")
	if len(result.Others) > 0 && !dryRun {
		summary += fmt.Sprintf("; files that are not recordings: %d (--dry-run lists them)", len(result.Others))
	}
	if dryRun {
		summary = "dry run, nothing was changed; " + summary
	}
	return summary
}

func ingestCommand(a *app) *cobra.Command {
	var flags ingestFlags
	var sheet string
	cmd := &cobra.Command{
		Use:   "ingest PATH...",
		Short: "Take recordings and their cohort sheet into the warehouse",
		Long: `Converts recordings to Parquet and records whose they are. A folder is searched for
recordings, and a cohort.csv (or .tsv, .xlsx) in it is its sheet. Ingesting a file again
changes nothing. A corrected sheet, given alone or with its folder, updates the animals
and keeps their events.`,
		Example: `  eegdb ingest recordings/
  eegdb ingest rat7.txt --rate 400 --unit mV --subject rat7 --strain WAG/Rij --age-months 9
  eegdb ingest recordings/ --dry-run --write-sheet recordings/cohort.csv
  eegdb ingest rat7_hours/ --join --subject rat7
  eegdb ingest --cohort animals.xlsx`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			if len(paths) == 0 && flags.Cohort == "" && sheet != "" {
				return a.writeStoredSheet(cmd.Context(), sheet)
			}
			if len(paths) == 0 && flags.Cohort == "" {
				return errors.New("name the recordings, their folder or a --cohort sheet; see `eegdb ingest --help`")
			}
			flags.DryRun = flags.DryRun || sheet != ""
			result, err := a.ingest(cmd, paths, flags)
			if err != nil {
				return err
			}
			if err := a.printItems(result, flags.DryRun); err != nil || sheet == "" {
				return cmp.Or(err, result.Err())
			}
			if err := intake.WriteSheet(sheet, result); err != nil {
				return err
			}
			a.notify("wrote " + sheet + "; fill it in and ingest with it")
			if len(result.Failures) == len(result.Unread) { // the sheet has a column for their rates
				return nil
			}
			return result.Err()
		},
	}
	flags.register(cmd)
	cmd.Flags().BoolVar(&flags.DryRun, "dry-run", false, "show what would happen and change nothing")
	cmd.Flags().StringVar(&sheet, "write-sheet", "", "write a new cohort sheet to fill in to this `file` (.csv or .xlsx); implies --dry-run")
	cmd.Flags().IntVarP(&flags.Jobs, "jobs", "j", 0, "`number` of files to read at once (default: all cores)")
	return cmd
}

func (a *app) printItems(result intake.Result, others bool) error {
	for _, other := range result.Others {
		if others {
			a.notify("passed over: " + other.Error())
		}
	}
	table := tabular.New("recording", "action", "subject", "strain", "age_months", "duration", "channels", "primary")
	for _, item := range result.Items {
		values, duration, channels := item.Facts.Values(), "-", "-"
		if item.Facts.Duration > 0 {
			duration = clock.FormatTime(item.Facts.Duration)
		}
		if len(item.Channels) > 0 {
			channels = fmt.Sprint(len(item.Channels))
		}
		table.Add(item.Recording, string(item.Action), values["subject"], cmp.Or(values["strain"], "-"),
			cmp.Or(values["age_months"], "-"), duration, channels, cmp.Or(values["primary_channel"], "-"))
	}
	return a.printRows(table)
}

// writeStoredSheet writes a sheet of the recordings that the warehouse has, with a signal or without.
func (a *app) writeStoredSheet(ctx context.Context, path string) error {
	w, err := a.open()
	if err == nil {
		err = intake.WriteStoredSheet(ctx, path, w)
	}
	if err == nil {
		a.notify("wrote " + path + "; fill it in, and then run `eegdb ingest --cohort " + shellword.Quote(path) + "`")
	}
	return err
}
