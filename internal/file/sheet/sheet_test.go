package sheet

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

func TestNumbersFollowTheirTable(t *testing.T) {
	for _, c := range []struct {
		cell, beside string
		want         float64
	}{
		{"1,5", "", 1.5}, {"0,125", "", 0.125}, {"1234,567", "", 1234.567}, {"1.234", "", 1.234},
		{"1,234", "2,5", 1.234}, {"1,234", "1,250.5", 1234}, {"1.234", "1.250,5", 1234},
		{"1,234.5", "", 1234.5}, {"1.234,5", "", 1234.5}, {"1 234,5", "", 1234.5}, {"1'234.5", "", 1234.5}, {"1,234,567", "", 1234567},
	} {
		var n Numbers
		n.See(c.beside)
		if got, err := n.Parse(c.cell); got != c.want || err != nil {
			t.Errorf("%q beside %q = %v, %v; want %v", c.cell, c.beside, got, err, c.want)
		}
	}
	for _, c := range [][2]string{{"1,234", ""}, {"1,234", "2.5"}, {"1.234", "2,5"}} {
		var n Numbers
		n.See(c[1])
		if _, err := n.Parse(c[0]); !errors.As(err, new(textfile.AmbiguousError)) {
			t.Errorf("%q beside %q gave %v", c[0], c[1], err)
		}
	}
}

func TestDateSpellings(t *testing.T) {
	var dayFirst, monthFirst clock.Dates
	dayFirst.See("25/03/2024")
	monthFirst.See("3/25/2024 1:00 PM")
	for _, c := range []struct {
		dates clock.Dates
		cells string
		want  string
	}{
		{clock.Dates{}, "2024-03-04|2024/3/4|20240304|04.03.2024|4.3.24|4 March 2024|Mar 4th, 2024|04-Mar-24|4 марта 2024 г.|45355", "2024-03-04 00:00:00"},
		{dayFirst, "04/03/2024", "2024-03-04 00:00:00"},
		{monthFirst, "03/04/24", "2024-03-04 00:00:00"},
		{clock.Dates{}, "2024-03-25T18:00:00+03:00|25.03.2024 18:00|3/25/2024 6:00:00 PM|45376.75", "2024-03-25 18:00:00"},
		{clock.Dates{}, "2024-03-25 12:00 am", "2024-03-25 00:00:00"},
	} {
		for cell := range strings.SplitSeq(c.cells, "|") {
			if got, _, err := c.dates.Parse(cell); err != nil || got.Format(time.DateTime) != c.want {
				t.Errorf("%q = %v, %v; want %s", cell, got, err, c.want)
			}
		}
	}
	for _, cell := range []string{"04/03/2024", "2024-02-30", "2024-03-25 25:00", "March 2024", "soon"} {
		if got, _, err := (clock.Dates{}).Parse(cell); err == nil {
			t.Errorf("%q was read as %v", cell, got)
		}
	}
}

func TestSemicolonsInsideCellsDoNotSeparate(t *testing.T) {
	for text, want := range map[string]string{
		"file,subject,channels\na,r1,1;2\na,r2,\"3;4\"\n": "[{1 [file subject channels]} {2 [a r1 1;2]} {3 [a r2 3;4]}]",
		"Rats, March, 2024\nfile;age;dose\na;5,5;0,5\n":   "[{1 [Rats, March, 2024]} {2 [file age dose]} {3 [a 5,5 0,5]}]",
	} {
		if tables, err := Parse([]byte(text)); err != nil || fmt.Sprint(tables[0].Rows) != want {
			t.Errorf("%q gave %v, %v", text, tables, err)
		}
	}
}

