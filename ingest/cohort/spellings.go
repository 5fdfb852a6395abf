package cohort

import (
	"regexp"
	"strings"
)

var (
	// twinLetters turns the Cyrillic letters that look like Latin ones into those.
	twinLetters = strings.NewReplacer("а", "a", "в", "b", "с", "c", "е", "e", "н", "h", "к", "k", "м", "m", "о", "o", "р", "p", "т", "t", "х", "x", "у", "y")
	nameParts   = regexp.MustCompile(`\pL+|[1-9]\d*|0\b`)
)

// warnOfSpellings points out groups and animals that are split by spelling. They are not merged: Aa and aa are two genotypes.
func (p *parser) warnOfSpellings() {
	p.warnOfTwins("subject", "animals", func(r Row) string { return r.Subject }, func(name string) string {
		return strings.Join(nameParts.FindAllString(name, -1), " ")
	})
	p.warnOfTwins("treatment", "groups", func(r Row) string { return r.Treatment }, withoutSpaces)
	for _, name := range p.sheet.Extra {
		p.warnOfTwins(name, "groups", func(r Row) string { return r.Extra[name] }, withoutSpaces)
	}
}

func withoutSpaces(text string) string { return strings.Join(strings.Fields(text), "") }

// warnOfTwins names the first two values of a column that look alike once plain has dropped what does not matter.
func (p *parser) warnOfTwins(column, counted string, value func(Row) string, plain func(string) string) {
	first := map[string]string{}
	for _, row := range p.sheet.Rows {
		v := value(row)
		key := plain(twinLetters.Replace(strings.ToLower(v)))
		other, seen := first[key]
		switch first[key] = v; {
		case !seen || other == v || key == "":
		case !strings.EqualFold(other, v):
			p.warn("line %d: %q and %q in the column %s look alike, and count as two %s; if they are one, copy one cell into the other", row.Line, v, other, column, counted)
			return
		case column != "subject":
			p.warn("line %d: %q and %q in the column %s differ only in letter case, and count as two groups", row.Line, v, other, column)
			return
		}
	}
}
