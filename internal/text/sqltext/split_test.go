package sqltext

import (
	"slices"
	"strings"
	"testing"
)

func TestSplit(t *testing.T) {
	for script, want := range map[string][]string{
		"select 1":                       {"select 1"},
		"a; ;b;\n -- end; \n":            {"a", "b", ""},
		`a ';''', ";""" ;b`:              {`a ';''', ";"""`, "b"},
		`e'\';' ; date'\';c`:             {`e'\';'`, `date'\'`, "c"},
		"a /* ; /* ; */ ; */ b; /* c */": {"a /* ; /* ; */ ; */ b", ""},
		"a $x$ ; $$ ; $x$ $1; $$ ;":      {"a $x$ ; $$ ; $x$ $1", " $$ ;"},
		"a; 'open;":                      {"a", " 'open;"},
		"/* open;":                       {"/* open;"},
	} {
		statements, rest := Split(script)
		if got := append(statements, rest); !slices.Equal(got, want) {
			t.Errorf("Split(%q) = %q, want %q", script, got, want)
		}
	}
	if got := OneLine("select '--' -- why\nfrom t"); got != "select '--'  from t" {
		t.Errorf("OneLine gave %q", got)
	}
}

func FuzzSplit(f *testing.F) {
	f.Add("it's; \"a\" /* $$ -- \\")
	f.Fuzz(func(t *testing.T, text string) {
		Split(text)
		statement := "select " + String(text) + " as " + Name(text)
		if statements, rest := Split(strings.Repeat(statement+";", 2)); !slices.Equal(statements, []string{statement, statement}) || rest != "" {
			t.Errorf("%q came apart as %q and %q", statement, statements, rest)
		}
	})
}
