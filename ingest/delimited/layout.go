package delimited

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// A table in a folder needs this many rows to pass for a signal without a time column,
// or for a signal with a faulty one.
const minRows = 100

// layout says what each column of a table holds.
type layout struct {
	separator textfile.Separator
	firstLine int
	width     int
	// channels and notes list columns; timeColumn and dateColumn are -1 if absent.
	channels, notes        []int
	timeColumn, dateColumn int
	// blank lists the nameless columns that were empty in the sample.
	blank []int

	clockTimes bool
	// secondsPerTick is the unit of the time column, and grid is in seconds.
	secondsPerTick float64
	grid           grid
	// statedRate comes from the user or a title row; zero if neither gave one.
	statedRate float64
}

func newLayout(in *format.Input, s *sample, rec *format.Recording) (*layout, error) {
	names, err := s.names(rec)
	if err != nil {
		for i := range s.types {
			if _, even := gridOf(s.values(i)); even && len(s.body) >= minRows && !s.counts(i) {
				return nil, err
			}
		}
		return nil, cmp.Or(s.checkIsSignal(in, nil), err)
	}
	l := &layout{separator: s.separator, firstLine: s.body[0].line, width: len(names), timeColumn: -1, dateColumn: slices.Index(s.types, date), statedRate: in.RateHz}
	var units []string
	for _, r := range s.above {
		l.statedRate = cmp.Or(rateIn(r.text), l.statedRate)
		if unit := unitIn(r.text); unit != "" && !slices.Contains(units, unit) {
			units = append(units, unit)
		}
	}
	types := append(slices.Clone(s.types), missing)
	uneven := l.findTime(s, names, rec)
	if l.timeColumn < 0 || l.grid.step >= 1 && (l.clockTimes || timeUnit(names[l.timeColumn]) == 0) {
		if err := s.checkIsSignal(in, names); err != nil {
			return nil, err
		}
	}
	if l.timeColumn < 0 && uneven >= 0 {
		hasLabels := slices.Contains(s.types, text) && s.whole
		if hasLabels || len(s.body) < minRows && in.InFolder || !isTimeName(names[uneven]) && !s.mayBeTime(uneven) {
			return nil, notRecording("its times are uneven, as in a list of marks")
		}
		return nil, fmt.Errorf("the times in column %d do not rise in even steps; resample the signal, or remove that column and give --rate", uneven+1)
	}
	for i, name := range names {
		switch {
		case i == l.timeColumn || i == l.dateColumn:
		case types[i] != number && hasWord(name, noteWords):
			l.notes = append(l.notes, i)
		case types[i] == missing && name == "":
			l.blank = append(l.blank, i)
		case types[i] == number && len(names) > 1 && isIndexName(name) && (name != "" || i == 0) && s.counts(i):
		case types[i] == text && channelHeader.MatchString(name) && slices.ContainsFunc(s.body, func(r row) bool { return r.cell(i) != s.body[0].cell(i) }):
			return nil, fmt.Errorf("its rows are of several channels, which the column %s names; save it with a column for each channel", name)
		case types[i] == text && !hasWord(name, listWords) && s.holdsDecoratedNumbers(i):
			return nil, fmt.Errorf("column %d holds cells such as %.40q; save plain numbers, with the unit in the header", i+1, s.oddCell(i))
		case types[i] == text && hasWord(name, timeWords) && l.timeColumn < 0 && l.statedRate == 0:
			return nil, fmt.Errorf("times such as %.40q in column %d cannot be read; write them in seconds or as 2024-03-01 10:00:00.0025, or %w", s.body[0].cell(i), i+1, format.ErrNeedsRate)
		case types[i] > number || isTimeName(name) && len([]rune(name)) > 1 && types[i] == number && slices.IsSorted(s.values(i)):
			rec.Warn("column %s holds no signal and is left out", cmp.Or(name, strconv.Itoa(i+1)))
		default:
			label, unit := splitUnit(name)
			if unit == "" && len(units) == 1 {
				unit = units[0]
			}
			rec.Channels = append(rec.Channels, format.Channel{Label: label, Index: len(l.channels), Unit: unit, Kind: format.Doubles, Scale: 1})
			l.channels = append(l.channels, i)
		}
	}
	if len(l.channels) == 0 {
		return nil, notRecording("it has no column of values")
	}
	if len(l.channels) > format.MaxChannels || l.timeColumn < 0 && s.whole && len(l.channels) > max(64, len(s.body)) {
		return nil, fmt.Errorf("it has %d columns of values, and the limit is %d channels or, without a time column, as many as rows; save it with one row a sample and one column a channel", len(l.channels), format.MaxChannels)
	}
	return l, l.settleRate(s, names, rec)
}

