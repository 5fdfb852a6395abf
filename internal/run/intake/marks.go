package intake

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/eegdb/eegdb/ingest/marklist"
	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/textfile"
	"github.com/eegdb/eegdb/internal/text/vocabulary"
	"github.com/eegdb/eegdb/warehouse"
)

// DefaultMarkSource is the source of marks for which the user names none.
const DefaultMarkSource = "marks"

// longList is the number of marks from which it pays to give back what reading took, before they are copied.
const longList = 100_000

// MarksRequest says which mark lists to import and how.
type MarksRequest struct {
	// Paths are files and folders of them.
	Paths []string
	// Recording and Source overrule the files' own.
	Recording, Source string
	// Start is the recording's start, as a time of day with or without a date.
	Start   string
	Reading marklist.Options
	// Strict refuses a file that has a faulty line.
	Strict bool
	DryRun bool
}

// Import is a list that went in, or would.
type Import struct {
	Path, Recording string
	warehouse.MarkList
	Action Action

	facts warehouse.Facts
}

// MarksResult is what an import of marks did, or would do.
type MarksResult struct {
	Imports []*Import
	// Failures has an error for each file that was left out.
	Failures []error
	// Faults counts the faulty lines of the files that went in.
	Faults int
}

// Err sums up Failures, or is nil.
func (r MarksResult) Err() error { return leftOut(len(r.Failures)) }

type marksFlow struct {
	Destination
	MarksRequest
	MarksResult
	held     warehouse.Holdings
	timeZone *time.Location
	// names maps folded names to recordings.
	names map[string]string
}

// Marks imports mark lists in one transaction. A bad file is only a failure in the result.
func Marks(ctx context.Context, to Destination, request MarksRequest) (MarksResult, error) {
	f := &marksFlow{Destination: to, MarksRequest: request, names: map[string]string{}}
	tidy(&f.Recording, &f.Source, &f.Reading.Kind)
	if err := f.run(ctx); err != nil {
		return MarksResult{Failures: f.Failures}, err
	}
	return f.MarksResult, nil
}

func (f *marksFlow) run(ctx context.Context) error {
	if _, err := f.start(time.Time{}); err != nil {
		return err
	}
	if err := checkFixedSource(f.Source); err != nil {
		return err
	}
	var err error
	if f.timeZone, err = f.zone(); err != nil {
		return err
	}
	w, err := f.existing()
	if err == nil && w != nil {
		f.held, err = w.Holdings(ctx)
	}
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(f.held.Recordings)) {
		f.names[fold(name)] = name
	}
	seen := map[[3]string]string{}
	for _, path := range f.files() {
		imports, err := f.read(ctx, path)
		if err == nil {
			imports, err = f.shareOut(imports)
		}
		for _, i := range imports {
			key := [3]string{i.Recording, i.Source, i.Origin}
			if other := seen[key]; other != "" && err == nil {
				err = fmt.Errorf("%s: %s also gives marks of %q under this file name; import each with its own --source or --recording", path, other, i.Recording)
			}
			seen[key] = path
		}
		if ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			f.Failures = append(f.Failures, err)
		} else {
			f.Imports = append(f.Imports, imports...)
		}
	}
	facts, err := f.facts()
	if err != nil || len(f.Imports) == 0 {
		return err
	}
	// The database cannot use what reading the files has left free.
	debug.FreeOSMemory()
	if f.DryRun {
		return f.compareOnly(ctx, w)
	}
	if w, err = warehouse.Create(ctx, f.Dir, f.Options); err != nil {
		return err
	}
	return w.Update(ctx, func(tx *warehouse.Tx) error {
		if err := tx.SetFacts(ctx, facts); err != nil {
			return err
		}
		return f.putLists(ctx, tx, f.Imports)
	})
}

func checkFixedSource(source string) error {
	if strings.EqualFold(source, warehouse.DefaultSource) || strings.EqualFold(source, warehouse.ReviewedSource) {
		return fmt.Errorf("the source %q stands for a detector's events; name the marks' source otherwise, say --source expert", source)
	}
	return nil
}

// files lists the paths, with a folder's tables in place of the folder.
func (f *marksFlow) files() (files []string) {
	seen := map[string]bool{}
	for _, path := range f.Paths {
		inside := []string{path}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			if inside = tablesIn(path); len(inside) == 0 {
				f.Failures = append(f.Failures, fmt.Errorf("%s: it holds no csv, tsv, txt, hyp or xlsx file", path))
			}
		}
		for _, file := range inside {
			if !seen[absolute(file)] {
				files, seen[absolute(file)] = append(files, file), true
			}
		}
	}
	return files
}

// tablesIn lists a folder's tables or, if it has none of its own, those of the folders in it.
func tablesIn(folder string) (tables []string) {
	entries, _ := os.ReadDir(folder)
	var below []string
	for _, entry := range entries {
		name := strings.TrimSuffix(strings.ToLower(entry.Name()), ".gz")
		switch {
		case name == "" || strings.ContainsAny(name[:1], ".~"):
		case entry.IsDir():
			below = append(below, tablesIn(filepath.Join(folder, entry.Name()))...)
		case slices.Contains([]string{".csv", ".tsv", ".txt", ".hyp", ".xlsx", ".xls"}, filepath.Ext(name)) && !isSheetName(name) && stem(name) != "readme":
			tables = append(tables, filepath.Join(folder, entry.Name()))
		}
	}
	if len(tables) == 0 {
		return below
	}
	return tables
}

