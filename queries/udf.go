package queries

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strings"
	"sync"

	"github.com/duckdb/duckdb-go/v2"
)

// udf is a scalar SQL function. Each overload is a Go function of float64, int, int64, bool, string
// and slices of them, that returns one such value, a struct of them, or a pointer to either.
// It may be variadic, take a context first and return an error last. A struct's field PValue is p_value in SQL.
//
// A NULL list arrives empty, and a NULL double, in a list too, as NaN, so paired lists stay aligned.
// Other NULLs in lists arrive as zero values, and any other NULL argument makes the result NULL.
// In the result NaN, the empty string and a nil pointer are NULL.
type udf struct {
	name      string
	overloads []any
}

func function(name string, overloads ...any) udf { return udf{name, overloads} }

func (u udf) register(conn *sql.Conn) error {
	set := make([]duckdb.ScalarFunc, len(u.overloads))
	for i, overload := range u.overloads {
		var err error
		if set[i], err = newScalar(u.name, reflect.ValueOf(overload)); err != nil {
			return err
		}
	}
	return duckdb.RegisterScalarUDFSet(conn, u.name, set...)
}

type scalar struct {
	name         string
	f            reflect.Value
	takesContext bool
	config       duckdb.ScalarFuncConfig
}

func newScalar(name string, f reflect.Value) (*scalar, error) {
	s := &scalar{name: name, f: f, config: duckdb.ScalarFuncConfig{SpecialNullHandling: true}}
	for in := range f.Type().Ins() {
		if in == reflect.TypeFor[context.Context]() {
			s.takesContext = true
			continue
		}
		info, err := typeInfo(in)
		if err != nil {
			return nil, err
		}
		s.config.InputTypeInfos = append(s.config.InputTypeInfos, info)
	}
	if last := len(s.config.InputTypeInfos) - 1; f.Type().IsVariadic() {
		s.config.InputTypeInfos = s.config.InputTypeInfos[:last]
		s.config.VariadicTypeInfo, _ = typeInfo(s.argumentType(f.Type().NumIn()))
	}
	var err error
	s.config.ResultTypeInfo, err = typeInfo(f.Type().Out(0))
	return s, err
}

func (s *scalar) argumentType(i int) reflect.Type {
	if last := s.f.Type().NumIn() - 1; s.f.Type().IsVariadic() && i >= last {
		return s.f.Type().In(last).Elem()
	}
	return s.f.Type().In(i)
}

func (s *scalar) Config() duckdb.ScalarFuncConfig { return s.config }

func (s *scalar) Executor() duckdb.ScalarFuncExecutor {
	return duckdb.ScalarFuncExecutor{RowContextExecutor: s.call}
}

func (s *scalar) call(ctx context.Context, values []driver.Value) (result any, err error) {
	// A panic cannot unwind through DuckDB's frames.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%s: %v", s.name, cause)
		}
	}()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var in []reflect.Value
	if s.takesContext {
		in = append(in, reflect.ValueOf(ctx))
	}
	for _, v := range values {
		t := s.argumentType(len(in))
		if v == nil && t.Kind() != reflect.Float64 && t.Kind() != reflect.Slice {
			return nil, nil
		}
		in = append(in, fromSQL(v, t))
	}
	out := s.f.Call(in)
	if len(out) > 1 && !out[1].IsNil() {
		return nil, fmt.Errorf("%s: %w", strings.TrimPrefix(s.name, "eegdb_internal_"), out[1].Interface().(error))
	}
	return toSQL(out[0]), nil
}

var primitiveTypes = map[reflect.Kind]duckdb.Type{
	reflect.Float64: duckdb.TYPE_DOUBLE, reflect.Int: duckdb.TYPE_BIGINT, reflect.Int64: duckdb.TYPE_BIGINT,
	reflect.Bool: duckdb.TYPE_BOOLEAN, reflect.String: duckdb.TYPE_VARCHAR,
}

func typeInfo(t reflect.Type) (duckdb.TypeInfo, error) {
	switch t.Kind() {
	case reflect.Pointer:
		return typeInfo(t.Elem())
	case reflect.Slice:
		element, err := typeInfo(t.Elem())
		if err != nil {
			return nil, err
		}
		return duckdb.NewListInfo(element)
	case reflect.Struct:
		var entries []duckdb.StructEntry
		for _, field := range sqlFields(t) {
			info, err := typeInfo(field.Type)
			if err != nil {
				return nil, err
			}
			entry, err := duckdb.NewStructEntry(info, field.Name)
			if err != nil {
				return nil, err
			}
			entries = append(entries, entry)
		}
		return duckdb.NewStructInfo(entries[0], entries[1:]...)
	}
	if primitive, ok := primitiveTypes[t.Kind()]; ok {
		return duckdb.NewTypeInfo(primitive)
	}
	return nil, fmt.Errorf("%s has no SQL type", t)
}

var wordStart = regexp.MustCompile(`([a-z0-9])([A-Z])|([A-Z])([A-Z][a-z])`)

// sqlFields returns a struct's exported fields, embedded ones too, under their SQL names: the tag db, or snake case.
func sqlFields(t reflect.Type) []reflect.StructField {
	if cached, ok := fieldCache.Load(t); ok {
		return cached.([]reflect.StructField)
	}
	var fields []reflect.StructField
	for _, field := range reflect.VisibleFields(t) {
		if field.IsExported() && !field.Anonymous {
			field.Name = cmp.Or(field.Tag.Get("db"), strings.ToLower(wordStart.ReplaceAllString(field.Name, "${1}${3}_${2}${4}")))
			fields = append(fields, field)
		}
	}
	fieldCache.Store(t, fields)
	return fields
}

var fieldCache sync.Map

func fromSQL(v any, t reflect.Type) reflect.Value {
	switch {
	case t == reflect.TypeFor[[]float64]():
		items, _ := v.([]any)
		list := make([]float64, len(items))
		for i, item := range items {
			list[i] = orNaN(item)
		}
		return reflect.ValueOf(list)
	case t.Kind() == reflect.Slice:
		items, _ := v.([]any)
		list := reflect.MakeSlice(t, len(items), len(items))
		for i, item := range items {
			list.Index(i).Set(fromSQL(item, t.Elem()))
		}
		return list
	case t.Kind() == reflect.Float64:
		return reflect.ValueOf(orNaN(v)).Convert(t)
	case v == nil:
		return reflect.Zero(t)
	case t.Kind() == reflect.Struct:
		value := reflect.New(t).Elem()
		for _, field := range sqlFields(t) {
			value.FieldByIndex(field.Index).Set(fromSQL(v.(map[string]any)[field.Name], field.Type))
		}
		return value
	}
	return reflect.ValueOf(v).Convert(t)
}

func orNaN(v any) float64 {
	if number, ok := v.(float64); ok {
		return number
	}
	return math.NaN()
}

func toSQL(v reflect.Value) any {
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			return nil
		}
		return toSQL(v.Elem())
	case reflect.Slice:
		list := make([]any, v.Len())
		for i := range list {
			list[i] = toSQL(v.Index(i))
		}
		return list
	case reflect.Struct:
		fields := map[string]any{}
		for _, field := range sqlFields(v.Type()) {
			fields[field.Name] = toSQL(v.FieldByIndex(field.Index))
		}
		return fields
	case reflect.Float64:
		if math.IsNaN(v.Float()) {
			return nil
		}
		return v.Float()
	case reflect.String:
		if v.Len() == 0 {
			return nil
		}
		return v.String()
	case reflect.Bool:
		return v.Bool()
	}
	return v.Int()
}
