package report

import (
	"encoding/json"
	"fmt"
	"html"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/testkit/browsertest"
	"github.com/eegdb/eegdb/internal/testkit/fixture"
	"github.com/eegdb/eegdb/internal/testkit/querytest"
	"github.com/eegdb/eegdb/warehouse"
)

// write returns the report's path and source. No figure may fail.
func write(t *testing.T, w *warehouse.Warehouse, o Options) (path, source string) {
	t.Helper()
	path, o.Warn = filepath.Join(t.TempDir(), FileName), func(message string) { t.Error(message) }
	if err := Write(t.Context(), w, path, o); err != nil {
		t.Fatal(err)
	}
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return path, string(file)
}

// says checks the page's text; a phrase that begins with ! must be absent.
func says(t *testing.T, source string, phrases ...string) {
	t.Helper()
	text := html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(source, ""))
	for _, phrase := range append(phrases, "!NaN", "!%!") {
		if phrase, absent := strings.CutPrefix(phrase, "!"); strings.Contains(text, phrase) == absent {
			t.Errorf("%q: in the report, %v", phrase, absent)
		}
	}
}

func discharges(variant string) string {
	return querytest.Runs("swds", variant, "true") + ";" + querytest.Rows("swds", variant, "recording, onset_s, duration_s, mean_hz",
		"select recording, 10 + 20 * k, 2 + hash(recording) % 7, 8 from recordings, range(3) r(k)")
}

