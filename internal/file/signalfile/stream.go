package signalfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/metadata"
	"github.com/apache/arrow-go/v18/parquet/schema"
)

const magic = "PAR1"

// stream lays encoded pages out as a Parquet file of one column. Arrow writes the headers, the index
// and the footer. Its own file writer gives the same bytes, but takes five times as long to encode the pages.
type stream struct {
	out        counter
	properties *parquet.WriterProperties
	meta       *metadata.FileMetaDataBuilder
	index      metadata.PageIndexBuilder
	compressed bytes.Buffer

	// The row group under way, if pages is not nil.
	pages       file.PageWriter
	group       *metadata.RowGroupMetaDataBuilder
	groups      int16
	rows, bytes int64
}

// counter knows how much has been written.
type counter struct {
	io.Writer
	written int64
}

func (c *counter) Write(p []byte) (int, error) {
	n, err := c.Writer.Write(p)
	c.written += int64(n)
	return n, err
}

func (c *counter) Tell() int64 { return c.written }

func newStream(out io.Writer, column parquet.Type) (*stream, error) {
	codec, logical := compress.Codecs.Zstd, schema.LogicalType(schema.NoLogicalType{})
	if column == parquet.Types.Int32 {
		codec, logical = compress.Codecs.Uncompressed, schema.NewIntLogicalType(32, true)
	}
	raw, err := schema.NewPrimitiveNodeLogical("raw", parquet.Repetitions.Required, logical, column, -1, -1)
	if err != nil {
		return nil, err
	}
	root, err := schema.NewGroupNode("schema", parquet.Repetitions.Repeated, schema.FieldList{raw}, -1)
	if err != nil {
		return nil, err
	}
	s := &stream{out: counter{Writer: out}, properties: parquet.NewWriterProperties(
		parquet.WithEncoding(encodings[column]), parquet.WithCompression(codec), parquet.WithDictionaryDefault(false),
		parquet.WithCompressionLevel(1), parquet.WithStats(false), parquet.WithPageIndexEnabled(true),
	)}
	s.index.Schema = schema.NewSchema(root)
	s.meta = metadata.NewFileMetadataBuilder(s.index.Schema, s.properties, nil)
	_, err = io.WriteString(&s.out, magic)
	return s, err
}

func (s *stream) beginGroup() (err error) {
	if err := s.index.AppendRowGroup(); err != nil {
		return err
	}
	s.group = s.meta.AppendRowGroup()
	s.pages, err = file.NewPageWriter(&s.out, s.properties.Compression(), s.properties.CompressionLevel(), s.group.NextColumnChunk(),
		s.groups, 0, memory.DefaultAllocator, false, nil, nil)
	if err != nil {
		return err
	}
	offsets, err := s.index.GetOffsetIndexBuilder(0)
	columns, err2 := s.index.GetColumnIndexBuilder(0)
	s.pages.SetIndexBuilders(columns, offsets)
	return errors.Join(err, err2)
}

func (s *stream) endGroup() error {
	if s.pages == nil {
		return nil
	}
	if err := s.pages.Close(false, false); err != nil {
		return err
	}
	s.group.SetNumRows(int(s.rows))
	err := s.group.Finish(s.bytes, s.groups)
	s.pages, s.groups, s.rows, s.bytes = nil, s.groups+1, 0, 0
	return err
}

func (s *stream) writePage(encoded []byte, rows int) error {
	if s.pages == nil {
		if err := s.beginGroup(); err != nil {
			return err
		}
	}
	config := file.DataPageConfig{Num: int32(rows), Encoding: s.properties.Encoding(), UncompressedSize: int32(len(encoded)), FirstRowIndex: s.rows}
	if s.pages.HasCompressor() {
		s.compressed.Reset()
		encoded = s.pages.Compress(&s.compressed, encoded)
	}
	page := file.NewDataPageV1WithConfig(memory.NewBufferBytes(encoded), parquet.Encodings.RLE, parquet.Encodings.RLE, config)
	defer page.Release()
	n, err := s.pages.WriteDataPage(page)
	if s.rows, s.bytes = s.rows+int64(rows), s.bytes+n; err != nil || s.rows < groupRows {
		return err
	}
	return s.endGroup()
}

// finish writes the page index, and the footer with a description in it.
func (s *stream) finish(description string) error {
	if err := s.endGroup(); err != nil {
		return err
	}
	var places metadata.PageIndexLocation
	s.index.Finish()
	if err := s.index.WriteTo(&s.out, &places); err != nil {
		return err
	}
	if err := s.meta.SetPageIndexLocation(places); err != nil {
		return err
	}
	if err := s.meta.AppendKeyValueMetadata(metaKey, description); err != nil {
		return err
	}
	meta, err := s.meta.Snapshot()
	if err != nil {
		return err
	}
	size, err := meta.WriteTo(&s.out, nil)
	if err != nil {
		return err
	}
	_, err = s.out.Write(append(binary.LittleEndian.AppendUint32(nil, uint32(size)), magic...))
	return err
}