// findTime looks for the time column: by its name, by its clock times, or by being the first
// and rising evenly. Failing that, it returns a column that holds uneven times, or -1.
func (l *layout) findTime(s *sample, names []string, rec *format.Recording) (uneven int) {
	uneven = -1
	var candidates []int
	for i, t := range s.types {
		if t == clockCell || t == number && isTimeName(names[i]) {
			candidates = append(candidates, i)
		}
	}
	if len(candidates) == 0 && len(s.types) > 1 {
		if first := slices.Index(s.types, number); first+1 < len(s.types) && s.types[first+1] == number && s.counts(first) && s.mayBeTime(first+1) {
			candidates = append(candidates, first+1)
		}
		if first := slices.Index(s.types, number); isIndexName(names[first]) || strings.EqualFold(names[first], "x") {
			candidates = append(candidates, first)
		} else if g, even := gridOf(s.values(first)); even && len(s.body) >= minRows && g.step < 0.1 && (l.statedRate == 0 || math.Abs(g.step*l.statedRate-1) < 0.02) {
			// Under any other name it must step like seconds, or a ramp would be lost.
			rec.Warn("column %s rises evenly and is taken for the time in seconds", names[first])
			candidates = append(candidates, first)
		}
	}
	for _, i := range candidates {
		values := s.values(i)
		g, even := gridOf(values)
		named := s.types[i] == clockCell || hasWord(names[i], timeWords) || timeUnit(names[i]) > 0 && len(names[i]) > 2
		switch {
		case even && (named || isTimeName(names[i]) || s.mayBeTime(i)):
			// Of two time columns the finer one counts.
			if l.timeColumn < 0 || l.grid.quantum > l.grid.step && g.quantum <= g.step {
				l.timeColumn, l.grid, l.clockTimes = i, g, s.types[i] == clockCell
			}
		case uneven < 0 && (named || len(values) > 2 && slices.IsSorted(values) && values[0] < values[len(values)/2]):
			uneven = i
		}
	}
	return uneven
}

// mayBeTime reports whether a column without a telling name rises too steadily for a signal or a list of marks.
func (s *sample) mayBeTime(column int) bool {
	values := s.values(column)
	if g, even := gridOf(values); even {
		return len(values) > 2 && g.quantum < 50*g.step && (g.quantum <= g.step || len(values) >= minRows)
	}
	return len(values) >= minRows && slices.IsSorted(values) && values[len(values)-1]-values[0] < 0.1*float64(len(values))
}

// channelHeader heads the column by which a table in long form tells its channels apart.
var channelHeader = regexp.MustCompile(`(?i)^(?:ch|chan|channel|electrode|lead|variable|канал)(?:[ _]?name)?$`)

// oddCell returns the first cell of a column that is no plain number.
func (s *sample) oddCell(column int) string {
	return s.body[max(slices.IndexFunc(s.body, func(r row) bool { return typeOf(r.cell(column)) == text }), 0)].cell(column)
}

// holdsDecoratedNumbers tells a column of values with something typed around them from one of labels.
func (s *sample) holdsDecoratedNumbers(column int) bool {
	distinct := map[string]bool{}
	for _, r := range s.body {
		if cell := r.cell(column); decoratedNumber.MatchString(cell) {
			distinct[cell] = true
		}
	}
	return len(distinct) > min(20, len(s.body)/2)
}

