package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/present/report"
	"github.com/eegdb/eegdb/warehouse"
)

func reportCommand(a *app) *cobra.Command {
	var (
		options report.Options
		output  string
	)
	cmd := &cobra.Command{
		Use:   "report",
		Short: "Write the study up in one HTML file",
		Long: `Writes one HTML file that needs no network. It opens with the cohort, the main findings and the
caveats. Then come the figures, each with its numbers and SQL, and a methods paragraph for a
paper. Whatever your data cannot support is left out, and the report says why.`,
		Example: `  eegdb report
  eegdb report --by genotype,age_months --source reviewed -o study.html`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			path := cmp.Or(output, filepath.Join(a.dir, report.FileName))
			if !slices.Contains([]string{".html", ".htm"}, strings.ToLower(filepath.Ext(path))) {
				return fmt.Errorf("the report is HTML, so %s must end in .html; a browser prints it as PDF", path)
			}
			w, err := a.study().ForReading()
			if err := cmp.Or(err, checkFolderOf(path)); err != nil {
				return err
			}
			if err := a.writeReport(cmd.Context(), w, path, options); err != nil {
				return err
			}
			_, err = fmt.Fprintln(a.stdout, path)
			return err
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "the `file` to write (default report.html in the warehouse's folder)")
	cmd.Flags().StringVar(&options.By, "by", "", "the cohort `columns` that make the groups (default those of strain, treatment and age_months that vary)")
	cmd.Flags().StringVar(&options.Source, "source", "", "the `name` of the runs or marks to report on, or reviewed")
	cmd.Flags().StringVar(&options.Zero, "zero", "", "the sheet's `column`, or the mark, that gives the time of an injection (default one named like injection)")
	_ = cmd.MarkFlagFilename("output", "html")
	return cmd
}

func (a *app) writeReport(ctx context.Context, w *warehouse.Warehouse, path string, options report.Options) error {
	options.Warn = func(message string) { a.notify("warning: " + message) }
	if err := report.Write(ctx, w, path, options); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

// endWithReport is the last step of run and demo.
func (a *app) endWithReport(ctx context.Context, w *warehouse.Warehouse, dir string) error {
	path := filepath.Join(dir, report.FileName)
	if err := a.writeReport(ctx, w, path, report.Options{}); err != nil {
		return err
	}
	_, err := fmt.Fprintln(a.stdout, "\nReport:", path)
	return err
}
