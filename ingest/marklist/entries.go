package marklist

import (
	"cmp"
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

// form is how a time was written.
type form uint8

const (
	absent   form = iota
	number        // seconds, or the header's unit
	twoParts      // 12:30
	colons        // 1:02:03
	ofDay         // 1:02:03 PM
	dated         // seconds count from 1970
)

// stamp is a time as a cell gave it.
type stamp struct {
	seconds float64
	text    string
	form    form
	// zoned says that it states its offset from UTC, in seconds.
	zoned  bool
	offset int32
}

// entry is a row whose cells could be read.
type entry struct {
	line                 int
	onset, end, duration stamp
	*wording
}

// wording is the cells that many rows have in common, and so share.
type wording struct {
	label, channel string
	// day is the cell of a column of dates, which matters only to clock times.
	day string
}

// group is the entries of one list.
type group struct {
	List
	entries []entry
}

func isTime(cell string) bool {
	if _, ok := clock.ParseTime(cell); ok || sheet.IsNumber(cell) {
		return true
	}
	if number, unit := sheet.SplitUnit(cell); sheet.TimeUnits[unit] != 0 {
		return sheet.IsNumber(number)
	}
	if !strings.Contains(cell, ":") {
		return false
	}
	_, _, err := clock.Dates{}.Parse(cell)
	_, ambiguous := errors.AsType[textfile.AmbiguousError](err)
	return err == nil || ambiguous
}

// maxSeconds, about three years, keeps out timestamps and counts of samples.
const maxSeconds = 1e8

func (l *layout) stamp(row sheet.Row, column int) (stamp, error) {
	cell := row.Cell(column)
	if sheet.Missing(cell) {
		return stamp{text: cell}, nil
	}
	if t, ok := clock.ParseTime(cell); ok {
		switch {
		case t.TwoParts:
			return stamp{seconds: t.Seconds, form: twoParts, text: cell}, nil
		case t.OfDay:
			return stamp{seconds: t.Seconds, form: ofDay, text: cell}, nil
		}
		return stamp{seconds: t.Seconds, form: colons, text: cell}, nil
	}
	if m := daysAndTime.FindStringSubmatch(cell); m != nil {
		days, _ := strconv.Atoi(m[1])
		rest, _ := clock.ParseSpan([]byte(m[2]))
		return stamp{seconds: float64(days)*clock.Day + rest, form: number, text: cell}, nil
	}
	if strings.Contains(cell, ":") {
		t, _, err := l.dates.Parse(cell)
		offset, zoned := clock.Offset(cell)
		return stamp{seconds: unixSeconds(t), form: dated, text: cell, zoned: zoned, offset: int32(offset)}, err
	}
	text, unit := sheet.SplitUnit(cell)
	value, err := l.numbers.Parse(text)
	size := cmp.Or(l.units[column], unitIn(row.Cell(l.unit)), 1)
	if unit != "" {
		size = sheet.TimeUnits[unit]
	}
	if unix := unixTime(value * size); err == nil && unix != 0 && column != l.duration {
		return stamp{seconds: unix, form: dated, text: cell, zoned: true}, nil
	}
	if err == nil && (size == 0 || math.Abs(value*size) > maxSeconds) {
		err = errors.New("not a time")
	}
	return stamp{seconds: value * size, form: number, text: cell}, err
}

// daysAndTime is how pandas writes a length of time.
var daysAndTime = regexp.MustCompile(`^(\d{1,3}) days?,? (\d\d?:\d\d:\d\d(?:\.\d+)?)$`)

// unixTime returns the seconds since 1970 of a number that counts them, or milliseconds, to a time from 2001 to 2096; else 0.
func unixTime(value float64) float64 {
	for _, seconds := range []float64{value, value / 1000} {
		if seconds > 1e9 && seconds < 4e9 {
			return seconds
		}
	}
	return 0
}

func unixSeconds(t time.Time) float64 { return float64(t.UnixMicro()) / 1e6 }

// readEntries groups the rows by recording and source, in order of appearance.
func (l *layout) readEntries(file *File, options Options) ([]*group, error) {
	if len(l.body) == 0 && l.recording < 0 {
		return []*group{{}}, nil
	}
	var groups []*group
	byName, spelt := map[[2]string]*group{}, map[string]string{}
	wordings := map[wording]*wording{}
	// A long list is let go as it is read: only the titles and the first and last row are looked at again.
	rows := l.body
	if l.table.Rows = slices.Clone(l.table.Rows[:min(len(l.table.Rows), maxTitleRows)]); len(rows) > 0 {
		l.body = []sheet.Row{rows[0], rows[len(rows)-1]}
	}
	for i, row := range rows {
		rows[i].Cells = nil
		if l.table.Commas && len(l.header.Cells) > 0 && len(row.Cells) > len(l.header.Cells) {
			return nil, fmt.Errorf("line %d has %d cells and the header has %d; write decimal points, and quote cells that hold a comma", row.Line, len(row.Cells), len(l.header.Cells))
		}
		e, err := l.readEntry(row, options.Kind)
		if _, ambiguous := errors.AsType[textfile.AmbiguousError](err); ambiguous {
			return nil, fmt.Errorf("line %d: %w", row.Line, err)
		} else if err != nil {
			file.fault(row.Line, "%v", err)
			if !l.paired {
				continue
			}
			e.onset = stamp{} // it still holds its place in a pair
		}
		name := [2]string{row.Cell(l.recording), row.Cell(l.source)}
		if spelt[name[0]] == "" {
			if spelt[name[0]], err = l.spell(name[0], options); err != nil {
				return nil, fmt.Errorf("line %d: %w", row.Line, err)
			}
		}
		name[0] = spelt[name[0]]
		g := byName[name]
		if g == nil {
			g = &group{List: List{Recording: name[0], Source: name[1]}}
			if l.recording < 0 && l.source < 0 {
				g.entries = make([]entry, 0, len(rows))
			}
			groups, byName[name] = append(groups, g), g
		}
		if err := g.learn(row.Cell(l.subject), row.Cell(l.strain)); err != nil {
			return nil, fmt.Errorf("line %d: %w", row.Line, err)
		}
		e.wording = cmp.Or(wordings[*e.wording], e.wording)
		wordings[*e.wording] = e.wording
		g.entries = append(g.entries, e)
	}
	return groups, nil
}

// spell returns the recording that a cell names.
func (l *layout) spell(cell string, options Options) (name string, err error) {
	if name = cell; l.byAnimal && options.RecordingOf != nil && cell != "" {
		name, err = options.RecordingOf(cell)
	}
	if options.Spell != nil && name != "" {
		name = options.Spell(name)
	}
	return name, err
}

func (l *layout) readEntry(row sheet.Row, defaultKind string) (e entry, err error) {
	e = entry{line: row.Line, wording: &wording{label: row.Cell(l.kind), channel: row.Cell(l.channel), day: row.Cell(l.date)}}
	if e.label == "" || strings.EqualFold(e.label, "n/a") {
		e.label = defaultKind
	}
	if sheet.Missing(e.channel) || strings.EqualFold(e.channel, "all") {
		e.channel = ""
	}
	for i, into := range []*stamp{&e.onset, &e.end, &e.duration} {
		column := []int{l.onset, l.end, l.duration}[i]
		if *into, err = l.stamp(row, column); err != nil {
			if _, ambiguous := errors.AsType[textfile.AmbiguousError](err); !ambiguous {
				err = fmt.Errorf("%q is not a time; write seconds or h:mm:ss", row.Cell(column))
			}
			return e, err
		}
	}
	switch {
	case row.IsSummary():
		return e, errors.New("it is a summary, not a mark")
	case e.onset.form == absent:
		return e, errors.New("it has no onset")
	case l.recording >= 0 && row.Cell(l.recording) == "":
		return e, errors.New("it names no recording")
	case e.label == "" && l.kind >= 0:
		return e, errors.New("it has no kind; fill it in, or give --kind")
	// BIDS writes n/a for an event without a length.
	case !l.paired && e.end.form == absent && e.duration.form == absent && !strings.EqualFold(e.duration.text, "n/a"):
		return e, errors.New("it has no end or duration")
	}
	return e, nil
}

func (g *group) learn(subject, strain string) error {
	if sheet.Missing(strain) {
		strain = ""
	}
	if g.Subject = cmp.Or(g.Subject, subject); subject != "" && !strings.EqualFold(subject, g.Subject) {
		return fmt.Errorf("one recording is given two animals, %q and %q; give each its own name in a column recording", g.Subject, subject)
	}
	if strain == "" || strain == g.Strain {
		return nil
	}
	strain = vocabulary.Strain(strain)
	if g.Strain = cmp.Or(g.Strain, strain); vocabulary.StrainKey(strain) != vocabulary.StrainKey(g.Strain) {
		return fmt.Errorf("one recording is given two strains, %q and %q", g.Strain, strain)
	}
	return nil
}
