package matlab

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/ingest/internal/matrix"
)

// The types of data elements and the classes of arrays, as MathWorks' "MAT-File Format" numbers them.
const (
	typeMatrix, typeCompressed, typeUTF8        = 14, 15, 16
	classCell, classStruct, classChar           = 1, 2, 4
	classDouble, classInt16, classLastOfNumbers = 6, 10, 15
	complexOrLogical                            = 0x0a00

	headerBytes            = 128
	maxVariables, maxDepth = 100_000, 8
	// Arrays of up to smallBytes are kept in memory, so that nothing is unpacked twice to reach them.
	smallBytes, allSmallBytes = 64 << 10, 16 << 20
)

var codings = map[int64]format.Coding{
	1: format.Int8, 2: format.Uint8, 3: format.Int16, 4: format.Uint16, 5: format.Int32, 6: format.Uint32,
	7: format.Float32, 9: format.Float64, 12: format.Int64, 13: format.Int64, typeUTF8: format.Uint8, 17: format.Uint16, 18: format.Uint32,
}

// variable is an array of numbers or characters, a struct or a cell array. Of anything else it has only the name.
type variable struct {
	name  string
	class int
	matrix.Array
	utf8Bytes int64
	// members are a cell array's cells, or the fields of a single struct.
	members []*variable
}

func (v *variable) isNumeric() bool { return v != nil && v.Open != nil && v.class != classChar }

// field returns the member with one of the names, whatever its letter case and underscores.
func (v *variable) field(names ...string) *variable {
	for _, name := range names {
		for _, member := range v.members {
			if plainName(member.name) == plainName(name) {
				return member
			}
		}
	}
	return nil
}

