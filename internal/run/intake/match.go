package intake

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/eegdb/eegdb/ingest"
	"github.com/eegdb/eegdb/ingest/cohort"
)

// fold makes names and paths comparable across systems and letter cases.
func fold(name string) string {
	return strings.ToLower(norm.NFC.String(strings.ReplaceAll(name, `\`, "/")))
}

func stem(file string) string {
	file = strings.TrimSuffix(file, ".gz")
	return strings.TrimSuffix(path.Base(file), path.Ext(file))
}

// candidate is a file that a row may name.
type candidate struct {
	path  string   // absolute
	parts []string // of the folded path
	// source is nil for a file that could not be read or is known only from the warehouse.
	source *ingest.Source
	// stored names the recordings that the warehouse has from a file that was not given.
	stored []string
	rows   []*cohort.Row
}

// candidates finds files by their paths, and by their names with or without the extension or .gz.
type candidates map[string][]*candidate

func (c candidates) add(file *candidate, otherNames ...string) {
	folded := fold(file.path)
	file.parts = strings.Split(folded, "/")
	for _, key := range slices.Compact(slices.Sorted(slices.Values(append(otherNames, file.path, path.Base(folded), strings.TrimSuffix(path.Base(folded), ".gz"), stem(folded))))) {
		c[key] = append(c[key], file)
	}
}

// lookup returns the files that fit a cell best: by path from the sheet, then by the most trailing folders.
func (c candidates) lookup(cell, sheetFolder string) (best []*candidate) {
	named := filepath.FromSlash(strings.ReplaceAll(cell, `\`, "/"))
	if !filepath.IsAbs(named) {
		named = filepath.Join(sheetFolder, named)
	}
	if exact := c[named]; len(exact) > 0 {
		return exact
	}
	want := strings.Split(path.Clean(fold(cell)), "/")
	// Folders from another computer may differ; those of the sheet's own tree may not.
	foldersCount := len(want) > 1 && exists(filepath.Dir(named))
	bestScore := 0
	for _, file := range c[want[len(want)-1]] {
		score := 1
		for score < min(len(want), len(file.parts)) && want[len(want)-1-score] == file.parts[len(file.parts)-1-score] {
			score++
		}
		if foldersCount && score < len(want) && !slices.Equal(file.parts[:len(file.parts)-1], strings.Split(fold(filepath.Dir(named)), "/")) {
			continue
		}
		if score > bestScore {
			best, bestScore = nil, score
		}
		if score == bestScore {
			best = append(best, file)
		}
	}
	return best
}

// sheetOf returns the sheet that speaks for a file: the one given, or that of the nearest folder.
func (f *flow) sheetOf(file string, byFolder map[string]*cohortSheet) *cohortSheet {
	if len(f.sheets) == 1 && !f.sheets[0].ownsFolder {
		return f.sheets[0]
	}
	for folder := filepath.Dir(file); ; folder = filepath.Dir(folder) {
		if s := byFolder[folder]; s != nil || folder == filepath.Dir(folder) {
			return s
		}
	}
}

// match makes a job of each file, or of each of its rows, and of each row about a stored recording.
// blind says that the warehouse could not be read.
func (f *flow) match(found ingest.Found, blind bool) error {
	byFolder, index := map[string]*cohortSheet{}, map[*cohortSheet]candidates{nil: {}}
	for _, s := range f.sheets {
		byFolder[filepath.Dir(s.absolute)], index[s] = s, candidates{}
	}
	byPath := map[string]*candidate{}
	add := func(file *candidate, names ...string) *candidate {
		byPath[file.path] = file
		index[f.sheetOf(file.path, byFolder)].add(file, names...)
		return file
	}
	var given []*candidate
	for i, source := range found.Sources {
		names := []string{fold(source.Name)}
		for _, companion := range source.Files[1:] {
			names = append(names, fold(filepath.Base(companion)))
		}
		// A recording that is a folder may be named by that, or by one above it up to the session's.
		for folder := filepath.Dir(absolute(source.Path)); source.Name != stem(filepath.ToSlash(source.Path)) && len(source.Files) > 1; folder = filepath.Dir(folder) {
			if names = append(names, folder); folder == filepath.Dir(folder) || strings.HasPrefix(source.Name, filepath.Base(folder)) {
				break
			}
		}
		given = append(given, add(&candidate{path: absolute(source.Path), source: &found.Sources[i]}, names...))
	}
	for _, failure := range found.Failed {
		add(&candidate{path: absolute(failure.Path)})
	}
	for _, name := range slices.Sorted(maps.Keys(f.held.Recordings)) {
		if r := f.held.Recordings[name]; r.SourcePath != "" {
			if byPath[r.SourcePath] == nil {
				add(&candidate{path: r.SourcePath})
			}
			byPath[r.SourcePath].stored = append(byPath[r.SourcePath].stored, name)
		}
	}
	for _, s := range f.sheets {
		if err := f.matchRows(s, index[s], byPath, len(given) == 0, blind); err != nil {
			return fmt.Errorf("%s: %w", s.Path, err)
		}
	}
	var unlisted []string
	for _, file := range given {
		s := f.sheetOf(file.path, byFolder)
		if err := f.addJobs(file, s); err != nil {
			return fmt.Errorf("%s: %w", s.Path, err)
		}
		if len(file.rows) == 0 && len(f.sheets) > 0 {
			unlisted = append(unlisted, file.source.Path)
		}
	}
	if len(unlisted) > 0 {
		f.warn("no row of the sheet names these files, so it says nothing of their animals: %s", list(unlisted))
	}
	if len(found.Sources)+len(found.Failed)+len(f.described) == 0 {
		return errors.New("the sheet names no recording that the warehouse has, and no recordings were found; give their folder too")
	}
	return f.applyName()
}

// list joins names for a message, up to a few screens of them.
func list(names []string) string {
	const shown = 100
	if len(names) > shown {
		names = append(names[:shown:shown], fmt.Sprintf("and %d more", len(names)-shown))
	}
	return strings.Join(names, ", ")
}

func (f *flow) matchRows(s *cohortSheet, files candidates, byPath map[string]*candidate, alone, blind bool) error {
	bySubject, byName := map[string][]string{}, map[string][]string{}
	for _, name := range slices.Sorted(maps.Keys(f.held.Recordings)) {
		subject := fold(f.held.Cohort[name].Subject)
		bySubject[subject], byName[fold(name)] = append(bySubject[subject], name), append(byName[fold(name)], name)
	}
	byAnimal := !s.Has("file") && !s.Has("recording")
	lines := map[string]int{}
	var orphans []string
	for i := range s.Rows {
		row := &s.Rows[i]
		key := cmp.Or(row.File, row.Recording)
		if byAnimal {
			key = row.Subject
		}
		var matches []*candidate
		if key != "" {
			matches = files.lookup(key, filepath.Dir(s.absolute))
		}
		if given := slices.DeleteFunc(slices.Clone(matches), func(c *candidate) bool { return c.source == nil }); len(given) > 0 {
			matches = given
		}
		// The earlier files of a joined recording need not be at hand again.
		if s.filesOf(row.Recording) > 1 && (len(matches) == 0 || matches[0].source == nil) && f.held.Recordings[row.Recording] != nil {
			if lines[row.Recording] == 0 {
				lines[row.Recording], f.described = row.Line, append(f.described, &job{name: row.Recording, sheet: s, row: row, action: Unchanged})
			}
			continue
		}
		stored := f.storedNames(s, row, matches, byName)
		if byAnimal {
			if stored = slices.Compact(slices.Sorted(slices.Values(append(stored, bySubject[fold(key)]...)))); len(stored) > 1 && row.AgeMonths != nil {
				return fmt.Errorf("line %d: %q has the recordings %s, and the row gives one age; add a column recording, or give a birth date", row.Line, key, list(stored))
			}
		}
		switch isGiven := len(matches) > 0 && matches[0].source != nil; {
		case isGiven && len(matches) > 1:
			return fmt.Errorf("line %d: %q may be %s or %s; write its folder and extension too", row.Line, key, matches[0].source.Path, matches[1].source.Path)
		case isGiven:
			if matches[0].rows = append(matches[0].rows, row); !byAnimal {
				stored = nil
			}
		case len(stored) == 0 && len(matches) == 0 && alone && row.File == "" && row.Recording != "" && row.DurationS > 0:
			f.warn("%s: line %d: there is no recording %q; it is added without a signal", s.Path, row.Line, row.Recording)
			stored = []string{row.Recording}
		case len(stored) == 0 && (len(matches) == 0 || len(matches[0].stored) > 0):
			orphans = append(orphans, fmt.Sprintf("%s (line %d)", cmp.Or(key, row.Subject), row.Line))
		}
		for _, name := range stored {
			if lines[name] != 0 {
				return fmt.Errorf("lines %d and %d both describe the recording %q; delete one", lines[name], row.Line, name)
			}
			lines[name] = row.Line
			// A file that was given under this name is read, and the row goes with it.
			if r := f.held.Recordings[name]; r != nil && byPath[r.SourcePath] != nil && byPath[r.SourcePath].source != nil && len(byPath[r.SourcePath].stored) == 1 {
				if file := byPath[r.SourcePath]; !slices.Contains(file.rows, row) {
					file.rows = append(file.rows, row)
				}
				continue
			}
			f.described = append(f.described, &job{name: name, sheet: s, row: row, action: Unchanged})
		}
	}
	if len(orphans) > 0 && !blind {
		f.warn("%s: these rows name no file that was found and no recording in the warehouse: %s", s.Path, list(orphans))
	}
	return nil
}

// storedNames returns the recording in the warehouse that a row is about, if there is one.
func (f *flow) storedNames(s *cohortSheet, row *cohort.Row, matches []*candidate, byName map[string][]string) []string {
	if len(matches) == 1 && len(matches[0].stored) == 1 && row.Recording == "" && row.Channels == "" {
		return matches[0].stored
	}
	file := strings.ReplaceAll(row.File, `\`, "/")
	keys := []string{row.Recording}
	if row.Recording == "" && file != "" {
		keys = []string{path.Base(file), stem(file) + "_" + row.Subject, stem(file)}
	} else if !s.Has("file") && !s.Has("recording") {
		keys = []string{row.Subject}
	}
	for _, key := range keys {
		names := byName[fold(key)]
		if f.held.Recordings[key] != nil {
			names = []string{key}
		}
		if len(names) != 1 {
			continue
		}
		// A folder's sheet does not speak for another folder's file of the same name.
		if r := f.held.Recordings[names[0]]; !s.ownsFolder || r.SourcePath == "" || isUnder(r.SourcePath, filepath.Dir(s.absolute)) {
			return names
		}
	}
	return nil
}

func (f *flow) addJobs(file *candidate, s *cohortSheet) error {
	if len(file.rows) == 0 {
		f.jobs = append(f.jobs, &job{source: *file.source, path: file.path, name: file.source.Name})
		return nil
	}
	for i, row := range file.rows {
		j := &job{source: *file.source, path: file.path, name: file.source.Name, sheet: s, row: row, siblings: len(file.rows) > 1}
		if j.siblings {
			other := file.rows[(i+1)%len(file.rows)]
			if row.Channels == "" || row.Recording+row.Subject == "" || fold(row.Channels) == fold(other.Channels) {
				return fmt.Errorf("lines %d and %d both name %s; delete one, or give each its own subject and, in a column channels, its own channels", row.Line, other.Line, file.source.Path)
			}
			j.name, j.named = j.name+"_"+row.Subject, true
		}
		// In a sheet without a column file, the column recording may hold file names.
		if row.Recording != "" && (row.File != "" || !slices.Contains([]string{fold(j.name), fold(filepath.Base(file.path))}, path.Base(fold(row.Recording)))) {
			j.name, j.named = row.Recording, true
		}
		f.jobs = append(f.jobs, j)
	}
	return nil
}

func (f *flow) applyName() error {
	if f.Recording == "" {
		return nil
	}
	if len(f.jobs) > 1 && !f.Join {
		return fmt.Errorf("--recording names one recording, and the paths give %d; add --join to make them one, or name them in a sheet, in a column recording", len(f.jobs))
	}
	for _, j := range f.jobs {
		j.name, j.named = f.Recording, true
	}
	return nil
}
