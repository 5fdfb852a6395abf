// Package marklist reads the lists in which people mark events, and turns a recording's
// annotations into marks.
package marklist

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/sheet"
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
	// Start is a hypnogram's first epoch, if its onsets count from there for want of the recording's start.
	Start time.Time
	Marks []Mark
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
	// Zone is the lab's time zone, if known. StartInUTC says that Start is not on the lab's clock.
	Zone       *time.Location
	StartInUTC bool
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
	// EpochS and Stages, whose items are code=stage, supply what a hypnogram does not state.
	EpochS float64
	Stages []string
	// ShiftS is added to every onset.
	ShiftS float64
	// Knows, if set, reports whether there is a recording of that name, or for "" one that the file is named after.
	Knows func(recording string) bool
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
	tables, err := sheet.Read(path)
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

func parse(tables []sheet.Table, options Options) (*File, error) {
	if !slices.Contains([]Times{"", Elapsed, Clock}, options.Times) {
		return nil, fmt.Errorf("times are %s or %s, not %q", Elapsed, Clock, options.Times)
	}
	if !(options.EpochS >= 0 && options.EpochS <= clock.Hour) || !(math.Abs(options.ShiftS) < maxSeconds) {
		return nil, errors.New("--epoch-s is an epoch's length in seconds, such as 4, and --shift-s the seconds to add to every onset")
	}
	file := &File{}
	layouts, err := chooseTables(file, tables, options)
	if err != nil {
		return nil, err
	}
	for _, l := range layouts {
		if err := l.read(file, options); err != nil {
			if len(layouts) > 1 {
				err = fmt.Errorf("worksheet %s: %w", l.table.Name, err)
			}
			return nil, err
		}
	}
	slices.SortStableFunc(file.Faults, func(a, b Fault) int { return a.Line - b.Line })
	if len(file.Faults) > 0 && !slices.ContainsFunc(file.Lists, func(l List) bool { return len(l.Marks) > 0 }) {
		return nil, fmt.Errorf("none of its marks can be read; line %d: %s", file.Faults[0].Line, file.Faults[0].Message)
	}
	return file, nil
}

func (o Options) describe(recording string) Recording {
	if o.Describe == nil {
		return Recording{}
	}
	return o.Describe(recording)
}

func (o Options) knows(recording string) bool { return o.Knows != nil && o.Knows(recording) }

// read adds a table's lists to the file.
func (l *layout) read(file *File, options Options) error {
	file.Warnings = append(file.Warnings, l.warnings...)
	if warning := l.table.CodePageWarning(); warning != "" {
		file.warn("%s", warning)
	}
	hasRows, first := len(l.body) > 0, l.named
	if hasRows && l.recording >= 0 {
		first, _ = l.spell(l.body[0].Cell(l.recording), options)
	}
	l.settleDates(options.describe(first))
	l.settleStages(file, options)
	l.settleDates(options.describe(first))
	if l.kind < 0 && options.Kind == "" && hasRows {
		if kind, text := l.statedKind(options.path); kind != "" {
			options.Kind = kind
			file.warn("its marks are read as %s, because of %q; --kind says otherwise", kind, text)
		}
	}
	var needsKind error
	if l.kind < 0 && options.Kind == "" && hasRows {
		needsKind = errors.New("it does not say what its marks are; give --kind swd, --kind spindle or another kind")
	}
	if !l.staged && hasRows && l.share(l.kind, sheet.IsNumber) > 0.8 && stageHeader.MatchString(headerKey(l.header.Cell(l.kind))) {
		file.warn("its stages are codes, and are kept as kinds of their own; say what they mean with --stages, as in --stages 1=wake,2=nrem,3=rem")
	}
	l.warnOfUnread(file)
	groups, err := l.readEntries(file, options)
	if err != nil {
		return err
	}
	for _, g := range groups {
		g.Recording = cmp.Or(g.Recording, l.named)
		recording := options.describe(g.Recording)
		if err := errors.Join(l.resolveTimes(file, g, recording, options.Times), needsKind); err != nil {
			return err
		}
		g.shift(options.ShiftS)
		if l.staged && len(l.header.Cells) > 0 {
			warnOfEpochs(file, g.entries, options.EpochS)
		}
		if err := l.makeMarks(file, g, recording); err != nil {
			return err
		}
		// A list whose every line is faulty must not claim that there was nothing to mark.
		if len(g.Marks) > 0 || !hasRows {
			file.Lists = append(file.Lists, g.List)
		}
	}
	return nil
}

