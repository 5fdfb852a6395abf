// Package wire is how the R and Python packages talk to the program: one request on standard input, and one answer on standard
// output, in a form that base R reads quickly. docs/architecture.md describes the bytes.
package wire

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// version begins every request and answer.
const version = "eegdb-wire-1"

// Request asks for one thing.
type Request struct {
	// Verb is sql, query, samples or plot. Text is the SQL, or the name of the query, recording or figure.
	Warehouse, Verb, Text string
	// Values are nil, bool, int64, float64, string, time.Time, or a []any of one of them.
	Values map[string]any
}

// ReadRequest reads fields that each end in a zero byte.
func ReadRequest(in io.Reader) (Request, error) {
	const mostBytes = 256 << 20
	data, err := io.ReadAll(io.LimitReader(in, mostBytes+1))
	fields := strings.Split(strings.TrimSuffix(string(data), "\x00"), "\x00")
	switch {
	case err != nil:
		return Request{}, err
	case len(fields) < 4 || fields[0] != version:
		return Request{}, errors.New("this is not a request that this eegdb knows; install the program and its R or Python package from one release")
	case len(data) > mostBytes || !utf8.Valid(data):
		return Request{}, errors.New("the request is over 256 MiB, or holds text that is not UTF-8")
	}
	r := Request{fields[1], fields[2], fields[3], map[string]any{}}
	for fields = fields[4:]; len(fields) > 0; {
		name := fields[0]
		if r.Values[name], fields, err = readValue(fields[1:]); err != nil {
			return r, fmt.Errorf("the value of %s: %w", name, err)
		}
	}
	return r, nil
}

// readValue takes a type and its text. A list's text is its length, and its items follow.
func readValue(fields []string) (value any, rest []string, err error) {
	if len(fields) < 2 {
		return nil, nil, errors.New("it is cut short")
	}
	kind, text, rest := fields[0], fields[1], fields[2:]
	switch kind {
	case "null":
	case "text":
		value = text
	case "boolean":
		value, err = strconv.ParseBool(text)
	case "integer":
		value, err = strconv.ParseInt(text, 10, 64)
	case "double":
		value, err = strconv.ParseFloat(text, 64)
	case "timestamp":
		value, err = time.Parse(time.DateTime, text)
	case "list":
		n, err := strconv.Atoi(text)
		items := []any{}
		for ; n > 0 && err == nil; n-- {
			if len(rest) > 0 && rest[0] == "list" {
				return nil, nil, errors.New("a list cannot hold lists")
			}
			value, rest, err = readValue(rest)
			items = append(items, value)
		}
		return items, rest, err
	default:
		err = fmt.Errorf("there is no type %q", kind)
	}
	return value, rest, err
}

// Writer writes an answer. Flush returns the first error.
type Writer struct{ out *bufio.Writer }

// NewWriter starts an answer with its messages, each of which begins with "warning: " or is a note.
func NewWriter(out io.Writer, messages []string) Writer {
	w := Writer{bufio.NewWriterSize(out, 1<<20)}
	w.text(version)
	w.texts(messages)
	return w
}

// Flush ends the answer.
func (w Writer) Flush() error { return w.out.Flush() }

func (w Writer) integer(n int32) {
	_, _ = w.out.Write(binary.LittleEndian.AppendUint32(w.out.AvailableBuffer(), uint32(n)))
}

func (w Writer) double(x float64) {
	_, _ = w.out.Write(binary.LittleEndian.AppendUint64(w.out.AvailableBuffer(), math.Float64bits(x)))
}

// text ends in a zero byte, so it cannot hold one; nor can R's strings.
func (w Writer) text(s string) {
	_, _ = w.out.WriteString(strings.ReplaceAll(s, "\x00", "\ufffd"))
	_ = w.out.WriteByte(0)
}

func (w Writer) texts(list []string) {
	size := 0
	for _, s := range list {
		size += len(s) + 2*strings.Count(s, "\x00") + 1
	}
	w.integer(int32(len(list)))
	w.double(float64(size))
	for _, s := range list {
		w.text(s)
	}
}
