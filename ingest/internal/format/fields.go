package format

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/eegdb/eegdb/internal/file/textfile"
)

// Fields is a binary header, read by offsets. A field past its end is zero.
type Fields struct {
	Bytes     []byte
	BigEndian bool
}

// ReadFields reads size bytes at offset, once it is sure that the file has them.
func ReadFields(file *io.SectionReader, offset, size int64, bigEndian bool) (Fields, error) {
	switch {
	case offset < 0 || size < 0:
		return Fields{}, fmt.Errorf("its header gives a negative place or size; %s", Damaged)
	case size > file.Size()-offset:
		return Fields{}, fmt.Errorf("it ends early, before the %d bytes at byte %d that its header points to; %s", size, offset, Damaged)
	case size > MaxHeaderBytes:
		return Fields{}, fmt.Errorf("a part of its header has %d bytes, more than the limit of %d MiB; %s", size, MaxHeaderBytes>>20, Damaged)
	}
	f := Fields{Bytes: make([]byte, size), BigEndian: bigEndian}
	if size == 0 {
		return f, nil
	}
	return f, ReadFull(file, f.Bytes, offset)
}

// From returns the fields that begin at an offset.
func (f Fields) From(at int) Fields {
	return Fields{Bytes: f.Bytes[min(max(at, 0), len(f.Bytes)):], BigEndian: f.BigEndian}
}

func (f Fields) unsigned(at, size int) uint64 {
	if at < 0 || at+size > len(f.Bytes) {
		return 0
	}
	var word [8]byte
	if f.BigEndian {
		copy(word[8-size:], f.Bytes[at:at+size])
		return binary.BigEndian.Uint64(word[:])
	}
	copy(word[:], f.Bytes[at:at+size])
	return binary.LittleEndian.Uint64(word[:])
}

// Uint8 returns the field at an offset, as do the methods named after the other types.
func (f Fields) Uint8(at int) int { return int(f.unsigned(at, 1)) }

// Uint16 is like Uint8.
func (f Fields) Uint16(at int) int { return int(f.unsigned(at, 2)) }

// Int16 is like Uint8.
func (f Fields) Int16(at int) int { return int(int16(f.unsigned(at, 2))) }

// Uint32 is like Uint8.
func (f Fields) Uint32(at int) int64 { return int64(f.unsigned(at, 4)) }

// Int32 is like Uint8.
func (f Fields) Int32(at int) int64 { return int64(int32(f.unsigned(at, 4))) }

// Int64 is like Uint8.
func (f Fields) Int64(at int) int64 { return int64(f.unsigned(at, 8)) }

// Float32 is like Uint8.
func (f Fields) Float32(at int) float64 {
	return float64(math.Float32frombits(uint32(f.unsigned(at, 4))))
}

// Float64 is like Uint8.
func (f Fields) Float64(at int) float64 { return math.Float64frombits(f.unsigned(at, 8)) }

// Text returns a field of size bytes, up to its first zero byte and without spaces around it.
func (f Fields) Text(at, size int) string {
	field := f.From(at).Bytes
	field, _, _ = bytes.Cut(field[:min(max(size, 0), len(field))], []byte{0})
	return strings.TrimSpace(textfile.Decode(field))
}

// RoundRate removes the rounding from a rate that was worked out from an interval with the given relative precision.
func RoundRate(hz, precision float64) float64 {
	if whole := math.Round(hz); math.Abs(hz-whole) <= precision*hz {
		return whole
	}
	return hz
}
