package tabular

import (
	"bufio"
	"fmt"
	"strings"
)

// csvFormat writes NULL as an empty field and empty text as "", which encoding/csv cannot tell apart.
type csvFormat struct {
	out     *bufio.Writer
	printer Printer
	guarded int
	line    []byte
}

func newCSV(out *bufio.Writer, columns []Column, p Printer) *csvFormat {
	f := &csvFormat{out: out, printer: p}
	header := make([]any, len(columns))
	for i, c := range columns {
		header[i] = c.Name
	}
	// The writer keeps a failure and returns it from the next write.
	_ = f.row(header)
	return f
}

// NeedsGuard reports whether CSV text gets an apostrophe in front: whether, after any apostrophes of
// its own, it begins as a formula does. So removing one apostrophe from such text always restores it.
func NeedsGuard(text string) bool {
	text = strings.TrimLeft(text, "'")
	return text != "" && strings.IndexByte("=+-@\t\r", text[0]) >= 0
}

func (f *csvFormat) row(cells []any) error {
	line := f.line[:0]
	for i, cell := range cells {
		if i > 0 {
			line = append(line, ',')
		}
		switch v := cell.(type) {
		case nil:
		case float64:
			line = appendFloat(line, v, 64)
		case string:
			if !f.printer.Verbatim && NeedsGuard(v) {
				v = "'" + v
				f.guarded++
			}
			line = appendField(line, v)
		default:
			line = appendField(line, Text(v))
		}
	}
	// Readers skip a blank line, which would lose the row.
	if len(line) == 0 {
		line = append(line, `""`...)
	}
	f.line = append(line, '\n')
	_, err := f.out.Write(f.line)
	return err
}

// appendField also quotes semicolons and tabs, at which a spreadsheet might start a new cell.
func appendField(line []byte, text string) []byte {
	if text != "" && !strings.ContainsAny(text, ",;\t\"\r\n") && strings.TrimSpace(text) == text {
		return append(line, text...)
	}
	return append(append(append(line, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}

func (f *csvFormat) finish() {
	if f.guarded > 0 && f.printer.Notify != nil {
		f.printer.Notify(fmt.Sprintf("note: text that begins with =, +, - or @ got an apostrophe in front, so that a spreadsheet keeps it as text (cells: %d); --verbatim leaves it out", f.guarded))
	}
}
