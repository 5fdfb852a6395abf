package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// MaxLineBytes is the limit on the length of a line.
const MaxLineBytes = 1 << 20

// HeadBytes is how much of a file decides its encoding.
const HeadBytes = 64 << 10

// ErrNotText says that a file holds binary data.
var ErrNotText = errors.New("it is not a text file")

// Reader yields a text's lines as UTF-8, in the manner of bufio.Scanner.
// Lines end in LF, CRLF or CR.
type Reader struct {
	scanner *bufio.Scanner
	page    *charmap.Charmap // nil until a line is not UTF-8
	line    []byte
	decoded []byte
	number  int
	ended   bool
	pieces  bool
}

// NewReader detects the encoding of r. It returns ErrNotText for binary data.
func NewReader(r io.Reader) (*Reader, error) {
	buffered := bufio.NewReaderSize(r, HeadBytes)
	head, err := buffered.Peek(HeadBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if !IsText(head) {
		return nil, ErrNotText
	}
	t := &Reader{}
	r = buffered
	if wide := wideEncoding(head); wide != nil {
		r = wide.NewDecoder().Reader(r)
	} else if whole := head[:bytes.LastIndexAny(head, "\r\n")+1]; !utf8.Valid(whole) {
		t.page = codePage(whole)
	}
	t.scanner = bufio.NewScanner(r)
	t.scanner.Buffer(make([]byte, HeadBytes), MaxLineBytes+len("\r\r\n"))
	t.scanner.Split(t.splitLine)
	return t, nil
}

func (t *Reader) splitLine(data []byte, atEOF bool) (int, []byte, error) {
	for i, b := range data {
		if b > '\r' || b != '\n' && b != '\r' {
			continue
		}
		rest := data[i:]
		if b == '\r' && len(rest) < 3 && !atEOF {
			return 0, nil, nil
		}
		t.ended = true
		switch {
		case bytes.HasPrefix(rest, []byte("\r\n")):
			return i + 2, data[:i], nil
		case bytes.HasPrefix(rest, []byte("\r\r\n")): // CRLF written in text mode on Windows
			return i + 3, data[:i], nil
		}
		return i + 1, data[:i], nil
	}
	if t.pieces && len(data) >= HeadBytes/2 {
		if i := bytes.LastIndexAny(data, " \t"); i > 0 {
			t.ended = false
			return i, data[:i], nil
		}
	}
	if atEOF && len(data) > 0 {
		t.ended = false
		return len(data), bytes.TrimRight(data, "\x00\x1a"), nil
	}
	return 0, nil, nil
}

// SplitLongLines lifts the limit on a line's length: Scan then yields a long line in
// pieces cut at spaces, which share their Line, and of which only the last has Ended.
func (t *Reader) SplitLongLines() { t.pieces = true }

// Scan moves to the next line. After it returns false, Err says why.
func (t *Reader) Scan() bool {
	continues := t.number > 0 && !t.ended
	if !t.scanner.Scan() {
		return false
	}
	if !continues {
		t.number++
	}
	t.line = t.scanner.Bytes()
	for len(t.line) > 0 && t.line[0] == utf8Mark[0] && bytes.HasPrefix(t.line, []byte(utf8Mark)) {
		t.line = t.line[len(utf8Mark):]
	}
	if !utf8.Valid(t.line) {
		if t.page == nil {
			t.page = codePage(t.line)
		}
		t.decoded = appendDecoded(t.decoded[:0], t.line, t.page)
		t.line = t.decoded
	}
	return true
}

// Bytes returns the line without its ending. The next Scan overwrites it.
func (t *Reader) Bytes() []byte { return t.line }

// Text returns the line without its ending.
func (t *Reader) Text() string { return string(t.line) }

// Line returns the line's number, from 1.
func (t *Reader) Line() int { return t.number }

// Ended reports whether the line had an ending. The last line of a cut file has none.
func (t *Reader) Ended() bool { return t.ended }

// CodePage names the 8-bit code page that was inferred so far, or is empty for Unicode text.
func (t *Reader) CodePage() string {
	if t.page == nil {
		return ""
	}
	return t.page.String()
}

// Err returns the error that stopped Scan, or nil at the end of the text.
func (t *Reader) Err() error {
	if errors.Is(t.scanner.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d is longer than the limit of %d MiB; save the table with one row a line", t.number+1, MaxLineBytes>>20)
	}
	return t.scanner.Err()
}
