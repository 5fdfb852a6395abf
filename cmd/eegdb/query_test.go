package main

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/eegdb/eegdb/internal/testkit/fixture"
	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
	"github.com/eegdb/eegdb/queries"
)

func twoRatsCLI(t *testing.T) cli {
	return cli{t, fixture.Warehouse(t,
		qt.Recording("a", "a", "WAG/Rij", 5, 3600), qt.Recording("b", "b", "+/-", 5, 3600), qt.Runs("swds", "default", "true"),
		qt.Rows("swds", "default", "recording, onset_s, duration_s", "values ('a', 1, 2), ('a', 10, 4)")).Dir()}
}

func TestQueryListsEveryParameterWithoutAWarehouse(t *testing.T) {
	c := newCLI(t)
	list := c.run("query")
	if lines := strings.Count(list, "\n"); lines > 50 || strings.Contains(list, "Your own") {
		t.Errorf("the list has %d lines, or a query has no topic:\n%s", lines, list)
	}
	for _, topic := range topics {
		for _, entry := range topic.entries {
			q, err := queries.Lookup(entry.name)
			if err != nil || !strings.Contains(list, "  "+entry.name+" ") {
				t.Errorf("the list lacks %s: %v", entry.name, err)
			}
			help := c.run("query", entry.name, "--help")
			for _, p := range q.Params {
				if !strings.Contains(help, "  "+p.Name+"=") {
					t.Errorf("the help of %s lacks %s=", q.Name, p.Name)
				}
			}
		}
	}
	if rows := c.rows("query"); len(rows) != len(queries.List()) {
		t.Errorf("the JSON list has %d queries", len(rows))
	}
	if help := c.run("query", "score", "--help"); !strings.Contains(help, "time_f1") || !strings.Contains(help, "eegdb query score reference=") {
		t.Errorf("the help of score is\n%s", help)
	}
	c.fails("choose from", "query", "swd")
}

func TestShownSQLRunsAsItStands(t *testing.T) {
	c := twoRatsCLI(t)
	want, text := c.rows("query", "swd_stats", "to_s=30m"), c.run("query", "swd_stats", "to_s=30m", "--show-sql")
	// PowerShell's > writes UTF-16.
	saved, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
	file := filepath.Join(t.TempDir(), "mine.sql")
	if err := os.WriteFile(file, []byte(saved), 0o644); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{{"sql", text}, {"sql", "-f", file}} {
		if got := c.rows(args...); !reflect.DeepEqual(got, want) || want[1]["swds_per_hour"] != 4.0 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestSQLScripts(t *testing.T) {
	c := twoRatsCLI(t)
	const script = "create temp table t as from swds; select ';' as a; select count(*) as n from t; set threads = 1"
	if got := c.run("sql", script); got != "a\n-\n;\n\nn\n-\n2\n" {
		t.Errorf("a script printed %q", got)
	}
	if got := c.run("sql", "--format", "csv", script); got != "n\n2\n" {
		t.Errorf("as CSV it printed %q", got)
	}
	if got := c.run("sql", "--format", "json", "set threads = 1"); got != "[]\n" {
		t.Errorf("no result printed %q", got)
	}
	if out, notes, _ := c.try("sql", "--format", "csv", "select min(strain) as s from cohort"); out != "s\n'+/-\n" || !strings.Contains(notes, "--verbatim") {
		t.Errorf("a genotype printed %q and %q", out, notes)
	}
	c.fails("does not change the warehouse", "sql", "delete from recordings")
	c.fails("statement 2", "sql", "select 1; select nothing")
	c.fails("no names", "sql", "select (1, 2)")
	c.fails("no SQL", "sql")
	c.fails("in quotes", "sql", "select", "1")
	c.fails("choose from table", "sql", "--format", "xml", "select 1")
	c.fails("looks like a flag", "sql", "-- why\nselect 1")
}

func TestQueryCompletion(t *testing.T) {
	c := twoRatsCLI(t)
	for typed, want := range map[string]string{
		"swd_s":                  "swd_stats\t",
		"swd_stats str":          "strain=\t",
		"swd_stats by=strain,ag": "by=strain,age_months\n",
		"swd_stats strain=W":     "strain=WAG/Rij\n",
		"compare test=fr":        "test=friedman\n",
	} {
		if got := c.run(append([]string{"__complete", "query"}, strings.Fields(typed)...)...); !strings.HasPrefix(got, want) {
			t.Errorf("%q completes to %q, want %q", typed, got, want)
		}
	}
}
