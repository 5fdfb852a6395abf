package warehouse

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"
)

// rowsPerGroup bounds the rows held in memory. It is DuckDB's own row group size.
const rowsPerGroup = 122_880

var arrowTypes = map[reflect.Kind]arrow.DataType{
	reflect.Float64: arrow.PrimitiveTypes.Float64,
	reflect.Float32: arrow.PrimitiveTypes.Float32,
	reflect.Int:     arrow.PrimitiveTypes.Int64,
	reflect.Int32:   arrow.PrimitiveTypes.Int64,
	reflect.Int64:   arrow.PrimitiveTypes.Int64,
	reflect.Bool:    arrow.FixedWidthTypes.Boolean,
	reflect.String:  arrow.BinaryTypes.String,
}

// rowWriter streams slices of tagged structs through Arrow into a Parquet file, adding run_id.
type rowWriter struct {
	file     *os.File
	buffered *bufio.Writer
	parquet  *pqarrow.FileWriter
	builder  *array.RecordBuilder
	rowsType reflect.Type
	fields   [][]int
	runID    int64
	count    int64
}

func newRowWriter(path string, runID int64, rows any) (*rowWriter, error) {
	w := &rowWriter{rowsType: reflect.TypeOf(rows), runID: runID}
	if w.rowsType == nil || w.rowsType.Kind() != reflect.Slice || w.rowsType.Elem().Kind() != reflect.Struct {
		return nil, fmt.Errorf("rows must be a slice of structs, not %T", rows)
	}
	columns := []arrow.Field{{Name: "run_id", Type: arrow.PrimitiveTypes.Int64}}
	for _, f := range reflect.VisibleFields(w.rowsType.Elem()) {
		name := f.Tag.Get("col")
		if name == "" {
			continue
		}
		if arrowTypes[f.Type.Kind()] == nil {
			return nil, fmt.Errorf("column %s cannot hold a %s", name, f.Type)
		}
		columns = append(columns, arrow.Field{Name: name, Type: arrowTypes[f.Type.Kind()], Nullable: true})
		w.fields = append(w.fields, f.Index)
	}
	schema := arrow.NewSchema(columns, nil)
	var err error
	if w.file, err = os.Create(path); err != nil {
		return nil, err
	}
	w.buffered = bufio.NewWriterSize(w.file, 1<<16)
	// The file is read once and deleted, so statistics and compression would be wasted.
	properties := parquet.NewWriterProperties(parquet.WithDictionaryDefault(false), parquet.WithStats(false))
	if w.parquet, err = pqarrow.NewFileWriter(schema, w.buffered, properties, pqarrow.DefaultWriterProps()); err != nil {
		return nil, errors.Join(err, w.file.Close())
	}
	w.builder = array.NewRecordBuilder(memory.DefaultAllocator, schema)
	return w, nil
}

func (w *rowWriter) append(rows any) error {
	slice := reflect.ValueOf(rows)
	if slice.Type() != w.rowsType {
		return fmt.Errorf("rows of %s follow rows of %s", slice.Type(), w.rowsType)
	}
	ids := w.builder.Field(0).(*array.Int64Builder)
	for i := range slice.Len() {
		ids.Append(w.runID)
		row := slice.Index(i)
		for column, index := range w.fields {
			appendValue(w.builder.Field(column+1), row.FieldByIndex(index))
		}
		if w.count++; w.count%rowsPerGroup == 0 {
			if err := w.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func appendValue(builder array.Builder, value reflect.Value) {
	if value.CanFloat() && math.IsNaN(value.Float()) {
		builder.AppendNull()
		return
	}
	switch b := builder.(type) {
	case *array.Float64Builder:
		b.Append(value.Float())
	case *array.Float32Builder:
		b.Append(float32(value.Float()))
	case *array.Int64Builder:
		b.Append(value.Int())
	case *array.BooleanBuilder:
		b.Append(value.Bool())
	case *array.StringBuilder:
		if value.Len() == 0 {
			b.AppendNull()
		} else {
			b.Append(value.String())
		}
	}
}

func (w *rowWriter) flush() error {
	record := w.builder.NewRecordBatch()
	defer record.Release()
	if record.NumRows() == 0 {
		return nil
	}
	return w.parquet.Write(record)
}

// finish completes the file on disk and returns its size.
func (w *rowWriter) finish() (int64, error) {
	for _, step := range []func() error{w.flush, w.parquet.Close, w.buffered.Flush, w.file.Sync} {
		if err := step(); err != nil {
			return 0, err
		}
	}
	info, err := w.file.Stat()
	if err != nil {
		return 0, err
	}
	return info.Size(), w.file.Close()
}
