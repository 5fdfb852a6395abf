package tabular

import (
	"database/sql"
	"encoding/csv"
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func printed(t *testing.T, p Printer, query string) string {
	t.Helper()
	db, err := sql.Open("duckdb", "")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	table, err := Collect(db.QueryContext(t.Context(), query))
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := p.PrintTable(&out, table); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestJSONKeepsEveryType(t *testing.T) {
	got := printed(t, Printer{Format: "json"}, `select
		1::tinyint as a, 0.1::float as a, 1 / 3 as c, -0.050 as d, (1::hugeint << 100) as e, 'nan'::double as f, ['inf'::double, '-inf'] as g,
		{'z': [{'y, "(': date '2026-01-02', 'b': null}], 'a': map {2: time '10:00:01.5'}} as h,
		timestamp '2026-01-02 03:04:05' as i, interval '1 day 90 minutes' as j, 'a'::blob as k, '{"b": [1], "a": true}'::json as l,
		uuid '00000000-0000-0000-0000-000000000001' as m`)
	want := `[
{"a":1,"a_1":0.1,"c":0.3333333333333333,"d":-0.05,"e":1267650600228229401496703205376,"f":null,"g":["Infinity","-Infinity"],` +
		`"h":{"z":[{"y, \"(":"2026-01-02","b":null}],"a":{"2":"10:00:01.5"}},"i":"2026-01-02 03:04:05","j":"1 days 01:30:00","k":"\\x61",` +
		`"l":{"a":true,"b":[1]},"m":"00000000-0000-0000-0000-000000000001"}
]
`
	if got != want || !json.Valid([]byte(got)) {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if got := printed(t, Printer{Format: "json"}, "select 1 where false"); got != "[]\n" {
		t.Errorf("no rows gave %q", got)
	}
}

func TestCSVGuardsTextOnly(t *testing.T) {
	const query = `select '+/-' as "=x", -1 as n, -0.5 as d, '' as e, null as f, '''=1' as g, 'a;=1' as h`
	var said string
	got := printed(t, Printer{Format: "csv", Notify: func(message string) { said = message }}, query)
	if want := "'=x,n,d,e,f,g,h\n'+/-,-1,-0.5,\"\",,''=1,\"a;=1\"\n"; got != want || !strings.Contains(said, "cells: 3") {
		t.Errorf("got %q and the note %q, want %q", got, said, want)
	}
	if got := printed(t, Printer{Format: "csv", Verbatim: true}, query); !strings.Contains(got, "\n+/-,") {
		t.Errorf("verbatim gave %q", got)
	}
}

func TestCSVReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text, number := rapid.StringOf(rapid.RuneFrom([]rune("'=+-@,\"\n\t aЖ"))).Draw(t, "text"), rapid.Float64().Draw(t, "number")
		var out strings.Builder
		_ = Printer{Format: "csv"}.PrintTable(&out, &Table{[]Column{{Name: "a"}, {Name: "b"}}, [][]any{{text, number}}})
		records, err := csv.NewReader(strings.NewReader(out.String())).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		back := records[1][0]
		if NeedsGuard(back) {
			back = back[1:]
		}
		if parsed, _ := strconv.ParseFloat(records[1][1], 64); back != text || math.Float64bits(parsed) != math.Float64bits(number) {
			t.Fatalf("%q and %v came back as %q", text, number, records[1])
		}
	})
}

func TestTables(t *testing.T) {
	const query = `from (values ('a|<b>', 86399.12345::double, 0.000012341::double, e'x\n' || chr(27)), ('крыса', 2, null, 'y')) t(rat, mean, mean_sd, note)`
	for want, p := range map[string]Printer{
		`
rat         mean  ± sd         note
-----  ---------  -----------  -------
a|<b>  86399.123  ± 1.234e-05  x\n\x1b
крыса          2               y
`: {PlusMinus: true},
		`
rat         mean    mean_sd
-----  ---------  ---------
a|<b>  86399.123  1.234e-05
крыса          2       NULL

rat    note
-----  -------
a|<b>  x\n\x1b
крыса  y
`: {Width: 30},
		`
| rat     |      mean |   mean_sd | note    |
| ------- | --------: | --------: | ------- |
| a\|\<b> | 86399.123 | 1.234e-05 | x\n\x1b |
| крыса   |         2 |      NULL | y       |
`: {Format: "markdown"},
	} {
		if got := "\n" + printed(t, p, query); got != want {
			t.Errorf("got%swant%s", got, want)
		}
	}
	if got := printed(t, Printer{}, "from range(4001)"); strings.Count(got, "\n") != 4003 {
		t.Errorf("4,001 rows took %d lines", strings.Count(got, "\n"))
	}
}

func TestAWideTableNamesItsEmptyColumnsOnATerminal(t *testing.T) {
	const query = `select null as first, 'all' as "group", 2.5 as mean, null as mean_sd, null as exponent, null as verdict, 'too few phases' as reason`
	const want = `
group  mean  reason
-----  ----  --------------
all     2.5  too few phases

NULL in every row: first,
  mean_sd, exponent, verdict
`
	if got := "\n" + printed(t, Printer{Width: 30, PlusMinus: true}, query); got != want {
		t.Errorf("got%swant%s", got, want)
	}
	for _, p := range []Printer{{}, {Width: 200}, {Width: 30, Format: "markdown"}} {
		if got := printed(t, p, query); strings.Count(got, "\n") != 3 || !strings.Contains(got, "exponent") {
			t.Errorf("%+v left a column out:\n%s", p, got)
		}
	}
}