func TestNamesShowAsTyped(t *testing.T) {
	const name = `<b id="x">Ёж & 'rat'</b></text></svg><script>`
	path, source := write(t, fixture.Warehouse(t, querytest.Recording(name, name, name, 5, 600), querytest.Recording("b", "b", name, 5, 600), discharges("default")), Options{})
	if found := regexp.MustCompile(`<script|<b id|(src|href)="[^#d]|url\(`).FindString(source); found != "" {
		t.Errorf("the page holds %s", found)
	}
	says(t, source, name, "!are simulated")
	page := browsertest.Open(t, (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String())
	for expression, want := range map[string]string{
		`document.querySelector("#cohort td").textContent`:                                               name,
		`document.querySelectorAll("#x, script").length`:                                                 "0",
		`[...document.querySelectorAll("svg text")].some(e => e.textContent.includes("<b id=\"x\">Ёж"))`: "true",
	} {
		if got := page.Eval(expression); got != want {
			t.Errorf("%s is %q, want %q", expression, got, want)
		}
	}
}

func TestLeavesOutWhatTheDataCannotSupport(t *testing.T) {
	rats := querytest.Recording("a", "a", "WAG/Rij", 5, 600) + ";" + querytest.Recording("b", "b", "WAG/Rij", 5, 600)
	for name, c := range map[string]struct {
		sql     []string
		options Options
		want    []string
	}{
		"not extracted": {sql: []string{rats}, want: []string{"no detector has analysed any", "no recording has been searched or marked for discharges", "!Figure 1"}},
		"no events, strain or unit": {
			sql:  []string{rats, querytest.Runs("swds", "default", "true"), querytest.Runs("wave_trains", "default", "true"), "update subjects set strain = null; update channels set unit = null"},
			want: []string{"no discharge was found", "2 of the 2 recordings have no strain", "The unit is unknown in 2 recordings", "no wave train lies in the bins"},
		},
		"two rats of one strain": {
			sql:  []string{rats, discharges("default")},
			want: []string{"6 discharges in 2 of the 2 animals", "Figure 1. Discharges by group", "there are no groups", "a fit needs 20 pauses", "eegdb query swd_stats by=subject"},
		},
		"marks only": {
			sql: []string{`insert into subjects (subject) values ('m'); insert into recordings (recording, subject) values ('m', 'm');
				insert into mark_lists values ('m', 'lab', 'm.csv');
				insert into marks (recording, source, kind, onset_s, duration_s, origin) select 'm', 'lab', kind, 5 * k + k * k, 1, 'm.csv' from range(30) r(k), (values ('swd'), ('spindle')) v(kind)`},
			want: []string{"all results rest on marks", "no recording's length is known", "marks have no frequency", ". Pauses between discharges", "imported marks of source lab"},
		},
		"mixed, stale and skipped runs": {
			sql: []string{rats, discharges("default"), querytest.Runs("spindles", "default", "true"),
				`update runs set params = '{"threshold":9}', version = 0 where recording = 'a' and extractor = 'swds'`,
				`delete from analyzed_spans where run_id in (select run_id from runs where extractor = 'spindles');
				update runs set status = 'skipped', reason = 'the lead is dead', analyzed_s = null where extractor = 'spindles'`},
			want: []string{"2 different sets of parameters", "are stale", "the lead is dead", "1 had other settings"},
		},
		"another source": {sql: []string{rats, discharges("default"), discharges("loose")}, options: Options{Source: "loose", By: "strain"}, want: []string{"Source loose has 6", "by=strain source=loose"}},
		"some of the demo": {
			sql:  []string{rats, querytest.Recording("wag1_5m", "wag1", "WAG/Rij", 5, 3600), "update recordings set simulated = true where recording = 'wag1_5m'", discharges("default")},
			want: []string{"1 of the 3 recordings are simulated", "The warehouse holds simulated data"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			_, source := write(t, fixture.Warehouse(t, c.sql...), c.options)
			says(t, source, c.want...)
		})
	}
}

func TestOpensWithFindings(t *testing.T) {
	var statements []string
	for n := range 6 {
		for _, strain := range []string{"WAG/Rij", "Wistar"} {
			statements = append(statements, querytest.Recording(fmt.Sprint(strain[:2], n), fmt.Sprint(strain[:2], n), strain, 5, 3600))
		}
	}
	// WAG/Rij rats have 10 to 15 discharges an hour, and Wistar rats 0 to 5.
	w := fixture.Warehouse(t, append(statements, querytest.Runs("swds", "default", "true"), querytest.Rows("swds", "default", "recording, onset_s, duration_s, mean_hz",
		"select recording, 20 * k, 2, 8 from recordings, range(20) r(k) where k < recording[3]::int + if(recording like 'WA%', 10, 0)"))...)
	summary, err := Summarize(t.Context(), w)
	if err != nil {
		t.Fatal(err)
	}
	says(t, strings.Join(summary.Findings, "\n"), "90 discharges in 11 animals", "10 higher in WAG/Rij than in Wistar", "p = 0.0022")
}

func TestTheCohortStartsWithTheControl(t *testing.T) {
	want := []string{"vehicle", "ESM 25", "ESM 100"}
	var statements []string
	for i, treatment := range want {
		name := fmt.Sprint("day", i)
		statements = append(statements, querytest.Recording(name, "rat", "WAG/Rij", 5, 3600),
			fmt.Sprintf("update recordings set treatment = '%s' where recording = '%s'", treatment, name))
	}
	summary, err := Summarize(t.Context(), fixture.Warehouse(t, append(statements, discharges("default"))...))
	if err != nil {
		t.Fatal(err)
	}
	column := slices.IndexFunc(summary.Cohort.Header, func(c cell) bool { return c.Text == "Treatment" })
	var got []string
	for _, row := range summary.Cohort.Rows {
		got = append(got, row[column].Text)
	}
	if !slices.Equal(got, want) {
		t.Errorf("the treatments stand as %v", got)
	}
}

func TestLargeStudyIsCapped(t *testing.T) {
	_, source := write(t, fixture.Warehouse(t, `
		insert into subjects (subject, strain) select 'r' || i, if(i % 2 = 0, 'WAG/Rij', 'GAERS') from range(2000) r(i);
		insert into recordings (recording, subject, age_months, duration_s, primary_channel) select subject, subject, hash(subject) % 200 / 10, 100, 'Fr' from subjects;
		insert into channels select recording, 'Fr', 0, 'uV', 400, 40000, '', '' from recordings;
		insert into segments select recording, 0, 100 from recordings`, discharges("default")), Options{})
	says(t, source, "Only 100 of the 2000 rows are shown", "group the animals by strain.", ". Discharge rate between groups")
	if len(source) > 4<<20 {
		t.Errorf("the report takes %d bytes", len(source))
	}
}

func TestRefusalsWriteNothing(t *testing.T) {
	one := fixture.Warehouse(t, querytest.Recording("a", "a", "WAG/Rij", 5, 600), discharges("default"))
	for want, c := range map[string]struct {
		w *warehouse.Warehouse
		o Options
	}{"no recordings": {fixture.Warehouse(t), Options{}}, "diet": {one, Options{By: "diet"}}, "nobody": {one, Options{Source: "nobody"}}} {
		dir := t.TempDir()
		err := Write(t.Context(), c.w, filepath.Join(dir, FileName), c.o)
		if left, _ := os.ReadDir(dir); err == nil || !strings.Contains(err.Error(), want) || len(left) > 0 {
			t.Errorf("got %v and %d files, want an error about %s", err, len(left), want)
		}
	}
}

func TestEveryMethodIsDescribedByItsParameters(t *testing.T) {
	for _, e := range extractors.All {
		name := e.Spec().Name
		params, err := json.Marshal(e.Defaults(features.Rat))
		if err != nil {
			t.Fatal(err)
		}
		methods := []string{"default"}
		for key := range recipes {
			if method, ok := strings.CutPrefix(key, name+"/"); ok {
				methods = append(methods, method)
			}
		}
		for _, method := range methods {
			if text := describeRun(name, method, string(params)); strings.Contains(text, "the stored parameters") {
				t.Errorf("%s, method %s, has no sentence of its own, or it names a parameter that is gone", name, method)
			}
		}
	}
}
