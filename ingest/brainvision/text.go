package brainvision

import (
	"bytes"
	"fmt"
	"math"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// textReader reads samples written as text: a line a sample, or a line a channel if vectorized.
type textReader struct {
	*reader
	skipLines, skipColumns int64
	columns                *format.Columns

	rows, cells int64 // whole rows so far, and cells of the current one
	firstCells  int64 // of the first row
	frame       []float64
}

func (r *reader) openText() (err error) {
	t := &textReader{reader: r}
	if t.skipLines, err = r.count("SkipLines"); err != nil {
		return err
	}
	if t.skipColumns, err = r.count("SkipColumns"); err != nil {
		return err
	}
	for i := range r.rec.Channels {
		r.rec.Channels[i].Kind, r.rec.Channels[i].Samples = format.Doubles, r.declared
	}
	r.rec.Read = func(sink format.Sink) error {
		t.columns = format.NewColumns(sink, len(r.rec.Channels))
		frames, err := t.read()
		if err != nil {
			return fmt.Errorf("its data file %s: %w", r.dataName, err)
		}
		if err := t.columns.Finish(r.rec); err != nil {
			return err
		}
		return r.setLength(frames)
	}
	return nil
}

func (t *textReader) read() (frames int64, err error) {
	text, err := textfile.NewReader(format.Stream(t.data))
	if err != nil {
		return 0, err
	}
	text.SplitLongLines()
	for text.Scan() {
		if int64(text.Line()) <= t.skipLines {
			continue
		}
		if err = t.readCells(text.Bytes()); err == nil && text.Ended() {
			err = t.endRow()
		}
		if err != nil {
			return 0, fmt.Errorf("line %d: %w", text.Line(), err)
		}
	}
	if err := text.Err(); err != nil {
		return 0, err
	}
	channels := int64(len(t.rec.Channels))
	if !t.vectorized && t.cells > 0 && t.cells < t.skipColumns+channels {
		t.rec.Warn("the last line of its data file %s is cut short and is left out", t.dataName)
	} else if err := t.endRow(); err != nil {
		return 0, fmt.Errorf("line %d: %w", text.Line(), err)
	}
	if !t.vectorized {
		return t.rows, nil
	}
	if t.rows != channels {
		return 0, fmt.Errorf("it has lines for %d of the %d channels; %s", t.rows, channels, format.Damaged)
	}
	return t.firstCells - t.skipColumns, nil
}

func (t *textReader) readCells(line []byte) error {
	channels := t.rec.Channels
	if t.vectorized && t.cells == 0 && t.skipColumns > 0 && t.rows < int64(len(channels)) {
		// A channel's name may hold spaces.
		if rest, ok := bytes.CutPrefix(line, []byte(channels[t.rows].Label+" ")); ok && channels[t.rows].Label != "" {
			line, t.cells = rest, 1
		}
	}
	for cell := range bytes.FieldsSeq(line) {
		if t.cells++; t.cells <= t.skipColumns {
			continue
		}
		value, ok := textfile.ParseNumber(cell)
		if !ok {
			if value = math.NaN(); !format.IsMissing(cell) {
				return fmt.Errorf("%.40q is not a number; check SkipLines and SkipColumns in the header", cell)
			}
		}
		if t.vectorized && t.rows == int64(len(channels)) || len(t.frame) == len(channels) {
			return fmt.Errorf("it goes on past the header's %d channels; check SkipLines and SkipColumns there", len(channels))
		}
		if !t.vectorized {
			t.frame = append(t.frame, value)
		} else if err := t.columns.Add(int(t.rows), value); err != nil {
			return err
		}
	}
	return nil
}

func (t *textReader) endRow() error {
	if t.cells == 0 {
		return nil
	}
	want := t.skipColumns + int64(len(t.rec.Channels))
	if t.vectorized {
		if t.rows == 0 {
			t.firstCells = max(t.cells, t.skipColumns+1)
		}
		want = t.firstCells
	}
	if t.cells != want {
		return fmt.Errorf("it has %d cells where %d belong; %s", t.cells, want, format.Damaged)
	}
	for channel, value := range t.frame {
		if err := t.columns.Add(channel, value); err != nil {
			return err
		}
	}
	t.rows, t.cells, t.frame = t.rows+1, 0, t.frame[:0]
	return nil
}
