package warehouse

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"unsafe"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"
)

// rowsPerGroup bounds the rows held in memory. It is DuckDB's own row group size. Rows with a list are far larger.
const rowsPerGroup, listRowsPerGroup = 122_880, 2048

var arrowTypes = map[reflect.Kind]arrow.DataType{
	reflect.Float64: arrow.PrimitiveTypes.Float64,
	reflect.Float32: arrow.PrimitiveTypes.Float32,
	reflect.Int:     arrow.PrimitiveTypes.Int64,
	reflect.Int32:   arrow.PrimitiveTypes.Int64,
	reflect.Int64:   arrow.PrimitiveTypes.Int64,
	reflect.Bool:    arrow.FixedWidthTypes.Boolean,
	reflect.String:  arrow.BinaryTypes.String,
	reflect.Slice:   arrow.ListOf(arrow.PrimitiveTypes.Float32),
}

// rowWriter streams slices of tagged structs through Arrow into a Parquet file, adding run_id.
type rowWriter struct {
	file             *os.File
	buffered         *bufio.Writer
	parquet          *pqarrow.FileWriter
	builder          *array.RecordBuilder
	rowsType         reflect.Type
	fields           [][]int
	runID            int64
	count, groupRows int64
}

func newRowWriter(path string, runID int64, rows any) (*rowWriter, error) {
	w := &rowWriter{rowsType: reflect.TypeOf(rows), runID: runID, groupRows: rowsPerGroup}
	if w.rowsType == nil || w.rowsType.Kind() != reflect.Slice || w.rowsType.Elem().Kind() != reflect.Struct {
		return nil, fmt.Errorf("rows must be a slice of structs, not %T", rows)
	}
	columns := []arrow.Field{{Name: "run_id", Type: arrow.PrimitiveTypes.Int64}}
	for _, f := range reflect.VisibleFields(w.rowsType.Elem()) {
		name := f.Tag.Get("col")
		if name == "" {
			continue
		}
		if parent := f.Index[:len(f.Index)-1]; len(parent) > 0 && w.rowsType.Elem().FieldByIndex(parent).Type.Kind() == reflect.Pointer {
			return nil, fmt.Errorf("column %s lies behind a pointer", name)
		}
		if arrowTypes[f.Type.Kind()] == nil || f.Type.Kind() == reflect.Slice && f.Type != reflect.TypeFor[[]float32]() {
			return nil, fmt.Errorf("column %s cannot hold a %s", name, f.Type)
		}
		columns = append(columns, arrow.Field{Name: name, Type: arrowTypes[f.Type.Kind()], Nullable: f.Tag.Get("null") != "never"})
		w.fields = append(w.fields, f.Index)
		if f.Type.Kind() == reflect.Slice {
			w.groupRows = listRowsPerGroup
		}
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
	for slice.Len() > 0 {
		n := int(min(int64(slice.Len()), w.groupRows-w.count%w.groupRows))
		// Growing step by step would copy a long table several times over.
		if w.count > 0 && w.count%w.groupRows == 0 {
			w.builder.Reserve(int(w.groupRows))
		}
		w.builder.Field(0).(*array.Int64Builder).AppendValues(slices.Repeat([]int64{w.runID}, n), nil)
		for column, index := range w.fields {
			appendColumn(w.builder.Field(column+1), slice.Slice(0, n), index)
		}
		if slice, w.count = slice.Slice(n, slice.Len()), w.count+int64(n); w.count%w.groupRows == 0 {
			if err := w.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// appendColumn appends one field of each of some rows.
func appendColumn(builder array.Builder, rows reflect.Value, field []int) {
	switch b := builder.(type) {
	case *array.Float32Builder:
		b.AppendValues(floatsOf[float32](rows, field))
	case *array.Float64Builder:
		b.AppendValues(floatsOf[float64](rows, field))
	default:
		for i := range rows.Len() {
			appendValue(builder, rows.Index(i).FieldByIndex(field))
		}
	}
}

// floatsOf reads a field by its address, since reflection on each of millions of values is slow. valid is nil unless one is NaN.
func floatsOf[T float32 | float64](rows reflect.Value, field []int) (values []T, valid []bool) {
	first, stride := rows.Index(0).FieldByIndex(field).Addr().UnsafePointer(), int(rows.Type().Elem().Size())
	values = make([]T, rows.Len())
	for i := range values {
		if values[i] = *(*T)(unsafe.Add(first, i*stride)); math.IsNaN(float64(values[i])) {
			if valid == nil {
				valid = slices.Repeat([]bool{true}, len(values))
			}
			valid[i] = false
		}
	}
	return values, valid
}

func appendValue(builder array.Builder, value reflect.Value) {
	switch b := builder.(type) {
	case *array.Int64Builder:
		b.Append(value.Int())
	case *array.BooleanBuilder:
		b.Append(value.Bool())
	case *array.ListBuilder:
		b.Append(!value.IsNil())
		b.ValueBuilder().(*array.Float32Builder).AppendValues(value.Interface().([]float32), nil)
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
