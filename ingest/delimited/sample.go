package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// The layout is inferred from this much of the file.
const (
	sampleLines = 4096
	sampleBytes = 1 << 20
)

type cellType int

const (
	missing cellType = iota
	number
	clockCell
	date
	text
)

func typeOf(cell string) cellType {
	if _, ok := textfile.ParseNumber(cell); ok {
		return number
	}
	if format.IsMissing([]byte(cell)) {
		return missing
	}
	if strings.Contains(cell, ":") {
		if _, ok := new(stamps).read([]byte(cell), nil); ok {
			return clockCell
		}
	}
	if cell[0] <= '9' && isDate(cell) {
		return date
	}
	return text
}

type row struct {
	line  int
	text  string
	cells []string
}

func (r row) cell(i int) string {
	if i < len(r.cells) {
		return r.cells[i]
	}
	return ""
}

// sample is the start of a table, without its empty rows.
type sample struct {
	separator textfile.Separator
	// above holds the title and header rows, and body the rows of values.
	above, body []row
	types       []cellType // of the columns
	whole       bool       // whether it is the whole file
	numbered    bool       // whether the header is 0,1,2
}

func notRecording(why string) error { return fmt.Errorf("%w: %s", format.ErrNotRecording, why) }

func readSample(in *format.Input) (*sample, error) {
	scanner, err := newRowScanner(in)
	if err != nil {
		return nil, err
	}
	s := &sample{}
	var rows []row
	for size := 0; len(rows) < sampleLines && (size < sampleBytes || len(rows) < 16); size += len(scanner.text) {
		if s.whole = !scanner.scan(); s.whole {
			break
		}
		if !isBlank(scanner.text) {
			rows = append(rows, row{line: scanner.line, text: string(scanner.text)})
		}
	}
	if err := scanner.reader.Err(); err != nil {
		if len(rows) == 0 && len(bytes.Trim(in.Head[len(in.Head)/2:], "0123456789+-.,;eE \t\x00")) > 0 {
			return nil, notRecording("it is not a table of numbers")
		}
		return nil, err
	}
	if len(rows) == 0 {
		return nil, notRecording("it is empty")
	}
	// The later half shows what a row of values looks like, however long the title is.
	var later []string
	for _, r := range rows[len(rows)/2:] {
		later = append(later, r.text)
	}
	s.separator = textfile.DetectSeparator(later)
	if declared, ok := textfile.DeclaredSeparator(rows[0].text); ok && len(rows) > 1 {
		s.separator, rows = declared, rows[1:]
	}
	if len(rows) > 2 && strings.HasPrefix(rows[0].text, "ATF") { // Axon text opens with a row of two counts
		rows = rows[2:]
	}
	if err := s.split(rows); err != nil {
		return nil, err
	}
	if one, err := s.isOneColumnWithCommas(); !one {
		return s, err
	}
	s.separator = textfile.None
	return s, s.split(rows)
}

// isBlank reports whether a line holds nothing but separators.
func isBlank(line []byte) bool {
	for _, b := range line {
		if b != ' ' && b != '\t' && b != ',' && b != ';' && b != '|' {
			return false
		}
	}
	return true
}

// split finds the columns' types and the first row of values.
func (s *sample) split(rows []row) error {
	for i := range rows {
		rows[i].cells = textfile.Split(rows[i].text, s.separator)
	}
	later := rows[len(rows)/2:]
	var widths []int
	for _, r := range later {
		widths = append(widths, len(r.cells))
	}
	slices.Sort(widths)
	s.types = make([]cellType, widths[len(widths)/2])
	for i := range s.types {
		var votes [text + 1]int
		for j := 0; j < len(later); j += 1 + len(later)/256 {
			votes[typeOf(later[j].cell(i))]++
		}
		votes[missing] = 0
		s.types[i] = cellType(slices.Index(votes[:], slices.Max(votes[:])))
	}
	fitting := 0
	for _, r := range later {
		if s.fits(r) {
			fitting++
		}
	}
	if !slices.Contains(s.types, number) || 2*fitting <= len(later) {
		return notRecording("it is not a table of numbers")
	}
	first := slices.IndexFunc(rows, s.fits)
	// Missing values can open a signal.
	for first > 0 && !slices.ContainsFunc(rows[first-1].cells, func(cell string) bool { return typeOf(cell) != missing || strings.HasPrefix(cell, "--") }) {
		first--
	}
	if s.numbered = first+2 < len(rows) && numbersColumns(rows[first], rows[first+1], rows[first+2]); s.numbered {
		first++
	}
	s.above, s.body = rows[:first], rows[first:]
	return nil
}

