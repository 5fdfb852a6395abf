package signalfile

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"

	"github.com/eegdb/eegdb/internal/dsp/vec"
)

var errCorruptPage = errors.New("a page is corrupt")

type pageBuffers struct{ stored, inflated []byte }

var bufferPool = sync.Pool{New: func() any { return new(pageBuffers) }}

// pageBody returns what follows a page's header. The header is in Thrift's compact
// protocol and opens with three integers: the type, the full size and the stored size.
func pageBody(stored []byte) ([]byte, error) {
	const nextInt32Field = 0x15
	var size int64
	rest := stored
	for range 3 {
		n := 0
		if len(rest) > 0 && rest[0] == nextInt32Field {
			size, n = binary.Varint(rest[1:])
		}
		if n <= 0 {
			return nil, errCorruptPage
		}
		rest = rest[1+n:]
	}
	if size < 0 || size > int64(len(rest)) {
		return nil, errCorruptPage
	}
	return rest[int64(len(rest))-size:], nil
}

// decodePage fills s with the raw numbers of p. Extractors read a signal many times, and
// Arrow's general reader, which allocates for every page, costs several times as much.
func (f *File) decodePage(s *slot, p *page) (err error) {
	defer recoverDamage(&err)
	buffers := bufferPool.Get().(*pageBuffers)
	defer bufferPool.Put(buffers)
	buffers.stored = slices.Grow(buffers.stored[:0], int(p.size))[:p.size]
	if _, err := f.disk.ReadAt(buffers.stored, p.offset); err != nil {
		return err
	}
	data, err := pageBody(buffers.stored)
	if err != nil {
		return err
	}
	if f.codec != compress.Codecs.Uncompressed {
		codec, err := compress.GetCodec(f.codec)
		if err != nil {
			return err
		}
		buffers.inflated = codec.Decode(buffers.inflated, data)
		data = buffers.inflated
	}
	if f.column == parquet.Types.Int32 {
		s.counts = slices.Grow(s.counts[:0], int(p.rows))[:p.rows]
		return unpackDeltas(s.counts, data)
	}
	s.values = slices.Grow(s.values[:0], int(p.rows))[:p.rows]
	dst := s.values
	switch n := len(dst); {
	case f.column == parquet.Types.Float && len(data) == 4*n:
		b0, b1, b2, b3 := data[:n], data[n:][:n], data[2*n:][:n], data[3*n:][:n]
		for i := range dst {
			dst[i] = float64(math.Float32frombits(uint32(b0[i]) | uint32(b1[i])<<8 | uint32(b2[i])<<16 | uint32(b3[i])<<24))
		}
	case f.column == parquet.Types.Double && len(data) == 8*n:
		for i := range dst {
			dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
		}
	default:
		return errCorruptPage
	}
	return nil
}

// unpackDeltas decodes Parquet's DELTA_BINARY_PACKED encoding of len(dst) 32-bit integers.
func unpackDeltas(dst []int32, data []byte) error {
	var header [3]uint64
	for i := range header {
		value, n := binary.Uvarint(data)
		if n <= 0 || value == 0 || value > groupRows {
			return errCorruptPage
		}
		header[i], data = value, data[n:]
	}
	miniblocks, perMiniblock := int(header[1]), int(header[0]/header[1])
	first, n := binary.Varint(data)
	if n <= 0 || header[2] != uint64(len(dst)) || perMiniblock == 0 || perMiniblock%32 != 0 {
		return errCorruptPage
	}
	last := int32(first)
	dst[0], dst, data = last, dst[1:], data[n:]
	for len(dst) > 0 {
		minDelta, n := binary.Varint(data)
		if n <= 0 || len(data) < n+miniblocks {
			return errCorruptPage
		}
		widths := data[n : n+miniblocks]
		data = data[n+miniblocks:]
		for _, width := range widths {
			if len(dst) == 0 {
				break
			}
			size, count := perMiniblock*int(width)/8, min(perMiniblock, len(dst))
			if width > 32 || size > len(data) {
				return errCorruptPage
			}
			packed := data
			if len(packed) < size+16 { // UnpackSums reads past the end
				packed = append(slices.Clip(packed), make([]byte, 16)...)
			}
			last = vec.UnpackSums(dst[:count], packed, uint(width), last, int32(minDelta))
			dst, data = dst[count:], data[size:]
		}
	}
	return nil
}
