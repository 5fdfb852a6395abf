package marklist

import (
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/eegdb/eegdb/internal/text/vocabulary"
)

// doubts are the words that keep a title such as "non-SWD" or "pre SWD" from naming a kind.
var doubts = strings.Fields("no non not without free pre post before after inter between false не нет без до после между")

// kindsIn returns the well-known kinds that a title names, with "" for a word of doubt.
func kindsIn(title string) (kinds []string) {
	words := strings.FieldsFunc(strings.ToLower(title), func(r rune) bool { return !unicode.IsLetter(r) })
	for i, word := range words {
		if slices.Contains(doubts, word) {
			kinds = append(kinds, "")
		}
		for end := i + 1; end <= min(i+3, len(words)); end++ {
			if kind := vocabulary.Kind(strings.Join(words[i:end], "")); kind != "" && kind != "is" {
				kinds = append(kinds, kind)
			}
		}
	}
	if slices.Max(append(kinds, "")) == "" {
		return nil
	}
	return kinds
}

// statedKind returns the one kind that a table without a column of kinds names, and the text that
// names it: in the header of its times, else in a title, else in its worksheet's or file's name.
func (l *layout) statedKind(path string) (kind, text string) {
	var titles []string
	for _, row := range l.table.Rows {
		if row.Line >= l.body[0].Line || row.Line == l.header.Line {
			break
		}
		titles = append(titles, row.Cells...)
	}
	headers := []string{l.header.Cell(l.onset), l.header.Cell(l.end), l.header.Cell(l.duration)}
	for _, texts := range [][]string{headers, titles, {l.table.Name}, {filepath.Base(path)}} {
		var kinds []string
		for _, t := range texts {
			if found := kindsIn(t); len(found) > 0 {
				kinds, text = append(kinds, found...), t
			}
		}
		slices.Sort(kinds)
		if kinds = slices.Compact(kinds); len(kinds) == 1 {
			return kinds[0], text
		} else if len(kinds) > 1 {
			break
		}
	}
	return "", ""
}