func (l *layout) makeMarks(file *File, g *group, recording Recording) (err error) {
	if l.paired {
		g.Marks = pair(file, g.entries)
	} else {
		g.Marks = intervals(file, g.entries, l.staged)
	}
	g.entries = nil
	if l.staged {
		slices.SortStableFunc(g.Marks, byOnset)
		g.Marks = l.bouts(file, g.Marks)
		warnOfOverlappingStages(file, g.Marks)
		g.Marks = cutTo(file, g.Marks, recording)
	}
	if g.Marks, err = fit(file, g.Marks, recording); err != nil {
		return err
	}
	g.Marks = dropRepeats(file, g.Marks)
	return checkScale(file, g.Marks)
}

// chooseTables returns the layout of the one table that holds marks, or of each that is named after a recording.
func chooseTables(file *File, tables []sheet.Table, options Options) ([]*layout, error) {
	codes, firstErr := parseStages(options.Stages)
	if firstErr != nil {
		return nil, firstErr
	}
	var found, named []*layout
	var names, all []string
	for _, table := range tables {
		if all = append(all, table.Name); options.Worksheet != "" && table.Name != "" && !strings.EqualFold(table.Name, options.Worksheet) {
			continue
		}
		l, err := layoutOf(table, options, codes)
		switch {
		case err == nil:
			if found, names = append(found, l), append(names, table.Name); table.Name != "" && l.recording < 0 && options.knows(table.Name) {
				l.named, named = table.Name, append(named, l)
			}
		case table.Name != "" && options.knows(table.Name):
			return nil, fmt.Errorf("worksheet %s: %w", table.Name, err)
		case firstErr == nil || errors.Is(firstErr, errNoTimes):
			firstErr = err
		}
	}
	switch {
	case len(named) > 0 && (len(named) == len(found) || !options.knows("")):
		for _, l := range found {
			if l.named == "" {
				file.warn("the worksheet %q is named after no recording, and is not read", l.table.Name)
			}
		}
		return named, nil
	case len(found) > 1:
		return nil, fmt.Errorf("the worksheets %q all hold marks; name each after its recording, or choose one with --worksheet", names)
	case len(found) == 0 && firstErr == nil:
		return nil, fmt.Errorf("it has no worksheet %q, only %q", options.Worksheet, all)
	case len(found) == 0:
		return nil, firstErr
	case len(tables) > 1 && options.Worksheet == "":
		file.warn("of the worksheets %q, only %q is read", all, names[0])
	}
	return found, nil
}

func layoutOf(table sheet.Table, options Options, codes legend) (l *layout, err error) {
	if len(options.Columns) == 0 || strings.HasPrefix(table.Rows[0].Cells[0], "*") {
		l, err = hypnogramLayout(table, options, codes)
	}
	if l == nil && err == nil {
		if l, err = findLayout(table, options.Columns); err == nil {
			l.codes = codes
		}
	}
	if err != nil {
		return nil, err
	}
	// A list of one animal, in a file that is named after no recording, goes to that animal's.
	if l.recording < 0 && l.subject >= 0 && len(l.body) > 0 && options.Knows != nil && !options.knows("") && options.RecordingOf != nil {
		subject := l.body[0].Cell(l.subject)
		if name, err := options.RecordingOf(subject); subject != "" && (err != nil || options.knows(name)) {
			l.byAnimal, l.recording = true, l.subject
		}
	}
	return l, nil
}
