// Package labchart reads the text export of ADInstruments' LabChart.
package labchart

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// Format is the package's entry in the list of formats.
var Format format.Format = labChart{}

type labChart struct{}

var (
	// A spreadsheet may have changed the tab after the key.
	intervalLine = regexp.MustCompile(`(?i)^\s*"?Interval= *"? *([\t;,])`)
	settingKey   = regexp.MustCompile(`^[A-Za-z]+=$`)
	// A comment starts with # and its channel's number, or * for all.
	commentStart = regexp.MustCompile(`(?:^|\s)#(?:\*|-?\d+)(?:\s|$)`)
)

func (labChart) Name() string { return "LabChart text" }

func (labChart) Detect(in *format.Input) bool { return separatorOf(in) != textfile.None }

func separatorOf(in *format.Input) textfile.Separator {
	for _, line := range in.HeadLines(20) {
		if match := intervalLine.FindStringSubmatch(line); match != nil {
			return textfile.Separator(match[1][0])
		}
	}
	return textfile.None
}

type row struct {
	line  int
	cells []string
}

type reader struct {
	text      *textfile.Reader
	separator textfile.Separator
	rec       *format.Recording
	columns   *format.Columns
	cells     [][]byte // of the current line
	more      bool     // whether there is a current line

	first, block *block
	pending      []row // the block's first rows, read to interpret its header
	factors      []float64
	runs         format.Runs
	frames       int64
	lastTime     float64 // NaN at the start of a block
}

func (labChart) Open(in *format.Input) (*format.Recording, error) {
	text, err := textfile.NewReader(format.Stream(in.File))
	if err != nil {
		return nil, err
	}
	r := &reader{text: text, separator: separatorOf(in), rec: &format.Recording{}}
	for r.next(); r.more && !r.atSetting(); r.next() { // title rows
	}
	if err := r.readHeader(); err != nil {
		return nil, err
	}
	if r.first = r.block; r.first == nil {
		return nil, errors.New("it has a LabChart header but no samples; export it again")
	}
	r.rec.Start, r.rec.Read = r.first.start, r.read
	for i, title := range r.first.titles {
		r.rec.Channels = append(r.rec.Channels, format.Channel{
			Label: title, Index: i, Unit: r.first.units[i], RateHz: r.first.rateHz, Kind: format.Doubles, Scale: 1,
		})
	}
	return r.rec, nil
}

// next moves to the next line that is not empty, and drops the empty cells at its end.
func (r *reader) next() {
	for r.more = r.text.Scan(); r.more; r.more = r.text.Scan() {
		r.cells, _ = textfile.AppendCells(r.cells[:0], r.text.Bytes(), r.separator)
		for len(r.cells) > 0 && len(r.cells[len(r.cells)-1]) == 0 {
			r.cells = r.cells[:len(r.cells)-1]
		}
		if len(r.cells) > 0 {
			return
		}
	}
}

func (r *reader) atSetting() bool {
	return bytes.HasSuffix(r.cells[0], []byte("=")) && settingKey.Match(r.cells[0]) && !bytes.EqualFold(r.cells[0], []byte("sep="))
}

func (r *reader) strings() []string {
	cells := make([]string, len(r.cells))
	for i, cell := range r.cells {
		cells[i] = string(cell)
	}
	return cells
}

// readHeader reads a block's header and first rows. At the end of the file it sets no block.
func (r *reader) readHeader() (err error) {
	line, s := r.text.Line(), settings{}
	for ; r.more && r.atSetting(); r.next() {
		cells := r.strings()
		key := strings.ToLower(strings.TrimSuffix(cells[0], "="))
		if _, again := s[key]; again || len(s) > 100 { // the block before had no rows
			s = settings{}
		}
		s[key] = cells[1:]
	}
	r.block, r.pending = nil, nil
	var values [][]string
	for ; r.more && len(values) < 2 && !r.atSetting(); r.next() {
		r.pending = append(r.pending, row{r.text.Line(), r.strings()})
		values = append(values, r.strings()[:commentIndex(r.cells)])
	}
	if err := r.text.Err(); err != nil || len(values) == 0 {
		return err
	}
	if r.block, err = newBlock(s, values); err != nil {
		return fmt.Errorf("the block at line %d: %w", line, err)
	}
	return nil
}

