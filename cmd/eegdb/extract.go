package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/run/pipeline"
	"github.com/eegdb/eegdb/internal/run/slurm"
	"github.com/eegdb/eegdb/internal/text/plural"
)

// extractFlags are shared by extract and run.
type extractFlags struct{ eegdb.ExtractRequest }

func (f *extractFlags) register(cmd *cobra.Command) {
	var names []string
	for _, e := range extractors.All {
		names = append(names, e.Spec().Name)
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&f.Only, "only", nil, "`extractors` to run, from "+strings.Join(names, ", ")+" (default "+strings.Join(pipeline.Defaults(), ",")+")")
	flags.StringVar(&f.Profile, "profile", "", "`species` whose defaults apply: rat, mouse or human (default rat)")
	flags.StringVar(&f.ConfigFile, "config", "", "TOML `file` of parameters; --profile and --set override it")
	flags.StringArrayVar(&f.Set, "set", nil, "a parameter, as `extractor.name=value`; may be repeated")
	flags.StringVar(&f.As, "as", "", "keep the runs under this `name`, beside the default ones")
	flags.StringSliceVar(&f.Channels, "channels", nil, "`labels` of the channels to analyse (default all EEG channels)")
	flags.IntVarP(&f.Jobs, "jobs", "j", 0, "cores to use (default all)")
	_ = cmd.RegisterFlagCompletionFunc("only", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.RegisterFlagCompletionFunc("profile", cobra.FixedCompletions([]string{"rat", "mouse", "human"}, cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.RegisterFlagCompletionFunc("set", completeSettings)
}

func completeSettings(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	var keys []string
	for _, e := range extractors.All {
		for _, p := range extractors.Describe(e.Defaults(extractors.Profiles[0])) {
			keys = append(keys, e.Spec().Name+"."+p.Name+"=\t"+p.Help)
		}
	}
	return keys, cobra.ShellCompDirectiveNoSpace | cobra.ShellCompDirectiveNoFileComp
}

// limitCores makes --jobs hold for DuckDB and the garbage collector too.
func (f *extractFlags) limitCores() (restore func()) {
	before := runtime.GOMAXPROCS(0)
	if f.Jobs > 0 && f.Jobs < before {
		runtime.GOMAXPROCS(f.Jobs)
	}
	return func() { runtime.GOMAXPROCS(before) }
}

type slurmFlags struct {
	enabled, detach bool
	slurm.Submission
}

func extractCommand(a *app) *cobra.Command {
	var (
		f          extractFlags
		cluster    slurmFlags
		showParams bool
	)
	cmd := &cobra.Command{
		Use:   "extract [flags] [-- SBATCH_OPTION...]",
		Short: "Find events in the ingested recordings",
		Long: `Finds discharges, sleep stages, spindles, theta bursts, spectra and wave trains in the recordings.
Work that was already done with the same parameters is not done again. A parameter that you
do not give comes from "eegdb settings", or else has the usual value for the species.`,
		Example: `  eegdb extract
  eegdb extract --only swds --set swds.method=mca --as mca
  eegdb extract --show-params --profile mouse > mouse.toml
  eegdb extract --slurm -- --partition=short --time=30`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 && (cmd.ArgsLenAtDash() != 0 || !cluster.enabled) {
				return fmt.Errorf("unexpected %q; choose recordings with --recording, and put sbatch options after --slurm --", args[0])
			}
			request, err := f.Request(a.dir)
			if err != nil {
				return err
			}
			if showParams {
				return request.Config.Write(a.stdout)
			}
			defer f.limitCores()()
			if cluster.Options = args; cluster.enabled {
				return a.extractOnCluster(cmd.Context(), f.ExtractRequest, cluster)
			}
			return a.extract(cmd.Context(), f.ExtractRequest)
		},
	}
	f.register(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&f.Recordings, "recording", nil, "`name` of a recording to analyse; may be repeated (default all)")
	flags.BoolVar(&showParams, "show-params", false, "print every parameter as a config file, and do nothing else")
	flags.BoolVar(&cluster.enabled, "slurm", false, "submit the work as a Slurm job array; options after -- go to sbatch")
	flags.BoolVar(&cluster.detach, "detach", false, "with --slurm, return once the job is submitted")
	flags.IntVar(&cluster.Elements, "slurm-tasks", slurm.MaxElements, "with --slurm, the largest array to submit")
	flags.IntVar(&cluster.Parallel, "slurm-parallel", 0, "with --slurm, how many tasks may run at once (default no limit)")
	return cmd
}

func (a *app) extract(ctx context.Context, request eegdb.ExtractRequest) error {
	var done func()
	request.Progress, done = a.progress("extracting")
	result, err := a.study().Extract(ctx, request)
	if done(); ctx.Err() == nil && (err == nil || result != eegdb.ExtractResult{}) {
		a.notify(fmt.Sprintf("%s done, %d skipped, %d already up to date", plural.Count(result.Done, "run"), result.Skipped, result.UpToDate))
	}
	return err
}

func (a *app) extractOnCluster(ctx context.Context, request eegdb.ExtractRequest, cluster slurmFlags) error {
	w, err := a.open()
	if err != nil {
		return err
	}
	if cluster.Elements < 1 {
		return errors.New("--slurm-tasks must be 1 or more")
	}
	if cluster.Executable, err = os.Executable(); err != nil {
		return err
	}
	// Jobs are looked at first: one that ends later is still counted as doing its tasks.
	_, active, err := slurm.Settle(ctx, w, a.notify)
	if err != nil {
		return err
	}
	plan, err := request.Plan(ctx, w, a.notify)
	if err != nil {
		return err
	}
	if len(plan.Tasks) == 0 {
		a.notify(fmt.Sprintf("nothing to submit; %s up to date", plural.Count(plan.Current, "run")))
	}
	update, done := a.progress("extracting")
	defer done()
	err = slurm.Extract(ctx, w, plan.Tasks, active, cluster.Submission, cluster.detach, pipeline.Options{Jobs: request.Jobs, Progress: update, Notify: a.notify})
	if err != nil || cluster.detach {
		return err
	}
	return plan.WarnOfUnsoundRuns(ctx, w, a.notify)
}
