package tabular

import (
	"bufio"
	"encoding/json"
	"math"
	"strconv"
)

// jsonFormat writes one array of objects, an object a line.
type jsonFormat struct {
	out     *bufio.Writer
	columns []Column
	keys    [][]byte
	line    []byte
}

func (f *jsonFormat) row(cells []any) error {
	line := append(f.line[:0], ",\n{"...)
	if f.keys == nil {
		line[0] = '['
		for _, c := range f.columns {
			f.keys = append(f.keys, append(AppendJSON(nil, c.Name), ':'))
		}
	}
	for i, cell := range cells {
		if i > 0 {
			line = append(line, ',')
		}
		line = AppendJSON(append(line, f.keys[i]...), cell)
	}
	f.line = append(line, '}')
	_, err := f.out.Write(f.line)
	return err
}

func (f *jsonFormat) finish() {
	if f.keys == nil {
		_, _ = f.out.WriteString("[]\n")
	} else {
		_, _ = f.out.WriteString("\n]\n")
	}
}

// AppendJSON appends a cell as JSON, which has no numbers that are not finite: NaN is null,
// and the infinities are the strings "Infinity" and "-Infinity".
func AppendJSON(dst []byte, cell any) []byte {
	switch v := cell.(type) {
	case int64:
		return strconv.AppendInt(dst, v, 10)
	case float32:
		return appendJSONFloat(dst, float64(v), 32)
	case float64:
		return appendJSONFloat(dst, v, 64)
	case Number:
		return append(dst, v...)
	case []any:
		dst = append(dst, '[')
		for i, item := range v {
			if i > 0 {
				dst = append(dst, ',')
			}
			dst = AppendJSON(dst, item)
		}
		return append(dst, ']')
	case Object:
		dst = append(dst, '{')
		for i, f := range v {
			if i > 0 {
				dst = append(dst, ',')
			}
			dst = AppendJSON(append(AppendJSON(dst, f.Name), ':'), f.Value)
		}
		return append(dst, '}')
	}
	text, _ := json.Marshal(cell)
	return append(dst, text...)
}

func appendJSONFloat(dst []byte, v float64, bits int) []byte {
	switch {
	case math.IsNaN(v):
		return append(dst, "null"...)
	case math.IsInf(v, 1):
		return append(dst, `"Infinity"`...)
	case math.IsInf(v, -1):
		return append(dst, `"-Infinity"`...)
	}
	return appendFloat(dst, v, bits)
}