func sampleWorkbook(t testing.TB) []byte {
	book := excelize.NewFile()
	defer book.Close()
	var err error
	for i, cell := range []struct {
		value  any
		format string
	}{{7, "000"}, {0.1 + 0.2, "0.0"}, {0.5 + 1.25/clock.Day, "mmss.0"}, {1.5, "[h]:mm:ss"}, {45355, "dd/mm/yyyy"}, {45355.75, "d.m.yy h:mm"}, {5, `0 "days"`}, {"0.50", "@"}} {
		style, styleErr := book.NewStyle(&excelize.Style{CustomNumFmt: &cell.format})
		at := fmt.Sprintf("%c2", 'A'+i)
		err = errors.Join(err, styleErr, book.SetCellValue("Sheet1", at, cell.value), book.SetCellStyle("Sheet1", at, at, style))
	}
	var out bytes.Buffer
	if err = errors.Join(err, book.MergeCell("Sheet1", "A2", "A3"), book.SetCellValue("Sheet1", "B3", "x"), book.Write(&out)); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestWorkbookCellsReadAsAPersonSeesThem(t *testing.T) {
	tables, err := Parse(sampleWorkbook(t))
	want := []Table{{Name: "Sheet1", Rows: []Row{
		{2, []string{"007", "0.3", "12:00:01.25", "36:00:00", "2024-03-04", "2024-03-04 18:00:00", "5", "0.50"}},
		{3, []string{"007", "x"}},
	}}}
	if err != nil || !reflect.DeepEqual(tables, want) {
		t.Errorf("got %v, %v; want %v", tables, err, want)
	}
}

// withWorksheet returns a workbook whose worksheet has the given rows.
func withWorksheet(t testing.TB, workbook []byte, rows string) []byte {
	in, err := zip.NewReader(bytes.NewReader(workbook), int64(len(workbook)))
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, part := range in.File {
		if part.Name != "xl/worksheets/sheet1.xml" {
			err = errors.Join(err, archive.Copy(part))
		} else if w, createErr := archive.Create(part.Name); createErr == nil {
			_, err = fmt.Fprintf(w, `<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">%s</worksheet>`, rows)
		}
	}
	if err = errors.Join(err, archive.Close()); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestRefusals(t *testing.T) {
	book := sampleWorkbook(t)
	var farRight strings.Builder
	for row := 1; row < 1000; row++ {
		fmt.Fprintf(&farRight, `<row r="%d"><c r="XFD%[1]d"/></row>`, row)
	}
	for _, c := range []struct{ content, want string }{
		{"\n , \n", "empty"},
		{"a,b\nc\x00d,e\n", "line 2 has a control character"},
		{"имя\nкрыса\xff\n", "line 2 has a byte"},
		{strings.Repeat("a,", MaxColumns+1), "columns"},
		{strings.Repeat("a", 2<<20), "longer than the limit"},
		{"\xd0\xcf\x11\xe0", "save it as .xlsx"},
		{string(book[:len(book)/2]), "not a readable xlsx"},
		{string(withWorksheet(t, book, strings.Repeat(" ", MaxBytes))), "unpacks to more"},
		{string(withWorksheet(t, book, "<sheetData>"+farRight.String()+"</sheetData>")), "cells"},
		{string(withWorksheet(t, book, `<sheetData><row r="1"><c r="A1"><f>1+1</f></c><c r="B1"><v>1</v></c></row></sheetData>`)), "never calculated"},
	} {
		if _, err := Parse([]byte(c.content)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.20q gave %v; want %q", c.content, err, c.want)
		}
	}
}

// The fuzzer changes the worksheet inside the archive, where changed bytes would only fail a checksum.
func FuzzWorkbook(f *testing.F) {
	book := sampleWorkbook(f)
	f.Add(`<sheetData><row r="1"><c r="A1" t="s"><v>0</v></c><c r="C1" s="3"><v>0.5</v></c></row><row><c t="inlineStr"><is><t>a</t></is></c></row></sheetData>`)
	f.Add(`<sheetData><row r="2"><c r="A2" s="5"><v>45355</v></c><c t="b"><v>1</v></c></row><row r="4"><c r="B4"><f>A2</f><v>1</v></c></row></sheetData><mergeCells><mergeCell ref="A2:B4"/></mergeCells>`)
	f.Fuzz(func(t *testing.T, worksheet string) {
		tables, _ := Parse(withWorksheet(t, book, worksheet))
		for _, table := range tables {
			for _, row := range table.Rows {
				if len(row.Cells) == 0 || row.Cells[len(row.Cells)-1] == "" {
					t.Fatalf("row %v is not trimmed", row)
				}
			}
		}
	})
}
