// Package cohort reads cohort sheets: the tables in which a lab says which animal each recording is of.
package cohort

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/file/sheet"
)

// Sheet is a cohort sheet.
type Sheet struct {
	Path string
	// Columns lists the standard columns that it has, under their standard names: file, recording,
	// subject, strain, sex, age_months, birth_date, date, started_at, duration_s, treatment,
	// primary_channel, channels, rate_hz and unit.
	Columns []string
	// Extra lists its other columns, in lower case.
	Extra []string
	Rows  []Row
	// Warnings do not name the file.
	Warnings []string
}

// Row is what a sheet says of one recording. Empty cells are zero values.
type Row struct {
	Line                            int
	File, Recording                 string
	Subject, Strain, Sex, Treatment string
	// AgeMonths is nil if the age is not given outright; Born may then give it.
	AgeMonths *float64
	// Born and Date, the day of the recording, are midnights in UTC.
	Born, Date time.Time
	// StartTime is the time of day of the first sample.
	StartTime *time.Duration
	// StartInUTC is set where the cell says so, as 2024-03-01T07:00:00Z does.
	StartInUTC bool
	DurationS  float64
	// Channels is the cell that lists the animal's channels.
	PrimaryChannel, Channels string
	RateHz                   float64
	Unit                     string
	// Extra has a cell for each of Sheet.Extra.
	Extra map[string]string
}

// ErrNoHeader is wrapped by the error for a table that is not a cohort sheet.
var ErrNoHeader = errors.New("no header row names a column file, recording or subject (or файл, запись, животное)")

// Read reads a sheet saved as delimited text or xlsx. The error names every faulty cell, up to a screenful.
func Read(path string) (*Sheet, error) {
	tables, err := sheet.Read(path)
	var sheet *Sheet
	if err == nil {
		sheet, err = parse(tables)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	sheet.Path = path
	return sheet, nil
}

func parse(tables []sheet.Table) (*Sheet, error) {
	var best *parser
	for _, table := range tables {
		if p := findHeader(table); p != nil && (best == nil || len(p.columns) > len(best.columns)) {
			best = p
		}
	}
	if best == nil {
		return nil, fmt.Errorf("%w; add one, such as file,subject,strain,age_months", ErrNoHeader)
	}
	for _, table := range tables {
		if table.Name != best.table.Name {
			best.warn("only the worksheet %q is read, not %q", best.table.Name, table.Name)
		}
	}
	best.readRows()
	if len(best.faults) == 0 && len(best.sheet.Rows) == 0 {
		return nil, errors.New("it has a header and no rows")
	}
	const shown = 20
	switch n := len(best.faults); {
	case n == 1:
		return nil, errors.New(best.faults[0])
	case n > 1:
		return nil, fmt.Errorf("%d faults:\n  %s", n, strings.Join(best.faults[:min(n, shown)], "\n  "))
	}
	return &best.sheet, nil
}

// Has reports whether the sheet has a standard column.
func (s *Sheet) Has(column string) bool { return slices.Contains(s.Columns, column) }
