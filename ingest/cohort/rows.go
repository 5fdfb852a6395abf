package cohort

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/sheet"
	"github.com/eegdb/eegdb/internal/file/textfile"
	"github.com/eegdb/eegdb/internal/text/vocabulary"
)

func (p *parser) readRows() {
	p.body = slices.DeleteFunc(slices.Clone(p.body), func(row sheet.Row) bool {
		return slices.EqualFunc(row.Cells, p.header.Cells, strings.EqualFold) || strings.HasPrefix(row.Cells[0], "# ")
	})
	p.settleColumns()
	for _, row := range p.body {
		for i, cell := range row.Cells {
			if sheet.IsError(cell) {
				p.warn("line %d: the column %q holds the error %s, which is read as unknown; correct the cell", row.Line, p.header.Cell(i), cell)
				row.Cells[i] = ""
			}
			if number, _ := sheet.SplitUnit(cell); cell != p.cell(row, "channels") && cell != p.cell(row, "file") {
				p.numbers.See(number)
			}
		}
		for _, name := range []string{"birth_date", "date", "started_at"} {
			p.dates.See(p.cell(row, name))
		}
	}
	firstLine := map[string]int{}
	for _, row := range p.body {
		key := strings.Join(row.Cells, "\x00")
		switch {
		case firstLine[key] != 0:
			p.warn("line %d repeats line %d and is left out", row.Line, firstLine[key])
		case row.IsSummary() && !strings.Contains(p.cell(row, "file"), "."):
			p.warn("line %d is a summary and is left out", row.Line)
		case p.cell(row, "file")+p.cell(row, "recording")+p.cell(row, "subject") == "":
			p.warn("line %d names no file, recording or subject and is left out", row.Line)
		default:
			firstLine[key] = row.Line
			p.checkWidth(row)
			p.sheet.Rows = append(p.sheet.Rows, p.readRow(row))
		}
	}
	for _, name := range p.sheet.Extra {
		p.respellNumbers(name)
	}
	p.warnOfSpellings()
	if warning := p.table.CodePageWarning(); warning != "" {
		p.warn("%s", warning)
	}
}

func (p *parser) cell(row sheet.Row, name string) string {
	if c, ok := p.columns[name]; ok {
		return row.Cell(c.index)
	}
	return ""
}

// value is cell for columns in which "NA" and the like are not values.
func (p *parser) value(row sheet.Row, name string) string {
	if cell := p.cell(row, name); !sheet.Missing(cell) {
		return cell
	}
	return ""
}

func (p *parser) checkWidth(row sheet.Row) {
	if len(row.Cells) <= len(p.header.Cells) {
		return
	}
	if last := row.Cells[len(row.Cells)-1]; p.table.Name == "" {
		p.fault(row.Line, "it has %d cells, ending in %q, and the header has %d; name every column, and quote cells that hold the separator",
			len(row.Cells), last, len(p.header.Cells))
	} else {
		p.warn("line %d: %q is under no header and is left out", row.Line, last)
	}
}

func (p *parser) readRow(row sheet.Row) Row {
	r := Row{
		Line: row.Line, File: p.cell(row, "file"), Recording: p.cell(row, "recording"), Subject: p.cell(row, "subject"),
		Strain: vocabulary.Strain(p.value(row, "strain")), Sex: vocabulary.Sex(p.value(row, "sex")), Treatment: p.cell(row, "treatment"),
		PrimaryChannel: p.value(row, "primary_channel"), Channels: p.value(row, "channels"), Unit: p.value(row, "unit"),
		Extra: map[string]string{},
	}
	for name, index := range p.extra {
		r.Extra[name] = row.Cell(index)
	}
	read := func(c column, parse func(cell string) error) {
		if cell := row.Cell(c.index); !sheet.Missing(cell) {
			if err := parse(cell); err != nil {
				p.fault(row.Line, "column %q: %v", p.header.Cell(c.index), err)
			}
		}
	}
	for _, c := range p.ages {
		read(c, func(cell string) error { return p.readAge(&r, cell, c.unit) })
	}
	for _, s := range standard {
		if c, ok := p.columns[s.name]; ok {
			read(c, func(cell string) error { return p.readCell(&r, s.name, cell, c.unit) })
		}
	}
	if !r.Born.IsZero() && !r.Date.IsZero() && r.Date.Before(r.Born) {
		p.fault(row.Line, "the recording's date, %s, is before the birth date, %s", r.Date.Format(time.DateOnly), r.Born.Format(time.DateOnly))
	}
	return r
}

