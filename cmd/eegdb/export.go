package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/present/export"
	"github.com/eegdb/eegdb/queries"
)

// wholeStudy is the name under which export writes every table.
const wholeStudy = "study"

type exportFlags struct {
	export.Writer
	output, sql, file    string
	partitionBy, without []string
}

func exportCommand(a *app) *cobra.Command {
	f := exportFlags{Writer: export.Writer{Notify: a.notify}}
	cmd := &cobra.Command{
		Use:   "export [study | TABLE [column=value ...] | QUERY [key=value ...] | --sql SQL] -o PATH",
		Short: "Write a table, a query or the whole study for R, Python or a spreadsheet",
		Long: `Writes a table, a canned query or your own SQL as CSV, Parquet, Arrow IPC or xlsx, and
events and marks also as BIDS events.tsv or EDF+ annotations. The name after -o chooses
the format. Without -o, CSV goes to standard output.

"study", or no name at all, writes a folder with every table, a data dictionary, the
provenance and loaders for R and Python; or, named .xlsx, one workbook.`,
		Example: `  eegdb export swds -o swds.parquet
  eegdb export swd_stats by=strain -o stats.csv
  eegdb export --sql "select * from spindles join cohort using (recording)" -o spindles.xlsx
  eegdb export study -o study/
  eegdb export wave_trains --partition-by strain,recording -o trains/
  eegdb export swds recording=rat7 -o rat7_annotations.edf
  eegdb export marks --format bids -o events/`,
		RunE: func(cmd *cobra.Command, args []string) error { return a.export(cmd.Context(), f, args) },
		ValidArgsFunction: func(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
			words, directive := a.completeQuery(cmd, args, typed)
			if len(args) == 0 {
				words = append(words, startingWith(typed, usualTables())...)
			}
			return words, directive
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "the file or folder to write, as a `path`")
	flags.StringVar(&f.Format, "format", "", "the `format`, where the name does not show it: "+strings.Join(export.Formats, ", "))
	flags.StringVar(&f.sql, "sql", "", "export the result of this `SQL`")
	flags.StringVarP(&f.file, "file", "f", "", "read the SQL from `FILE`; - is standard input")
	flags.BoolVar(&f.Verbatim, "verbatim", false, "in CSV and BIDS files, put no apostrophe before text that begins with =, +, - or @")
	flags.StringSliceVar(&f.partitionBy, "partition-by", nil, "write a folder of Hive-partitioned Parquet, split by these `columns`")
	flags.StringSliceVar(&f.without, "without", nil, "`tables` to leave out of a study, such as wave_trains")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(export.Formats, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func usualTables() []string {
	names := strings.Fields("study cohort measures recordings runs marks events")
	for _, kind := range kinds.All {
		names = append(names, kind.Table)
	}
	return slices.Compact(append(names, "swd_stages"))
}

// settleFormat reads the format from the flags and checks that they agree.
func (f *exportFlags) settleFormat(study bool) error {
	if f.output == "-" {
		f.output = ""
	}
	named := export.FormatOf(f.output)
	switch f.Format = cmp.Or(strings.ToLower(f.Format), named); {
	case f.Format != "":
	case len(f.partitionBy) > 0:
		f.Format = export.Parquet
	case study || f.output == "":
		f.Format = export.CSV
	default:
		return fmt.Errorf("the name %s shows no format; end it in .csv, .parquet, .arrow, .xlsx, .edf or events.tsv, or give --format", f.output)
	}
	switch {
	case !slices.Contains(export.Formats, f.Format):
		return fmt.Errorf("there is no format %q; choose from %s", f.Format, strings.Join(export.Formats, ", "))
	case named != "" && named != f.Format:
		return fmt.Errorf("--format %s does not fit the name %s", f.Format, f.output)
	case len(f.partitionBy) > 0 && (study || f.Format != export.Parquet):
		return errors.New("--partition-by writes one table or query as Parquet")
	case len(f.without) > 0 && !study:
		return errors.New("--without is for a whole study")
	case f.output == "" && (study || len(f.partitionBy) > 0 || !slices.Contains(export.TableFormats, f.Format)):
		return errors.New("say where to write with -o PATH; see `eegdb export --help`")
	case study && named != "" && named != export.XLSX:
		return fmt.Errorf("a whole study is a folder or an xlsx workbook; name a table to write to %s, as in `eegdb export swds -o %[1]s`", f.output)
	case study && f.Format == export.XLSX && filepath.Ext(f.output) == "":
		return errors.New("a study in xlsx is one workbook; end its name in .xlsx")
	}
	return nil
}

func (a *app) export(ctx context.Context, f exportFlags, args []string) error {
	ownSQL := f.sql != "" || f.file != ""
	study := !ownSQL && (len(args) == 0 || args[0] == wholeStudy)
	if ownSQL && len(args) > 0 || study && len(args) > 1 {
		return fmt.Errorf("%q is not expected here; see `eegdb export --help`", args[len(args)-1])
	}
	if err := f.settleFormat(study); err != nil {
		return err
	}
	if f.output == "" && f.Format != export.CSV && isTerminal(a.stdout) {
		return fmt.Errorf("%s is not for a terminal; name a file with -o", f.Format)
	}
	s, err := a.study().Session(ctx)
	if err != nil {
		return err
	}
	defer s.Close()
	if f.output != "" {
		if err := export.CheckOutput(ctx, s.Conn(), s.Warehouse().Dir(), f.output); err != nil {
			return err
		}
	}
	var q export.Query
	if !study {
		if q, err = a.exportQuery(ctx, s, f, args); err != nil {
			return err
		}
	}
	switch info, statErr := os.Stat(f.output); {
	case study:
		err = f.Study(ctx, s.Conn(), f.without, f.output)
	case len(f.partitionBy) > 0:
		err = export.Partitioned(ctx, s.Conn(), q, f.partitionBy, f.output)
	case statErr == nil && !info.IsDir() && !info.Mode().IsRegular():
		err = errors.New("it is not a regular file; leave out -o to write to standard output")
	case !slices.Contains(export.TableFormats, f.Format):
		err = f.Intervals(ctx, s.Conn(), q, f.output)
	case f.output == "":
		return f.Stream(ctx, s.Conn(), q, a.stdout)
	case statErr == nil && info.IsDir():
		err = errors.New("it is a folder; name a file")
	default:
		err = f.File(ctx, s.Conn(), q, f.output)
	}
	if err != nil {
		return fmt.Errorf("%s was not written: %w", f.output, err)
	}
	a.notify("wrote " + f.output)
	return nil
}

// exportQuery returns the statement for the user's SQL, a table or a canned query.
func (a *app) exportQuery(ctx context.Context, s *queries.Session, f exportFlags, args []string) (export.Query, error) {
	if len(args) == 0 {
		return a.lastStatement(ctx, s, f)
	}
	tables, err := export.Tables(ctx, s.Conn())
	if err != nil {
		return export.Query{}, err
	}
	if slices.Contains(tables, args[0]) {
		return f.Table(ctx, s.Conn(), args[0], args[1:])
	}
	if _, err := queries.LookupIn(a.dir, args[0]); err != nil && len(args) == 1 && strings.ContainsAny(args[0], " \n") {
		f.sql = args[0]
		return a.lastStatement(ctx, s, f)
	} else if err != nil {
		return export.Query{}, fmt.Errorf("%q is neither a query (`eegdb query` lists them) nor a table: %s", args[0], strings.Join(tables, ", "))
	}
	statement, err := a.prepare(ctx, s, args[0], args[1:])
	if err != nil {
		return export.Query{}, err
	}
	return export.Query{SQL: statement.WithCaveats().SQL, Args: statement.Args}, nil
}

// lastStatement returns what to export of the user's SQL.
func (a *app) lastStatement(ctx context.Context, s *queries.Session, f exportFlags) (export.Query, error) {
	var given []string
	if f.sql != "" {
		given = []string{f.sql}
	}
	script, err := a.readSQL(given, f.file)
	if err != nil {
		return export.Query{}, err
	}
	statement, err := a.lastOf(ctx, s, script, nil)
	if err != nil {
		return export.Query{}, err
	}
	return export.Query{SQL: statement.SQL}, nil
}
