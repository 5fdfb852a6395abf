package marklist

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/internal/file/sheet"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// Hypnograms that give no start and end for each row are rewritten here as lists that do.

// hypnogramLayout returns the layout of such a hypnogram, or nil if the table is none.
func hypnogramLayout(table sheet.Table, options Options, codes legend) (*layout, error) {
	l := newLayout(table)
	l.onset, l.duration, l.kind, l.staged, l.codes = 0, 1, 2, true, maps.Clone(codes)
	for _, rewrite := range []func(Options) error{l.fromEnds, l.fromMiSleep, l.fromEpochs} {
		if err := rewrite(options); err != nil || len(l.body) > 0 {
			l.observe()
			return l, err
		}
	}
	return nil, nil
}

func seconds(s float64) string { return strconv.FormatFloat(s, 'e', -1, 64) }

func (l *layout) addBout(line int, onset string, duration float64, label string) {
	l.body = append(l.body, sheet.Row{Line: line, Cells: []string{onset, seconds(duration), label}})
}

// fromEnds reads Visbrain's list, in which each row is a stage and its end.
func (l *layout) fromEnds(Options) error {
	if !strings.HasPrefix(strings.ToLower(l.table.Rows[0].Cells[0]), "*duration") {
		return nil
	}
	var numbers sheet.Numbers
	for _, row := range l.table.Rows {
		numbers.See(row.Cell(1))
	}
	onset := 0.0
	for _, row := range l.table.Rows {
		if strings.HasPrefix(row.Cells[0], "*") {
			continue
		}
		end, err := numbers.Parse(row.Cell(1))
		if err != nil || end < onset {
			return fmt.Errorf("line %d: %q is not the end of a stage that begins at %g s; every later stage depends on it, so correct it", row.Line, row.Cell(1), onset)
		}
		l.addBout(row.Line, seconds(onset), end-onset, row.Cells[0])
		onset = end
	}
	return nil
}

// fromMiSleep reads MiSleep's section of stages. A row has the first and the last whole second of a bout.
func (l *layout) fromMiSleep(Options) error {
	const firstS, lastS, label = 1, 4, 7
	section := slices.IndexFunc(l.table.Rows, func(row sheet.Row) bool { return strings.HasPrefix(row.Cells[0], "==========Sleep st") })
	if section < 0 {
		return nil
	}
	for _, row := range l.table.Rows[section+1:] {
		first, okFirst := textfile.ParseNumber(row.Cell(firstS))
		last, okLast := textfile.ParseNumber(row.Cell(lastS))
		if !okFirst || !okLast || last < first {
			return fmt.Errorf("line %d is not a bout as MiSleep writes them; save the file from MiSleep again", row.Line)
		}
		l.addBout(row.Line, seconds(first), last+1-first, row.Cell(label))
	}
	return nil
}
