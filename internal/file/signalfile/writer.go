package signalfile

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"math"
	"math/bits"
	"os"
	"slices"

	"github.com/apache/arrow-go/v18/parquet"

	"github.com/eegdb/eegdb/internal/timeline"
)

// splitBias turns a 16-bit count into a float32 whose upper two bytes never change.
// Parquet has no 16-bit integers, and the differences of loud noise need 17 bits;
// such floats, split into byte streams and compressed, need 16 at most.
const splitBias = 1<<23 + 1<<15

// splitPageRows gives each byte stream of such a page its own Zstandard block and code table.
const splitPageRows = 1 << 17

var encodings = map[parquet.Type]parquet.Encoding{
	parquet.Types.Int32:  parquet.Encodings.DeltaBinaryPacked,
	parquet.Types.Float:  parquet.Encodings.ByteStreamSplit,
	parquet.Types.Double: parquet.Encodings.Plain, // numbers from text repeat as wholes, which splitting would hide
}

// Writer writes a signal file. It holds one page in memory.
type Writer struct {
	kind    Kind
	bias    float64
	pageLen int
	samples int64
	ints    []int32
	floats  []float64
	singles []float32

	disk     *os.File
	buffered *bufio.Writer
	sum      hash.Hash
	stream   *stream // nil until the first page has chosen the encoding
	encoded  []byte
}

// Create starts the file at path, replacing any that is there. End with Finish or Abort.
func Create(path string, kind Kind) (*Writer, error) {
	disk, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	w := &Writer{kind: kind, pageLen: pageRows, disk: disk, sum: sha256.New()}
	w.buffered = bufio.NewWriterSize(io.MultiWriter(disk, w.sum), 64<<10)
	return w, nil
}

// WriteInts appends samples of the kinds Int16 and Int32.
func (w *Writer) WriteInts(raw []int32) error {
	if w.kind > Int32 {
		return errors.New("integers written to a floating-point signal")
	}
	return appendPaged(w, &w.ints, raw)
}

// WriteFloats appends samples of the kinds Float32 and Float64. NaN is a missing value.
func (w *Writer) WriteFloats(raw []float64) error {
	if w.kind <= Int32 {
		return errors.New("floating-point numbers written to an integer signal")
	}
	return appendPaged(w, &w.floats, raw)
}

func appendPaged[T any](w *Writer, page *[]T, raw []T) error {
	for len(raw) > 0 {
		n := min(len(raw), w.pageLen-len(*page))
		*page, raw = append(*page, raw[:n]...), raw[n:]
		if len(*page) == w.pageLen && w.stream == nil {
			if err := w.start(); err != nil {
				return err
			}
		}
		if len(*page) == w.pageLen {
			if err := w.writePage(); err != nil {
				return err
			}
		}
	}
	return nil
}

// Len returns the number of samples written.
func (w *Writer) Len() int64 { return w.samples + int64(len(w.ints)+len(w.floats)) }

// start chooses the encoding from the first page and opens the Parquet stream.
func (w *Writer) start() (err error) {
	if w.kind == Int16 && deltaBits(w.ints) > 15.5 {
		w.bias, w.pageLen = splitBias, splitPageRows
	}
	w.stream, err = newStream(w.buffered, w.columnType())
	return err
}

// deltaBits estimates the bits a sample that DELTA_BINARY_PACKED needs.
func deltaBits(raw []int32) float64 {
	const block, blockHeaderBits = 128, 56
	total := 0
	for part := range slices.Chunk(raw, block) {
		var low, high int32
		for i := 1; i < len(part); i++ {
			low, high = min(low, part[i]-part[i-1]), max(high, part[i]-part[i-1])
		}
		total += blockHeaderBits + len(part)*bits.Len32(uint32(high-low))
	}
	return float64(total) / float64(max(len(raw), block))
}

func (w *Writer) columnType() parquet.Type {
	switch {
	case w.kind == Float64:
		return parquet.Types.Double
	case w.kind == Float32 || w.bias != 0:
		return parquet.Types.Float
	}
	return parquet.Types.Int32
}

// encode appends the buffered samples to out, as a page holds them.
func (w *Writer) encode(out []byte) []byte {
	switch w.columnType() {
	case parquet.Types.Int32:
		return appendDeltas(out, w.ints)
	case parquet.Types.Double:
		for _, v := range w.floats {
			out = binary.LittleEndian.AppendUint64(out, math.Float64bits(v))
		}
		return out
	}
	w.singles = w.singles[:0]
	for _, v := range w.ints {
		w.singles = append(w.singles, float32(v+splitBias))
	}
	for _, v := range w.floats {
		w.singles = append(w.singles, float32(v))
	}
	return appendSplit(out, w.singles)
}

func (w *Writer) writePage() error {
	if w.stream == nil {
		if err := w.start(); err != nil {
			return err
		}
	}
	if w.Len() == w.samples {
		return nil
	}
	rows := int(w.Len() - w.samples)
	w.encoded = w.encode(w.encoded[:0])
	w.samples, w.ints, w.floats = w.Len(), w.ints[:0], w.floats[:0]
	if err := w.stream.writePage(w.encoded, rows); err != nil {
		// The disk's own error, which bufio keeps, says more than Arrow's account of it.
		if diskErr := w.buffered.Flush(); diskErr != nil {
			return diskErr
		}
		return err
	}
	return nil
}

// Finish writes the footer, syncs and closes the file, and returns its SHA-256.
// If meta has no segments, all samples form one. On failure the file is removed.
func (w *Writer) Finish(meta Meta) (sha256Hex string, err error) {
	if err := w.finish(meta); err != nil {
		w.Abort()
		return "", fmt.Errorf("writing the signal of %s: %w", meta.Label, err)
	}
	return hex.EncodeToString(w.sum.Sum(nil)), nil
}

func (w *Writer) finish(meta Meta) error {
	if err := w.writePage(); err != nil {
		return err
	}
	if len(meta.Segments) == 0 && w.samples > 0 {
		meta.Segments = []timeline.Segment{{Len: w.samples}}
	}
	if err := meta.check(w.samples); err != nil {
		return err
	}
	text, err := json.Marshal(footer{Version: layoutVersion, Meta: meta, Bias: w.bias})
	if err != nil {
		return err
	}
	if err := w.stream.finish(string(text)); err != nil {
		return err
	}
	for _, step := range []func() error{w.buffered.Flush, w.disk.Sync, w.disk.Close} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// Abort closes and removes the file.
func (w *Writer) Abort() {
	w.disk.Close()
	os.Remove(w.disk.Name())
}
