package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/file/durable"
	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/run/calibrate"
	"github.com/eegdb/eegdb/internal/run/calibrate/fit"
	"github.com/eegdb/eegdb/internal/text/plural"
	"github.com/eegdb/eegdb/internal/text/tabular"
)

type calibrateFlags struct {
	extractFlags
	selection             calibrate.Selection
	parameters            []string
	reference, by, output string
	force                 bool
}

func calibrateCommand(a *app) *cobra.Command {
	var f calibrateFlags
	cmd := &cobra.Command{
		Use:   "calibrate [" + strings.Join(kinds.Extractors(kinds.Events), "|") + "]",
		Short: "Fit a detector's thresholds to your own marks",
		Long: `Finds the thresholds with which a detector agrees best with your own marks, and writes them to
a file. Without a name, it fits the detector of discharges. Mark every event in the time that
is used, because a detection that you did not mark counts as a false one.

To show how the thresholds will do on new animals, it leaves out each animal in turn, fits on
the others and scores the one left out. With one animal it leaves out each recording, and with
one recording each fifth of the marks. The file holds the thresholds fitted to all the marks.`,
		Example: `  eegdb calibrate swds -o lab.toml
  eegdb settings --from lab.toml
  eegdb calibrate spindles --profile human --reference scorer1+scorer2 --to 1000`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: kinds.Extractors(kinds.Events),
	}
	printer, flags := a.printerFlags(cmd), cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "calibrated.toml", "config `file` to write")
	flags.BoolVar(&f.force, "force", false, "replace that file if it exists")
	flags.StringVar(&f.reference, "reference", "", "`source` of the marks; a+b is their union (default the only one)")
	flags.StringArrayVar(&f.selection.Recordings, "recording", nil, "`name` of a recording to use; may be repeated (default all marked ones)")
	flags.StringVar(&f.selection.Channel, "channel", "", "`label` of the channel (default each recording's primary one)")
	flags.Float64Var(&f.selection.Window.Onset, "from", 0, "start of the marked time, in `seconds`")
	flags.Float64Var(&f.selection.Window.End, "to", 0, "end of the marked time, in `seconds` (default the recording's end)")
	flags.StringSliceVar(&f.parameters, "fit", nil, "`parameters` to fit (default the method's thresholds)")
	flags.StringVar(&f.by, "by", "", "maximise F1 by `time` or by event (default time for swds, else event)")
	var extract cobra.Command
	f.register(&extract)
	for _, name := range []string{"profile", "config", "set", "jobs"} {
		flags.AddFlag(extract.Flags().Lookup(name))
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := printer.Check(); err != nil {
			return err
		}
		problem, err := f.problem(a.dir, cmp.Or(strings.ToLower(strings.Join(args, "")), "swds"))
		if err != nil {
			return err
		}
		w, err := a.study().ForReading()
		if err != nil {
			return err
		}
		var sources []string
		if problem.Recordings, sources, err = calibrate.Load(cmd.Context(), w, f.selection, a.notify); err != nil {
			return err
		}
		defer f.limitCores()()
		update, done := a.progress("fitting")
		problem.Workers, problem.Progress, problem.Notify = runtime.GOMAXPROCS(0), update, a.notify
		result, err := fit.Solve(cmd.Context(), problem)
		if done(); err != nil {
			return err
		}
		text, err := calibrate.ConfigFile(problem, result, sources)
		if err != nil {
			return err
		}
		if err := durable.WriteFile(f.output, text); err != nil {
			return err
		}
		if err := printer.PrintTable(a.stdout, calibrationTable(problem, result)); err != nil {
			return err
		}
		a.notify(calibrate.Verdict(problem, result))
		if problem.Tally(result.LeftOut.Fitted).F1() < problem.Tally(result.LeftOut.Start).F1() {
			a.notify("warning: fitting made it worse on data left out; keep the starting values, or mark more events")
		}
		a.notify(fmt.Sprintf("wrote %s; `eegdb settings --from %[1]s` makes it the study's own, and `eegdb extract` then uses it", f.output))
		return nil
	}
	return cmd
}

// problem checks the flags, before any work is done.
func (f *calibrateFlags) problem(dir, name string) (p fit.Problem, err error) {
	kind, _ := kinds.OfExtractor(name)
	if f.selection.Kind = kind.Name; kind.Shape != kinds.Events {
		return p, fmt.Errorf("%q has no thresholds to fit to marks; choose %s", name, plural.Or(kinds.Extractors(kinds.Events)))
	}
	if f.by != "" && f.by != "time" && f.by != "event" {
		return p, fmt.Errorf("--by must be time or event, not %q", f.by)
	}
	window := &f.selection.Window
	if window.End = cmp.Or(window.End, math.Inf(1)); !(window.Onset >= 0 && window.End > window.Onset) {
		return p, errors.New("--from must be 0 or more, and --to later than it")
	}
	if _, err := os.Stat(f.output); err == nil && !f.force {
		return p, fmt.Errorf("%s exists; name another file with -o, or replace it with --force", f.output)
	}
	if _, err := os.Stat(filepath.Dir(f.output)); err != nil {
		return p, fmt.Errorf("cannot write %s: %w", f.output, err)
	}
	f.selection.Sources = strings.FieldsFunc(f.reference, func(r rune) bool { return r == '+' })
	request, err := f.Request(dir)
	if err != nil {
		return p, err
	}
	p = fit.Problem{Config: request.Config, Parameters: f.parameters, ByTime: f.by == "time" || f.by == "" && kind.Long}
	p.Extractor, err = extractors.Find(name)
	return p, err
}

func calibrationTable(p fit.Problem, r fit.Result) *tabular.Table {
	table := &tabular.Table{Columns: columnsOf("VARCHAR", "scored_on")}
	table.Columns = append(table.Columns, columnsOf("BIGINT", "n_reference")...)
	table.Columns = append(table.Columns, columnsOf("DOUBLE", "f1_before", "f1", "sensitivity", "precision")...)
	table.Columns = append(table.Columns, columnsOf("DOUBLE", r.Parameters...)...)
	add := func(name string, c fit.Comparison) {
		row, tally := []any{name, int64(c.Fitted.Events.True)}, p.Tally(c.Fitted)
		for _, x := range append([]float64{p.Tally(c.Start).F1(), tally.F1(), tally.Sensitivity(), tally.Precision()}, c.Values...) {
			if row = append(row, x); math.IsNaN(x) {
				row[len(row)-1] = nil
			}
		}
		table.Rows = append(table.Rows, append(row, make([]any, len(table.Columns)-len(row))...))
	}
	for _, fold := range r.Folds {
		add(fold.Name+" (left out)", fold)
	}
	add("all left out, pooled", r.LeftOut)
	add("all, as fitted", r.Final)
	return table
}
