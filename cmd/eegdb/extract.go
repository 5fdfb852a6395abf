package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/pipeline"
	"github.com/eegdb/eegdb/internal/plural"
	"github.com/eegdb/eegdb/internal/slurm"
	"github.com/eegdb/eegdb/warehouse"
)

// extractFlags are shared by extract and run.
type extractFlags struct {
	only, channels, settings []string
	profile, config, variant string
	jobs                     int
}

func (f *extractFlags) register(cmd *cobra.Command) {
	var names []string
	for _, e := range extractors.All {
		names = append(names, e.Spec().Name)
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&f.only, "only", nil, "`extractors` to run, from "+strings.Join(names, ", ")+" (default "+strings.Join(pipeline.Defaults(), ",")+")")
	flags.StringVar(&f.profile, "profile", "", "`species` whose defaults apply: rat, mouse or human (default rat)")
	flags.StringVar(&f.config, "config", "", "TOML `file` of parameters; --profile and --set override it")
	flags.StringArrayVar(&f.settings, "set", nil, "a parameter, as `extractor.name=value`; may be repeated")
	flags.StringVar(&f.variant, "as", "", "keep the runs under this `name`, beside the default ones")
	flags.StringSliceVar(&f.channels, "channels", nil, "`labels` of the channels to analyse (default all EEG channels)")
	flags.IntVarP(&f.jobs, "jobs", "j", 0, "cores to use (default all)")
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

// request turns the flags into a valid request, before any work is done.
func (f *extractFlags) request(a *app) (pipeline.Request, error) {
	r := pipeline.Request{Only: f.only, Variant: f.variant, Channels: f.channels}
	if f.jobs < 0 {
		return r, fmt.Errorf("--jobs must be 1 or more, not %d", f.jobs)
	}
	if f.config != "" {
		if err := r.Config.Load(f.config); err != nil {
			return r, err
		}
	}
	if f.profile != "" {
		if err := r.Config.SetProfile(f.profile); err != nil {
			return r, err
		}
	}
	for _, setting := range f.settings {
		if err := r.Config.Set(setting); err != nil {
			return r, err
		}
	}
	if err := r.Validate(); err != nil {
		return r, err
	}
	for _, name := range r.Unused() {
		if strings.Contains(strings.Join(f.settings, " "), name+".") {
			a.notify(fmt.Sprintf("warning: %s has settings but does not run; name it in --only", name))
		}
	}
	return r, nil
}

// limitCores makes --jobs hold for DuckDB and the garbage collector too.
func (f *extractFlags) limitCores() (restore func()) {
	before := runtime.GOMAXPROCS(0)
	if f.jobs > 0 && f.jobs < before {
		runtime.GOMAXPROCS(f.jobs)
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
		recordings []string
		showParams bool
	)
	cmd := &cobra.Command{
		Use:   "extract [flags] [-- SBATCH_OPTION...]",
		Short: "Find events in the ingested recordings",
		Long: `Find discharges, spindles, theta bursts and wave trains.

Only runs that are missing, or whose parameters differ from this command's, are done.
The command line gives all parameters: what it leaves out takes the profile's default.`,
		Example: `  eegdb extract
  eegdb extract --only swds --set swds.method=mca --as mca
  eegdb extract --show-params --profile mouse > mouse.toml
  eegdb extract --slurm -- --partition=short --time=30`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 && (cmd.ArgsLenAtDash() != 0 || !cluster.enabled) {
				return fmt.Errorf("unexpected %q; choose recordings with --recording, and put sbatch options after --slurm --", args[0])
			}
			request, err := f.request(a)
			if err != nil {
				return err
			}
			if showParams {
				return request.Config.Write(a.stdout)
			}
			w, err := a.open()
			if err != nil {
				return err
			}
			defer f.limitCores()()
			request.Recordings, cluster.Options = recordings, args
			return a.extract(cmd.Context(), w, request, f.jobs, cluster)
		},
	}
	f.register(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&recordings, "recording", nil, "`name` of a recording to analyse; may be repeated (default all)")
	flags.BoolVar(&showParams, "show-params", false, "print every parameter as a config file, and do nothing else")
	flags.BoolVar(&cluster.enabled, "slurm", false, "submit the work as a Slurm job array; options after -- go to sbatch")
	flags.BoolVar(&cluster.detach, "detach", false, "with --slurm, return once the job is submitted")
	flags.IntVar(&cluster.Elements, "slurm-tasks", slurm.MaxElements, "with --slurm, the largest array to submit")
	flags.IntVar(&cluster.Parallel, "slurm-parallel", 0, "with --slurm, how many tasks may run at once (default no limit)")
	return cmd
}

// extract does what a request leaves to do, here or on the cluster, and says what it did.
func (a *app) extract(ctx context.Context, w *warehouse.Warehouse, request pipeline.Request, jobs int, cluster slurmFlags) error {
	// Jobs are looked at first: one that ends later is still counted as doing its tasks.
	_, active, err := slurm.Settle(ctx, w, a.notify)
	if err != nil {
		return err
	}
	plan, err := pipeline.NewPlan(ctx, w, request)
	if err != nil {
		return err
	}
	if plan.Replaced > 0 {
		a.notify(fmt.Sprintf("replacing %s whose parameters or inputs have changed", plural.Count(plan.Replaced, "run")))
	}
	update, done := a.progress("extracting")
	defer done()
	options := pipeline.Options{Jobs: jobs, Progress: update, Notify: a.notify}
	if cluster.enabled {
		if cluster.Elements < 1 {
			return errors.New("--slurm-tasks must be 1 or more")
		}
		if cluster.Executable, err = os.Executable(); err != nil {
			return err
		}
		if len(plan.Tasks) == 0 {
			a.notify(fmt.Sprintf("nothing to submit; %s up to date", plural.Count(plan.Current, "run")))
		}
		err = slurm.Extract(ctx, w, plan.Tasks, active, cluster.Submission, cluster.detach, options)
	} else {
		err = a.extractHere(ctx, w, plan, options)
	}
	if err != nil || cluster.detach || plan.LeavesAllAlike {
		return err
	}
	return a.warnOfUnsoundRuns(ctx, w)
}

func (a *app) extractHere(ctx context.Context, w *warehouse.Warehouse, plan pipeline.Plan, options pipeline.Options) error {
	result, err := pipeline.ExecuteAndCommit(ctx, w, plan.Tasks, options)
	for _, line := range pipeline.Reasons(result.Skipped) {
		a.notify(line)
	}
	if ctx.Err() == nil {
		a.notify(fmt.Sprintf("%s done, %d skipped, %d already up to date", plural.Count(result.Done, "run"), len(result.Skipped), plan.Current))
	}
	return err
}

func (a *app) warnOfUnsoundRuns(ctx context.Context, w *warehouse.Warehouse) error {
	catalog, err := w.Catalog(ctx)
	if err != nil {
		return err
	}
	for _, warning := range pipeline.Warnings(pipeline.Status(catalog)) {
		a.notify("warning: " + warning)
	}
	return nil
}
