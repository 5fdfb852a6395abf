package intake

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/ingest"
	"github.com/eegdb/eegdb/ingest/cohort"
)

// sheet is a cohort sheet in use.
type cohortSheet struct {
	*cohort.Sheet
	absolute string
	// ownsFolder is set for a sheet that was found in a folder, and speaks only of the files under it.
	ownsFolder bool
	fileCounts map[string]int
}

// columns lists the columns whose values the warehouse keeps, in order.
func (s *cohortSheet) columns() []string {
	kept := slices.DeleteFunc(slices.Clone(s.Columns), func(name string) bool { return !slices.Contains(factColumns, name) })
	if s.Has("birth_date") {
		kept = append(kept, "age_months")
	}
	return slices.Compact(slices.Sorted(slices.Values(append(kept, s.Extra...))))
}

var factColumns = []string{"subject", "strain", "sex", "age_months", "treatment", "primary_channel", "started_at", "duration_s"}

func isSheetName(path string) bool {
	return slices.Contains([]string{"cohort.csv", "cohort.tsv", "cohort.txt", "cohort.xlsx", "cohort.xls", "cohort.ods"}, strings.ToLower(filepath.Base(path)))
}

// absolute returns a path as the warehouse stores it.
func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		path = abs
	}
	return strings.ToValidUTF8(path, "\uFFFD")
}

func isUnder(path, folder string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}

// find searches the paths and reads the sheets among them.
func (f *flow) find() (ingest.Found, error) {
	found := ingest.Find(f.Paths...)
	var inFolders, named []string
	if f.Cohort != "" {
		named = append(named, f.Cohort)
	}
	isSheet := func(path string, notRecording bool) bool {
		given := slices.Contains(f.Paths, path)
		switch {
		case f.Cohort != "" && absolute(path) == absolute(f.Cohort):
		case given && (isSheetName(path) || notRecording && looksLikeSheet(path)):
			named = append(named, path)
		case isSheetName(path):
			inFolders = append(inFolders, path)
		default:
			return false
		}
		return true
	}
	isSheetError := func(e *ingest.Error) bool { return isSheet(e.Path, errors.Is(e, ingest.ErrNotRecording)) }
	found.Sources = slices.DeleteFunc(found.Sources, func(s ingest.Source) bool { return isSheet(s.Path, false) })
	found.Failed, f.Others = slices.DeleteFunc(found.Failed, isSheetError), slices.DeleteFunc(found.Others, isSheetError)
	for _, failure := range found.Failed {
		f.Failures = append(f.Failures, failure)
	}

	if len(named) > 1 {
		return found, fmt.Errorf("%s and %s are both sheets; give one at a time", named[0], named[1])
	}
	paths := inFolders
	if len(named) == 1 {
		for _, path := range inFolders {
			f.warn("%s is not read, because %s was given", path, named[0])
		}
		paths = named
	}
	byFolder := map[string]string{}
	for _, path := range paths {
		folder := filepath.Dir(absolute(path))
		if other := byFolder[folder]; other != "" {
			return found, fmt.Errorf("%s and %s are both sheets; keep one, or choose it with --cohort", other, path)
		}
		byFolder[folder] = path
		s, err := cohort.Read(path)
		if err != nil {
			return found, err
		}
		for _, warning := range s.Warnings {
			f.warn("%s: %s", path, warning)
		}
		f.sheets = append(f.sheets, &cohortSheet{Sheet: s, absolute: absolute(path), ownsFolder: len(named) == 0})
	}
	if len(found.Sources)+len(found.Failed) == 0 && len(f.sheets) == 0 {
		return found, fmt.Errorf("no recordings were found in %s (%d other files); `eegdb marks` imports mark lists", strings.Join(f.Paths, ", "), len(f.Others))
	}
	if len(f.sheets) == 0 && len(found.Sources) > 0 && f.Subject+f.Strain == "" {
		if beside := filepath.Join(filepath.Dir(found.Sources[0].Path), "cohort.csv"); exists(beside) {
			f.warn("%s is not read, because its folder was not given; add --cohort %[1]s", beside)
		}
	}
	return found, nil
}

func exists(path string) bool { _, err := os.Stat(path); return err == nil }

// looksLikeSheet tells a sheet from a mark list, which may also have a column recording.
func looksLikeSheet(path string) bool {
	s, err := cohort.Read(path)
	return err == nil && !slices.ContainsFunc(s.Extra, func(name string) bool { return strings.HasPrefix(name, "onset") || name == "kind" })
}
