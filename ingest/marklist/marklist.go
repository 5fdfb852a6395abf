// Package marklist reads the lists in which people mark events, and turns a recording's
// annotations into marks.
package marklist

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/grid"
)

// Mark is a labelled interval, in seconds from a recording's first sample.
type Mark struct {
	Kind            string
	Onset, Duration float64
	Channel         string
	// Label is the text as the file had it.
	Label string

	line int
}

// List is the marks that a file gives one recording, in order of onset.
type List struct {
	// Recording and Source are empty unless the file has such columns.
	Recording, Source string
	// Subject and Strain are what the file says of the recording.
	Subject, Strain string
	// FromMidnight says that onsets count from midnight, for want of the recording's start.
	FromMidnight bool
	Marks        []Mark
}

// File is a file's lists with what was wrong in it.
type File struct {
	Lists []List
	// Faults describe the lines that were left out, in order.
	Faults []Fault
	// Warnings do not name the file.
	Warnings []string
}

// Fault says why a line gave no mark.
type Fault struct {
	Line    int
	Message string
}

// Times says what a time such as 9:48:22 counts from.
type Times string

// The meanings of times. Unless one is given, the times themselves must settle it.
const (
	Elapsed Times = "elapsed"
	Clock   Times = "clock"
)

// Recording is what is known of the recording that marks belong to. Zero values are unknown.
type Recording struct {
	Start time.Time
	// Undated says that only Start's time of day is known.
	Undated  bool
	Duration float64
	Channels []string
}

// Options is what the user says about a file.
type Options struct {
	// Kind is the kind of the marks that name none.
	Kind  string
	Times Times
	// Columns, if given, names the columns from the left, in place of a header: onset, end,
	// duration, kind, channel or recording. Any other name skips a column.
	Columns []string
	// Worksheet chooses among those of a workbook.
	Worksheet string
	// Describe, if set, is asked about each List.Recording.
	Describe func(recording string) Recording
	// Spell, if set, gives the spellings of one recording's name the same List.Recording.
	Spell func(recording string) string
	// RecordingOf, if set, names an animal's recording, in a list that has animals and no recordings.
	RecordingOf func(subject string) (string, error)

	path string
}

// Read reads a list saved as delimited text or xlsx. Faulty lines do not stop it, but a file
// with two possible readings or no sound line is an error.
func Read(path string, options Options) (*File, error) {
	tables, err := grid.Read(path)
	var file *File
	if options.path = path; err == nil {
		file, err = parse(tables, options)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

func (f *File) fault(line int, format string, args ...any) {
	f.Faults = append(f.Faults, Fault{line, fmt.Sprintf(format, args...)})
}

func (f *File) warn(format string, args ...any) {
	f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...))
}

func parse(tables []grid.Table, options Options) (*File, error) {
	if !slices.Contains([]Times{"", Elapsed, Clock}, options.Times) {
		return nil, fmt.Errorf("times are %s or %s, not %q", Elapsed, Clock, options.Times)
	}
	file := &File{}
	l, err := chooseTable(file, tables, options)
	if err != nil {
		return nil, err
	}
	if l.kind < 0 && options.Kind == "" && len(l.body) > 0 {
		if kind, text := l.statedKind(options.path); kind != "" {
			options.Kind = kind
			file.warn("its marks are read as %s, because of %q; --kind says otherwise", kind, text)
		}
	}
	groups, err := l.readEntries(file, options)
	if err != nil {
		return nil, err
	}
	var needsKind error
	if l.kind < 0 && options.Kind == "" && len(l.body) > 0 {
		needsKind = errors.New("it does not say what its marks are; give --kind swd, --kind spindle or another kind")
	}
	marks := 0
	for _, g := range groups {
		var recording Recording
		if options.Describe != nil {
			recording = options.Describe(g.Recording)
		}
		if err := l.resolveTimes(file, g, recording, options.Times); err != nil {
			return nil, errors.Join(err, needsKind)
		}
		if needsKind != nil {
			return nil, needsKind
		}
		if l.paired {
			g.Marks = pair(file, g.entries)
		} else {
			g.Marks = intervals(file, g.entries)
		}
		if g.Marks, err = fit(file, g.Marks, recording); err != nil {
			return nil, err
		}
		g.Marks = dropRepeats(file, g.Marks)
		if err := checkScale(file, g.Marks); err != nil {
			return nil, err
		}
		// A list whose every line is faulty must not claim that there was nothing to mark.
		if marks += len(g.Marks); len(g.Marks) > 0 || len(l.body) == 0 {
			file.Lists = append(file.Lists, g.List)
		}
	}
	slices.SortStableFunc(file.Faults, func(a, b Fault) int { return a.Line - b.Line })
	if marks == 0 && len(file.Faults) > 0 {
		return nil, fmt.Errorf("none of its marks can be read; line %d: %s", file.Faults[0].Line, file.Faults[0].Message)
	}
	return file, nil
}

// chooseTable returns the layout of the one table that holds marks.
func chooseTable(file *File, tables []grid.Table, options Options) (*layout, error) {
	var found []*layout
	var names, all []string
	var firstErr error
	for _, table := range tables {
		if all = append(all, table.Name); options.Worksheet != "" && table.Name != "" && !strings.EqualFold(table.Name, options.Worksheet) {
			continue
		}
		if l, err := findLayout(table, options.Columns); err == nil {
			found, names = append(found, l), append(names, table.Name)
		} else if firstErr == nil || errors.Is(firstErr, errNoTimes) {
			firstErr = err
		}
	}
	switch {
	case len(found) > 1:
		return nil, fmt.Errorf("the worksheets %q all hold marks; choose one with --worksheet", names)
	case len(found) == 0 && firstErr == nil:
		return nil, fmt.Errorf("it has no worksheet %q, only %q", options.Worksheet, all)
	case len(found) == 0:
		return nil, firstErr
	case len(tables) > 1 && options.Worksheet == "":
		file.warn("of the worksheets %q, only %q is read", all, names[0])
	}
	file.Warnings = append(file.Warnings, found[0].warnings...)
	if warning := found[0].table.CodePageWarning(); warning != "" {
		file.warn("%s", warning)
	}
	return found[0], nil
}
