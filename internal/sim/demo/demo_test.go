package demo

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/text/tabular"
	"github.com/eegdb/eegdb/queries"
)

var quiet = Options{Study: Studies[0], Seed: 1, Step: func(string) (func(float64), func()) { return func(float64) {}, func() {} }}

// wantColumn checks the first len(want) rows of a column.
func wantColumn(t *testing.T, f Finding, name string, tolerance func(want float64) float64, want ...float64) {
	t.Helper()
	if len(f.Table.Rows) < len(want) {
		t.Fatalf("%s: %d rows, want %d", f.Title, len(f.Table.Rows), len(want))
	}
	for row, w := range want {
		if got := tabular.Float(f.Table.Rows[row][f.Table.Index(name)]); !(math.Abs(got-w) <= tolerance(w)) {
			t.Errorf("%s: %s is %.3f in row %d, want %g ± %.3g", f.Title, name, got, row+1, w, tolerance(w))
		}
	}
}

func plusMinus(by float64) func(float64) float64 { return func(float64) float64 { return by } }

func tenPercent(want float64) float64 { return want / 10 }

// The tolerances are those of docs/demo.md.
func TestPlantedFindingsComeBack(t *testing.T) {
	if testing.Short() {
		t.Skip("analyses 36 hours of signal")
	}
	dir := filepath.Join(t.TempDir(), "new", "demo")
	w, err := Run(t.Context(), dir, quiet)
	if err != nil {
		t.Fatal(err)
	}
	state := func() string {
		session, err := queries.Open(t.Context(), w)
		if err != nil {
			t.Fatal(err)
		}
		defer session.Close()
		var text string
		if err := session.Conn().QueryRowContext(t.Context(),
			`select concat_ws(' ', count(*), max(finished_at), (select count(*) from marks)) from runs`).Scan(&text); err != nil {
			t.Fatal(err)
		}
		return text
	}
	before := state()
	if _, err := Run(t.Context(), dir, quiet); err != nil || state() != before {
		t.Errorf("a second run changed %q to %q; error %v", before, state(), err)
	}

	session, err := queries.Open(t.Context(), w)
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	findings, err := Studies[0].Findings(t.Context(), session)
	if err != nil {
		t.Fatal(err)
	}
	swds, byAge, classes, change, laminar, auc := findings[0], findings[1], findings[2], findings[3], findings[4], findings[5]
	wantColumn(t, swds, "n_with_swds", plusMinus(0), 2, 4, 4, 0, 0, 0)
	wantColumn(t, swds, "mean_duration_s", tenPercent, 3.5, 5, 6.5)
	wantColumn(t, byAge, "mean_duration_s", tenPercent, 0.6, 0.4, 0.35, 0.6, 0.6, 0.6)
	wantColumn(t, byAge, "mean_hz", plusMinus(0.3), 10.6, 10.6, 10.6, 13, 13, 13)
	wantColumn(t, classes, "share_pct", plusMinus(5), 50, 25, 25, 10, 15, 75)
	wantColumn(t, change, "change_hz", plusMinus(0.35), 1.6, 0.5, -0.7)
	wantColumn(t, laminar, "exponent", plusMinus(0.2), -1.5, -1.5, -1)
	wantColumn(t, auc, "loo_auc", plusMinus(0.2), 1)

	// The best range must be one of the two planted differences, the right way round.
	best := func(name string) float64 { return tabular.Float(auc.Table.Rows[0][auc.Table.Index(name)]) }
	middle := math.Sqrt(best("lower") * best("upper"))
	if slow, fast := middle > 7 && middle < 11 && best("auc") == 1, middle > 12 && middle < 16 && best("auc") == 0; !slow && !fast {
		t.Errorf("the best range is %g to %g Hz with an AUC of %g", best("lower"), best("upper"), best("auc"))
	}

	statuses, err := ask(t.Context(), session, "epilepsy_status strain=WAG/Rij", "status", "order by recording")
	if err != nil {
		t.Fatal(err)
	}
	wantColumn(t, Finding{Title: "Status", Table: statuses}, "status", plusMinus(0), 1, 2, 2, 1, 2, 2, 0, 1, 2, 0, 1, 2, 0, 0, 0, 0, 0, 0)
}

func TestAnotherFolderIsLeftAlone(t *testing.T) {
	dir := t.TempDir()
	notes := filepath.Join(dir, "notes.txt")
	if err := os.WriteFile(notes, []byte("mine"), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, target := range []string{dir, notes} {
		if _, err := Run(t.Context(), target, quiet); err == nil || !strings.Contains(err.Error(), "name a new or empty folder") {
			t.Errorf("%s: got %v", target, err)
		}
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("the folder now holds %v", entries)
	}
}

func TestTheDrugStudyReturnsItsPerCentsWithinTheirIntervals(t *testing.T) {
	options, dir := quiet, t.TempDir()
	options.Study = Studies[1]
	w, err := Run(t.Context(), dir, options)
	if err != nil {
		t.Fatal(err)
	}
	session, err := queries.Open(t.Context(), w)
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	findings, err := options.Study.Findings(t.Context(), session)
	if err != nil {
		t.Fatal(err)
	}
	for i, dose := range simulate.Doses {
		row := findings[0].Table.Rows[i]
		if low, high := tabular.Float(row[3]), tabular.Float(row[4]); row[0] != dose.Name || !(low < dose.RatePercent && dose.RatePercent < high && high-low < 20) {
			t.Errorf("%v came back as %v", dose, row)
		}
	}
	wantColumn(t, findings[1], "p_value", plusMinus(1e-6), 0)
	if _, err := Run(t.Context(), dir, quiet); err == nil || !strings.Contains(err.Error(), "another folder") {
		t.Errorf("the other study in the same folder gave %v", err)
	}
}
