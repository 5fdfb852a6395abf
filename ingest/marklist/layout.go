package marklist

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/sheet"
)

// layout says which column holds what; -1 stands for none.
type layout struct {
	onset, end, duration, date                        int
	kind, channel, recording, source, subject, strain int
	// unit is a column that names each row's unit of time.
	unit int
	// units gives the seconds in a unit of the columns whose header names one.
	units map[int]float64
	// paired lists have a row for each start and each end.
	paired bool
	// byAnimal says that the subjects stand in for recordings.
	byAnimal bool
	// staged lists are hypnograms, whose codes are explained by codes.
	staged bool
	codes  legend
	// named is the recording that its worksheet is named after.
	named string
	// dateUnknown says that day and month were not told apart.
	dateUnknown bool

	table    sheet.Table
	header   sheet.Row
	body     []sheet.Row
	numbers  sheet.Numbers
	dates    clock.Dates
	warnings []string
}

func newLayout(table sheet.Table) *layout {
	return &layout{onset: -1, end: -1, duration: -1, date: -1, kind: -1, channel: -1, recording: -1, source: -1, subject: -1, strain: -1, unit: -1, units: map[int]float64{}, table: table}
}

// name gives meanings to a header's columns and returns how many it knew. Of two headers
// for one meaning, the earlier in its list wins.
func (l *layout) name(headers []string) (known int) {
	keys := make([]string, len(headers))
	for i, header := range headers {
		keys[i] = headerKey(header)
	}
	for _, role := range []struct {
		column    *int
		units     sheet.Units
		spellings string
	}{
		{&l.onset, sheet.TimeUnits, "onset onsettime start starttime begin begintime beginning tstart from начало времяначала старт time время"},
		{&l.end, sheet.TimeUnits, "end endtime stop stoptime finish tend offset offsettime to конец окончание времяконца времяокончания"},
		{&l.duration, sheet.TimeUnits, "duration dur length длительность продолжительность"},
		{&l.kind, nil, "kind trialtype eventtype marker mark type event label annotation description stage state class value маркер метка тип событие стадия"},
		{&l.date, nil, "date дата"},
		{&l.channel, nil, "channel канал отведение"},
		{&l.recording, nil, "recording recordingname recordingid record file filename запись файл имяфайла"},
		{&l.source, nil, "source"},
		{&l.subject, nil, "subject subjectid animal animalid rat ratid mouse mouseid животное крыса мышь"},
		{&l.strain, nil, "strain линия"},
	} {
		for spelling := range strings.FieldsSeq(role.spellings) {
			for i, key := range keys {
				if unit, ok := role.units.Header(key, spelling); ok && *role.column < 0 {
					*role.column, l.units[i] = i, unit
					known++
				}
			}
		}
	}
	return known
}

var errNoTimes = errors.New("no column of times was found; give it a header such as onset_s,duration_s,kind, or name its columns with --columns")

// maxTitleRows is how far down the header or the first mark may stand.
const maxTitleRows = 50

