// Package intake takes recordings, cohort sheets and mark lists from files into a warehouse.
package intake

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/eegdb/eegdb/ingest"
	"github.com/eegdb/eegdb/internal/file/textfile"
	"github.com/eegdb/eegdb/warehouse"
)

// Destination is a warehouse folder. It is made only when there is something to put in it.
type Destination struct {
	Dir string
	// Options.Notify also takes the warnings.
	Options warehouse.Options
}

// existing returns nil if there is no warehouse yet.
func (d Destination) existing() (*warehouse.Warehouse, error) {
	if _, err := os.Stat(filepath.Join(d.Dir, "warehouse.duckdb")); errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return warehouse.Open(d.Dir, d.Options)
}

func (d Destination) warn(format string, args ...any) {
	if d.Options.Notify != nil {
		d.Options.Notify("warning: " + fmt.Sprintf(format, args...))
	}
}

// tidy trims the user's texts, and decodes those from a terminal that is not set to UTF-8.
func tidy(texts ...*string) {
	for _, text := range texts {
		*text = strings.TrimSpace(textfile.Decode([]byte(*text)))
	}
}

// Request says what to ingest and how.
type Request struct {
	// Paths are recordings, folders of them, and sheets.
	Paths []string
	// Cohort is the sheet for all of them, in place of the folders' own.
	Cohort string
	// Layout is that of ingest.Options.
	Layout string
	// RateHz, Unit, Subject, Strain and AgeMonths apply where a sheet says nothing.
	RateHz                float64
	Unit, Subject, Strain string
	AgeMonths             *float64
	// Recording names the one recording that the paths give.
	Recording string
	// Join makes one recording of each animal's files or, where no animal is named, each folder's.
	Join bool
	// Replace lets a file take a name that another signal has.
	Replace bool
	// AllowCopies lets in a file whose content is already there under another name.
	AllowCopies bool
	// DryRun changes nothing on disk.
	DryRun bool
	// Jobs is the number of files read at once; 0 means one for each core.
	Jobs int
	// Progress, if set, is told the share of the work that is done. Any goroutine may call it.
	Progress func(fraction float64)
}

// Action is what became of a recording.
type Action string

// The actions, as they are printed.
const (
	Added     Action = "added"
	Replaced  Action = "replaced"
	Extended  Action = "extended"
	Restored  Action = "restored"
	Updated   Action = "updated"
	Unchanged Action = "unchanged"
)

// Item is a recording that the paths or a sheet spoke of.
type Item struct {
	Recording string
	// Path is empty for a recording that only a sheet named.
	Path string
	// MorePaths are the other files of a recording that is joined.
	MorePaths []string
	Action    Action
	Facts     warehouse.Facts
	Channels  []string
	// Options is what had to be said to read the file.
	Options Options
}

// Result is what an ingest did, or would do.
type Result struct {
	// Warehouse is nil if there is none: after a dry run, or when nothing could go in.
	Warehouse *warehouse.Warehouse
	// Recordings names, in order, those with a signal that the paths gave, new or not.
	Recordings []string
	Items      []Item
	// Failures has an error for each file that was left out.
	Failures []error
	// Unread lists the recordings among them that need a sampling rate.
	Unread []Item
	// Others are the files in the folders that are neither recordings nor sheets.
	Others []*ingest.Error
}

// Err sums up Failures, or is nil.
func (r Result) Err() error { return leftOut(len(r.Failures)) }

func leftOut(files int) error {
	switch files {
	case 0:
		return nil
	case 1:
		return errors.New("1 file was left out")
	}
	return fmt.Errorf("%d files were left out", files)
}

// flow is one ingest under way.
type flow struct {
	Destination
	Request
	Result
	held     warehouse.Holdings
	timeZone *time.Location
	sheets   []*cohortSheet
	// jobs are the recordings to be read from files, and described those that only a sheet speaks of.
	jobs, described []*job
	strains         spellings
	subjects        spellings
	// created waits until the warehouse has its database.
	created func() error
}

// Ingest converts and stages each recording, then commits them all with what the sheets say.
// A bad file is only a failure in the result; a bad sheet is an error before anything is written.
// With a *warehouse.BusyError the result is valid and its recordings are staged.
func Ingest(ctx context.Context, to Destination, request Request) (Result, error) {
	f := &flow{Destination: to, Request: request}
	f.Jobs = cmp.Or(max(f.Jobs, 0), runtime.GOMAXPROCS(0))
	tidy(&f.Recording, &f.Subject, &f.Strain, &f.Unit)
	err := f.run(ctx)
	return f.Result, err
}

func (f *flow) run(ctx context.Context) (err error) {
	if f.AgeMonths != nil && !(*f.AgeMonths >= 0 && *f.AgeMonths < math.MaxInt16) {
		return fmt.Errorf("--age-months %g is not a possible age", *f.AgeMonths)
	}
	if f.Options.Notify == nil {
		f.Options.Notify = func(string) {}
	}
	if f.timeZone, err = f.zone(); err != nil {
		return err
	}
	found, err := f.find()
	if err != nil {
		return err
	}
	if f.Warehouse, err = f.existing(); err != nil {
		return err
	}
	var busy *warehouse.BusyError
	if f.Warehouse != nil {
		// Conversion need not wait for the database: the commit sorts out what was there already.
		if f.held, err = f.Warehouse.Holdings(ctx); err != nil && (!errors.As(err, &busy) || f.DryRun || len(found.Sources) == 0) {
			return err
		}
	}
	if err := f.match(found, busy != nil); err != nil {
		return err
	}
	if err := f.plan(ctx); err != nil {
		return err
	}
	if _, err := f.held.Cohort.With(f.facts()); err != nil {
		return err
	}
	if !f.DryRun && len(f.jobs)+len(f.described) > 0 {
		if f.Warehouse, f.created, err = warehouse.StartCreate(ctx, f.Dir, f.Options); err != nil {
			return err
		}
		if err := f.convert(ctx); err != nil {
			return err
		}
		err = f.commit(ctx)
	}
	if _, isBusy := errors.AsType[*warehouse.BusyError](err); err == nil || isBusy {
		f.report()
	}
	return err
}

// facts returns what this ingest says of each recording.
func (f *flow) facts() map[string]warehouse.Facts {
	facts := map[string]warehouse.Facts{}
	for _, j := range slices.Concat(f.described, f.jobs) {
		if _, said := facts[j.name]; !said || len(j.info.Channels) > 0 {
			facts[j.name] = j.facts
		}
	}
	return facts
}

// dropFailed moves the jobs that have failed to the result.
func (f *flow) dropFailed() {
	f.jobs = slices.DeleteFunc(f.jobs, func(j *job) bool {
		if errors.Is(j.err, ingest.ErrNeedsRate) {
			f.Unread = append(f.Unread, Item{Recording: j.name, Path: j.source.Path})
		}
		if j.err != nil {
			f.Failures = append(f.Failures, j.err)
		}
		return j.err != nil
	})
}
