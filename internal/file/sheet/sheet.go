// Package sheet reads small tables that people keep by hand, as delimited text or xlsx workbooks,
// and the numbers, times and dates in their cells.
package sheet

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/eegdb/eegdb/internal/file/textfile"
	"github.com/eegdb/eegdb/internal/text/vocabulary"
)

// Limits on a table.
const (
	MaxBytes   = 64 << 20 // of a file, and of a workbook once unpacked
	MaxColumns = 1000
	MaxCells   = 10_000_000
)

// Row is a row that is not empty, without its trailing empty cells.
type Row struct {
	Line  int
	Cells []string
}

// Cell returns the text in a column, which may be missing or negative.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Table is a text file or a worksheet. A workbook's dates and times are given in ISO 8601.
type Table struct {
	// Name is the worksheet's name, and empty for a text file.
	Name string
	Rows []Row
	// CodePage names the code page that was inferred for text that is not Unicode.
	CodePage string
	// Commas says that commas separate the cells, so that a decimal comma may have split one.
	Commas bool
}

// Read returns the tables in a file. Errors do not name it.
func Read(path string) ([]Table, error) {
	data, err := readLimited(path)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, cause.Err
	} else if err != nil {
		return nil, err
	}
	return Parse(data)
}

func readLimited(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > MaxBytes {
		return nil, errTooLarge
	}
	return io.ReadAll(io.LimitReader(file, MaxBytes+1))
}

var (
	errTooLarge     = fmt.Errorf("it is larger than the limit of %d MiB for a sheet or mark list; split it", MaxBytes>>20)
	errTooManyCells = fmt.Errorf("it has more than the limit of %d cells or %d columns; delete unused rows and columns, or split it", MaxCells, MaxColumns)
)

// Parse returns the tables in a file's content, which it recognises; there is at least one.
func Parse(data []byte) (tables []Table, err error) {
	if bytes.HasPrefix(data, []byte("\x1f\x8b\x08")) {
		if data, err = unpack(data); err != nil {
			return nil, err
		}
	}
	switch {
	case len(data) > MaxBytes:
		return nil, errTooLarge
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		tables, err = parseWorkbook(data)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("it is an old .xls workbook or has a password; save it as .xlsx without one, or as CSV")
	default:
		tables, err = parseText(data)
	}
	tables = slices.DeleteFunc(tables, func(t Table) bool { return len(t.Rows) == 0 })
	if err == nil && len(tables) == 0 {
		err = errors.New("it is empty")
	}
	return tables, err
}

func parseText(data []byte) ([]Table, error) {
	count := func(b string) int { return bytes.Count(data, []byte(b)) }
	if max(count("\n"), count("\r"))+max(count(","), count(";"), count("\t"), count("|")) > MaxCells {
		return nil, errTooManyCells
	}
	text, err := textfile.ReadTable(bytes.NewReader(data))
	if errors.Is(err, textfile.ErrNotText) {
		at := max(0, bytes.IndexFunc(data, func(r rune) bool { return r < ' ' && !unicode.IsSpace(r) }))
		return nil, fmt.Errorf("it is not an xlsx workbook, nor text: line %d has a control character; save it as CSV or xlsx", lineAt(data, at))
	} else if err != nil {
		return nil, err
	}
	if text.CodePage != "" {
		if at := strayByte(data); at >= 0 {
			return nil, fmt.Errorf("it is UTF-8, but line %d has a byte that is not; retype that line", lineAt(data, at))
		}
	}
	table := Table{CodePage: text.CodePage, Commas: text.Separator == ','}
	table.Rows = make([]Row, 0, len(text.Rows))
	for _, row := range text.Rows {
		if err := table.add(row.Line, row.Cells); err != nil {
			return nil, err
		}
	}
	return []Table{table}, nil
}

func lineAt(data []byte, at int) int { return 1 + bytes.Count(data[:at], []byte("\n")) }

// strayByte returns the place of the first invalid byte in text that is otherwise clearly UTF-8, or -1.
func strayByte(data []byte) int {
	first, valid, invalid := -1, 0, 0
	for at := 0; at < len(data); {
		r, size := utf8.DecodeRune(data[at:])
		if size > 1 {
			valid++
		} else if r == utf8.RuneError {
			if invalid++; first < 0 {
				first = at
			}
		}
		at += size
	}
	if valid < 2*invalid {
		return -1
	}
	return first
}

func (t *Table) add(line int, cells []string) error {
	for i, cell := range cells {
		cells[i] = clean(cell)
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) > MaxColumns {
		return errTooManyCells
	}
	if len(cells) > 0 {
		t.Rows = append(t.Rows, Row{line, cells})
	}
	return nil
}

// clean drops what cannot be seen, and the marks that keep a spreadsheet from evaluating text.
func clean(cell string) string {
	cell = norm.NFC.String(strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Cf, r) && !unicode.Is(unicode.Join_Control, r):
			return -1
		}
		return r
	}, cell)))
	if rest := strings.TrimLeft(cell, "'"); rest != cell && strings.IndexAny(rest, "=+-@") == 0 {
		return cell[1:]
	}
	if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.Count(cell, `"`) == 2 && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1]
	}
	return cell
}

// IsSummary reports whether a row is a total or the like under the table.
func (r Row) IsSummary() bool {
	return slices.Contains([]string{"total", "totals", "grandtotal", "sum", "mean", "average", "итого", "всего", "сумма", "среднее"}, vocabulary.Key(r.Cell(0)))
}

// CodePageWarning is empty for Unicode text.
func (t Table) CodePageWarning() string {
	if t.CodePage == "" {
		return ""
	}
	return "it is not Unicode and was read as " + t.CodePage + "; if names look wrong, save it as UTF-8"
}

// Missing reports whether a cell says that it has no value.
func Missing(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "-", "--", "–", "—", "?", ".", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nd", "n.d.", "unknown", "н/д", "нет", "неизвестно":
		return true
	}
	return false
}

var errorValue = regexp.MustCompile(`^#[\pL/0]+[!?]$|^Err:\d+$`)

// IsError reports whether a cell is a spreadsheet's error, such as #DIV/0!, in any language.
func IsError(cell string) bool { return errorValue.MatchString(cell) }

// unpack returns the content of a gzip file, up to the limit and a byte.
func unpack(data []byte) ([]byte, error) {
	stream, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(stream, MaxBytes+1))
	}
	if err != nil {
		return nil, fmt.Errorf("it is compressed with gzip and cannot be unpacked (%w); copy it again", err)
	}
	return data, nil
}
