package delimited

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

var (
	wideGap = regexp.MustCompile(`\s{2,}|\t`)
	// faultyValue matches a sample with something typed around it, which must not become a label.
	faultyValue = regexp.MustCompile(`^\S*\s*[-(]?\d+[.,]\d+\S*(\s\S+)?$|^[-(~<>]?\d+[-)?*]$|^[－０-９．]+$`)
	// decoratedNumber matches "12.5 uV" or "1,234.5".
	decoratedNumber = regexp.MustCompile(`^[-+−(]?\d+([.,' ]\d+)*(\)|-| ?[a-zA-Zµ%]{1,2})?$`)
)

// names returns each column's name, with the unit from a row of units if there is one.
func (s *sample) names(rec *format.Recording) ([]string, error) {
	names := make([]string, len(s.types))
	above := slices.DeleteFunc(slices.Clone(s.above), func(r row) bool {
		return strings.Trim(r.text, "-=_`#*+| \t") == "" || rateIn(r.text) > 0 || unitIn(r.text) != ""
	})
	if len(above) == 0 {
		return names, nil
	}
	last := above[len(above)-1]
	header := s.headerCells(last)
	if s.numbered && last.cells[0] != "" {
		rec.Warn("line %d, %.60q, is taken for a header that numbers the columns", last.line, last.text)
	} else if s.holdsValues(last) {
		return nil, fmt.Errorf("line %d, %.60q, is neither a header nor a row of numbers; correct or remove it", last.line, last.text)
	}
	if header == nil {
		rec.Warn("line %d does not name its %d columns and is taken for a title", last.line, len(names))
		return names, nil
	}
	if len(above) > 1 && isUnitsRow(header) {
		if upper := s.headerCells(above[len(above)-2]); upper != nil {
			for i, unit := range header {
				if unit = unbracket(unit); isUnit(unit) || secondsPer[strings.ToLower(unit)] > 0 {
					upper[i] += " (" + unit + ")"
				}
			}
			return upper, nil
		}
	}
	return header, nil
}

// holdsValues reports whether the row above the body is really a row of values with a fault.
func (s *sample) holdsValues(r row) bool {
	if len(s.types) == 1 {
		return faultyValue.MatchString(r.cells[0])
	}
	if strings.HasPrefix(r.text, "#") {
		return false
	}
	// Channels may be named by whole numbers, and a title may be a key and its value.
	namesTime := isTimeName(r.cells[0]) || hasWord(r.cells[0], indexWords) || r.cells[0] == ""
	keyAndValue := len(r.cells) == 2 && !strings.ContainsFunc(r.cells[0], unicode.IsDigit) && !slices.ContainsFunc(s.above, func(r row) bool { return isTimeName(r.cells[0]) })
	for i, want := range s.types {
		if cell := r.cell(i); (want == number || want == clockCell) && typeOf(cell) == want && !keyAndValue && (!namesTime || strings.Trim(cell, "0123456789") != "") {
			return true
		}
	}
	return false
}

// headerCells returns one name for each column, or nil if the row does not have that.
func (s *sample) headerCells(r row) []string {
	line := r.text
	if trimmed := strings.TrimLeft(line, "#%"); strings.HasPrefix(trimmed, " ") || trimmed != "" && trimmed[0] >= 'A' {
		line = trimmed // a header written as a comment
	}
	candidates := [][]string{textfile.Split(line, s.separator)}
	if s.separator == textfile.Spaces {
		candidates = [][]string{wideGap.Split(strings.TrimSpace(line), -1), joinBracketed(candidates[0]), textfile.Split(line, ',')}
	}
	used := len(s.types)
	for used > 0 && s.types[used-1] == missing {
		used--
	}
	for _, cells := range candidates {
		for len(cells) > len(s.types) && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if len(cells) == used-1 && s.counts(0) { // R leaves its row names without a header
			cells = append([]string{""}, cells...)
		}
		// Rows may stop before a last column of notes.
		if len(cells) >= used && (len(cells) <= len(s.types) || len(cells) == len(s.types)+1 && hasWord(cells[len(cells)-1], noteWords)) {
			for i := range cells {
				cells[i] = strings.Trim(cells[i], `"'`)
			}
			return append(cells, make([]string, max(0, len(s.types)-len(cells)))...)
		}
	}
	return nil
}

// joinBracketed puts "(mV)" back with the word before it.
func joinBracketed(cells []string) []string {
	var joined []string
	for _, cell := range cells {
		if n := len(joined); n > 0 && cell != unbracket(cell) && (isUnit(unbracket(cell)) || timeUnit(cell) > 0) {
			joined[n-1] += " " + cell
		} else {
			joined = append(joined, cell)
		}
	}
	return joined
}

// isUnitsRow reports whether a row holds units, such as "s,mV,mV", and no names.
func isUnitsRow(cells []string) bool {
	for _, cell := range cells {
		unit := strings.ToLower(unbracket(cell))
		inBrackets := cell != "" && strings.ContainsRune("([", rune(cell[0])) && len(cells) > 1
		if !isUnit(unit) && secondsPer[unit] == 0 && !inBrackets && !format.IsMissing([]byte(unit)) && !strings.Contains(unit, ":ss") {
			return false
		}
	}
	return true
}
