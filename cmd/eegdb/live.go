package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/features/swds"
	"github.com/eegdb/eegdb/internal/run/live"
)

func liveCommand(a *app) *cobra.Command {
	var raw live.Raw
	var settings extractFlags
	options := live.Options{Out: a.stdout, Notify: a.notify}
	cmd := &cobra.Command{
		Use:   "live [FILE]",
		Short: "Announce discharges while they are being recorded",
		Long: `Prints a line of JSON when a spike-wave discharge begins, and another, with its duration, when
it ends. It reads bare samples from standard input, or follows a file that is still being
written: an EDF or BDF, or bare samples if you give --rate. It needs no warehouse.

This is a research tool. It is not a medical device, and it can miss a discharge or announce a
false one. For numbers to publish, run the finished recording through ` + "`eegdb run`" + `.`,
		Example: `  eegdb live rat1.edf
  acquire | eegdb live --rate 1000 --channels 4 --samples int16
  eegdb live rat1.edf --only-new --set swds.min_evidence=15`,
		Args: cobra.MaximumNArgs(1),
	}
	flags := cmd.Flags()
	flags.Float64Var(&raw.RateHz, "rate", 0, "sampling rate of bare samples, in `hertz`")
	flags.IntVar(&raw.Channels, "channels", 1, "`number` of channels, whose samples take turns")
	flags.StringVar(&raw.Samples, "samples", "float32", "`type` of a sample, little-endian: float32 or int16")
	flags.BoolVar(&options.OnlyNew, "only-new", false, "say nothing of the discharges that the file already holds")
	var extract cobra.Command
	settings.register(&extract)
	for _, name := range []string{"profile", "config", "set"} {
		flags.AddFlag(extract.Flags().Lookup(name))
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		request, err := settings.Request(a.dir)
		if err != nil {
			return err
		}
		params, err := request.Config.Params(swds.Extractor{})
		if err != nil {
			return err
		}
		options.Params = params.(*swds.Params)
		isRaw := flags.Changed("rate")
		if len(args) == 0 || args[0] == "-" {
			if !isRaw || isTerminal(a.stdin) {
				return errors.New("name an EDF file, or send samples through a pipe and give their rate, as in `acquire | eegdb live --rate 1000`")
			}
			return raw.Read(cmd.Context(), a.stdin, options)
		}
		if !isRaw && (flags.Changed("channels") || flags.Changed("samples")) {
			return errors.New("--channels and --samples describe bare samples, which need --rate too; for an EDF file leave all three out")
		}
		file, err := os.Open(args[0])
		if err != nil {
			return fmt.Errorf("%w; start the recording first", err)
		}
		defer file.Close()
		if isRaw {
			err = raw.Follow(cmd.Context(), file, options)
		} else {
			err = live.FollowEDF(cmd.Context(), file, options)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		return nil
	}
	return cmd
}
