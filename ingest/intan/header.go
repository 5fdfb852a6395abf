package intan

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"unicode/utf16"

	"github.com/eegdb/eegdb/ingest/internal/format"
)

// The types of signals, in the order of a data block. Temperatures lie between supply and board, and are not listed.
const (
	amplifier = iota
	auxiliary
	supply
	board
	digitalIn
	digitalOut
	signalTypes
)

type input struct {
	label, nativeName string
	// bit is a digital line's place in its word.
	bit int
}

type header struct {
	size         int64
	rate         float64
	blockSamples int
	temperatures int
	boardMode    int
	inputs       [signalTypes][]input
}

// headerReader reads fields in turn. After an error they are zero.
type headerReader struct {
	stream io.Reader
	read   int64
	err    error
}

func (r *headerReader) take(size int) format.Fields {
	if r.err != nil {
		return format.Fields{}
	}
	f := format.Fields{Bytes: make([]byte, size)}
	_, err := io.ReadFull(r.stream, f.Bytes)
	r.read, r.err = r.read+int64(size), format.Unreadable(err)
	return f
}

// text reads a Qt string: a count of bytes, and UTF-16.
func (r *headerReader) text() string {
	const null, longest = 0xffffffff, 1 << 16
	size := r.take(4).Uint32(0)
	if size > longest {
		if size != null {
			r.err = fmt.Errorf("a text in its header has %d bytes; %s", size, format.Damaged)
		}
		return ""
	}
	f := r.take(int(size))
	units := make([]uint16, len(f.Bytes)/2)
	for i := range units {
		units[i] = uint16(f.Uint16(2 * i))
	}
	return string(utf16.Decode(units))
}

func readHeader(file *io.SectionReader) (*header, error) {
	r := &headerReader{stream: bufio.NewReader(io.NewSectionReader(file, 0, format.MaxHeaderBytes))}
	fixed := r.take(48)
	version := 100*fixed.Int16(4) + fixed.Int16(6)
	h := &header{rate: fixed.Float32(8), blockSamples: 60}
	for range 3 { // notes
		r.text()
	}
	if version >= 101 {
		h.temperatures = r.take(2).Uint16(0)
	}
	if version >= 103 {
		h.boardMode = r.take(2).Int16(0)
	}
	if version >= 200 {
		r.text() // the reference channel
		h.blockSamples = 128
	}
	count := h.temperatures
	for groups := r.take(2).Int16(0); groups > 0 && r.err == nil; groups-- {
		r.text()
		r.text()
		group := r.take(6)
		for n := group.Int16(2); n > 0 && group.Int16(0) != 0 && r.err == nil; n-- {
			native, custom, f := r.text(), r.text(), r.take(28)
			kind, enabled := f.Uint16(4), f.Int16(6) != 0
			if enabled && kind >= signalTypes {
				return nil, fmt.Errorf("channel %q has the unknown type %d; %s", native, kind, format.Damaged)
			}
			if enabled {
				h.inputs[kind] = append(h.inputs[kind], input{label: cmp.Or(custom, native), nativeName: native, bit: f.Uint16(0) % 16})
				count++
			}
		}
	}
	h.size = r.read
	return h, cmp.Or(r.err, format.CheckChannels(count), format.CheckRate(h.rate))
}
