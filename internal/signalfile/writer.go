package signalfile

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"math/bits"
	"os"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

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
	parquet  *file.Writer // nil until the first page has chosen the encoding
	group    file.SerialRowGroupWriter
	column   file.ColumnChunkWriter
	ctx      context.Context // carries Arrow's write properties
}

// Create starts the file at path, replacing any that is there. End with Finish or Abort.
func Create(path string, kind Kind) (*Writer, error) {
	disk, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	w := &Writer{kind: kind, pageLen: pageRows, disk: disk, sum: sha256.New(), ctx: pqarrow.NewArrowWriteContext(context.Background(), nil)}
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
		if len(*page) == w.pageLen && w.parquet == nil {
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
func (w *Writer) start() error {
	if w.kind == Int16 && deltaBits(w.ints) > 15.5 {
		w.bias, w.pageLen = splitBias, splitPageRows
	}
	column, codec := parquet.Types.Int32, compress.Codecs.Uncompressed
	switch w.columnType().ID() {
	case arrow.FLOAT32:
		column, codec = parquet.Types.Float, compress.Codecs.Zstd
	case arrow.FLOAT64:
		column, codec = parquet.Types.Double, compress.Codecs.Zstd
	}
	props := parquet.NewWriterProperties(
		parquet.WithEncoding(encodings[column]), parquet.WithCompression(codec), parquet.WithDictionaryDefault(false),
		parquet.WithCompressionLevel(1), parquet.WithStats(false), parquet.WithPageIndexEnabled(true),
		// Every batch overfills its page, so a page is a batch.
		parquet.WithBatchSize(int64(w.pageLen)), parquet.WithDataPageSize(1),
	)
	schema, err := pqarrow.ToParquet(arrow.NewSchema([]arrow.Field{{Name: "raw", Type: w.columnType()}}, nil), props, pqarrow.DefaultWriterProps())
	if err != nil {
		return err
	}
	w.parquet, err = file.NewParquetWriterWithError(w.buffered, schema.Root(), file.WithWriterProps(props))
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

func (w *Writer) columnType() arrow.DataType {
	switch {
	case w.kind == Float64:
		return arrow.PrimitiveTypes.Float64
	case w.kind == Float32 || w.bias != 0:
		return arrow.PrimitiveTypes.Float32
	}
	return arrow.PrimitiveTypes.Int32
}

// batch returns the buffered samples as an Arrow array that shares their memory.
func (w *Writer) batch() arrow.Array {
	var values []byte
	switch w.columnType().ID() {
	case arrow.INT32:
		values = arrow.GetBytes(w.ints)
	case arrow.FLOAT64:
		values = arrow.GetBytes(w.floats)
	default:
		w.singles = w.singles[:0]
		for _, v := range w.ints {
			w.singles = append(w.singles, float32(v+splitBias))
		}
		for _, v := range w.floats {
			w.singles = append(w.singles, float32(v))
		}
		values = arrow.GetBytes(w.singles)
	}
	data := array.NewData(w.columnType(), len(w.ints)+len(w.floats), []*memory.Buffer{nil, memory.NewBufferBytes(values)}, nil, 0, 0)
	defer data.Release()
	return array.MakeFromData(data)
}

func (w *Writer) writePage() (err error) {
	if w.parquet == nil {
		if err := w.start(); err != nil {
			return err
		}
	}
	if w.Len() == w.samples {
		return nil
	}
	if w.samples%groupRows == 0 {
		if w.group, err = w.parquet.AppendRowGroupChecked(); err != nil {
			return err
		}
		if w.column, err = w.group.NextColumn(); err != nil {
			return err
		}
	}
	batch := w.batch()
	defer batch.Release()
	w.samples, w.ints, w.floats = w.Len(), w.ints[:0], w.floats[:0]
	if err := pqarrow.WriteArrowToColumn(w.ctx, w.column, batch, nil, nil, false); err != nil {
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
	if err := w.parquet.AppendKeyValueMetadata(metaKey, string(text)); err != nil {
		return err
	}
	for _, step := range []func() error{w.parquet.Close, w.buffered.Flush, w.disk.Sync, w.disk.Close} {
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
