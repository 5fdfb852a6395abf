package format

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// blockBytes is how much of a file is read at a time.
const blockBytes = 256 << 10

// Coding is the way in which a sample is written as bytes.
type Coding int

// The codings, little-endian unless named otherwise.
const (
	Int16 Coding = iota
	Int16BigEndian
	Uint16
	Uint16BigEndian
	// Int14 is a 16-bit word whose lowest two bits are flags.
	Int14
	Int24
	Int32
	Float32
)

// Size returns the bytes of one sample.
func (c Coding) Size() int {
	switch c {
	case Int24:
		return 3
	case Int32, Float32:
		return 4
	}
	return 2
}

// Kind returns how such samples are stored.
func (c Coding) Kind() Kind {
	switch c {
	case Float32:
		return Singles
	case Int16, Int16BigEndian, Int14:
		return ShortInts
	}
	return Ints
}

// Decoder turns bytes into samples for a sink, reusing its buffers.
type Decoder struct {
	Coding Coding
	Sink   Sink
	ints   []int32
	floats []float64
}

// Send decodes count samples that lie stride bytes apart in data.
func (d *Decoder) Send(channel int, data []byte, count, stride int) error {
	if !d.Sink.Wants(channel) {
		return nil
	}
	if d.Coding == Float32 {
		d.floats = slices.Grow(d.floats[:0], count)[:count]
		for i := range d.floats {
			if d.floats[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(data[i*stride:]))); math.IsInf(d.floats[i], 0) {
				d.floats[i] = math.NaN()
			}
		}
		return d.Sink.Floats(channel, d.floats)
	}
	d.ints = slices.Grow(d.ints[:0], count)[:count]
	ints := d.ints
	switch d.Coding {
	case Int16:
		for i := range ints {
			ints[i] = int32(int16(binary.LittleEndian.Uint16(data[i*stride : i*stride+2])))
		}
	case Int24:
		for i := range ints {
			b := data[i*stride : i*stride+3]
			ints[i] = int32(b[0]) | int32(b[1])<<8 | int32(int8(b[2]))<<16
		}
	default:
		for i := range ints {
			ints[i] = d.Coding.integer(data[i*stride:])
		}
	}
	return d.Sink.Ints(channel, ints)
}

func (c Coding) integer(b []byte) int32 {
	switch c {
	case Int16BigEndian:
		return int32(int16(binary.BigEndian.Uint16(b)))
	case Uint16:
		return int32(binary.LittleEndian.Uint16(b))
	case Uint16BigEndian:
		return int32(binary.BigEndian.Uint16(b))
	case Int14:
		return int32(int16(binary.LittleEndian.Uint16(b)) >> 2)
	}
	return int32(binary.LittleEndian.Uint32(b))
}

// Interleaved sends frames that hold one sample of each of channels, numbered from firstChannel.
func (d *Decoder) Interleaved(file io.ReaderAt, offset, frames int64, firstChannel, channels int) error {
	size := d.Coding.Size()
	return ReadFrames(file, offset, frames, channels*size, func(block []byte) error {
		for c := range channels {
			if err := d.Send(firstChannel+c, block[c*size:], len(block)/(channels*size), channels*size); err != nil {
				return err
			}
		}
		return nil
	})
}

// ReadFrames passes frames of frameBytes each to use, a block of whole frames at a time.
func ReadFrames(file io.ReaderAt, offset, frames int64, frameBytes int, use func(block []byte) error) error {
	perBlock := min(frames, int64(max(1, blockBytes/frameBytes)))
	buffer := make([]byte, perBlock*int64(frameBytes))
	for ; frames > 0; frames -= perBlock {
		block := buffer[:min(frames, perBlock)*int64(frameBytes)]
		if err := ReadFull(file, block, offset); err != nil {
			return err
		}
		if err := use(block); err != nil {
			return err
		}
		offset += int64(len(block))
	}
	return nil
}

// ReadFull fills dst from offset.
func ReadFull(file io.ReaderAt, dst []byte, offset int64) error {
	n, err := file.ReadAt(dst, offset)
	if n == len(dst) {
		return nil
	}
	if errors.Is(err, io.EOF) {
		return fmt.Errorf("it ends early, before byte %d; %s", offset+int64(len(dst)), Damaged)
	}
	return err
}
