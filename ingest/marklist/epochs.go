package marklist

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/internal/file/sheet"
	"github.com/eegdb/eegdb/internal/text/vocabulary"
)

var (
	stageHeader = regexp.MustCompile(`^(?:sleep|brain|vigilance)?(?:stages?|states?|scores?|scoring)$|^(?:stage|score|scorer)\d+$|^hypnogram$|numeric$|^стадия`)
	epochLength = regexp.MustCompile(`(?i)epoch[ _]?(?:length|duration|size|len)[^\d\n]{0,8}(\d+(?:\.\d+)?)[\s,;]*(?:[\[(]? ?s|$)`)
	// lengthHeader matches the columns that make a table an ordinary list.
	lengthHeader = regexp.MustCompile(`^(?:end|stop|finish|offset|tend|dur|length|конец|окончание|длительность)|end$|^to$`)
)

// epochTable is where a table with a row an epoch has what; −1 stands for no such column.
type epochTable struct {
	titles, rows      []sheet.Row
	header            sheet.Row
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
		t = epochTable{titles: rows[:i], header: header, rows: rows[i+1:], stage: stage, time: -1, date: slices.Index(keys, "date")}
		for _, name := range strings.Fields("time datetime timestamp onset start starttime timefromstart время начало") {
			for k, key := range keys {
				// With a date beside it, the time of day is preferred.
				if unit, found := sheet.TimeUnits.Header(key, name); found && (t.time < 0 || name == "timefromstart" && t.date < 0) {
					t.time, t.unit = k, unit
				}
			}
		}
		for k := range keys {
			if t.time < 0 && (&layout{body: t.rows}).share(k, timeOfDayInCell.MatchString) >= 0.9 {
				t.time = k
			}
		}
		units := map[int]float64{t.time: t.unit}
		t.rows = takeUnits(units, t.titles, t.rows, t.time)
		t.unit = cmp.Or(units[t.time], 1)
		return t, !slices.ContainsFunc(keys, lengthHeader.MatchString)
	}
	// A bare column, perhaps beside one that numbers the epochs.
	t = epochTable{rows: rows, stage: len(rows[len(rows)-1].Cells) - 1, time: -1, date: -1}
	isCode := func(cell string) bool {
		return codes.isStage(cell) || len(cell) <= 3 && sheet.IsNumber(cell) && (stated || t.stage == 0)
	}
	// An epoch that is taken for a title, or a title for an epoch, would move all the others.
	isEpoch := func(first sheet.Row, rest []sheet.Row) bool {
		label := first.Cell(t.stage)
		switch {
		case label == "":
			return false
		case codes.isStage(label) || vocabulary.Key(label) == "" && len(label) <= 2:
			return true
		case slices.ContainsFunc(rest, func(row sheet.Row) bool { return row.Cell(t.stage) == label }):
			return true
		}
		// pandas heads a column without a name with 0.
		return isCode(label) && (label != "0" || sheet.IsNumber(rest[0].Cell(t.stage)))
	}
	for len(t.rows) > 1 && len(t.titles) < maxTitleRows && !isEpoch(t.rows[0], t.rows[1:]) {
		t.titles, t.rows = rows[:len(t.titles)+1], t.rows[1:]
	}
	if n := len(t.titles); n > 0 && len(t.titles[n-1].Cells) == t.stage+1 {
		t.header = t.titles[n-1]
	}
	l := layout{body: t.rows}
	return t, l.share(t.stage, isCode) >= 0.8 && (t.stage == 0 || t.stage == 1 && (l.countsRows(0) || epochNumberHeader.MatchString(headerKey(t.header.Cell(0)))))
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
	owners := l.carryOwners(t)
	runs := t.runs(owners)
	if t.time >= 0 && len(runs[0]) > 1 {
		step, err := t.step(runs[0])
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
	l.warnOfOtherStages(t)
	for _, run := range runs {
		onsets, err := t.onsets(run, length, options.ShiftS != 0)
		if err != nil {
			return err
		}
		for i, row := range run {
			l.addBout(row.Line, onsets[i], length, cmp.Or(row.Cell(t.stage), vocabulary.Unscored))
			added := &l.body[len(l.body)-1]
			for _, column := range owners {
				added.Cells = append(added.Cells, row.Cell(column))
			}
		}
	}
	if l.byAnimal = l.namesAnimals(); l.byAnimal {
		l.recording = l.subject
	}
	return nil
}

// carryOwners returns the table's columns that say whose an epoch is, and gives them places after a bout's own cells.
func (l *layout) carryOwners(t epochTable) (columns []int) {
	const boutCells = 3
	own := newLayout(sheet.Table{})
	own.name(t.header.Cells)
	// A stage is the whole animal's, unless the channels were scored apart.
	if !slices.ContainsFunc(t.rows, func(row sheet.Row) bool { return row.Cell(own.channel) != t.rows[0].Cell(own.channel) }) {
		own.channel = -1
	}
	places := []*int{&l.recording, &l.source, &l.subject, &l.strain, &l.channel}
	for i, column := range []int{own.recording, own.source, own.subject, own.strain, own.channel} {
		if column >= 0 {
			*places[i], columns = boutCells+len(columns), append(columns, column)
		}
	}
	return columns
}

// runs parts the rows by their owners. An empty cell stands for the one above it.
func (t epochTable) runs(owners []int) (runs [][]sheet.Row) {
	if len(owners) == 0 {
		return [][]sheet.Row{t.rows}
	}
	places := map[string]int{}
	cells := make([]string, len(owners))
	for _, row := range t.rows {
		for i, column := range owners {
			if cells[i] = cmp.Or(row.Cell(column), cells[i]); column < len(row.Cells) {
				row.Cells[column] = cells[i]
			}
		}
		key := strings.ToLower(strings.Join(cells, "\x00"))
		if _, known := places[key]; !known {
			places[key], runs = len(runs), append(runs, nil)
		}
		runs[places[key]] = append(runs[places[key]], row)
	}
	return runs
}

// warnOfOtherStages speaks up where a second column, such as another scorer's, gives other stages.
func (l *layout) warnOfOtherStages(t epochTable) {
	stageOf := func(cell string) string { return vocabulary.Stage(l.codes.word(cell)) }
	isWord := func(cell string) bool { return vocabulary.Stage(cell) != "" }
	rows := layout{body: t.rows}
	for k, header := range t.header.Cells {
		if k == t.stage || rows.share(k, isWord) < 0.8 && (!stageHeader.MatchString(headerKey(header)) || rows.share(k, l.codes.isStage) < 0.8) {
			continue
		}
		if slices.ContainsFunc(t.rows, func(row sheet.Row) bool { return stageOf(row.Cell(k)) != stageOf(row.Cell(t.stage)) }) {
			l.warnings = append(l.warnings, fmt.Sprintf("its column %q is read, and %q holds other stages; to import those, save a copy without the first and give it another --source", t.header.Cell(t.stage), header))
		}
	}
}
