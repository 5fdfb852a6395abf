package kinds_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/present/figures"
	"github.com/eegdb/eegdb/internal/present/report"
	"github.com/eegdb/eegdb/internal/testkit/fixture"
	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
	"github.com/eegdb/eegdb/queries"
)

// A warehouse is made as today's eegdb would, and then opened by one that declares more.
func TestAKindAndAMetricNeedOnlyTheirDeclarations(t *testing.T) {
	statements := []string{
		`create table stored_hiccups (run_id bigint, onset_s double, duration_s double, amplitude_uv double);
		create table stored_breaths (run_id bigint, onset_s double, duration_s double, depth_ml double)`,
	}
	for i, name := range strings.Fields("a1 a2 a3 b1 b2 b3") {
		statements = append(statements, qt.Recording(name, name, name[:1], float64(1+i), 3600))
	}
	w := fixture.Warehouse(t, append(statements, "update recordings set age_months = null, signal_key = null",
		qt.Runs("hiccup_finder", "default", "true"), qt.Runs("breaths", "default", "true"),
		`insert into stored_hiccups select run_id, 100 * i, i, 50 from runs, range(1, 7) t(i)
			where extractor = 'hiccup_finder' and i <= right(recording, 1)::int + if(recording like 'b%', 3, 0)`,
		qt.Rows("breaths", "default", "recording, onset_s, duration_s, depth_ml", "select 'a1', 4 * i, 4, i from range(3) t(i)"))...)

	kinds.All = append(kinds.All,
		kinds.Kind{Name: "hic", Shape: kinds.Events, Extractor: "hiccup_finder", Table: "hiccups", Colour: "#123456",
			Label: "hiccup", Title: "Hiccups", Noun: "hiccup", Nouns: "hiccups"},
		kinds.Kind{Name: "breath", Shape: kinds.Epochs, Extractor: "breaths", Table: "breaths", Label: "breath", Title: "Breathing", Noun: "epoch", Nouns: "epochs"})
	kinds.Metrics = append(kinds.Metrics,
		kinds.Metric{Name: "longest", Kind: "hic", Measure: kinds.Measure{Label: "record", Unit: "ticks", SQL: "max(duration_s)"}},
		kinds.Metric{Name: "depth", Kind: "breath", Measure: kinds.Measure{Label: "depth", Unit: "ml", SQL: "avg(depth_ml)"}})

	s := qt.On(t, w)
	qt.Check(t, "events", s.SQL("select kind, count(*) as n, max(amplitude_uv) as uv from events group by all"), "kind|n|uv\nhic|21|50")
	qt.Check(t, "measures", s.SQL("from measures where recording in ('a1', 'b3')"), "longest|depth|swds_per_hour\n1|1|NULL\n6|NULL|NULL")
	s.Expect("compare metric=longest by=strain", "median_a|median_b|p_value\n2|5|0.1")
	s.Expect("animal_values metric=depth subject=a1 to_s=10", "value|n_events\n0.5|2")
	s.Expect("animal_values metric=longest subject=b3 to_s=350", "value\n3")
	s.Fails("compare metric=hiccups_per_hour", "choose from")

	figure, _ := figures.Lookup("animal_values")
	picture, err := figure.Draw(t.Context(), s.Session, queries.Args{"metric": "longest"})
	if err != nil || !strings.Contains(picture.SVG(), "Hiccup record (ticks)") {
		t.Errorf("the plot lacks the metric's label: %v", err)
	}
	path := filepath.Join(t.TempDir(), "report.html")
	if err := report.Write(t.Context(), w, path, report.Options{}); err != nil {
		t.Fatal(err)
	}
	page, _ := os.ReadFile(path)
	for _, want := range []string{"<h2>Hiccups</h2>", "21 hiccups in 6 of the 6 animals", "Hiccup record (ticks)", "<td>longest</td>", "<h2>Breathing</h2>", "Breath depth (ml)"} {
		if !strings.Contains(string(page), want) {
			t.Errorf("the report lacks %q", want)
		}
	}
}