// start returns the start that the user gave, completed from the one known; zero if there is neither.
func (f *marksFlow) start(known time.Time) (time.Time, error) {
	if f.Start == "" {
		return known, nil
	}
	if t, ok := clock.ParseTime(f.Start); ok && t.Seconds < clock.Day {
		return cmp.Or(dayOf(known), undated).Add(clock.Seconds(t.Seconds)), nil
	}
	t, hasTime, err := clock.Dates{}.Parse(f.Start)
	if err != nil || !hasTime {
		return t, fmt.Errorf("--start %q is not a time; write 08:30:00 or \"2024-03-31 08:30:00\"", f.Start)
	}
	return t, nil
}

// recording returns the name of the recording that a list is for.
func (f *marksFlow) recording(path, own string) string {
	fileStem := textfile.Decode([]byte(stem(filepath.ToSlash(path))))
	known := func(name string) bool { return f.names[fold(name)] != "" }
	// Files of one name in several folders went in under their folders' names.
	for depth := 1; depth <= 3; depth++ {
		if name := underFolders(absolute(path), fileStem, depth); known(name) {
			fileStem = name
		}
	}
	name := cmp.Or(f.Recording, own, recordingFor(fileStem, known))
	switch {
	case f.held.Recordings[name] != nil:
		return name
	case !known(name) && own == name && known(stem(name)): // a file's name
		name = stem(name)
	}
	return spellings(f.names).usual(fold(name), name)
}

// recordingOf returns an animal's one recording, or its own name if it has none.
func (f *marksFlow) recordingOf(subject string) (string, error) {
	var names []string
	for name, facts := range f.held.Cohort {
		if fold(facts.Subject) == fold(subject) {
			names = append(names, name)
		}
	}
	if slices.Sort(names); len(names) > 1 {
		return "", fmt.Errorf("%q has the recordings %s; add a column recording", subject, list(names))
	}
	return append(names, subject)[0], nil
}

func (f *marksFlow) describe(name string) (r marklist.Recording) {
	for _, stored := range append(f.siblingsOf(name), f.held.Recordings[name]) {
		if stored == nil {
			continue
		}
		r.StartInUTC = f.held.Cohort[stored.Name].StartZone == utc && f.Start == "" && (f.timeZone == nil || f.timeZone.String() != utc)
		if r.Duration = stored.Duration; stored.StartedAt != nil {
			r.Start = *stored.StartedAt
		}
		for _, c := range stored.Channels {
			r.Channels = append(r.Channels, c.Name)
		}
	}
	r.Start, _ = f.start(r.Start)
	r.Undated, r.Zone = dayOf(r.Start).Equal(undated), f.timeZone
	return r
}

// facts returns what the lists add to the cohort. A list fills gaps, and never overrules a sheet.
func (f *marksFlow) facts() (map[string]warehouse.Facts, error) {
	strains, subjects := knownSpellings(f.held.Cohort, nil)
	facts := map[string]warehouse.Facts{}
	var added []string
	for _, i := range f.Imports {
		stored, given := f.held.Cohort[i.Recording], facts[i.Recording]
		if _, seen := facts[i.Recording]; !seen && f.held.Recordings[i.Recording] == nil {
			added = append(added, i.Recording)
		}
		strain := strains.usual(vocabulary.StrainKey(i.facts.Strain), i.facts.Strain)
		if known := cmp.Or(stored.Strain, given.Strain); known == "" {
			given.Strain = strain
		} else if strain != "" && strain != known {
			return nil, fmt.Errorf("%s: it gives %s the strain %q, and %q is known; correct the list, or the warehouse with a sheet", i.Path, i.Recording, strain, known)
		}
		if stored.Subject == "" || stored.Subject == i.Recording {
			given.Subject = cmp.Or(given.Subject, subjects.usual(fold(i.facts.Subject), i.facts.Subject))
		}
		given.StartedAt = cmp.Or(given.StartedAt, i.facts.StartedAt)
		// A recorder's clock is overruled only by a sheet.
		if known := f.describe(i.Recording); f.Start != "" && (stored.StartedAt == nil || len(known.Channels) == 0) {
			given.StartedAt = &known.Start
		}
		facts[i.Recording] = given
	}
	after, err := f.held.Cohort.With(facts)
	if err != nil {
		return nil, err
	}
	for _, name := range f.held.Cohort.Changed(after) {
		f.noteChanges(name, f.held.Cohort[name], after[name])
	}
	if len(added) > 0 {
		f.warn("these recordings are not in the warehouse and are added without a signal; if a name is wrong, `eegdb remove` it and give --recording: %s", list(added))
	}
	return facts, nil
}

func (f *marksFlow) compareOnly(ctx context.Context, w *warehouse.Warehouse) error {
	var stored map[string][]warehouse.MarkList
	if w != nil {
		reader, err := w.Read(ctx)
		if err != nil {
			return err
		}
		stored, err = reader.MarkLists(ctx, recordingsOf(f.Imports))
		if err := errors.Join(err, reader.Close()); err != nil {
			return err
		}
	}
	f.compare(f.Imports, stored)
	return nil
}
