package delimited

import (
	"bytes"
	"fmt"
	"regexp"

	"github.com/eegdb/eegdb/internal/file/textfile"
)

var groupedThousands = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}[.,]\d{3}$`)

// decimalMarks watches a file's numbers, so that 1,234 or 1.234 is never misread by a factor of 1000.
type decimalMarks struct {
	point, comma mark
	// bare says that some number has neither mark.
	bare bool
}

// mark records the first use of a point or a comma.
type mark struct {
	line    int
	example string
	// decimal says that it was seen where it cannot group thousands.
	decimal bool
}

func (m *mark) note(cell []byte, sign byte, line int) (found bool) {
	if bytes.IndexByte(cell, sign) < 0 {
		return false
	}
	if m.line == 0 {
		m.line, m.example = line, string(cell)
	}
	m.decimal = m.decimal || !groupedThousands.Match(cell)
	return true
}

func (m *decimalMarks) note(cell []byte, line int) {
	if !m.point.note(cell, '.', line) && !m.comma.note(cell, ',', line) {
		m.bare = true
	}
}

func (m *decimalMarks) check(separator textfile.Separator) error {
	const remedy = "save it with one decimal mark and no thousands separators"
	var doubtful mark
	switch {
	case m.comma.line != 0 && m.point.line != 0:
		return fmt.Errorf("line %d has a point in %s, and line %d a comma in %s; %s", m.point.line, m.point.example, m.comma.line, m.comma.example, remedy)
	case m.comma.line != 0 && separator != ';': // semicolons go with decimal commas
		doubtful = m.comma
	case m.bare && separator != ',':
		doubtful = m.point
	}
	if doubtful.line != 0 && !doubtful.decimal {
		return fmt.Errorf("line %d: the mark in %s may set off decimals or thousands; save it with decimal points, four or more decimals and no thousands separators", doubtful.line, doubtful.example)
	}
	return nil
}