// commentIndex returns the place of the first cell that is a comment, or len(cells).
func commentIndex(cells [][]byte) int {
	if i := slices.IndexFunc(cells, func(cell []byte) bool { return len(cell) > 0 && cell[0] == '#' && !format.IsMissing(cell) }); i >= 0 {
		return i
	}
	return len(cells)
}

func (r *reader) read(sink format.Sink) error {
	r.columns = format.NewColumns(sink, len(r.rec.Channels))
	for r.block != nil {
		if err := r.readBlock(); err != nil {
			return err
		}
		if err := r.readHeader(); err != nil {
			return err
		}
	}
	r.rec.WarnOfCodePage(r.text)
	segments := r.runs.Segments(r.frames, 1, r.first.rateHz)
	for i := range r.rec.Channels {
		r.rec.Channels[i].Segments = segments
	}
	return r.columns.Finish(r.rec)
}

func (r *reader) readBlock() error {
	if err := r.startBlock(); err != nil {
		return fmt.Errorf("line %d: %w", r.pending[0].line, err)
	}
	for _, row := range r.pending {
		var cells [][]byte
		for _, cell := range row.cells {
			cells = append(cells, []byte(cell))
		}
		if err := r.readRow(cells); err != nil {
			return fmt.Errorf("line %d: %w", row.line, err)
		}
	}
	for ; r.more && !r.atSetting(); r.next() {
		if !r.text.Ended() && len(r.cells) < r.block.lead+len(r.factors) {
			r.rec.Warn("its last line is cut short and is left out")
		} else if err := r.readRow(r.cells); err != nil {
			return fmt.Errorf("line %d: %w", r.text.Line(), err)
		}
	}
	return nil
}

// startBlock places the block by its clock time, or right after the one before if it has none.
func (r *reader) startBlock() (err error) {
	r.lastTime = math.NaN()
	if r.factors, err = r.block.factorsTo(r.first); err != nil || r.frames == 0 {
		return err
	}
	onset := r.runs.Time(r.frames, r.first.rateHz)
	if byClock := r.block.start.Sub(r.first.start).Seconds(); r.block.start.IsZero() || r.first.start.IsZero() || byClock < onset-1 {
		r.rec.Warn("the block at line %d has no start time after the block before, so it is placed right behind that", r.pending[0].line)
	} else {
		onset = max(onset, byClock)
	}
	return r.runs.Break(r.frames, onset)
}

func (r *reader) readRow(cells [][]byte) error {
	end, lead := commentIndex(cells), r.block.lead
	if end < lead || end > lead+len(r.factors) {
		return fmt.Errorf("it has %d cells where %d belong; export it again", end, lead+len(r.factors))
	}
	if lead > 0 {
		if err := r.followTime(cells[lead-1]); err != nil {
			return err
		}
	}
	for i, factor := range r.factors {
		value := math.NaN()
		if lead+i < end {
			if number, ok := textfile.ParseNumber(cells[lead+i]); ok {
				value = number * factor
			} else if !format.IsMissing(cells[lead+i]) {
				return fmt.Errorf("%.40q is not a number; correct it or export the file again", cells[lead+i])
			}
		}
		if err := r.columns.Add(i, value); err != nil {
			return err
		}
	}
	if end < len(cells) {
		for _, comment := range commentStart.Split(string(bytes.Join(cells[end:], []byte(" "))), -1) {
			if comment = strings.TrimSpace(comment); comment == "" {
				continue
			}
			if err := r.rec.Annotate(r.runs.Time(r.frames, r.first.rateHz), 0, comment); err != nil {
				return err
			}
		}
	}
	r.frames++
	return nil
}

// followTime finds breaks inside a block, where rows were cut out or a header is missing.
func (r *reader) followTime(cell []byte) error {
	now, ok := parseTime(cell)
	if !ok {
		return fmt.Errorf("%.40q is not a time; export it again with the time in seconds", cell)
	}
	rate := r.first.rateHz
	jump := now - r.lastTime - 1/rate
	r.lastTime = now
	// Times are printed with few digits, and a time of day starts again at midnight.
	if tolerance := max(0.75/rate, 1e-5*math.Abs(now)); !(math.Abs(jump) > tolerance) || math.Abs(jump+86400) < 1 {
		return nil
	}
	if jump < 0 {
		r.rec.Warn("the time goes back to %s without a block header; the rows from there are placed right behind the others", cell)
	}
	return r.runs.Break(r.frames, r.runs.Time(r.frames, rate)+max(jump, 0))
}
