package signalfile

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/file"
)

var errCorruptPage = errors.New("a page is corrupt")

// decodePage fills dst with the raw numbers of p. Arrow reads the page's header and
// decompresses it; the values are unpacked here, several times faster than by its general decoders.
func (f *File) decodePage(dst []float64, p *page) (err error) {
	defer recoverDamage(&err)
	stream, err := parquet.NewReaderProperties(nil).GetStream(f.disk, p.offset, int64(p.size))
	if err != nil {
		return err
	}
	pages, err := file.NewPageReader(stream, int64(p.rows), f.codec, memory.DefaultAllocator, nil)
	if err != nil {
		return err
	}
	defer pages.Close()
	if !pages.Next() {
		return cmp.Or(pages.Err(), io.ErrUnexpectedEOF)
	}
	data, encoding, n := pages.Page().Data(), parquet.Encoding(pages.Page().Encoding()), len(dst)
	switch {
	case f.column == parquet.Types.Int32 && encoding == parquet.Encodings.DeltaBinaryPacked:
		return unpackDeltas(dst, data)
	case f.column == parquet.Types.Float && encoding == parquet.Encodings.ByteStreamSplit && len(data) == 4*n:
		b0, b1, b2, b3 := data[:n], data[n:][:n], data[2*n:][:n], data[3*n:][:n]
		for i := range dst {
			dst[i] = float64(math.Float32frombits(uint32(b0[i]) | uint32(b1[i])<<8 | uint32(b2[i])<<16 | uint32(b3[i])<<24))
		}
	case f.column == parquet.Types.Double && encoding == parquet.Encodings.Plain && len(data) == 8*n:
		for i := range dst {
			dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
		}
	default:
		return errCorruptPage
	}
	return nil
}

// unpackDeltas decodes Parquet's DELTA_BINARY_PACKED encoding of len(dst) 32-bit integers.
func unpackDeltas(dst []float64, data []byte) error {
	var header [3]uint64
	for i := range header {
		value, n := binary.Uvarint(data)
		if n <= 0 || value == 0 || value > groupRows {
			return errCorruptPage
		}
		header[i], data = value, data[n:]
	}
	miniblocks, miniblockLen := int(header[1]), int(header[0]/header[1])
	first, n := binary.Varint(data)
	if n <= 0 || header[2] != uint64(len(dst)) || miniblockLen == 0 || miniblockLen%32 != 0 {
		return errCorruptPage
	}
	last := int32(first)
	dst[0], dst, data = float64(last), dst[1:], data[n:]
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
			size, count := miniblockLen*int(width)/8, min(miniblockLen, len(dst))
			if width > 32 || size > len(data) {
				return errCorruptPage
			}
			packed := data
			if len(packed) < size+8 { // unpack loads eight bytes at a time
				packed = append(slices.Clip(packed), make([]byte, 8)...)
			}
			last = unpack(dst[:count], packed, uint(width), last, int32(minDelta))
			dst, data = dst[count:], data[size:]
		}
	}
	return nil
}

func unpack(dst []float64, packed []byte, width uint, last, minDelta int32) int32 {
	mask, bit := uint64(1)<<width-1, uint(0)
	for i := range dst {
		last += minDelta + int32(binary.LittleEndian.Uint64(packed[bit/8:bit/8+8])>>(bit%8)&mask)
		dst[i] = float64(last)
		bit += width
	}
	return last
}