// checkIsSignal turns away the tables without an even time column that are sheets, mark lists or scores.
func (s *sample) checkIsSignal(in *format.Input, names []string) error {
	if len(names) == 0 && len(s.above) > 0 || len(s.above) == 1 {
		names = s.above[len(s.above)-1].cells
	}
	short := s.whole && len(s.body) < sampleLines/2
	if i := slices.IndexFunc(names, func(name string) bool { return hasWord(name, listWords) && !strings.Contains(name, ":") }); i >= 0 {
		// "Subject 1" can label a long signal; an onset never does.
		if short && (in.InFolder || len(s.types) > 1) || slices.Contains(s.types, text) || hasWord(names[i], strings.Fields("onset duration hypnogram stage")) {
			return notRecording(fmt.Sprintf("its header %.40q is that of a sheet, a mark list or a sleep score", names[i]))
		}
	}
	if slices.Contains(s.types, text) && !slices.ContainsFunc(names, isTimeName) && short {
		return notRecording("it has columns of text and no time column")
	}
	if in.InFolder && s.whole && len(s.body) < minRows {
		return notRecording(fmt.Sprintf("it has only %d rows of numbers; name the file itself if it is a signal", len(s.body)))
	}
	return nil
}

// settleRate finds the time column's unit and a provisional rate.
func (l *layout) settleRate(s *sample, names []string, rec *format.Recording) error {
	rate := l.statedRate
	if l.timeColumn >= 0 {
		if err := l.settleTimeUnit(names[l.timeColumn], s.values(l.timeColumn)[0], rec); err != nil {
			return err
		}
		l.findStart(s, rec)
		l.grid = grid{step: l.grid.step * l.secondsPerTick, quantum: l.grid.quantum * l.secondsPerTick}
		rate = cmp.Or(rate, format.SimplestRate(1/l.grid.step, 1e-4))
	}
	if rate == 0 {
		return fmt.Errorf("it has no time column; %w", format.ErrNeedsRate)
	}
	for i := range rec.Channels {
		rec.Channels[i].RateHz = rate
	}
	return format.CheckRate(rate)
}

// findStart sets the date and time of the first sample, if a column tells them.
func (l *layout) findStart(s *sample, rec *format.Recording) {
	var times stamps
	first := s.readColumn(l.timeColumn, &times)[0] * l.secondsPerTick
	// Sirenia gives the clock in whole seconds, beside a finer column of elapsed time.
	coarse := slices.Index(s.types, clockCell)
	switch {
	case !l.clockTimes && isUnixTime(first):
		rec.Start, rec.StartInUTC = time.UnixMicro(int64(math.Round(first*1e6))).UTC(), true
		return
	case !l.clockTimes && coarse >= 0:
		s.readColumn(coarse, &times)
	case !l.clockTimes && math.Abs(first) > 2*l.grid.step*l.secondsPerTick && math.Abs(first) >= 0.5:
		rec.Warn("its time column starts at %g s, and eegdb counts from the first sample; import marks that follow that column with --shift-s %g", first, -first)
	}
	rec.Start, rec.StartInUTC = times.start(), times.inUTC
}

func (l *layout) settleTimeUnit(name string, first float64, rec *format.Recording) error {
	step := l.grid.step
	l.secondsPerTick = timeUnit(name)
	switch {
	case l.clockTimes:
		l.secondsPerTick = 1
	case l.secondsPerTick > 0:
	case l.statedRate > 0:
		for _, tick := range []float64{1 / l.statedRate, 1e-9, 1e-6, 1e-3, 1} { // the first counts samples
			if math.Abs(step*tick*l.statedRate-1) < 0.02 && (step == 1 || tick != 1/l.statedRate || tick == 1e-3) {
				l.secondsPerTick = tick
			}
		}
		if l.secondsPerTick == 0 {
			l.secondsPerTick = 1
		}
	case isUnixTime(first / 1e3):
		l.secondsPerTick = 1e-3
	case step < 0.1001:
		if l.secondsPerTick = 1; step > 0.0201 {
			rec.Warn("its time column has no unit and is read as seconds, which gives only %.4g Hz; if it is milliseconds, give --rate", 1/step)
		}
	default:
		return fmt.Errorf("its time column has no unit, and its step of %.6g may be seconds, milliseconds or samples; name it time_s or time_ms, or %w", step, format.ErrNeedsRate)
	}
	if rate := 1 / (step * l.secondsPerTick); l.statedRate > 0 && math.Abs(rate/l.statedRate-1) > 0.02 {
		return fmt.Errorf("its time column gives %.6g Hz, but the rate is stated as %g Hz; leave out --rate, or correct the file", rate, l.statedRate)
	}
	return nil
}

// isUnixTime reports whether seconds, counted from 1970, fall between 2001 and 2096.
func isUnixTime(seconds float64) bool { return seconds > 1e9 && seconds < 4e9 }
