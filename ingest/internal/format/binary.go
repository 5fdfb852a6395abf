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
	Float64
	Int8
	Uint8
	// Offset16 is an unsigned word that stands for its value less 32,768.
	Offset16
	// Uint32 and Int64 are stored as doubles.
	Uint32
	Int64
)

// Size returns the bytes of one sample.
func (c Coding) Size() int {
	switch c {
	case Int24:
		return 3
	case Int32, Uint32, Float32:
		return 4
	case Int64, Float64:
		return 8
	case Int8, Uint8:
		return 1
	}
	return 2
}

// Kind returns how such samples are stored.
func (c Coding) Kind() Kind {
	switch c {
	case Float32:
		return Singles
	case Float64, Uint32, Int64:
		return Doubles
	case Int16, Int16BigEndian, Int14, Int8, Uint8, Offset16:
		return ShortInts
	}
	return Ints
}

// Decoder turns bytes into samples for a sink, reusing its buffers.
type Decoder struct {
	Coding Coding
	// Swapped says that each sample's bytes are in the other order than its coding's.
	Swapped bool
	Sink    Sink
	bytes   []byte
	ints    []int32
	floats  []float64
}

// Send decodes count samples that lie stride bytes apart in data.
func (d *Decoder) Send(channel int, data []byte, count, stride int) error {
	if !d.Sink.Wants(channel) {
		return nil
	}
	if d.Swapped {
		size := d.Coding.Size()
		d.bytes = slices.Grow(d.bytes[:0], count*size)
		for i := range count {
			d.bytes = append(d.bytes, data[i*stride:i*stride+size]...)
			slices.Reverse(d.bytes[i*size:])
		}
		data, stride = d.bytes, size
	}
	if kind := d.Coding.Kind(); kind == Singles || kind == Doubles {
		d.floats = slices.Grow(d.floats[:0], count)[:count]
		for i := range d.floats {
			if d.floats[i] = d.Coding.float(data[i*stride:]); math.IsInf(d.floats[i], 0) {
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

func (c Coding) float(b []byte) float64 {
	switch c {
	case Float32:
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(b)))
	case Uint32:
		return float64(binary.LittleEndian.Uint32(b))
	case Int64:
		return float64(int64(binary.LittleEndian.Uint64(b)))
	}
	return math.Float64frombits(binary.LittleEndian.Uint64(b))
}

func (c Coding) integer(b []byte) int32 {
	switch c {
	case Int8:
		return int32(int8(b[0]))
	case Uint8:
		return int32(b[0])
	case Offset16:
		return int32(binary.LittleEndian.Uint16(b)) - 32768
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
	return ReadFrames(file, offset, frames, channels*d.Coding.Size(), func(block []byte) error {
		return d.sendFrames(block, firstChannel, channels)
	})
}

func (d *Decoder) sendFrames(block []byte, firstChannel, channels int) error {
	size := d.Coding.Size()
	for c := range channels {
		if err := d.Send(firstChannel+c, block[c*size:], len(block)/(channels*size), channels*size); err != nil {
			return err
		}
	}
	return nil
}

// Stream is Interleaved for samples that can only be read in order.
func (d *Decoder) Stream(stream io.Reader, frames int64, firstChannel, channels int) error {
	frameBytes := int64(channels * d.Coding.Size())
	perBlock := min(frames, max(1, blockBytes/frameBytes))
	buffer := make([]byte, perBlock*frameBytes)
	for ; frames > 0; frames -= perBlock {
		block := buffer[:min(frames, perBlock)*frameBytes]
		if _, err := io.ReadFull(stream, block); err != nil {
			return Unreadable(err)
		}
		if err := d.sendFrames(block, firstChannel, channels); err != nil {
			return err
		}
	}
	return nil
}

// Unreadable explains the error of a stream, if there is one.
func Unreadable(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("it ends early; " + Damaged)
	}
	return fmt.Errorf("a part of it cannot be read (%w); %s", err, Damaged)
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
