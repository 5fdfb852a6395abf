// Package demo simulates a study and takes it through the ordinary pipeline.
package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/eegdb/eegdb/internal/base/parallel"
	"github.com/eegdb/eegdb/internal/run/intake"
	"github.com/eegdb/eegdb/internal/run/pipeline"
	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/warehouse"
)

// TruthSource is the source under which the planted events are imported as marks.
const TruthSource = "truth"

const (
	// markerName is the file that makes a folder the demo's own.
	markerName = "EEGDB-DEMO.txt"
	markerText = `Everything here is simulated. It was made by "eegdb demo", which may write it again.

recordings/  an EDF file for each rat and session, and the cohort sheet
truth/       what was planted in each recording
warehouse/   what eegdb made of them
report.html  the study written up
`
)

// Options says which study to simulate and how to report on the work.
type Options struct {
	Study Study
	Seed  uint64
	// Jobs is the number of cores to use; 0 means all.
	Jobs      int
	Warehouse warehouse.Options
	// Step announces a step and returns what takes its progress and its end.
	Step func(name string) (update func(fraction float64), done func())
}

// Run builds the study in dir, which must be new, empty or an earlier demo's, and returns its
// warehouse. Work that an earlier run finished is kept.
func Run(ctx context.Context, dir string, o Options) (*warehouse.Warehouse, error) {
	if err := claim(dir); err != nil {
		return nil, err
	}
	s := &study{
		Options: o, sessions: o.Study.sessions(o.Seed),
		recordings: filepath.Join(dir, "recordings"), truth: filepath.Join(dir, "truth"),
		destination: intake.Destination{Dir: filepath.Join(dir, "warehouse"), Options: o.Warehouse},
	}
	if err := s.refuseAnotherStudy(); err != nil {
		return nil, err
	}
	for _, step := range []struct {
		name string
		do   func(context.Context, func(float64)) error
	}{{"simulating", s.simulate}, {"ingesting", s.ingest}, {"extracting", s.extract}} {
		update, done := o.Step(step.name)
		err := step.do(ctx, update)
		if done(); err != nil {
			return nil, err
		}
	}
	return s.warehouse, nil
}

// claim makes dir the demo's own, unless it holds something else.
func claim(dir string) error {
	marker := filepath.Join(dir, markerName)
	if _, err := os.Stat(marker); err == nil {
		return nil
	}
	entries, err := os.ReadDir(dir)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("the demo cannot use %s: %w; name a new or empty folder", dir, err)
	case len(entries) > 0:
		return fmt.Errorf("%s holds other files and is left as it is; name a new or empty folder, as in `eegdb demo my-demo`", dir)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return os.WriteFile(marker, []byte(markerText), 0o666)
}

type study struct {
	Options
	sessions          []simulate.Session
	recordings, truth string
	destination       intake.Destination
	warehouse         *warehouse.Warehouse
}

// refuseAnotherStudy keeps two studies from ending up in one warehouse.
func (s *study) refuseAnotherStudy() error {
	for _, other := range Studies {
		if _, err := os.Stat(filepath.Join(s.recordings, other.sessions(s.Seed)[0].Recording+".edf")); err == nil && other.Name != s.Study.Name {
			return fmt.Errorf("%s holds the demo study %q; name another folder", filepath.Dir(s.recordings), other.Name)
		}
	}
	return nil
}

func (s *study) simulate(ctx context.Context, progress func(float64)) error {
	if err := errors.Join(os.MkdirAll(s.recordings, 0o777), os.MkdirAll(s.truth, 0o777)); err != nil {
		return err
	}
	err := parallel.Ordered(ctx, len(s.sessions), cmp.Or(s.Jobs, runtime.GOMAXPROCS(0)), func(_, i int) (int, error) {
		return i, s.sessions[i].Write(s.recordings, s.truth)
	}, func(i int) error {
		progress(float64(i+1) / float64(len(s.sessions)))
		return nil
	})
	if err != nil {
		return err
	}
	return s.Study.writeSheet(s.recordings, s.sessions)
}

func (s *study) ingest(ctx context.Context, progress func(float64)) error {
	// Another seed gives other signals under the same names.
	result, err := intake.Ingest(ctx, s.destination, intake.Request{Paths: []string{s.recordings}, Replace: true, Jobs: s.Jobs, Progress: progress})
	if err := errors.Join(err, errors.Join(result.Failures...)); err != nil {
		return err
	}
	s.warehouse = result.Warehouse
	// Replacing another seed's truth needs no warning, and Strict makes any fault an error.
	silent := s.destination
	silent.Options.Notify = nil
	marks, err := intake.Marks(ctx, silent, intake.MarksRequest{Paths: []string{s.truth}, Source: TruthSource, Strict: true})
	return errors.Join(err, errors.Join(marks.Failures...))
}

func (s *study) extract(ctx context.Context, progress func(float64)) error {
	_, err := pipeline.Extract(ctx, s.warehouse, pipeline.Request{}, pipeline.Options{Jobs: s.Jobs, Progress: progress, Notify: s.Warehouse.Notify})
	return err
}