func plainName(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

// numbers returns the first values of an array of numbers, and nothing for any other variable.
func (v *variable) numbers(most int64) []float64 {
	if !v.isNumeric() {
		return nil
	}
	numbers, _ := v.Numbers(most)
	return numbers
}

// number returns a variable's first value, or zero.
func (v *variable) number() float64 { return append(v.numbers(1), 0)[0] }

// lines returns the rows of a character array, or the texts in a cell array.
func (v *variable) lines() (lines []string) {
	if v != nil && v.class == classCell {
		for _, cell := range v.members {
			lines = append(lines, cell.text())
		}
	}
	if v == nil || v.class != classChar || v.Open == nil || v.Rows*v.Columns > allSmallBytes || v.utf8Bytes > allSmallBytes {
		return lines
	}
	var letters []rune
	if v.utf8Bytes > 0 {
		if stream, err := v.Open(); err == nil {
			text, _ := io.ReadAll(io.LimitReader(stream, v.utf8Bytes))
			letters = bytes.Runes(text)
		}
	} else {
		codes, _ := v.Numbers(v.Rows * v.Columns)
		for _, code := range codes {
			letters = append(letters, rune(code))
		}
	}
	for row := range min(int(v.Rows), len(letters)) {
		var line []rune
		for i := row; i < len(letters) && letters[i] != 0; i += int(v.Rows) {
			line = append(line, letters[i])
		}
		lines = append(lines, strings.TrimSpace(string(line)))
	}
	return lines
}

func (v *variable) text() string { return append(v.lines(), "")[0] }

// parser walks the elements of one variable at the top of the file.
type parser struct {
	bigEndian bool
	open      func(offset int64) (io.Reader, error)
	stream    io.Reader
	// read is how far the stream has been read, and at where the next element lies.
	read, at      int64
	count, cached *int64
}

// readVariables returns the file as a struct of its variables.
func readVariables(file *io.SectionReader, bigEndian bool) (*variable, error) {
	top := &variable{class: classStruct}
	var count, cached int64
	for offset := int64(headerBytes); offset+8 <= file.Size(); {
		tag, err := format.ReadFields(file, offset, 8, bigEndian)
		if err != nil {
			return nil, err
		}
		kind, start, size := tag.Uint32(0), offset, tag.Uint32(4)
		if offset += 8 + size; offset > file.Size() {
			return nil, fmt.Errorf("it ends early, inside the variable at byte %d; %s", start, format.Damaged)
		}
		p := parser{bigEndian: bigEndian, count: &count, cached: &cached}
		switch kind {
		case typeMatrix:
			p.open = func(at int64) (io.Reader, error) { return io.NewSectionReader(file, start+at, 8+size-at), nil }
		case typeCompressed:
			p.open = func(at int64) (io.Reader, error) { return unpack(io.NewSectionReader(file, start+8, size), at) }
		default:
			return nil, fmt.Errorf("byte %d does not begin a variable; %s", start, format.Damaged)
		}
		if p.stream, err = p.open(0); err != nil {
			return nil, err
		}
		v, err := p.variable(0)
		if err != nil {
			return nil, err
		}
		if v.name != "" { // the nameless one holds MATLAB's objects
			top.members = append(top.members, v)
		}
	}
	return top, nil
}

type unpacked struct{ io.Reader }

func (u unpacked) Check() error {
	_, err := io.Copy(io.Discard, u.Reader)
	return format.Unreadable(err)
}

func unpack(packed io.Reader, skip int64) (io.Reader, error) {
	stream, err := zlib.NewReader(bufio.NewReader(packed))
	if err == nil {
		_, err = io.CopyN(io.Discard, stream, skip)
	}
	return unpacked{stream}, format.Unreadable(err)
}

// take reads the next bytes. What was passed over is skipped only now, so a large array at the end costs nothing.
func (p *parser) take(size int64) (format.Fields, error) {
	if size > allSmallBytes {
		return format.Fields{}, fmt.Errorf("a variable's header has %d bytes; %s", size, format.Damaged)
	}
	var err error
	if seeker, ok := p.stream.(io.Seeker); ok {
		_, err = seeker.Seek(p.at, io.SeekStart)
	} else {
		_, err = io.CopyN(io.Discard, p.stream, p.at-p.read)
	}
	f := format.Fields{Bytes: make([]byte, size), BigEndian: p.bigEndian}
	if err == nil {
		_, err = io.ReadFull(p.stream, f.Bytes)
	}
	p.at += size
	p.read = p.at
	return f, format.Unreadable(err)
}

// tag reads an element's tag, and returns where the element ends.
func (p *parser) tag() (kind, size, end int64, err error) {
	word, err := p.take(4)
	if kind = word.Uint32(0); err != nil || kind>>16 != 0 { // a small element shares its tag's eight bytes
		return kind & 0xffff, min(kind>>16, 4), p.at + 4, err
	}
	word, err = p.take(4)
	return kind, word.Uint32(0), p.at + (word.Uint32(0)+7)&^7, err
}

func (p *parser) element() (format.Fields, error) {
	_, size, end, err := p.tag()
	if err != nil {
		return format.Fields{}, err
	}
	f, err := p.take(size)
	p.at = end
	return f, err
}

func (p *parser) variable(depth int) (*variable, error) {
	if *p.count++; *p.count > maxVariables {
		return nil, fmt.Errorf("it has more than the limit of %d variables and cells; save the signal in a file of its own", maxVariables)
	}
	v := &variable{}
	kind, size, end, err := p.tag()
	if err != nil || size == 0 {
		return v, err
	}
	if kind != typeMatrix {
		return nil, fmt.Errorf("a variable has the unknown type %d; %s", kind, format.Damaged)
	}
	var header [3]format.Fields
	for i := range header {
		if header[i], err = p.element(); err != nil {
			return nil, err
		}
	}
	flags, sides := header[0].Uint32(0), header[1]
	v.name, v.class = header[2].Text(0, 256), int(flags&0xff)
	v.Rows, v.Columns, v.BigEndian = sides.Int32(0), sides.Int32(4), p.bigEndian
	switch {
	case len(sides.Bytes) != 8 || v.Rows <= 0 || v.Columns <= 0 || flags&complexOrLogical != 0 || depth == maxDepth:
	case v.class == classChar || v.class >= classDouble && v.class <= classLastOfNumbers:
		err = p.values(v, end)
	case v.class == classCell && v.Rows*v.Columns <= format.MaxChannels:
		err = p.members(v, make([]string, v.Rows*v.Columns), depth)
	case v.class == classStruct && v.Rows*v.Columns == 1:
		var names []string
		if names, err = p.fieldNames(); err == nil {
			err = p.members(v, names, depth)
		}
	}
	if err == nil && p.read > end {
		err = fmt.Errorf("the variable %q is longer than its header says; %s", v.name, format.Damaged)
	}
	p.at = end
	return v, err
}

func (p *parser) fieldNames() (names []string, err error) {
	width, err := p.element()
	if err != nil {
		return nil, err
	}
	all, err := p.element()
	for at, size := 0, int(width.Int32(0)); size > 0 && at < len(all.Bytes) && len(names) <= maxVariables; at += size {
		names = append(names, all.Text(at, size))
	}
	return names, err
}

func (p *parser) members(v *variable, names []string, depth int) error {
	for _, name := range names {
		member, err := p.variable(depth + 1)
		if err != nil {
			return err
		}
		member.name, v.members = name, append(v.members, member)
	}
	return nil
}

func (p *parser) values(v *variable, end int64) error {
	kind, size, _, err := p.tag()
	if err != nil {
		return err
	}
	var known bool
	if v.Coding, known = codings[kind]; kind == typeUTF8 {
		v.utf8Bytes = size
	}
	if !known || p.at+size > end || v.class != classChar && size/int64(v.Coding.Size()) != v.Rows*v.Columns {
		return errors.New("the size of a variable does not fit its shape; " + format.Damaged)
	}
	at, open := p.at, p.open
	v.Open = func() (io.Reader, error) { return open(at) }
	if size <= smallBytes && *p.cached+size <= allSmallBytes {
		*p.cached += size
		small, err := p.take(size)
		v.Open = func() (io.Reader, error) { return bytes.NewReader(small.Bytes), err }
		return err
	}
	return nil
}
