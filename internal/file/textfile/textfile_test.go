package textfile

import (
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"
)

func cells(t *testing.T, text string) [][]string {
	t.Helper()
	table, err := ReadTable(iotest.OneByteReader(strings.NewReader(text)))
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	var rows [][]string
	for _, row := range table.Rows {
		rows = append(rows, row.Cells)
	}
	return rows
}

func TestEncodingsAndLineEnds(t *testing.T) {
	wide := []encoding.Encoding{unicode.UTF8, unicode.UTF8BOM}
	for _, bom := range []bool{true, false} {
		p16, p32 := unicode.IgnoreBOM, utf32.IgnoreBOM
		if bom {
			p16, p32 = unicode.UseBOM, utf32.UseBOM
		}
		wide = append(wide, unicode.UTF16(unicode.LittleEndian, p16), unicode.UTF16(unicode.BigEndian, p16), utf32.UTF32(utf32.LittleEndian, p32), utf32.UTF32(utf32.BigEndian, p32))
	}
	for text, pages := range map[string][]encoding.Encoding{
		"крыса;линия;возраст\nпервая;Вистар;5,5\n": {charmap.Windows1251, charmap.CodePage866, charmap.KOI8R},
		"ФАЙЛ;ПОЛ;ВОЗРАСТ\nr1;м;5\n":               {charmap.Windows1251},
		"rat;sex\nr1;м\n":                    {charmap.Windows1251},
		"âge;unité\nMüller à Genève;µV °C\n": {charmap.Windows1252},
	} {
		want := cells(t, text)
		for _, e := range append(pages, wide...) {
			for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
				saved, _ := e.NewEncoder().String(strings.ReplaceAll(text, "\n", end))
				if got := cells(t, saved); !reflect.DeepEqual(got, want) || len(got) != 2 {
					t.Errorf("%v with %q: got %q, want %q", e, end, got, want)
				}
			}
		}
	}
}

func TestStrayByteLeavesUTF8Alone(t *testing.T) {
	if got := cells(t, "крыса;r\xe9\n")[0]; got[0] != "крыса" || got[1] != "ré" {
		t.Errorf("got %q", got)
	}
}

func TestSeparatorsAndQuotes(t *testing.T) {
	for text, want := range map[string]string{
		"a,b\n1,2":                        `[["a" "b"] ["1" "2"]]`,
		"a;b\n1,5;2,5\n;\n":               `[["a" "b"] ["1,5" "2,5"]]`,
		"1,5 2,5\n 3,5\t 4\n5 6":          `[["1,5" "2,5"] ["3,5" "4"] ["5" "6"]]`,
		"1, 2\n3, 4":                      `[["1" "2"] ["3" "4"]]`,
		"Rats; day 1\na,b\n1,2\n3,4":      `[["Rats; day 1"] ["a" "b"] ["1" "2"] ["3" "4"]]`,
		"sep=|\na,b|c":                    `[["a,b" "c"]]`,
		"\"a;b\",\"x\"\"\ny\"\n5\" tail,": `[["a;b" "x\"\ny"] ["5\" tail" ""]]`,
		"a\t\tb\n":                        `[["a" "" "b"]]`,
	} {
		if got := fmt.Sprintf("%q", cells(t, text)); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for fault, text := range map[string]string{
		"not a text file":  "PK\x03\x04\x14\x00\x00\x00\x08\x00abcdefgh",
		"line 2 is longer": "a\n" + strings.Repeat("x", 2*MaxLineBytes),
		"line 2 opens":     "a,b\n\"x,1\ny,2\n",
	} {
		if _, err := ReadTable(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), fault) {
			t.Errorf("got %v, want %q", err, fault)
		}
	}
	if _, err := NewReader(iotest.ErrReader(iotest.ErrTimeout)); !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("got %v", err)
	}
}

func TestParseNumberAgreesWithStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[-+]?[0-9]{1,10}(\.[0-9]{0,10})?(e-?[0-9])?`).Draw(t, "text")
		want, _ := strconv.ParseFloat(text, 64)
		for _, spelling := range []string{text, strings.NewReplacer(".", ",", "-", "−").Replace(text)} {
			if got, ok := ParseNumber(spelling); !ok || got != want {
				t.Fatalf("%q: got %v, %v", spelling, got, ok)
			}
		}
	})
	for _, text := range []string{"", "-", ".", "1,234.5", "1 2", "0x10", "1_0", "NaN", "inf", "1e999", "5-"} {
		if got, ok := ParseNumber(text); ok {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

func FuzzReadTable(f *testing.F) {
	for _, seed := range []string{"a,b\r\n1,\"2\n3\"\n", "\xff\xfea\x00;\x00b\x00", "sep=;\n\xe0\xe1;1,5", "1,5 2\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		table, _ := ReadTable(strings.NewReader(text))
		for _, row := range table.Rows {
			for _, cell := range row.Cells {
				if _, _ = ParseNumber(cell); !utf8.ValidString(cell) {
					t.Fatalf("%q is not UTF-8", cell)
				}
			}
		}
	})
}

func TestSeparatorsInsideCells(t *testing.T) {
	for text, want := range map[string]Separator{
		"file,channels\na.edf,Fr;Oc\nb.edf,Fr;Oc":             ',',
		"Study 1\nfile,rat,channels\na,1,1;2;3\nb,2,4;5;6":    ',',
		"0.1,5,a;b\n0.2,6,a|b;c":                              ',',
		"file;channels\na.edf;Fr,Oc\nb.edf;Fr,Oc":             ';',
		"Rats, males\nfile;dose\na;0,5\nb;1,5":                ';',
		"Rat 7, day 2, left\n1,5;2,5\n3,5;4,5":                ';',
		"0:01:02,5;0:01:04,5\n0:02:02,5;0:02:04,5":            ';',
		"Время, с\tЛоб, мкВ\n0,1\t2,5\n0,2\t3,5":              '\t',
		"a.edf;Wistar, male\nb.edf;Wistar, male\nc.edf;GAERS": ';',
	} {
		if got := DetectSeparator(strings.Split(text, "\n")); got != want {
			t.Errorf("%q gave %q, want %q", text, got, want)
		}
	}
}
