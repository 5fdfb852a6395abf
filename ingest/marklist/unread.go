package marklist

import (
	"regexp"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/sheet"
)

var (
	scorerHeader  = regexp.MustCompile(`^(?:scorer|rater|annotator|reviewer|observer|expert|scoredby|эксперт)(?:id|name)?$`)
	verdictHeader = regexp.MustCompile(`^(?:is)?(?:accept|reject|exclude|include|confirm|delete|valid|keep|bad$|falsepositive)`)
	partHeader    = regexp.MustCompile(`^(?:day|hour|session|part|block|segment|trial|sweep|run|cage|treatment|condition|dose|id|день|час)(?:no|number|id)?$`)
)

// warnOfUnread speaks up where a column that is not read shows that the rows are not all marks of one list.
func (l *layout) warnOfUnread(file *File) {
	read := []int{l.onset, l.end, l.duration, l.date, l.kind, l.channel, l.recording, l.source, l.subject}
	for column, header := range l.header.Cells {
		if slices.Contains(read, column) {
			continue
		}
		switch key := headerKey(header); {
		case scorerHeader.MatchString(key) && l.source < 0 && l.changesWithinList(column, nil) > 0:
			file.warn("its column %q names several scorers, whose marks are pooled; head that column source to keep them apart", header)
		case verdictHeader.MatchString(key) && slices.ContainsFunc(l.body, func(row sheet.Row) bool { return !strings.EqualFold(row.Cell(column), l.body[0].Cell(column)) }):
			file.warn("its column %q is not read, so every row counts as a mark; delete the rows that should not", header)
		case partHeader.MatchString(key):
			if line := l.changesWithinList(column, l.goesBack); line > 0 {
				file.warn("line %d: the times start again where the column %q changes, and all are read as seconds of one recording; "+
					"if the rows are of several, name those in a column recording", line, header)
			}
		}
	}
}

// changesWithinList returns the first line at which a column changes between rows of one list that pass a test, if there is one.
func (l *layout) changesWithinList(column int, test func(before, row sheet.Row) bool) int {
	for i := 1; i < len(l.body); i++ {
		before, row := l.body[i-1], l.body[i]
		differs := func(k int) bool { return !strings.EqualFold(before.Cell(k), row.Cell(k)) }
		if differs(column) && !differs(l.recording) && !differs(l.source) && row.Cell(column) != "" && (test == nil || test(before, row) && !differs(l.kind) && !differs(l.channel)) {
			return row.Line
		}
	}
	return 0
}

// goesBack leaves clock times alone, for which going back means a new day.
func (l *layout) goesBack(before, row sheet.Row) bool {
	first, err := l.stamp(before, l.onset)
	second, err2 := l.stamp(row, l.onset)
	return err == nil && err2 == nil && second.form == number && second.seconds < first.seconds
}
