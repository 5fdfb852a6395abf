// Package numpy reads .npy files, as numpy.lib.format describes them.
package numpy

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/ingest/internal/matrix"
)

// Format is the package's entry in the list of formats.
var Format format.Format = numpy{}

type numpy struct{}

func (numpy) Name() string { return "NumPy" }

func (numpy) Detect(in *format.Input) bool { return bytes.HasPrefix(in.Head, []byte("\x93NUMPY")) }

var (
	typeField  = regexp.MustCompile(`'descr':\s*'([<>|=])(\w+)'`)
	shapeField = regexp.MustCompile(`'shape':\s*\(([\d,L ]*)\)`)
	orderField = regexp.MustCompile(`'fortran_order':\s*(True|False)`)
	codings    = map[string]format.Coding{
		"i1": format.Int8, "u1": format.Uint8, "i2": format.Int16, "u2": format.Uint16, "i4": format.Int32, "u4": format.Uint32,
		"i8": format.Int64, "f4": format.Float32, "f8": format.Float64,
	}
)

func (numpy) Open(in *format.Input) (*format.Recording, error) {
	if in.InFolder && belongsToOpenEphys(in) {
		return nil, fmt.Errorf("%w: it holds Open Ephys's times or events", format.ErrNotRecording)
	}
	array, err := readHeader(in)
	if err != nil {
		return nil, err
	}
	if in.InFolder && !array.IsSignal() {
		return nil, fmt.Errorf("%w: its numbers look like stages or times; name the file itself if it is a signal", format.ErrNotRecording)
	}
	if in.RateHz == 0 {
		return nil, fmt.Errorf("a NumPy file does not state its sampling rate; %w", format.ErrNeedsRate)
	}
	layout, err := array.Layout(in.Layout, in.RateHz, 0)
	if err != nil {
		return nil, err
	}
	rec := &format.Recording{}
	if rec.Read, err = array.AddChannels(rec, layout, in.RateHz); err != nil {
		return nil, err
	}
	return rec, array.MarkTimes(rec, 0, rec.Read)
}

func belongsToOpenEphys(in *format.Input) bool {
	folder := filepath.Dir(in.Path)
	for range 4 {
		if folder = filepath.Join(folder, ".."); len(in.Peek(filepath.Join(folder, "structure.oebin"), 1)) > 0 {
			return true
		}
	}
	return false
}

func readHeader(in *format.Input) (matrix.Array, error) {
	head := format.Fields{Bytes: in.Head}
	offset := 10 + int64(head.Uint16(8))
	if head.Uint8(6) > 1 {
		offset = 12 + head.Uint32(8)
	}
	text := string(in.Head[:min(offset, int64(len(in.Head)))])
	kind, shape, order := typeField.FindStringSubmatch(text), shapeField.FindStringSubmatch(text), orderField.FindStringSubmatch(text)
	if shape == nil || order == nil || offset > in.File.Size() {
		return matrix.Array{}, fmt.Errorf("its header does not give the array's shape and order; %s", format.Damaged)
	}
	a := matrix.Array{Rows: 1, Columns: 1, ByRows: order[1] == "False"}
	known := false
	if kind != nil {
		a.Coding, known = codings[kind[2]]
		a.BigEndian = kind[1] == ">"
	}
	if !known {
		return a, fmt.Errorf("%w: its array is not of plain numbers; save a signal with numpy.save(file, signal.astype('float32'))", format.ErrNotRecording)
	}
	var sides []int64
	room := (in.File.Size() - offset) / int64(a.Coding.Size())
	for word := range strings.FieldsFuncSeq(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		side, _ := strconv.ParseInt(word, 10, 64)
		switch {
		case side == 0:
			return a, fmt.Errorf("%w: its array is empty", format.ErrNotRecording)
		case side > room:
			return a, fmt.Errorf("it ends early, before the array of shape (%s) does; %s", shape[1], format.Damaged)
		case side > 1:
			sides, room = append(sides, side), room/side
		}
	}
	switch len(sides) {
	case 1:
		a.Rows = sides[0]
	case 2:
		a.Rows, a.Columns = sides[0], sides[1]
	default:
		return a, fmt.Errorf("%w: its array has the shape (%s); save a vector, or a matrix with a column for each channel", format.ErrNotRecording, shape[1])
	}
	a.Open = func() (io.Reader, error) { return io.NewSectionReader(in.File, offset, in.File.Size()-offset), nil }
	return a, nil
}
