package marklist

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/sheet"
	"github.com/eegdb/eegdb/internal/file/textfile"
	"github.com/eegdb/eegdb/internal/text/vocabulary"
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
	for _, row := range l.table.Rows[section+1:] {
		if section < 0 {
			break
		}
		first, okFirst := textfile.ParseNumber(row.Cell(firstS))
		last, okLast := textfile.ParseNumber(row.Cell(lastS))
		if !okFirst || !okLast || last < first {
			return fmt.Errorf("line %d is not a bout as MiSleep writes them; save the file from MiSleep again", row.Line)
		}
		l.addBout(row.Line, seconds(first), last+1-first, row.Cell(label))
	}
	return nil
}

var (
	stageHeader = regexp.MustCompile(`^(?:sleep|brain|vigilance)?(?:stages?|states?|scores?|scoring)$|^hypnogram$|numeric$|^стадия`)
	epochLength = regexp.MustCompile(`(?i)epoch[ _]?(?:length|duration|size|len)[^\d\n]{0,8}(\d+(?:\.\d+)?)[\s,;]*(?:[\[(]? ?s|$)`)
	// lengthHeader matches the columns that make a table an ordinary list.
	lengthHeader = regexp.MustCompile(`^(?:end|stop|finish|offset|tend|dur|length|конец|окончание|длительность)|end$|^to$`)
)

// epochTable is where a table with a row an epoch has what; −1 stands for no such column.
type epochTable struct {
	titles, rows      []sheet.Row
	stage, time, date int
	// unit is the seconds in a unit of a column of elapsed time.
	unit float64
}

// findEpochs looks for a column of stages, under its header or with none.
func findEpochs(rows []sheet.Row, codes legend, stated bool) (t epochTable, ok bool) {
	for i, header := range rows[:min(len(rows)-1, maxTitleRows)] {
		keys := make([]string, len(header.Cells))
		for k, cell := range header.Cells {
			keys[k] = headerKey(cell)
		}
		stage := slices.IndexFunc(keys, stageHeader.MatchString)
		if stage < 0 || slices.ContainsFunc(header.Cells, isTime) {
			continue
		}
		t = epochTable{titles: rows[:i], rows: rows[i+1:], stage: stage, time: -1, date: slices.Index(keys, "date"), unit: 1}
		for _, name := range strings.Fields("time datetime timestamp onset start starttime timefromstart") {
			for k, key := range keys {
				// With a date beside it, the time of day is preferred.
				if unit, found := sheet.TimeUnits.Header(key, name); found && (t.time < 0 || name == "timefromstart" && t.date < 0) {
					t.time, t.unit = k, cmp.Or(unit, 1)
				}
			}
		}
		return t, !slices.ContainsFunc(keys, lengthHeader.MatchString)
	}
	// A bare column, perhaps beside one that numbers the epochs.
	t = epochTable{rows: rows, stage: len(rows[len(rows)-1].Cells) - 1, time: -1, date: -1}
	isCode := func(cell string) bool {
		return codes.isStage(cell) || len(cell) <= 3 && sheet.IsNumber(cell) && (stated || t.stage == 0)
	}
	for len(t.rows) > 1 && len(t.titles) < maxTitleRows && !isCode(t.rows[0].Cell(t.stage)) {
		t.titles, t.rows = rows[:len(t.titles)+1], t.rows[1:]
	}
	l := layout{body: t.rows}
	return t, l.share(t.stage, isCode) >= 0.8 && (t.stage == 0 || t.stage == 1 && l.countsRows(0))
}

// fromEpochs reads a table with a row for each epoch: Sirenia's, SleepSign's, AccuSleep's, FASTER2's or a bare column.
func (l *layout) fromEpochs(options Options) error {
	t, ok := findEpochs(l.table.Rows, l.codes, options.EpochS > 0)
	if !ok {
		return nil
	}
	length := options.EpochS
	for _, title := range t.titles {
		// Sirenia lists its codes above the table.
		if code := title.Cell(1); len(title.Cells) == 2 && vocabulary.Stage(title.Cells[0]) != "" && sheet.IsNumber(code) && l.codes[code] == "" {
			l.codes[code] = title.Cells[0]
		}
		if m := epochLength.FindStringSubmatch(strings.Join(title.Cells, " ")); m != nil {
			stated, _ := strconv.ParseFloat(m[1], 64)
			if length = cmp.Or(length, stated); length != stated {
				return fmt.Errorf("line %d states epochs of %g s, and --epoch-s says %g; leave that out", title.Line, stated, length)
			}
		}
	}
	var missing []error
	rows := layout{body: t.rows}
	if rows.share(t.stage, l.codes.isStage) < 0.5 {
		if t.time >= 0 && rows.share(t.stage, sheet.IsNumber) < 0.5 {
			return nil // markers or events under a header such as "state"
		}
		missing = append(missing, errors.New("it does not say which sleep stage each code is; give, say, --stages 1=wake,2=nrem,3=rem"))
	}
	if t.time >= 0 && len(t.rows) > 1 {
		step, err := t.step()
		if err == nil && length > 0 && math.Abs(step-length) > 0.01*length {
			err = fmt.Errorf("its rows are %g s apart, not the %g s that are stated; leave out --epoch-s", step, length)
		}
		length, missing = step, append(missing, err)
	} else if length == 0 {
		missing = append(missing, errors.New("it has a sleep stage a row, but does not say how long an epoch is; give, say, --epoch-s 4"))
	}
	if err := errors.Join(missing...); err != nil {
		return err
	}
	for i, row := range t.rows {
		if t.time >= 0 {
			l.addBout(row.Line, t.onset(row), length, row.Cell(t.stage))
			continue
		}
		if gap := row.Line - t.rows[max(i-1, 0)].Line; gap > 1 && gap != t.rows[1].Line-t.rows[0].Line || i == 1 && gap > 1 && len(t.rows) > 2 && t.rows[2].Line-row.Line == 1 {
			return fmt.Errorf("line %d is empty, and may be an epoch that was not scored; write unscored in it, or delete it", row.Line-1)
		}
		l.addBout(row.Line, seconds(float64(i)*length), length, cmp.Or(row.Cell(t.stage), vocabulary.Unscored))
	}
	return nil
}

func (t epochTable) onset(row sheet.Row) string {
	cell := row.Cell(t.time)
	if value, ok := textfile.ParseNumber(cell); ok {
		return seconds(value * t.unit)
	}
	return strings.TrimSpace(row.Cell(t.date) + " " + cell)
}

var timeOfDayInCell = regexp.MustCompile(`(?i)\d+:\d\d:\d\d(?:[.,]\d+)?(?: ?[ap]\.? ?m\.?)?`)

// step returns the time from one row to the next, which most of them must share.
func (t epochTable) step() (float64, error) {
	var steps []float64
	previous := math.NaN()
	for _, row := range t.rows[:min(len(t.rows), 1000)] {
		now, ok := textfile.ParseNumber(t.onset(row))
		if !ok {
			shown, _ := clock.ParseTime(timeOfDayInCell.FindString(row.Cell(t.time)))
			now = shown.Seconds
		}
		if !math.IsNaN(previous) {
			steps = append(steps, math.Round((now-previous)*1e6)/1e6)
		}
		previous = now
	}
	slices.Sort(steps)
	if low, high := steps[len(steps)/10], steps[len(steps)-1-len(steps)/10]; low <= 0 || high-low > 0.01*high {
		return 0, errors.New("it has sleep stages at uneven times, and does not say when each ends; add a column duration_s or end")
	}
	return steps[len(steps)/2], nil
}