func findLayout(table sheet.Table, columns []string) (*layout, error) {
	l, known := newLayout(table), 0
	first := firstDataRow(table.Rows)
	for i, row := range table.Rows[:min(len(table.Rows), maxTitleRows+1)] {
		candidate := newLayout(table)
		if n := candidate.name(row.Cells); candidate.onset >= 0 && n > max(known, 1) && !slices.ContainsFunc(row.Cells, isTime) {
			l, known, first = candidate, n, i+1
			l.header = row
		}
	}
	if len(columns) > 0 {
		header := l.header
		if l = newLayout(table); l.name(columns) == 0 || l.onset < 0 {
			return nil, fmt.Errorf("--columns %s names no onset; write, say, --columns onset,duration,kind", strings.Join(columns, ","))
		}
		l.header = header
	}
	l.body = slices.DeleteFunc(slices.Clone(table.Rows[first:]), func(row sheet.Row) bool {
		return slices.EqualFunc(row.Cells, l.header.Cells, strings.EqualFold) || strings.HasPrefix(row.Cells[0], "#") && !slices.ContainsFunc(row.Cells[1:], isTime)
	})
	if l.onset >= 0 {
		l.body = takeUnits(l.units, table.Rows[:first], l.body, l.onset, l.end, l.duration)
		l.unit = slices.IndexFunc(l.header.Cells, func(header string) bool { return unitHeader.MatchString(headerKey(header)) })
	}
	l.observe()
	if len(columns) == 0 && known > 0 {
		if err := l.checkOneList(); err != nil {
			return nil, err
		}
	}
	if l.byAnimal = l.namesAnimals(); l.byAnimal {
		l.recording = l.subject
	}
	hasDigit := func(cell string) bool { return strings.ContainsAny(cell, "0123456789") }
	switch {
	case len(columns) > 0 && len(l.body) == 0 && l.header.Line == 0 && slices.ContainsFunc(table.Rows, func(row sheet.Row) bool { return slices.ContainsFunc(row.Cells, hasDigit) }):
		return nil, errors.New("none of its rows has an onset with an end, a duration or a paired marker such as swd1; check --columns")
	case len(columns) > 0:
	case known == 0 && len(l.body) == 0:
		return nil, errNoTimes
	case known == 0:
		if above := table.Rows[max(first-1, 0)]; first > 0 && len(above.Cells) > 1 && len(above.Cells) == len(l.body[0].Cells) && !l.pairsByContent() {
			return nil, fmt.Errorf("line %d: the header %q names no onset or start with an end, duration or marker; rename the columns, or name them with --columns", above.Line, above.Cells)
		}
		if err := l.inferColumns(); err != nil {
			return nil, err
		}
		takeUnits(l.units, table.Rows[:first], nil, l.onset, l.end, l.duration)
	case len(l.body) > 0 && l.share(l.onset, isTime) < 0.5 && l.end < 0 && l.duration < 0 && l.pairsByContent():
		l.warnings = append(l.warnings, fmt.Sprintf("its columns do not follow its header; column %d is read as the time and column %d as the marker", l.onset+1, l.kind+1))
	}
	if l.end < 0 && l.duration < 0 && len(l.body) > 0 {
		if l.paired = l.share(l.kind, isMarker) >= 0.5; !l.paired {
			return nil, errors.New("it has times but no ends, durations or paired markers such as swd1 and swd2; add a column duration_s, or name the columns with --columns")
		}
	}
	return l, nil
}

// observe learns how the table spells numbers and dates.
func (l *layout) observe() {
	for _, row := range l.body {
		l.dates.See(row.Cell(l.date))
		for i, cell := range row.Cells {
			if l.onset < 0 || i == l.onset || i == l.end || i == l.duration {
				number, _ := sheet.SplitUnit(cell)
				l.numbers.See(number)
				if strings.Contains(cell, ":") {
					l.dates.See(cell)
				}
			}
		}
	}
}

// firstDataRow skips titles: rows in which under half the cells, or fewer than below, are times.
func firstDataRow(rows []sheet.Row) int {
	times := func(row sheet.Row) (n int) {
		for _, cell := range row.Cells {
			if isTime(cell) {
				n++
			}
		}
		return n
	}
	for i, row := range rows[:min(len(rows), maxTitleRows+1)] {
		if n := times(row); n >= 2 || n == 1 && slices.ContainsFunc(row.Cells, isMarker) {
			return i
		}
	}
	return len(rows)
}

// share returns the part of a column's filled cells that pass a test, judged from the first thousand rows.
func (l *layout) share(column int, test func(string) bool) float64 {
	passed, filled := 0, 0
	for _, row := range l.body[:min(len(l.body), 1000)] {
		if cell := row.Cell(column); cell != "" {
			if filled++; test(cell) {
				passed++
			}
		}
	}
	if 4*filled < min(len(l.body), 1000) {
		return 0
	}
	return float64(passed) / float64(max(filled, 1))
}
