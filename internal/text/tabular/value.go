package tabular

import (
	"encoding/hex"
	"fmt"
	"maps"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/duckdb/duckdb-go/v2"
)

// A cell is one of: nil, bool, int64, float32, float64, string, Number, []any or Object.

// Number is the exact digits of a decimal or of an integer too large for int64.
type Number string

// Object is a struct or a map, with its fields in order.
type Object []Field

// Field is a member of an Object.
type Field struct {
	Name  string
	Value any
}

// sqlType is as much of a DuckDB type as the driver's values do not tell.
type sqlType struct {
	name    string
	element *sqlType
	fields  []sqlField
}

type sqlField struct {
	name string
	sqlType
}

var (
	listType   = regexp.MustCompile(`(?s)^(.*)\[\d*\]$`)
	structItem = regexp.MustCompile(`(?s)^("(?:[^"]|"")*"|\S+) (.*)$`)
)

func parseType(name string) sqlType {
	if m := listType.FindStringSubmatch(name); m != nil {
		element := parseType(m[1])
		return sqlType{name: "LIST", element: &element}
	}
	outer, inner, _ := strings.Cut(strings.TrimSuffix(name, ")"), "(")
	t := sqlType{name: outer}
	switch items := splitTopLevel(inner); outer {
	case "MAP":
		element := parseType(items[len(items)-1])
		t.element = &element
	case "STRUCT", "UNION":
		for _, item := range items {
			if m := structItem.FindStringSubmatch(item); m != nil {
				field := strings.TrimSuffix(strings.TrimPrefix(m[1], `"`), `"`)
				t.fields = append(t.fields, sqlField{strings.ReplaceAll(field, `""`, `"`), parseType(m[2])})
			}
		}
	}
	return t
}

// splitTopLevel splits at the commas outside brackets and quotes.
func splitTopLevel(text string) []string {
	var items []string
	depth, quoted, start := 0, false, 0
	for i, c := range text {
		switch {
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == ',' && depth == 0:
			items, start = append(items, strings.TrimSpace(text[start:i])), i+1
		}
	}
	return append(items, strings.TrimSpace(text[start:]))
}

func (t sqlType) inner() sqlType {
	if t.element == nil {
		return sqlType{}
	}
	return *t.element
}

// cell turns a value from the driver into a cell.
func (t sqlType) cell(v any) any {
	switch v := v.(type) {
	case nil, bool, int64, float32, float64, string:
		return v
	case int8, int16, int32, uint8, uint16, uint32, uint64, *big.Int:
		digits := fmt.Sprint(v)
		if n, err := strconv.ParseInt(digits, 10, 64); err == nil {
			return n
		}
		return Number(digits)
	case duckdb.Decimal:
		return Number(v.String())
	case time.Time:
		return t.formatTime(v)
	case duckdb.Interval:
		return formatInterval(v)
	case []byte:
		if t.name == "UUID" && len(v) == 16 {
			id := duckdb.UUID(v)
			return id.String()
		}
		return `\x` + hex.EncodeToString(v)
	case duckdb.UUID:
		return v.String()
	case duckdb.Union:
		return sqlType{}.cell(v.Value)
	case []any:
		list := make([]any, len(v))
		for i, item := range v {
			list[i] = t.inner().cell(item)
		}
		return list
	case duckdb.OrderedMap:
		object, values := Object{}, v.Values()
		for i, key := range v.Keys() {
			object = append(object, Field{Text(sqlType{}.cell(key)), t.inner().cell(values[i])})
		}
		return object
	case map[string]any:
		return t.object(v)
	}
	return fmt.Sprint(v)
}

func (t sqlType) object(v map[string]any) Object {
	object := Object{}
	if len(t.fields) != len(v) {
		for _, name := range slices.Sorted(maps.Keys(v)) {
			object = append(object, Field{name, sqlType{}.cell(v[name])})
		}
		return object
	}
	for _, f := range t.fields {
		object = append(object, Field{f.name, f.cell(v[f.name])})
	}
	return object
}

func (t sqlType) formatTime(v time.Time) string {
	switch t.name {
	case "DATE":
		return v.Format(time.DateOnly)
	case "TIME":
		return v.Format("15:04:05.999999")
	case "TIMETZ":
		return v.Format("15:04:05.999999Z07:00")
	case "TIMESTAMPTZ":
		return v.Format("2006-01-02 15:04:05.999999Z07:00")
	}
	return v.Format("2006-01-02 15:04:05.999999999")
}

func formatInterval(v duckdb.Interval) string {
	var text string
	if v.Months != 0 {
		text += fmt.Sprintf("%d months ", v.Months)
	}
	if v.Days != 0 {
		text += fmt.Sprintf("%d days ", v.Days)
	}
	if v.Micros < 0 {
		text, v.Micros = text+"-", -v.Micros
	}
	const hour = 3600e6
	return text + fmt.Sprintf("%02d:", v.Micros/hour) + time.UnixMicro(v.Micros%hour).UTC().Format("04:05.999999")
}

// Text returns a cell in full precision. NULL is empty; lists and structs are JSON.
func Text(cell any) string {
	switch v := cell.(type) {
	case nil:
		return ""
	case string:
		return v
	case float32:
		return string(appendFloat(nil, float64(v), 32))
	case float64:
		return string(appendFloat(nil, v, 64))
	}
	return string(AppendJSON(nil, cell))
}

// appendFloat writes the fewest digits that read back as v.
func appendFloat(dst []byte, v float64, bits int) []byte {
	if math.IsInf(v, 1) {
		return append(dst, "Inf"...)
	}
	if size := math.Abs(v); size != 0 && (size < 1e-5 || size >= 1e21) {
		return strconv.AppendFloat(dst, v, 'e', -1, bits)
	}
	return strconv.AppendFloat(dst, v, 'f', -1, bits)
}

// Rounded returns a cell for people to read: three decimals, or four significant digits below 1.
func Rounded(cell any) string {
	switch v := cell.(type) {
	case nil:
		return "NULL"
	case float32:
		return Rounded(float64(v))
	case float64:
		if size := math.Abs(v); size >= 1 && size < 1e15 {
			return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(v, 'f', 3, 64), "0"), ".")
		}
		return strings.TrimPrefix(strconv.FormatFloat(v, 'g', 4, 64), "+")
	case []any:
		items := make([]string, len(v))
		for i, item := range v {
			items[i] = Rounded(item)
		}
		return "[" + strings.Join(items, ", ") + "]"
	case Object:
		items := make([]string, len(v))
		for i, f := range v {
			items[i] = f.Name + ": " + Rounded(f.Value)
		}
		return "{" + strings.Join(items, ", ") + "}"
	}
	return Text(cell)
}

// Float returns a numeric cell as a number, and NaN for any other.
func Float(cell any) float64 {
	switch v := cell.(type) {
	case int64:
		return float64(v)
	case float32:
		return float64(v)
	case float64:
		return v
	case Number:
		number, _ := strconv.ParseFloat(string(v), 64)
		return number
	}
	return math.NaN()
}
