package aucbench

import (
	"context"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

func session(t testing.TB, trains int) *queries.Session {
	t.Helper()
	w, err := Build(t.Context(), filepath.Join(t.TempDir(), "warehouse"), trains)
	if err != nil {
		t.Fatal(err)
	}
	s, err := queries.Open(t.Context(), w)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}

func TestBothSidesDoTheStatedWork(t *testing.T) {
	s := session(t, 200_000)
	if bare, err := Bare(t.Context(), s); err != nil || len(bare.Rows) != Animals*100 {
		t.Fatal("the bare query does not give a row for each animal and bin", err)
	}
	diagram, err := Diagram(t.Context(), s)
	if err != nil || len(diagram.Rows) != 101*100 || diagram.Rows[0][diagram.Index("p_adjusted")] == nil {
		t.Fatal("the diagram lacks cells or their adjusted p", err)
	}
}

func BenchmarkHundredMillionTrains(b *testing.B) {
	s := session(b, 100_000_000)
	for name, side := range map[string]func(context.Context, *queries.Session) (*tabular.Table, error){"bare": Bare, "diagram": Diagram} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := side(b.Context(), s); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestTheTallyCountsAsGroupByDoes(t *testing.T) {
	s := session(t, 300_001)
	for _, args := range []queries.Args{{"bins": "30"}, {"low": "7.3", "high": "20", "step": "0.7"}, {"scale": "log", "bins": "9", "min_frequency_hz": "3"}} {
		var tables [2]*tabular.Table
		args["by"], args["permutations"] = "strain", "0"
		for i := range tables {
			statement, err := s.Prepare(t.Context(), "auc_diagram", args)
			if err == nil {
				tables[i], err = tabular.Collect(s.Run(t.Context(), statement))
			}
			if err != nil || strings.Contains(statement.SQL, "_tally(") != (i == 0) {
				t.Fatal(args, err)
			}
			args["from_s"] = "0" // any restriction of time takes the plain way
		}
		if !reflect.DeepEqual(tables[0].Rows, tables[1].Rows) {
			t.Errorf("%v: the two ways differ", args)
		}
	}
}
