package textfile

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// Separator is the character between a row's cells.
type Separator byte

const (
	// None is the separator of a single column.
	None Separator = 0
	// Spaces stands for any run of spaces and tabs.
	Spaces Separator = ' '
)

// DeclaredSeparator reads the line "sep=;" that spreadsheets accept at the top of a file.
func DeclaredSeparator(line string) (Separator, bool) {
	line = strings.Trim(line, `" `)
	if len(line) == len("sep=;") && strings.EqualFold(line[:4], "sep=") {
		return Separator(line[4]), true
	}
	return None, false
}

// DetectSeparator returns the separator that splits most lines alike. A tab, semicolon or
// bar wins over a comma, which may be a decimal mark, unless it stands only inside the cells
// that commas make. So do spaces between numbers.
func DetectSeparator(lines []string) Separator {
	if len(lines) > 0 {
		if sep, ok := DeclaredSeparator(lines[0]); ok {
			return sep
		}
	}
	lines = slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return strings.TrimSpace(line) == "" })
	lines = lines[:min(len(lines), 1000)]
	best, bestRows := None, 0
	for _, sep := range []Separator{'\t', ';', '|', ',', Spaces} {
		rows := 0
		for _, line := range lines {
			if cells := Split(line, sep); len(cells) > 1 && (sep != ',' || !spacedNumbers(line)) {
				rows++
			}
		}
		// A later candidate must split clearly more lines; title rows are split by anything.
		if 2*rows >= len(lines) && rows > 2*bestRows || sep != Spaces && best == None && rows > 0 && 4*rows >= len(lines) {
			best, bestRows = sep, rows
		}
	}
	if best != None && best != ',' && best != Spaces && insideCommaCells(lines, best) {
		return ','
	}
	return best
}

// decimalComma matches a number or a time whose one comma is its decimal mark.
var decimalComma = regexp.MustCompile(`^[-+−\d:./ T]*\d,\d[-+\deE]*$`)

// insideCommaCells reports whether commas give the lines their columns although many hold sep,
// as in a list of channels or a note.
func insideCommaCells(lines []string, sep Separator) bool {
	byComma, widths, width := make([][]string, len(lines)), map[int]int{}, 0
	for i, line := range lines {
		byComma[i] = Split(line, ',')
		if widths[len(byComma[i])]++; widths[len(byComma[i])] > widths[width] {
			width = len(byComma[i])
		}
	}
	var onlyComma, onlySep, both, decimals, values int
	for i, line := range lines {
		cells := Split(line, sep)
		switch fits := width > 1 && len(byComma[i]) == width; {
		case len(cells) > 1 && !fits:
			onlySep++
		case len(cells) == 1 && fits:
			onlyComma++
		case fits:
			both++
			if !slices.ContainsFunc(cells, func(cell string) bool { return strings.Contains(cell, ",") && !decimalComma.MatchString(cell) }) {
				decimals++
			} else if opensWithPointNumbers(byComma[i]) {
				values++
			}
		}
	}
	return 2*decimals <= both && (onlyComma > onlySep || onlySep == 0 && 2*values > both)
}

// opensWithPointNumbers reports whether a row starts like "0.25,12".
func opensWithPointNumbers(cells []string) bool {
	_, first := ParseNumber(cells[0])
	_, second := ParseNumber(cells[1])
	return first && second && strings.Contains(cells[0]+cells[1], ".")
}

// spacedNumbers reports whether line is like "1,5 2,5".
func spacedNumbers(line string) bool {
	fields := strings.Fields(line)
	return len(fields) > 1 && !slices.ContainsFunc(fields, func(field string) bool {
		_, ok := ParseNumber(field)
		return !ok || strings.HasSuffix(field, ",")
	})
}

// Split returns the cells of line, unquoted and trimmed.
func Split(line string, sep Separator) []string {
	parts, _ := AppendCells(nil, []byte(line), sep)
	cells := make([]string, len(parts))
	for i, part := range parts {
		cells[i] = string(part)
	}
	return cells
}

// AppendCells is Split without allocation: the cells point into line.
// It also reports whether the line ends inside a quoted cell.
func AppendCells(cells [][]byte, line []byte, sep Separator) (_ [][]byte, openQuote bool) {
	if sep == Spaces {
		line = bytes.TrimRight(line, " \t")
	}
	for {
		for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && sep != '\t') {
			line = line[1:]
		}
		quoted := 0
		if len(line) > 0 && line[0] == '"' {
			if quoted = closingQuote(line); quoted < 0 {
				return append(cells, bytes.TrimSpace(line[1:])), true
			}
		}
		end := quoted
		for end < len(line) && (line[end] != byte(sep) || sep == None) && (sep != Spaces || line[end] != '\t') {
			end++
		}
		cell := bytes.TrimSpace(line[:end])
		if quoted > 0 && len(cell) == quoted+1 {
			if cell = bytes.TrimSpace(cell[1:quoted]); bytes.IndexByte(cell, '"') >= 0 {
				cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
			}
		}
		cells = append(cells, cell)
		if end == len(line) {
			return cells, false
		}
		line = line[end+1:]
	}
}

// closingQuote returns the index of the quote that closes the one at text[0], or -1.
func closingQuote(text []byte) int {
	for i := 1; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if i+1 == len(text) || text[i+1] != '"' {
			return i
		}
		i++
	}
	return -1
}

// Row is a row of a table with the line on which it starts.
type Row struct {
	Line  int
	Cells []string
}

// Table is a small delimited text, without its empty rows. Rows may differ in length.
type Table struct {
	Rows      []Row
	Separator Separator
	// CodePage is as in Reader.CodePage.
	CodePage string
}

// maxRowLines bounds the lines of one row, and so the cost of a quote that is never closed.
const maxRowLines = 100

// ReadTable reads all of r, whose size the caller limits. Quoted cells may span lines.
func ReadTable(r io.Reader) (Table, error) {
	text, err := NewReader(r)
	if err != nil {
		return Table{}, err
	}
	var lines []string
	for text.Scan() {
		lines = append(lines, text.Text())
	}
	if err := text.Err(); err != nil {
		return Table{}, err
	}
	table := Table{Separator: DetectSeparator(lines), CodePage: text.CodePage()}
	for i := 0; i < len(lines); i++ {
		if _, ok := DeclaredSeparator(lines[i]); ok && i == 0 {
			continue
		}
		first, row := i, lines[i]
		for {
			if _, open := AppendCells(nil, []byte(row), table.Separator); !open {
				break
			}
			if i++; i == len(lines) || i-first == maxRowLines {
				return Table{}, fmt.Errorf("line %d opens a quote that is never closed; close or remove it", first+1)
			}
			row += "\n" + lines[i]
		}
		if cells := Split(row, table.Separator); strings.Join(cells, "") != "" {
			table.Rows = append(table.Rows, Row{Line: first + 1, Cells: cells})
		}
	}
	return table, nil
}
