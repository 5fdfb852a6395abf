package main

import (
	"cmp"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/base/buildinfo"
)

// commands lists the subcommands in the order of a study.
var commands = []func(*app) *cobra.Command{
	demoCommand,

	runCommand,

	// ingest, marks
	ingestCommand,
	marksCommand,

	extractCommand, workerCommand, commitCommand,

	calibrateCommand, settingsCommand,

	// sql, query
	sqlCommand, queryCommand,

	// plot, report
	plotCommand, reportCommand,

	serveCommand, liveCommand,

	// export
	exportCommand, clientCommand,

	statusCommand, checkCommand, removeCommand,
}

func newRootCommand(a *app) *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "eegdb",
		Short: "An analytics warehouse for rodent EEG",
		Long: `eegdb reads rodent EEG recordings, finds spike-wave discharges, sleep spindles and
wave trains, and answers questions about them in SQL.`,
		Example: `  eegdb demo
  eegdb run recordings/
  eegdb query swd_stats by=strain`,
		Version:       buildinfo.Version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see `%s --help`", err, cmd.CommandPath())
	})
	flags := root.PersistentFlags()
	flags.StringVarP(&a.dir, "warehouse", "w", cmp.Or(os.Getenv("EEGDB_WAREHOUSE"), "warehouse"), "the warehouse's `folder`; $EEGDB_WAREHOUSE sets the default")
	flags.DurationVar(&a.wait, "wait", 30*time.Second, "how long to wait while another program holds the database")
	_ = root.MarkPersistentFlagDirname("warehouse")
	for _, command := range commands {
		root.AddCommand(command(a))
	}
	return root
}
