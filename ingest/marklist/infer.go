package marklist

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// classify sorts the columns by their cells, leaving out one that numbers the rows.
func (l *layout) classify() (times, texts []int) {
	width := 0
	for _, row := range l.body {
		width = max(width, len(row.Cells))
	}
	for column := range width {
		if l.share(column, isTime) >= 0.5 {
			times = append(times, column)
		} else if l.share(column, func(string) bool { return true }) > 0 {
			texts = append(texts, column)
		}
	}
	needed := 2
	if slices.ContainsFunc(texts, func(column int) bool { return l.share(column, isMarker) >= 0.5 }) {
		needed = 1
	}
	if len(times) > needed && l.countsRows(times[0]) {
		times = times[1:]
	}
	return times, texts
}

func (l *layout) countsRows(column int) bool {
	steps, previous := 0, 0
	for _, row := range l.body {
		n, err := strconv.Atoi(row.Cell(column))
		if err == nil && n == previous+1 {
			steps++
		}
		previous = n
	}
	return 4*steps >= 3*len(l.body)
}

// pairsByContent looks for a column of paired markers and one of times, and takes them if both are there.
func (l *layout) pairsByContent() bool {
	times, texts := l.classify()
	markers := slices.IndexFunc(texts, func(column int) bool { return l.share(column, isMarker) >= 0.5 })
	if markers < 0 || len(times) == 0 {
		return false
	}
	// Of two kinds of time, only h:mm:ss has a certain unit.
	withColons := slices.DeleteFunc(slices.Clone(times), func(column int) bool {
		return l.share(column, func(cell string) bool { return strings.Contains(cell, ":") }) < 0.5
	})
	if len(withColons) == 1 {
		times = withColons
	}
	if len(times) != 1 {
		return false
	}
	l.onset, l.kind, l.units = times[0], texts[markers], map[int]float64{}
	return true
}

// inferColumns reads the layout of a table without a header from its cells.
func (l *layout) inferColumns() error {
	if l.pairsByContent() {
		return nil
	}
	times, texts := l.classify()
	unclear := errors.New("it has no header, and its cells do not show what each column is; name them with --columns, say --columns onset,duration or --columns onset,end,kind")
	if len(times) < 2 || len(times) > 3 || len(texts) > 1 {
		return unclear
	}
	if l.onset = times[0]; len(texts) == 1 {
		l.kind = texts[0]
	}
	var rows [][]float64
	for _, row := range l.body {
		var values []float64
		for _, column := range times {
			if s, err := l.stamp(row, column); err == nil {
				values = append(values, s.seconds)
			} else if _, ambiguous := errors.AsType[textfile.AmbiguousError](err); ambiguous {
				return fmt.Errorf("line %d: %w", row.Line, err)
			}
		}
		if len(values) == len(times) {
			rows = append(rows, values)
		}
	}
	slices.SortFunc(rows, func(a, b []float64) int { return cmp.Compare(a[0], b[0]) })
	share := func(test func(i int, v []float64) bool) (passed float64) {
		for i, v := range rows {
			if test(i, v) {
				passed++
			}
		}
		return passed / float64(max(len(rows), 1))
	}
	addsUp := func(end, duration int) bool {
		return len(times) == 3 && share(func(_ int, v []float64) bool {
			return math.Abs(math.Remainder(v[end]-v[0]-v[duration], clock.Day)) <= roundingSlack
		}) > 0.5
	}
	later := share(func(_ int, v []float64) bool {
		return v[1] >= v[0] || v[0]-v[1] > 23*clock.Hour && v[0] < clock.Day && l.hasColons(times[1])
	})
	// Ends mistaken for durations would run over the next mark.
	overrun := share(func(i int, v []float64) bool { return i+1 < len(rows) && v[0]+v[1] > rows[i+1][0] })
	switch {
	case addsUp(1, 2):
		l.end, l.duration = times[1], times[2]
	case addsUp(2, 1):
		l.end, l.duration = times[2], times[1]
	case len(times) == 3 || len(rows) == 0:
		return unclear
	case later < 0.5, l.hasColons(times[0]) && !l.hasColons(times[1]):
		l.duration = times[1]
	case later >= 0.75 && (overrun >= 0.25 || l.hasColons(times[1])):
		l.end = times[1]
	default:
		return unclear
	}
	read := "onset and duration"
	if l.end >= 0 {
		read = "start and end"
	}
	l.warnings = append(l.warnings, "it has no header; its times are read as "+read)
	return nil
}

func (l *layout) hasColons(column int) bool { return strings.Contains(l.body[0].Cell(column), ":") }
