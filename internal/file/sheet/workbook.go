package sheet

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/eegdb/eegdb/internal/file/clock"
)

func notWorkbook(cause any) error {
	return fmt.Errorf("it is not a readable xlsx workbook (%v); save it again as xlsx or CSV", cause)
}

func parseWorkbook(data []byte) (tables []Table, err error) {
	if err := checkWorkbookSize(data); err != nil {
		return nil, err
	}
	// The library trusts the indexes in a workbook, and a damaged one makes it panic.
	defer func() {
		if cause := recover(); cause != nil {
			tables, err = nil, notWorkbook(cause)
		}
	}()
	file, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{RawCellValue: true, UnzipSizeLimit: MaxBytes, UnzipXMLSizeLimit: MaxBytes})
	if err != nil {
		return nil, notWorkbook(err)
	}
	defer file.Close()
	book := workbook{File: file, formats: map[int]string{}}
	if properties, err := file.GetWorkbookProps(); err == nil && properties.Date1904 != nil {
		book.from1904 = *properties.Date1904
	}
	if len(file.GetSheetList()) == 0 {
		return nil, notWorkbook("it has no worksheet")
	}
	for _, name := range file.GetSheetList() {
		if visible, _ := file.GetSheetVisible(name); !visible {
			continue
		}
		table, err := book.table(name)
		if err != nil {
			return nil, err
		}
		tables = append(tables, table)
	}
	return tables, nil
}

// checkWorkbookSize bounds what the library will allocate: it fills in every cell left of a used one.
func checkWorkbookSize(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return notWorkbook(err)
	}
	var unpacked uint64
	for _, part := range archive.File {
		if unpacked += min(part.UncompressedSize64, MaxBytes+1); unpacked > MaxBytes {
			return fmt.Errorf("it unpacks to more than the limit of %d MiB for a workbook; save the table as CSV", MaxBytes>>20)
		}
	}
	cells := 0
	for _, part := range archive.File {
		content, err := part.Open()
		if err != nil {
			return notWorkbook(err)
		}
		n, err := countCells(content)
		content.Close()
		if err != nil {
			return notWorkbook(err)
		}
		if cells += n; cells > MaxCells {
			return errTooManyCells
		}
	}
	return nil
}

// countCells returns the cells that a part of a workbook spans; 0 unless it is a worksheet.
func countCells(part io.Reader) (int, error) {
	decoder := xml.NewDecoder(part)
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	cells, width, lastRow, inSheet := 0, 0, 0, false
	for cells <= MaxCells {
		token, err := decoder.RawToken()
		if err != nil && inSheet && !errors.Is(err, io.EOF) {
			return 0, err
		} else if err != nil {
			break
		}
		element, ok := token.(xml.StartElement)
		if !ok {
			continue
		}
		if inSheet = inSheet || element.Name.Local == "worksheet"; !inSheet {
			break
		}
		reference := ""
		for _, attribute := range element.Attr {
			if attribute.Name.Local == "r" {
				reference = attribute.Value
			}
		}
		switch element.Name.Local {
		case "row":
			row, _ := strconv.Atoi(reference)
			width, lastRow = 0, max(lastRow+1, min(row, MaxCells))
		case "c":
			column, row, _ := excelize.CellNameToCoordinates(reference)
			cells += max(column-width, 1)
			width, lastRow = max(column, width+1), max(lastRow, row)
		}
	}
	return cells + lastRow, nil //nolint:nilerr // other parts, such as pictures, need not be XML
}

type workbook struct {
	*excelize.File
	from1904 bool
	formats  map[int]string // by style
}

