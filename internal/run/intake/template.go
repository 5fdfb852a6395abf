package intake

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/eegdb/eegdb/internal/file/durable"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/warehouse"
)

// WriteSheet writes a cohort sheet with a row for each recording of a result and all that is
// known of it. It never overwrites a file.
func WriteSheet(path string, result Result) error {
	if exists(path) {
		return fmt.Errorf("%s exists and is not overwritten; choose another name for the new sheet", path)
	}
	rows := templateRows(filepath.Dir(absolute(path)), slices.Concat(result.Items, result.Unread))
	if len(rows) == 1 {
		return errors.New("there are no recordings to write a sheet for")
	}
	encode := encodeCSV
	if strings.EqualFold(filepath.Ext(path), ".xlsx") {
		encode = encodeWorkbook
	}
	content, err := encode(rows)
	if err == nil {
		err = durable.WriteFile(path, content)
	}
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

// WriteStoredSheet is WriteSheet for all that a warehouse has.
func WriteStoredSheet(ctx context.Context, path string, w *warehouse.Warehouse) error {
	held, err := w.Holdings(ctx)
	if err != nil {
		return err
	}
	var result Result
	for _, name := range slices.Sorted(maps.Keys(held.Cohort)) {
		result.Items = append(result.Items, Item{Recording: name, Facts: held.Cohort[name]})
	}
	return WriteSheet(path, result)
}

func templateRows(folder string, items []Item) [][]string {
	header := []string{"file", "recording", "subject", "strain", "sex", "age_months", "treatment", "primary_channel", "channels", "rate_hz", "unit"}
	if !slices.ContainsFunc(items, func(item Item) bool { return item.Path != "" }) {
		header = []string{"recording", "subject", "strain", "sex", "age_months", "treatment", "started_at", "duration_s"}
	}
	extra := map[string]bool{}
	for _, item := range items {
		for name := range item.Facts.Attributes {
			extra[name] = true
		}
	}
	rows := [][]string{append(header, slices.Sorted(maps.Keys(extra))...)}
	for _, item := range items {
		values := item.Facts.Values()
		if values["subject"] == item.Recording {
			delete(values, "subject")
		}
		values["recording"], values["channels"], values["unit"] = item.Recording, strings.Join(item.Options.Channels, ";"), item.Options.Unit
		if item.Options.RateHz != 0 {
			values["rate_hz"] = strconv.FormatFloat(item.Options.RateHz, 'f', -1, 64)
		}
		if item.Path != "" {
			values["file"] = relativeTo(folder, item.Path)
		}
		var row []string
		for _, name := range rows[0] {
			row = append(row, values[name])
		}
		rows = append(rows, row)
		for _, path := range item.MorePaths {
			row = slices.Clone(row)
			row[0] = relativeTo(folder, path)
			rows = append(rows, row)
		}
	}
	return rows
}

func encodeCSV(rows [][]string) ([]byte, error) {
	table := tabular.Table{Rows: make([][]any, len(rows)-1)}
	for column, name := range rows[0] {
		table.Columns = append(table.Columns, tabular.Column{Name: name})
		for i, row := range rows[1:] {
			if table.Rows[i] = append(table.Rows[i], nil); row[column] != "" {
				table.Rows[i][column] = row[column]
			}
		}
	}
	out := bytes.NewBufferString("\uFEFF") // without it Excel misreads UTF-8
	err := tabular.Printer{Format: "csv"}.PrintTable(out, &table)
	return out.Bytes(), err
}

func encodeWorkbook(rows [][]string) ([]byte, error) {
	book := excelize.NewFile()
	defer book.Close()
	// Columns formatted as text keep what is typed into them, such as 007 or 1-3.
	text, err := book.NewStyle(&excelize.Style{NumFmt: 49})
	last, _ := excelize.ColumnNumberToName(len(rows[0]))
	err = errors.Join(err, book.SetColStyle("Sheet1", "A:"+last, text), book.SetColWidth("Sheet1", "A", last, 16))
	for i, row := range rows {
		err = errors.Join(err, book.SetSheetRow("Sheet1", "A"+strconv.Itoa(i+1), &row))
	}
	var out bytes.Buffer
	err = errors.Join(err, book.Write(&out))
	return out.Bytes(), err
}

func relativeTo(folder, path string) string {
	if relative, err := filepath.Rel(folder, absolute(path)); err == nil {
		return filepath.ToSlash(relative)
	}
	return absolute(path)
}