func (p *parser) readCell(r *Row, name, cell string, unit float64) (err error) {
	switch name {
	case "birth_date":
		r.Born, _, err = p.dates.Parse(cell)
		r.Born = r.Born.Truncate(24 * time.Hour)
		r.Extra[name] = r.Born.Format(time.DateOnly)
	case "date":
		if err = p.readStart(r, cell); err == nil && !r.Date.IsZero() {
			r.Extra[name] = r.Date.Format(time.DateOnly)
		} else if !p.has("birth_date") && !p.has("started_at") {
			return nil // nothing is computed from it, so it stays as typed
		}
	case "started_at":
		err = p.readStart(r, cell)
	case "duration_s":
		if t, ok := clock.ParseTime(cell); !ok {
			r.DurationS, err = p.quantity(cell, unit, sheet.TimeUnits, "write 6 h, 90 min or 6:00:00")
		} else if r.DurationS = t.Seconds; t.TwoParts {
			err = fmt.Errorf("%q may be hours or minutes; write h:mm:ss", cell)
		}
	case "rate_hz":
		if unit == 0 {
			unit = 1
		}
		r.RateHz, err = p.quantity(cell, unit, sheet.RateUnits, "write the rate in Hz")
	}
	return err
}

// readStart reads a date, a time of day, or both.
func (p *parser) readStart(r *Row, cell string) error {
	if t, ok := clock.ParseTime(cell); ok && t.Seconds < clock.Day {
		r.StartTime = new(clock.Seconds(t.Seconds))
		return nil
	}
	t, hasTime, err := p.dates.Parse(cell)
	if err != nil {
		return err
	}
	if r.Date = t.Truncate(24 * time.Hour); hasTime {
		offset, stated := clock.Offset(cell)
		r.StartTime, r.StartInUTC = new(t.Sub(r.Date)), stated && offset == 0
	}
	return nil
}

// quantity reads a number that is not negative, in its own unit or else its header's.
func (p *parser) quantity(cell string, unit float64, units sheet.Units, remedy string) (float64, error) {
	number, ownUnit := sheet.SplitUnit(cell)
	if ownUnit != "" {
		unit = units[ownUnit]
	}
	value, err := p.numbers.Parse(number)
	if _, ambiguous := errors.AsType[textfile.AmbiguousError](err); ambiguous {
		return 0, err
	}
	switch {
	case err != nil || value < 0 || value > 1e12 || ownUnit != "" && unit == 0:
		return 0, fmt.Errorf("cannot read %q; leave it empty if it is unknown, or %s", cell, remedy)
	case unit == 0:
		return 0, fmt.Errorf("%q has no unit; %s", cell, remedy)
	}
	return value * unit, nil
}

var (
	postnatalDay = regexp.MustCompile(`(?i)^p(?:nd)? ?(\d+)$`)
	old          = regexp.MustCompile(`(?i)[- ]old$`)
)

// maxAgeMonths lets people in, and keeps out a date that a spreadsheet made of an age.
const maxAgeMonths = 1500

func (p *parser) readAge(r *Row, cell string, unit float64) error {
	text := postnatalDay.ReplaceAllString(old.ReplaceAllString(cell, ""), "$1 d")
	seconds, err := p.quantity(text, unit, sheet.AgeUnits, "name the column age_months, age_weeks or age_days, or write ages as 5 months or 20 weeks")
	if err != nil {
		return err
	}
	// Converted ages are rounded to a third of a day; ages in months stay as they are.
	months := math.Round(seconds/sheet.Month*1e9) / 1e9
	if _, own := sheet.SplitUnit(text); own == "" && unit != sheet.Month || own != "" && sheet.AgeUnits[own] != sheet.Month {
		months = sheet.Months(seconds)
	}
	switch {
	case months > maxAgeMonths:
		return fmt.Errorf("%q is not a possible age", cell)
	case r.AgeMonths == nil:
		r.AgeMonths = &months
	case math.Abs(*r.AgeMonths-months) > 1:
		return fmt.Errorf("%q contradicts the age of %g months in another column", cell, *r.AgeMonths)
	}
	return nil
}

// code matches what reads as a number and is more likely a name. R and Excel give an exponent its sign: 1e-04.
var code = regexp.MustCompile(`^0\d|[eE]\d`)

// respellNumbers gives an extra column of numbers decimal points, and empties its NAs.
// A column with any other text, or a code such as 007 or 2E5, stays as typed.
func (p *parser) respellNumbers(name string) {
	respelt, numeric := make([]string, len(p.sheet.Rows)), false
	for i, row := range p.sheet.Rows {
		cell := row.Extra[name]
		if sheet.Missing(cell) && !slices.Contains([]string{"none", "нет"}, strings.ToLower(cell)) { // no dose is not an unknown dose
			continue
		}
		if !sheet.IsNumber(cell) || code.MatchString(cell) {
			return
		}
		value, err := p.numbers.Parse(cell)
		if err != nil {
			p.warn("line %d: the column %s is kept as text: %v", row.Line, name, err)
			return
		}
		if respelt[i], numeric = cell, true; !plainlySpelt(cell, value) {
			respelt[i] = strconv.FormatFloat(value, 'f', -1, 64)
		}
	}
	for i, row := range p.sheet.Rows {
		if numeric {
			row.Extra[name] = respelt[i]
		}
	}
}

func plainlySpelt(cell string, value float64) bool {
	plain, err := strconv.ParseFloat(cell, 64)
	return err == nil && plain == value && !strings.ContainsAny(cell, "eE")
}
