package delimited

import (
	"bytes"
	"regexp"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

// maxCellLines bounds the look-ahead for the quote that closes a cell.
const maxCellLines = 100

var (
	opensCell   = regexp.MustCompile(`(^|[,;|\t ])"([^"]|"")*$`)
	closesCell  = regexp.MustCompile(`^([^"]|"")*"($|[,;|\t ])`)
	valuesAhead = regexp.MustCompile(`^[\s"]*[-+−]?[\d.][-+\d.:/eET]*"?($|[,;|\t]| +[-+\d])`)
)

type textRow struct {
	text []byte
	// line is the first of the row's lines, and ended says that the last has an ending.
	line  int
	ended bool
}

// rowScanner yields a text's lines, joining with a space those that a quoted cell spans.
type rowScanner struct {
	textRow
	reader *textfile.Reader
	ahead  []textRow
}

func newRowScanner(in *format.Input) (*rowScanner, error) {
	reader, err := textfile.NewReader(format.Stream(in.File))
	return &rowScanner{reader: reader}, err
}

// scan moves to the next row, whose text the next call may overwrite.
func (s *rowScanner) scan() bool {
	switch {
	case len(s.ahead) > 0:
		s.textRow, s.ahead = s.ahead[0], s.ahead[1:]
	case s.reader.Scan():
		s.textRow = textRow{s.reader.Bytes(), s.reader.Line(), s.reader.Ended()}
	default:
		return false
	}
	if bytes.IndexByte(s.text, '"') >= 0 && oddQuotes(s.text) && opensCell.Match(s.text) {
		s.join()
	}
	return true
}

func oddQuotes(text []byte) bool { return bytes.Count(text, []byte(`"`))%2 == 1 }

// join adds lines up to the closing quote. A stray quote must not swallow samples, so the row
// stays as it is if a row of values comes first.
func (s *rowScanner) join() {
	s.text = bytes.Clone(s.text)
	joined := bytes.Clone(s.text)
	for i := 0; i < maxCellLines && len(joined) < textfile.MaxLineBytes; i++ {
		if i == len(s.ahead) {
			if !s.reader.Scan() {
				return
			}
			s.ahead = append(s.ahead, textRow{bytes.Clone(s.reader.Bytes()), s.reader.Line(), s.reader.Ended()})
		}
		next := s.ahead[i]
		if valuesAhead.Match(next.text) || oddQuotes(next.text) && !closesCell.Match(next.text) {
			return
		}
		if joined = append(append(joined, ' '), next.text...); !oddQuotes(joined) {
			s.text, s.ended, s.ahead = joined, next.ended, s.ahead[i+1:]
			return
		}
	}
}
