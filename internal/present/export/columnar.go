package export

import (
	"bufio"
	"context"
	"database/sql"
	"errors"
	"io"
	"os"
	"strings"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/eegdb/eegdb/internal/text/tabular"
)

// batchRows bounds the rows held in memory.
const batchRows = 1 << 16

// arrowType gives any type without a plain counterpart as text.
func arrowType(sqlType string) arrow.DataType {
	switch sqlType {
	case "BOOLEAN":
		return arrow.FixedWidthTypes.Boolean
	case "TINYINT", "SMALLINT", "INTEGER", "BIGINT", "UTINYINT", "USMALLINT", "UINTEGER":
		return arrow.PrimitiveTypes.Int64
	case "FLOAT":
		return arrow.PrimitiveTypes.Float32
	case "DOUBLE", "HUGEINT", "UHUGEINT", "UBIGINT":
		return arrow.PrimitiveTypes.Float64
	case "DATE":
		return arrow.FixedWidthTypes.Date32
	case "TIMESTAMP", "TIMESTAMP_S", "TIMESTAMP_MS":
		return &arrow.TimestampType{Unit: arrow.Microsecond}
	}
	if strings.HasPrefix(sqlType, "DECIMAL") && strings.HasSuffix(sqlType, ")") {
		return arrow.PrimitiveTypes.Float64
	}
	return arrow.BinaryTypes.String
}

// timeOf reads a date or timestamp as package tabular spells it.
func timeOf(cell any) (time.Time, error) {
	text := tabular.Text(cell)
	return time.Parse(time.DateTime[:min(len(text), len(time.DateTime))], text)
}

func appendCell(builder array.Builder, cell any) error {
	if cell == nil {
		builder.AppendNull()
		return nil
	}
	switch b := builder.(type) {
	case *array.BooleanBuilder:
		b.Append(cell.(bool))
	case *array.Int64Builder:
		b.Append(cell.(int64))
	case *array.Float32Builder:
		b.Append(cell.(float32))
	case *array.Float64Builder:
		b.Append(tabular.Float(cell))
	case *array.Date32Builder:
		t, err := timeOf(cell)
		b.Append(arrow.Date32FromTime(t))
		return err
	case *array.TimestampBuilder:
		t, err := timeOf(cell)
		b.Append(arrow.Timestamp(t.UnixMicro()))
		return err
	case *array.StringBuilder:
		b.Append(tabular.Text(cell))
	}
	return nil
}

type batchWriter interface {
	Write(arrow.RecordBatch) error
	Close() error
}

func writeColumnar(out io.Writer, rows *sql.Rows, format string) error {
	columns, cells, err := tabular.Stream(rows)
	if err != nil {
		return err
	}
	fields := make([]arrow.Field, len(columns))
	for i, c := range columns {
		fields[i] = arrow.Field{Name: c.Name, Type: arrowType(c.Type), Nullable: true}
	}
	schema, buffered := arrow.NewSchema(fields, nil), bufio.NewWriter(out)
	var writer batchWriter
	if format == Parquet {
		writer, err = pqarrow.NewFileWriter(schema, buffered, parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy)), pqarrow.DefaultWriterProps())
	} else {
		writer, err = ipc.NewFileWriter(buffered, ipc.WithSchema(schema))
	}
	if err != nil {
		return err
	}
	builder := array.NewRecordBuilder(memory.DefaultAllocator, schema)
	defer builder.Release()
	flush := func() error {
		batch := builder.NewRecordBatch()
		defer batch.Release()
		if batch.NumRows() == 0 {
			return nil
		}
		return writer.Write(batch)
	}
	for row, err := range cells {
		for i := 0; i < len(row) && err == nil; i++ {
			err = appendCell(builder.Field(i), row[i])
		}
		if err == nil && builder.Field(0).Len() == batchRows {
			err = flush()
		}
		if err != nil {
			return err
		}
	}
	return errors.Join(flush(), writer.Close(), buffered.Flush())
}

// parquetToArrow rewrites a Parquet file as an Arrow IPC file, a batch at a time.
func parquetToArrow(ctx context.Context, from, to string) (err error) {
	in, err := file.OpenParquetFile(from, false)
	if err != nil {
		return err
	}
	defer in.Close()
	reader, err := pqarrow.NewFileReader(in, pqarrow.ArrowReadProperties{BatchSize: batchRows}, memory.DefaultAllocator)
	if err != nil {
		return err
	}
	batches, err := reader.GetRecordReader(ctx, nil, nil)
	if err != nil {
		return err
	}
	defer batches.Release()
	out, err := os.Create(to)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, out.Close()) }()
	writer, err := ipc.NewFileWriter(out, ipc.WithSchema(batches.Schema()))
	if err != nil {
		return err
	}
	for batches.Next() {
		if err := errors.Join(ctx.Err(), writer.Write(batches.RecordBatch())); err != nil {
			return err
		}
	}
	return errors.Join(batches.Err(), writer.Close())
}
