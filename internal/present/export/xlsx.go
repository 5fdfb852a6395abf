package export

import (
	"database/sql"
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"github.com/eegdb/eegdb/internal/text/tabular"
)

// Excel's limits; one row is the header.
const (
	maxWorksheetRows = excelize.TotalRows - 1
	// Excel keeps 15 digits of a number.
	maxExactInteger = 1e15
)

var errTooManyRows = fmt.Errorf("the result has more than the %d rows that a worksheet holds; export Parquet or CSV, or fewer rows", maxWorksheetRows)

// workbook writes typed cells: text is never a formula, and never becomes a number or a date.
type workbook struct {
	*excelize.File
	sheets                        int
	header, text, date, timestamp int // styles
}

func newWorkbook() (_ *workbook, err error) {
	b := &workbook{File: excelize.NewFile()}
	style := func(s excelize.Style) (id int) {
		if err == nil {
			id, err = b.NewStyle(&s)
		}
		return id
	}
	const textFormat = 49 // also keeps a cell text after it is edited
	b.header, b.text = style(excelize.Style{NumFmt: textFormat, Font: &excelize.Font{Bold: true}}), style(excelize.Style{NumFmt: textFormat})
	b.date, b.timestamp = style(excelize.Style{CustomNumFmt: new("yyyy-mm-dd")}), style(excelize.Style{CustomNumFmt: new("yyyy-mm-dd hh:mm:ss")})
	return b, err
}

func (b *workbook) addRows(name string, rows *sql.Rows) error {
	columns, cells, err := tabular.Stream(rows)
	if err != nil {
		return err
	}
	return b.add(name, columns, cells)
}

func (b *workbook) add(name string, columns []tabular.Column, rows iter.Seq2[[]any, error]) (err error) {
	if b.sheets++; b.sheets == 1 {
		err = b.SetSheetName(b.GetSheetName(0), name)
	} else {
		_, err = b.NewSheet(name)
	}
	if err != nil {
		return err
	}
	sheet, err := b.NewStreamWriter(name)
	if err != nil {
		return err
	}
	line := make([]any, len(columns))
	for i, c := range columns {
		line[i] = excelize.Cell{StyleID: b.header, Value: c.Name}
		width := 14
		if c.Type == "VARCHAR" || strings.HasPrefix(c.Type, "TIMESTAMP") || c.Name == "run_id" {
			width = 20
		}
		if err := sheet.SetColWidth(i+1, i+1, float64(min(max(width, len(c.Name)+2), 60))); err != nil {
			return err
		}
	}
	if err := sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}); err != nil {
		return err
	}
	if err := sheet.SetRow("A1", line); err != nil {
		return err
	}
	written := 0
	for row, err := range rows {
		if written++; err == nil && written > maxWorksheetRows {
			err = errTooManyRows
		}
		for i := 0; i < len(row) && err == nil; i++ {
			line[i], err = b.cell(columns[i], row[i])
		}
		if err == nil {
			err = sheet.SetRow("A"+strconv.Itoa(written+1), line)
		}
		if err != nil {
			return err
		}
	}
	return sheet.Flush()
}

func (b *workbook) cell(column tabular.Column, cell any) (any, error) {
	switch v := cell.(type) {
	case nil, bool:
		return v, nil
	case int64, tabular.Number, float32, float64:
		number, _ := strconv.ParseFloat(tabular.Text(v), 64) // so that a float's 0.1 stays 0.1
		_, isDouble := v.(float64)
		_, isFloat := v.(float32)
		if math.Abs(number) < maxExactInteger || (isDouble || isFloat) && math.Abs(number) <= math.MaxFloat64 {
			return number, nil
		}
	case string:
		if column.Type != "DATE" && !strings.HasPrefix(column.Type, "TIMESTAMP") {
			break
		}
		if t, err := timeOf(v); err == nil && t.Year() > 1900 && column.Type == "DATE" {
			return excelize.Cell{StyleID: b.date, Value: t}, nil
		} else if err == nil && t.Year() > 1900 {
			return excelize.Cell{StyleID: b.timestamp, Value: t}, nil
		}
	}
	text := tabular.Text(cell)
	if len(text) > excelize.TotalCellChars && len(utf16.Encode([]rune(text))) > excelize.TotalCellChars {
		return nil, fmt.Errorf("a value of %s is longer than the %d characters that a cell holds; export Parquet or CSV", column.Name, excelize.TotalCellChars)
	}
	return excelize.Cell{StyleID: b.text, Value: text}, nil
}
