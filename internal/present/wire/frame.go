package wire

import (
	"cmp"
	"database/sql"
	"errors"
	"image"
	"image/draw"
	"math"
	"regexp"
	"time"

	"github.com/eegdb/eegdb/internal/file/signalfile"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/internal/timeline"
)

// The missing values are R's own, which NumPy takes for a NaN.
const missingInteger = math.MinInt32

var missingDouble = math.Float64frombits(0x7ff00000000007a2)

// column gathers one column of a result.
type column struct {
	name, kind string
	doubles    []float64
	// codes are booleans, a list's lengths, or places in words counted from 1.
	codes  []int32
	words  []string
	places map[string]int32
}

var (
	wholeType  = regexp.MustCompile(`^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER)$`)
	doubleType = regexp.MustCompile(`^(FLOAT|DOUBLE|DECIMAL\(.*\))$`)
	listType   = regexp.MustCompile(`^(FLOAT|DOUBLE)\[\d*\]$`)
	timeType   = regexp.MustCompile(`^TIMESTAMP(_S|_MS|_NS|TZ)?$`)
)

func newColumn(c tabular.Column) *column {
	kind := "text"
	switch {
	case wholeType.MatchString(c.Type):
		kind = "whole"
	case doubleType.MatchString(c.Type):
		kind = "double"
	case listType.MatchString(c.Type):
		kind = "doubles"
	case timeType.MatchString(c.Type):
		kind = "timestamp"
	case c.Type == "DATE":
		kind = "date"
	case c.Type == "BOOLEAN":
		kind = "boolean"
	}
	return &column{name: c.Name, kind: kind, places: map[string]int32{}}
}

func number(cell any) float64 {
	if cell == nil {
		return missingDouble
	}
	return tabular.Float(cell)
}

func (c *column) add(cell any) {
	switch c.kind {
	case "whole":
		if math.Abs(tabular.Float(cell)) >= 1<<53 {
			c.becomeDigits()
			c.addText(cell)
		} else {
			c.doubles = append(c.doubles, number(cell))
		}
	case "double":
		c.doubles = append(c.doubles, number(cell))
	case "timestamp", "date":
		c.doubles = append(c.doubles, microseconds(cell))
	case "boolean":
		c.codes = append(c.codes, map[any]int32{true: 1, nil: missingInteger}[cell])
	case "doubles":
		items, isList := cell.([]any)
		if c.codes = append(c.codes, int32(len(items))); !isList {
			c.codes[len(c.codes)-1] = missingInteger
		}
		for _, item := range items {
			c.doubles = append(c.doubles, number(item))
		}
	default:
		c.addText(cell)
	}
}

// becomeDigits turns whole numbers into text, once one of them is too long for a double.
func (c *column) becomeDigits() {
	for _, x := range c.doubles {
		if math.IsNaN(x) {
			c.addText(nil)
		} else {
			c.addText(int64(x))
		}
	}
	c.kind, c.doubles = "digits", nil
}

func (c *column) addText(cell any) {
	place := int32(missingInteger)
	if cell != nil {
		text := tabular.Text(cell)
		if place = c.places[text]; place == 0 {
			c.words = append(c.words, text)
			place, c.places[text] = int32(len(c.words)), int32(len(c.words))
		}
	}
	c.codes = append(c.codes, place)
}

func microseconds(cell any) float64 {
	text, _ := cell.(string)
	for _, layout := range []string{time.DateTime, time.DateOnly, time.DateTime + "Z07:00"} {
		if t, err := time.Parse(layout, text); err == nil {
			return float64(t.UnixMicro())
		}
	}
	return missingDouble
}

// Frame is a result, by columns.
type Frame struct {
	rows    int
	columns []*column
}

// Gather reads and closes rows.
func Gather(rows *sql.Rows) (*Frame, error) {
	described, cells, err := tabular.Stream(rows)
	if err != nil {
		return nil, err
	}
	f := new(Frame)
	for _, c := range described {
		f.columns = append(f.columns, newColumn(c))
	}
	for row, err := range cells {
		if f.rows++; err != nil || f.rows > math.MaxInt32 {
			return nil, cmp.Or(err, errTooLong)
		}
		for i, cell := range row {
			f.columns[i].add(cell)
		}
	}
	return f, nil
}

var errTooLong = errors.New("the result has more rows than a data frame holds; ask for a part of it")

func (w Writer) begin(rows int, names ...string) {
	w.integer(int32(rows))
	w.texts(names)
}

// Frame writes a result.
func (w Writer) Frame(f *Frame) {
	var names []string
	for _, c := range f.columns {
		names = append(names, c.name)
	}
	w.begin(f.rows, names...)
	for _, c := range f.columns {
		if w.text(c.kind); c.kind == "text" || c.kind == "digits" {
			w.texts(c.words)
		}
		for _, code := range c.codes {
			w.integer(code)
		}
		for _, x := range c.doubles {
			w.double(x)
		}
	}
}

// Samples writes the columns time_s and value of a stretch, as the SQL function samples has them.
func (w Writer) Samples(signal signalfile.Signal, within timeline.Interval) error {
	segments := timeline.SegmentsIn(signal.Segments(), within, signal.Rate())
	var n int64
	for _, s := range segments {
		n += s.Len
	}
	if n > math.MaxInt32 {
		return errTooLong
	}
	w.begin(int(n), "time_s", "value")
	w.text("double")
	for _, s := range segments {
		for i := range s.Len {
			w.double(s.Onset + float64(i)/signal.Rate())
		}
	}
	w.text("double")
	block := make([]float64, 1<<16)
	for _, s := range segments {
		for at := int64(0); at < s.Len; at += int64(len(block)) {
			values := block[:min(int64(len(block)), s.Len-at)]
			if err := signal.ReadFloat64At(values, s.First+at); err != nil {
				return err
			}
			for _, v := range values {
				w.double(v)
			}
		}
	}
	return nil
}

// Pixels writes a picture's width, its height and then its rows from the top, as red, green, blue and opacity.
func (w Writer) Pixels(picture image.Image) {
	rgba := image.NewRGBA(picture.Bounds())
	draw.Draw(rgba, rgba.Bounds(), picture, picture.Bounds().Min, draw.Src)
	w.integer(int32(rgba.Bounds().Dx()))
	w.integer(int32(rgba.Bounds().Dy()))
	_, _ = w.out.Write(rgba.Pix)
}

// File writes a file's length and bytes.
func (w Writer) File(data []byte) {
	w.integer(int32(len(data)))
	_, _ = w.out.Write(data)
}
