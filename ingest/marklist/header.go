package marklist

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/sheet"
	"github.com/eegdb/eegdb/internal/text/vocabulary"
)

var (
	kindWord    = regexp.MustCompile(`^(?:swd|spindle|пвр)|(?:swd|пвр|веретена)$`)
	unitFirst   = regexp.MustCompile(`^(secs?|seconds|ms|min)(start|end|onset|offset|stop|begin|dur|duration)$`)
	clockWord   = regexp.MustCompile(`(?:wall)?clock(?:time)?|timeofday|времясуток`)
	elapsedWord = regexp.MustCompile(`elapsed(?:time)?|отначалазаписи`)
)

// headerKey returns a header without the words that say what is marked and how times count,
// so that "SWD onset (clock)" is an onset.
func headerKey(header string) string {
	whole := vocabulary.Key(header)
	whole = unitFirst.ReplaceAllString(whole, "$2$1")
	key := kindWord.ReplaceAllString(whole, "")
	if key != whole && (key == "1" || key == "2") {
		return map[string]string{"1": "start", "2": "end"}[key]
	}
	if key != "" && headerTimes(header) != "" {
		return cmp.Or(elapsedWord.ReplaceAllString(clockWord.ReplaceAllString(key, ""), ""), "time")
	}
	return cmp.Or(key, whole)
}

// headerTimes returns how a header says that its times count, or "".
func headerTimes(header string) Times {
	switch key := vocabulary.Key(header); {
	case elapsedWord.MatchString(key):
		return Elapsed
	case clockWord.MatchString(key):
		return Clock
	}
	return ""
}

// checkOneList refuses lists that stand side by side, of which only the first would be read.
func (l *layout) checkOneList() error {
	onset := l.header.Cell(l.onset)
	for i, other := range l.header.Cells {
		if i != l.onset && headerKey(other) == headerKey(onset) && headerTimes(other) == headerTimes(onset) && slices.ContainsFunc(l.body, func(row sheet.Row) bool { return isTime(row.Cell(i)) }) {
			return fmt.Errorf("line %d: columns %d and %d, %q and %q, both hold onsets; put the lists one under the other, or choose one with --columns", l.header.Line, l.onset+1, i+1, onset, other)
		}
	}
	return nil
}

// namesAnimals reports whether the rows are of several animals, with no column to name their recordings.
func (l *layout) namesAnimals() bool {
	first := ""
	for _, row := range l.body {
		subject := row.Cell(l.subject)
		if first = cmp.Or(first, subject); subject != "" && !strings.EqualFold(subject, first) {
			return l.recording < 0
		}
	}
	return false
}
