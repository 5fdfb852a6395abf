package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/plot/vg"

	"github.com/eegdb/eegdb/internal/file/durable"
	"github.com/eegdb/eegdb/internal/present/chart"
	"github.com/eegdb/eegdb/internal/present/figures"
	"github.com/eegdb/eegdb/queries"
)

type plotFlags struct {
	output, sql, captionFile string
	widthMM                  float64
	dpi                      int
}

func plotCommand(a *app) *cobra.Command {
	var flags plotFlags
	cmd := &cobra.Command{
		Use:   "plot [NAME [key=value ...] -o FILE]",
		Short: "Draw a figure for a paper, or list them all",
		Long: `Draws a figure as SVG, PDF or PNG, whichever the name of FILE ends in. Most figures draw the
query of the same name and take its parameters. The figures points, lines, bars and heatmap
draw the rows of your own SQL. "eegdb plot" lists the figures, and "eegdb plot NAME --help"
explains one.`,
		Example: `  eegdb plot swd_stats by=strain,age_months -o swd.pdf
  eegdb plot swd_stats by=strain error=sem -o swd.pdf --caption swd.txt
  eegdb plot points --sql "from measures" x=age_months y=swds_per_hour color=strain -o age.svg
  eegdb plot trace recording=wag1_9m from_s=60 to_s=80 -o trace.png`,
		ValidArgsFunction: a.completeFigure,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return a.plot(cmd, args[0], args[1:], flags)
			}
			if flags.output != "" {
				return errors.New("name the figure to draw; `eegdb plot` lists them")
			}
			for _, f := range figures.All {
				fmt.Fprintln(a.stdout, hanging(f.Name, f.Summary))
			}
			_, err := fmt.Fprintln(a.stdout, "\n\"eegdb plot NAME --help\" gives a figure's parameters.")
			return err
		},
	}
	cmd.Flags().StringVarP(&flags.output, "output", "o", "", "the `file` to write: .svg, .pdf or .png")
	cmd.Flags().StringVar(&flags.sql, "sql", "", "the `statement` whose rows points, lines, bars or heatmap draws")
	cmd.Flags().StringVar(&flags.captionFile, "caption", "", "leave the small print off the figure, and write the whole caption to this text `file`")
	cmd.Flags().Float64Var(&flags.widthMM, "width", 0, "the figure's width in `mm` (default 89 for one panel, else 183)")
	cmd.Flags().IntVar(&flags.dpi, "dpi", 300, "a PNG's dots per inch")
	_ = cmd.MarkFlagFilename("output", chart.Formats...)
	generalHelp := cmd.HelpFunc()
	cmd.SetHelpFunc(func(cmd *cobra.Command, args []string) {
		if f, err := figures.Lookup(cmd.Flags().Arg(0)); err == nil {
			describeFigure(a.stdout, f)
		} else {
			generalHelp(cmd, args)
		}
	})
	return cmd
}

func (a *app) plot(cmd *cobra.Command, name string, words []string, flags plotFlags) error {
	figure, err := figures.Lookup(name)
	if err != nil {
		return err
	}
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(flags.output), "."))
	switch {
	case flags.output == "":
		return fmt.Errorf("name the file to write, as in -o %s.pdf", figure.Name)
	case !slices.Contains(chart.Formats, format):
		return fmt.Errorf("%s must end in .svg, .pdf or .png", flags.output)
	case cmd.Flags().Changed("width") && !(flags.widthMM >= 40 && flags.widthMM <= 1000):
		return fmt.Errorf("--width must be from 40 to 1000 mm, not %g", flags.widthMM)
	case flags.dpi < 50 || flags.dpi > 1200:
		return fmt.Errorf("--dpi must be from 50 to 1200, not %d", flags.dpi)
	}
	args, err := queries.ParseArgs(words)
	if err := cmp.Or(err, checkFolderOf(flags.output)); err != nil {
		return err
	}
	if flags.sql != "" {
		args["sql"] = flags.sql
	}
	if flags.captionFile != "" {
		if args["caption"] = "off"; !strings.EqualFold(filepath.Ext(flags.captionFile), ".txt") {
			return fmt.Errorf("%s must end in .txt; caption=off leaves the caption out without writing it", flags.captionFile)
		}
		if err := checkFolderOf(flags.captionFile); err != nil {
			return err
		}
	}
	session, err := a.study().Session(cmd.Context())
	if err != nil {
		return err
	}
	picture, err := figure.Draw(cmd.Context(), session, args)
	if err := errors.Join(err, session.Close()); err != nil {
		return err
	}
	a.showFigureNotes(picture)
	if flags.widthMM > 0 {
		picture.Width = vg.Length(flags.widthMM) * vg.Millimeter
	}
	err = durable.Replace(flags.output, func(w io.Writer) error {
		missing, err := picture.Write(w, format, flags.dpi)
		if missing != nil {
			a.notify(fmt.Sprintf("warning: the font has no %q, so boxes stand in; SVG shows any script", string(missing)))
		}
		return err
	})
	if err != nil {
		return fmt.Errorf("writing %s: %w", flags.output, err)
	}
	if flags.captionFile == "" {
		return nil
	}
	return durable.Replace(flags.captionFile, func(w io.Writer) error {
		_, err := fmt.Fprintln(w, strings.TrimSpace(figure.Summary+" "+picture.Text()))
		return err
	})
}

func (a *app) showFigureNotes(picture *figures.Picture) {
	for _, note := range picture.Notes {
		if slices.ContainsFunc(picture.Warnings, func(warning string) bool { return strings.Contains(warning, note) }) {
			a.notify("warning: " + note)
		} else {
			a.notify("note: " + note)
		}
	}
}

func checkFolderOf(path string) error {
	if _, err := os.Stat(filepath.Dir(path)); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no folder %s to write %s into; make it first", filepath.Dir(path), filepath.Base(path))
	}
	return nil
}

func describeFigure(w io.Writer, f figures.Figure) {
	fmt.Fprintf(w, "%s\n\nUsage:\n  eegdb plot %s [key=value ...] -o FILE [--width MM] [--dpi N]\n", wrap(f.Summary, 0), f.Name)
	fmt.Fprintf(w, "\nExample:\n  eegdb plot %s %s -o %[1]s.pdf\n\nParameters:\n", f.Name, f.Example)
	if printParams(w, f.Params(), false); f.Queries != nil {
		fmt.Fprintln(w)
		printShared(w, f.Params())
	}
}

// completeFigure completes the name of a figure, then its keys and their values.
func (a *app) completeFigure(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) == 0 {
		var words []cobra.Completion
		for _, f := range figures.All {
			words = append(words, cobra.CompletionWithDesc(f.Name, f.Summary))
		}
		return startingWith(typed, words), cobra.ShellCompDirectiveNoFileComp
	}
	f, err := figures.Lookup(args[0])
	if err != nil {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	var words []cobra.Completion
	key, _, hasValue := strings.Cut(typed, "=")
	for _, p := range slices.Concat(f.Own, figures.Common) {
		if !hasValue {
			words = append(words, cobra.CompletionWithDesc(p.Name+"=", p.Help))
		} else if p.Name == key {
			for _, choice := range a.choices(cmd, queries.Query{Params: slices.Concat(f.Own, figures.Common)}, key) {
				words = append(words, key+"="+choice)
			}
		}
	}
	for _, query := range f.Queries {
		more, _ := a.completeQuery(cmd, []string{query}, typed)
		words = append(words, more...)
	}
	slices.Sort(words)
	if words = startingWith(typed, slices.Compact(words)); hasValue {
		return words, cobra.ShellCompDirectiveNoFileComp
	}
	return words, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}
