package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/sim/demo"
	"github.com/eegdb/eegdb/internal/text/shellword"
	"github.com/eegdb/eegdb/queries"
	"github.com/eegdb/eegdb/warehouse"
)

func demoCommand(a *app) *cobra.Command {
	var options demo.Options
	var study string
	cmd := &cobra.Command{
		Use:   "demo [DIR]",
		Short: "Simulate a study, analyse it and print the findings",
		Long: `Simulate six WAG/Rij and six Wistar rats, an hour each at 5, 7 and 9 months, with the published
findings planted. Then ingest the recordings, find their events, print what came back
and write report.html.

With --study drug, eight rats each get vehicle and three doses of a drug that suppresses discharges.

Everything goes into DIR (default eegdb-demo or eegdb-drug-demo), which must be new, empty or an earlier demo's.`,
		Example: `  eegdb demo
  eegdb demo --study drug
  eegdb demo another-study --seed 2`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			i := slices.IndexFunc(demo.Studies, func(s demo.Study) bool { return strings.EqualFold(s.Name, study) })
			if i < 0 {
				return fmt.Errorf("there is no study %q; choose strains or drug", study)
			}
			options.Study = demo.Studies[i]
			dir := options.Study.Folder
			if len(args) > 0 {
				dir = args[0]
			}
			switch {
			case dir == "":
				return errors.New("the folder's name is empty; leave it out to use eegdb-demo")
			case options.Jobs < 0:
				return fmt.Errorf("--jobs must be 1 or more, not %d", options.Jobs)
			case cmd.Flags().Changed("warehouse"):
				a.notify("warning: -w is not used; the demo keeps its warehouse in " + filepath.Join(dir, "warehouse"))
			}
			options.Warehouse = a.options()
			options.Step = func(name string) (func(float64), func()) {
				if !isTerminal(a.stderr) {
					a.notify(name)
				}
				return a.progress(name)
			}
			w, err := demo.Run(cmd.Context(), dir, options)
			if err != nil {
				return err
			}
			if err := a.printFindings(cmd.Context(), w, options.Study); err != nil {
				return err
			}
			if err := a.endWithReport(cmd.Context(), w, dir); err != nil {
				return err
			}
			return a.suggestAfterDemo(dir, options.Study)
		},
	}
	cmd.Flags().StringVar(&study, "study", demo.Studies[0].Name, "which study to simulate: `strains|drug`")
	cmd.Flags().Uint64Var(&options.Seed, "seed", 1, "the `number` that the study is drawn from")
	cmd.Flags().IntVarP(&options.Jobs, "jobs", "j", 0, "cores to use (default all)")
	return cmd
}

func (a *app) printFindings(ctx context.Context, w *warehouse.Warehouse, study demo.Study) error {
	session, err := queries.Open(ctx, w)
	if err != nil {
		return err
	}
	defer session.Close()
	findings, err := study.Findings(ctx, session)
	if err != nil {
		return err
	}
	fmt.Fprintf(a.stdout, "These data are simulated: %s.\n", study.Design)
	fmt.Fprintln(a.stdout, "The tables come from the detected events. They show that eegdb works, not how accurate it is on real rats.")
	for _, f := range findings {
		fmt.Fprintf(a.stdout, "\n%s\n  planted: %s\n  query:   %s\n\n", f.Title, f.Planted, f.Query)
		if err := a.printer().PrintTable(a.stdout, f.Table); err != nil {
			return err
		}
		if f.Note != "" {
			fmt.Fprintln(a.stdout, f.Note)
		}
	}
	return nil
}

func (a *app) suggestAfterDemo(dir string, study demo.Study) error {
	fmt.Fprintln(a.stdout, "\nNext:")
	for _, command := range study.Next {
		fmt.Fprintf(a.stdout, "  eegdb -w %s %s\n", shellword.Quote(filepath.Join(dir, "warehouse")), command)
	}
	_, err := fmt.Fprintln(a.stdout, "  eegdb run YOUR_RECORDINGS/")
	return err
}
