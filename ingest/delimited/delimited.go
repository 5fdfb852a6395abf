// Package delimited reads signals kept as text: one row a sample, one column a channel,
// with or without a header and a time column.
package delimited

import (
	"bytes"
	"fmt"
	"math"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// Format is the package's entry in the list of formats. It claims all text, so it comes last.
var Format format.Format = delimited{}

type delimited struct{}

func (delimited) Name() string { return "text" }

func (delimited) Detect(in *format.Input) bool { return textfile.IsText(in.Head) }

func (delimited) Open(in *format.Input) (*format.Recording, error) {
	s, err := readSample(in)
	if err != nil {
		return nil, err
	}
	r := &reader{in: in, rec: &format.Recording{}}
	if r.layout, err = newLayout(in, s, r.rec); err != nil {
		return nil, err
	}
	r.rec.Read = r.read
	return r.rec, nil
}

type reader struct {
	*layout
	in      *format.Input
	rec     *format.Recording
	columns *format.Columns
	rows    int64
	axis    axis
	stamps  stamps
	marks   decimalMarks
}

func (r *reader) read(sink format.Sink) error {
	rows, err := newRowScanner(r.in)
	if err != nil {
		return err
	}
	r.columns, r.axis.grid = format.NewColumns(sink, len(r.channels)), r.grid
	var cells [][]byte
	var blanks, innerBlanks, firstBlank int
	for rows.scan() {
		line := rows.text
		if rows.line < r.firstLine || len(line) > 0 && line[0] == '#' && (len(line) == 1 || line[1] == ' ' || line[1] == '#') {
			continue
		}
		if isBlank(line) {
			if blanks++; firstBlank == 0 {
				firstBlank = rows.line
			}
			continue
		}
		innerBlanks = blanks
		cells, _ = textfile.AppendCells(cells[:0], line, r.separator)
		if !rows.ended && len(cells) < r.needed() {
			r.rec.Warn("its last line is cut short and is left out")
		} else if err := r.readRow(cells, rows.line); err != nil {
			return fmt.Errorf("line %d: %w", rows.line, err)
		}
	}
	if err := rows.reader.Err(); err != nil {
		return err
	}
	r.rec.WarnOfCodePage(rows.reader)
	if r.stamps.sixty != "" {
		r.rec.Warn("times such as %s have 60 seconds, and are read as the start of the next minute", r.stamps.sixty)
	}
	if innerBlanks > 0 && r.timeColumn < 0 {
		r.rec.Warn("%d empty rows, the first on line %d, are skipped; if they are missing samples, write NaN in them", innerBlanks, firstBlank)
	}
	if err := r.marks.check(r.separator); err != nil {
		return err
	}
	if err := r.finishTimes(); err != nil {
		return err
	}
	return r.columns.Finish(r.rec)
}

// needed returns the cells that a row must have.
func (l *layout) needed() int {
	return max(l.channels[len(l.channels)-1], l.timeColumn, l.dateColumn) + 1
}

func (r *reader) readRow(cells [][]byte, line int) error {
	for len(cells) > r.needed() && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	if len(cells) < r.needed() || len(cells) > r.width {
		return fmt.Errorf("it has %d cells where the table has %d columns; correct or remove it", len(cells), r.width)
	}
	if r.timeColumn >= 0 {
		if err := r.readTime(cells, line); err != nil {
			return err
		}
	}
	for channel, column := range r.channels {
		value, ok := textfile.ParseNumber(cells[column])
		if ok {
			r.marks.note(cells[column], line)
		} else if value = math.NaN(); !format.IsMissing(cells[column]) {
			return fmt.Errorf("%.40q in column %d is not a plain number; correct it, or write NaN for a missing value", cells[column], column+1)
		}
		if err := r.columns.Add(channel, value); err != nil {
			return err
		}
	}
	for _, column := range r.blank {
		if column < len(cells) && !format.IsMissing(cells[column]) {
			return fmt.Errorf("column %d has no name and was empty so far, but holds %.40q; name or remove the column", column+1, cells[column])
		}
	}
	for _, column := range r.notes {
		if column < len(cells) && !format.IsMissing(cells[column]) {
			// The row stands in for the onset until the rate is known.
			if err := r.rec.Annotate(float64(r.rows), 0, string(cells[column])); err != nil {
				return err
			}
		}
	}
	r.rows++
	return nil
}

func (r *reader) readTime(cells [][]byte, line int) error {
	cell := cells[r.timeColumn]
	var ticks float64
	var ok bool
	if r.clockTimes {
		var date []byte
		if r.dateColumn >= 0 {
			date = cells[r.dateColumn]
		}
		ticks, ok = r.stamps.read(cell, date)
	} else if ticks, ok = textfile.ParseNumber(cell); ok {
		r.marks.note(cell, line)
		// A time column that steps by less than 1 proves its mark a decimal one: thousands would not run 20.000, 20.005.
		r.marks.point.decimal = r.marks.point.decimal || r.grid.step < 0.1 && r.secondsPerTick == 1 && bytes.IndexByte(cell, '.') >= 0
	}
	if !ok {
		return fmt.Errorf("%.40q in column %d is not a time like those above it; correct or remove the row", cell, r.timeColumn+1)
	}
	return r.axis.add(ticks*r.secondsPerTick, line)
}

// finishTimes sets the final rate, the segments, the start and the annotations' onsets.
func (r *reader) finishTimes() (err error) {
	rate := r.statedRate
	if r.timeColumn >= 0 {
		if rate, err = r.axis.rate(r.statedRate); err != nil {
			return err
		}
		if r.statedRate > 0 && rate != r.statedRate {
			r.rec.Warn("its time column gives %.9g Hz, which is used instead of the stated %g Hz", rate, r.statedRate)
		}
		// A later date may settle what the first rows left open.
		if r.clockTimes {
			r.rec.Start = r.stamps.start()
		}
		if r.rec.Start.IsZero() && r.stamps.date != "" {
			r.rec.Warn("its date %s may have the day or the month first, so its start is left unknown; give it in the sheet", r.stamps.date)
		}
	}
	segments := r.axis.runs.Segments(r.rows, 1, rate)
	for i := range r.rec.Channels {
		r.rec.Channels[i].RateHz, r.rec.Channels[i].Segments = rate, segments
	}
	for i := range r.rec.Annotations {
		a := &r.rec.Annotations[i]
		a.Onset = r.axis.runs.Time(int64(a.Onset), rate)
	}
	return nil
}
