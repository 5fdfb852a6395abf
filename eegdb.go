// Package eegdb takes a Go program the whole way from rodent EEG files to answers: open a study, ingest
// recordings, import marks, extract events, query them, and read a signal. The command eegdb is built on it.
package eegdb

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/eegdb/eegdb/internal/run/intake"
	"github.com/eegdb/eegdb/internal/run/pipeline"
	"github.com/eegdb/eegdb/internal/run/slurm"
	"github.com/eegdb/eegdb/warehouse"
)

// Options are Wait, how long to wait while another program holds the database, and Notify, which takes warnings.
type Options = warehouse.Options

// Study is a warehouse folder. It holds no open file between calls, and is safe for concurrent use.
type Study struct {
	dir     string
	options Options
}

// Open returns the study in dir. The folder is made when something first goes into it.
// With nil options, it waits for 30 s. Without Notify, warnings go to the default slog logger.
func Open(dir string, options *Options) *Study {
	s := &Study{dir, Options{Wait: 30 * time.Second}}
	if options != nil {
		s.options = *options
	}
	if s.options.Notify == nil {
		s.options.Notify = func(message string) { slog.Info(message, "warehouse", dir) }
	}
	return s
}

// Warehouse returns the store behind the study, which must exist.
func (s *Study) Warehouse() (*warehouse.Warehouse, error) { return warehouse.Open(s.dir, s.options) }

// LeftOutError says that some files could not be read. The others went in.
type LeftOutError struct{ Failures []error }

func (e *LeftOutError) Error() string { return errors.Join(e.Failures...).Error() }

func leftOut(err error, failures []error) error {
	if err == nil && len(failures) > 0 {
		return &LeftOutError{failures}
	}
	return err
}

// IngestRequest holds Paths, which are recordings, folders of them and cohort sheets, and a field for each
// flag of `eegdb ingest`: Cohort, RateHz, Unit, Subject, Strain, AgeMonths, Recording, Replace and so on.
type IngestRequest = intake.Request

// IngestResult lists, in Items, each recording and what became of it.
type IngestResult = intake.Result

// Ingest converts recordings and stores whose they are. A file that is already in changes nothing.
// The result is valid with a *LeftOutError too.
func (s *Study) Ingest(ctx context.Context, request IngestRequest) (IngestResult, error) {
	result, err := intake.Ingest(ctx, intake.Destination{Dir: s.dir, Options: s.options}, request)
	return result, leftOut(err, result.Failures)
}

// MarksRequest holds Paths, which are mark lists and folders of them, and a field for each flag of
// `eegdb marks`: Source, Recording, Start, Strict, DryRun, and under Reading the Kind, Times and Columns.
type MarksRequest = intake.MarksRequest

// MarksResult lists, in Imports, the marks that each file gave each recording. Faults counts the lines left out.
type MarksResult = intake.MarksResult

// ImportMarks stores events that someone else marked. The result is valid with a *LeftOutError too.
func (s *Study) ImportMarks(ctx context.Context, request MarksRequest) (MarksResult, error) {
	result, err := intake.Marks(ctx, intake.Destination{Dir: s.dir, Options: s.options}, request)
	return result, leftOut(err, result.Failures)
}

// ExtractRequest has a field for each flag of `eegdb extract`: Only, Profile, ConfigFile, Set, As,
// Recordings, Channels and Jobs. The zero value runs the default extractors on everything.
type ExtractRequest = pipeline.Order

// ExtractResult counts runs. A run is one extractor's pass over one channel.
type ExtractResult struct{ Done, Skipped, UpToDate int }

// Extract does the runs that are missing, or whose parameters have changed.
func (s *Study) Extract(ctx context.Context, request ExtractRequest) (ExtractResult, error) {
	w, err := s.Warehouse()
	if err != nil {
		return ExtractResult{}, err
	}
	if _, _, err := slurm.Settle(ctx, w, s.options.Notify); err != nil {
		return ExtractResult{}, err
	}
	plan, err := request.Plan(ctx, w, s.options.Notify)
	if err != nil {
		return ExtractResult{}, err
	}
	result, err := pipeline.ExecuteAndCommit(ctx, w, plan.Tasks, pipeline.Options{Jobs: request.Jobs, Progress: request.Progress, Notify: s.options.Notify})
	for _, line := range pipeline.Reasons(result.Skipped) {
		s.options.Notify(line)
	}
	if err == nil {
		err = plan.WarnOfUnsoundRuns(ctx, w, s.options.Notify)
	}
	return ExtractResult{result.Done, len(result.Skipped), plan.Current}, err
}

// ForReading is Warehouse with a warning when answers would miss work that is not committed yet.
func (s *Study) ForReading() (*warehouse.Warehouse, error) {
	w, err := s.Warehouse()
	if err != nil {
		return nil, err
	}
	if staged, _ := w.Staged(); staged > 0 {
		s.options.Notify(fmt.Sprintf("warning: %d finished recordings or runs are not committed yet and are left out; `eegdb commit` takes them in", staged))
	}
	return w, nil
}