// fits reports whether r is a row of values.
func (s *sample) fits(r row) bool {
	values := 0
	for i, want := range s.types {
		if want != number && want != clockCell {
			continue
		}
		switch got := typeOf(r.cell(i)); {
		case got == want:
			values++
		case got != missing || i >= len(r.cells):
			return false
		}
	}
	return values > 0
}

// numbersColumns recognises the header that pandas gives to unnamed columns: "0,1,2" or ",0".
func numbersColumns(r, next, third row) bool {
	names := r.cells
	indexed := names[0] == "" && next.cell(0) == "0"
	if indexed {
		names = names[1:]
	}
	for i, name := range names {
		if name != fmt.Sprint(i) {
			return false
		}
	}
	// A time column steps on from its 0.
	step, _ := textfile.ParseNumber(next.cell(0))
	twoSteps, _ := textfile.ParseNumber(third.cell(0))
	return indexed || len(names) > 1 && math.Abs(twoSteps-2*step) >= step/10 && !slices.ContainsFunc(next.cells, func(cell string) bool { return !strings.Contains(cell, ".") })
}

var (
	commaDecimal = regexp.MustCompile(`^\s*[-+−]?\d+(,\d+([eE][-+]?\d+)?)?\s*$`)
	surelyComma  = regexp.MustCompile(`^\s*[-−]0,|,0\d|^[^,]*$|[eE]`)
)

// isOneColumnWithCommas tells "-12,5" as one value from two whole numbers.
func (s *sample) isOneColumnWithCommas() (bool, error) {
	if s.separator != ',' || len(s.types) != 2 || s.types[1] != number {
		return false, nil
	}
	sure, numbers := false, 0
	for _, r := range s.body {
		if commaDecimal.MatchString(r.text) {
			sure, numbers = sure || surelyComma.MatchString(r.text), numbers+1
		} else if s.fits(r) {
			return false, nil
		}
	}
	if len(s.above) > 0 {
		header := s.above[len(s.above)-1].cells
		if len(header) == 2 && !isUnit(header[1]) {
			return false, nil
		}
		sure = sure || len(header) <= 2 && !s.counts(0)
	}
	if sure || s.counts(0) {
		return sure, nil
	}
	if values := s.values(0); slices.IsSorted(values) {
		return false, nil
	}
	return false, errors.New("a row such as " + s.body[0].text + " may be one number with a decimal comma or two whole numbers; add a header row that names the column or columns")
}

// values returns a column's numbers or times, without the cells that have none.
func (s *sample) values(column int) []float64 { return s.readColumn(column, new(stamps)) }

func (s *sample) readColumn(column int, times *stamps) []float64 {
	var values []float64
	dateColumn := slices.Index(s.types, date)
	for _, r := range s.body {
		value, ok := textfile.ParseNumber(r.cell(column))
		if s.types[column] == clockCell {
			var day []byte
			if dateColumn >= 0 {
				day = []byte(r.cell(dateColumn))
			}
			value, ok = times.read([]byte(r.cell(column)), day)
		}
		if ok {
			values = append(values, value)
		}
	}
	return values
}

// counts reports whether a column numbers the rows.
func (s *sample) counts(column int) bool {
	g, even := gridOf(s.values(column))
	return even && g.step == 1
}