func (w workbook) table(name string) (Table, error) {
	rows, err := w.GetRows(name)
	if err != nil {
		return Table{}, notWorkbook(err)
	}
	merged, err := w.GetMergeCells(name, true)
	if err != nil {
		return Table{}, notWorkbook(err)
	}
	for r, row := range rows {
		for c, raw := range row {
			reference, _ := excelize.CoordinatesToCellName(c+1, r+1)
			if row[c], err = w.text(name, reference, raw); err != nil {
				return Table{}, err
			}
		}
	}
	// A cell merged down a column speaks for each of its rows.
	for _, area := range merged {
		c, top, err := excelize.CellNameToCoordinates(area.GetStartAxis())
		_, bottom, _ := excelize.CellNameToCoordinates(area.GetEndAxis())
		if err != nil || top > len(rows) || c > min(len(rows[top-1]), MaxColumns) {
			continue
		}
		for r := top; r < min(bottom, len(rows)); r++ {
			rows[r] = append(rows[r], make([]string, max(0, c-len(rows[r])))...)
			rows[r][c-1] = rows[top-1][c-1]
		}
	}
	table := Table{Name: name}
	for r, row := range rows {
		if err := table.add(r+1, row); err != nil {
			return Table{}, err
		}
	}
	return table, nil
}

// text returns a cell as a person reads it, but with all its digits.
func (w workbook) text(sheet, reference, raw string) (string, error) {
	value, notNumber := strconv.ParseFloat(raw, 64)
	if raw != "" && notNumber != nil {
		return raw, nil //nolint:nilerr // it is text
	}
	kind, _ := w.GetCellType(sheet, reference)
	switch {
	case raw == "":
		if formula, _ := w.GetCellFormula(sheet, reference); formula != "" && kind != excelize.CellTypeFormula {
			return "", fmt.Errorf("cell %s has a formula that was never calculated; open the workbook in a spreadsheet and save it", reference)
		}
		return "", nil
	case kind == excelize.CellTypeBool:
		return strings.ToUpper(strconv.FormatBool(value != 0)), nil
	case kind != excelize.CellTypeUnset && kind != excelize.CellTypeNumber:
		return raw, nil
	}
	style, _ := w.GetCellStyle(sheet, reference)
	switch format := w.format(style); {
	case value < 0 || !(value < 1e6):
	case strings.ContainsAny(format, "dy") && value >= 1, strings.ContainsAny(format, "hs") && value > 366:
		if t, err := excelize.ExcelDateToTime(math.Floor(value), w.from1904); err == nil {
			if value == math.Floor(value) && !strings.Contains(format, "h") {
				return t.Format("2006-01-02"), nil
			}
			return t.Add(clock.Seconds(math.Mod(value, 1) * clock.Day)).Round(1e6).Format("2006-01-02 15:04:05.999"), nil
		}
	case strings.ContainsAny(format, "hs"):
		return clock.FormatTime(value * clock.Day), nil
	case len(format) > 1 && strings.Trim(format, "0") == "" && value == math.Floor(value):
		return fmt.Sprintf("%0*.0f", min(len(format), 30), value), nil
	}
	// A spreadsheet keeps 15 digits; the rest is noise.
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 15, 64), 64)
	return strconv.FormatFloat(value, 'f', -1, 64), nil
}

// literalInFormat matches the parts of a number format that say nothing of the value's type.
var literalInFormat = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]hms][^\]]*\]|\[magenta\]|general|standard`)

// format returns a style's number format, with built-in dates as "d" and times as "h".
func (w workbook) format(id int) string {
	format, known := w.formats[id]
	if known {
		return format
	}
	if style, err := w.GetStyle(id); err == nil {
		switch n := style.NumFmt; {
		case style.CustomNumFmt != nil:
			format = literalInFormat.ReplaceAllString(strings.ToLower(*style.CustomNumFmt), "")
		case n == 22:
			format = "d h"
		case n >= 18 && n <= 21, n >= 32 && n <= 35, n >= 45 && n <= 47:
			format = "h"
		case n >= 14 && n <= 17, n >= 27 && n <= 36, n >= 50 && n <= 58:
			format = "d"
		}
	}
	w.formats[id] = format
	return format
}
