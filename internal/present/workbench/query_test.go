package workbench

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eegdb/eegdb/internal/present/export"
	"github.com/eegdb/eegdb/internal/testkit/fixture"
	"github.com/eegdb/eegdb/internal/text/sqltext"
	"github.com/eegdb/eegdb/queries"
	"github.com/eegdb/eegdb/warehouse"
)

const endless = "select count(*) from range(1000000000000) where hash(range) = 1"

func TestReadingStatements(t *testing.T) {
	c := serve(t, study(t))
	for sql, want := range map[string]string{
		"select onset_s from swds order by 1 desc; -- the last first":               "[[50] [30] [10]]",
		"select ';' as a, null as a -- no line break follows":                       "[[; <nil>]]",
		"select run_id, 'nan'::double, [1.5] from runs":                             "[[9007199254740993 NaN [1.5]]]",
		"pivot (select source, kind from events) on kind order by source":           "[[<i>lab</i> 1] [default 3]]",
		"from swds where false":                                                     "[]",
		"select count(*) from samples(" + sqltext.String(oddRecording) + ", 'FrL')": "[[44000]]",
	} {
		c.gives(sql, want)
	}
	for _, sql := range []string{"describe swds", "summarize swds", "show tables", "-- why?\nEXPLAIN ANALYZE from swds"} {
		var r result
		if c.answers("query", question{SQL: sql}, &r); len(r.Rows) == 0 {
			t.Errorf("%s gave no rows", sql)
		}
	}
}

func TestErrorsPointAtTheTypedLine(t *testing.T) {
	c := serve(t, fixture.Warehouse(t))
	for sql, want := range map[string]string{
		"select 'é',\n'é' frm swds": "LINE 2: 'é' frm swds\n                ^",
		"select 1,\nnope from swds": "LINE 2: nope from swds\n        ^",
		" -- nothing":               "no SQL",
		"select 1; select 2":        "2 statements",
	} {
		c.refuses("query", question{SQL: sql}, http.StatusBadRequest, want)
	}
}

func TestSQLReadsTheWarehouseAlone(t *testing.T) {
	w, outside := study(t), t.TempDir()
	c := serve(t, w)
	must(t, os.WriteFile(filepath.Join(outside, "private.csv"), []byte("a\n1\n"), 0o600))
	paths := strings.NewReplacer("$private", sqltext.String(filepath.Join(outside, "private.csv")), "$new", sqltext.String(filepath.Join(outside, "new")),
		"$folder", sqltext.String(filepath.Join(outside, "*")), "$wal", sqltext.String(w.Path("warehouse.duckdb.wal")))
	files := func() []string {
		inside, _ := filepath.Glob(w.Path("warehouse*"))
		beside, _ := filepath.Glob(filepath.Join(outside, "*"))
		return append(inside, beside...)
	}
	before := files()
	for sql, want := range map[string]string{
		"delete from marks":                            "only statements that read",
		"with a as (select 1) delete from marks":       "only statements that read",
		"create temporary table t as select 1":         "only statements that read",
		"set enable_external_access = true":            "only statements that read",
		"attach $new":                                  "only statements that read",
		"install json":                                 "only statements that read",
		"copy marks to $new":                           "only statements that read",
		"export database $new":                         "only statements that read",
		"explain analyze copy marks to $wal":           "only statements that read",
		"copy (pivot marks on kind) to $wal":           "Parser Error",
		"select 1; copy marks to $wal":                 "2 statements",
		"select 1 -- pivot\r; copy marks to $wal":      "only statements that read",
		"from read_csv($private)":                      "reads the warehouse alone",
		"from $private":                                "reads the warehouse alone",
		"from glob($folder)":                           "reads the warehouse alone",
		"from enable_profiling(save_location := $wal)": "reads the warehouse alone",
		"from enable_logging(storage_path := $wal)":    "disabled",
	} {
		c.refuses("query", question{SQL: paths.Replace(sql)}, http.StatusBadRequest, want)
	}
	c.refuses("download/csv", question{SQL: paths.Replace("from $private")}, http.StatusBadRequest, "reads the warehouse alone")
	if after := files(); !slices.Equal(before, after) {
		t.Errorf("the files were %q and are %q", before, after)
	}
	c.gives("select count(*) from marks", "[[1]]")
}

func TestALongResultIsCutAndItsDownloadIsWhole(t *testing.T) {
	c := serve(t, fixture.Warehouse(t))
	var r result
	c.answers("query", question{SQL: "from range(1000000000000)"}, &r)
	if !r.Truncated || len(r.Rows) != maxRows {
		t.Errorf("an endless result gave %d rows; truncated is %v", len(r.Rows), r.Truncated)
	}
	c.answers("query", question{SQL: fmt.Sprintf("from range(%d) order by 1 desc", maxRows)}, &r)
	if r.Truncated || r.Rows[maxRows-1][0] != "0" {
		t.Errorf("a result at the limit ends in %v; truncated is %v", r.Rows[maxRows-1], r.Truncated)
	}
	response := c.call(t.Context(), "download/csv", question{SQL: fmt.Sprintf("select '+/-' as genotype from range(%d)", maxRows+5)})
	if lines := strings.Count(response.Body.String(), "'+/-\n"); lines != maxRows+5 || response.Header().Get("Eegdb-Note") == "" {
		t.Errorf("the download has %d guarded rows and the note %q", lines, response.Header().Get("Eegdb-Note"))
	}
	for _, format := range export.TableFormats {
		if response := c.call(t.Context(), "download/"+format, question{SQL: "select 1 as a"}); response.Code != http.StatusOK || response.Body.Len() == 0 {
			t.Errorf("a download as %s gave %d %s", format, response.Code, response.Body)
		}
	}
}

func TestCannedQueryEqualsItsSQL(t *testing.T) {
	c := serve(t, study(t))
	q := question{Name: "epilepsy_status", Parameters: queries.Args{"subject": oddSubject}}
	var direct result
	var expanded struct{ SQL string }
	c.answers("query", q, &direct)
	c.answers("expand", q, &expanded)
	if len(direct.Rows) != 1 {
		t.Fatalf("the answer is %v", direct.Rows)
	}
	c.gives(expanded.SQL, fmt.Sprint(direct.Rows))
	c.refuses("query", question{Name: q.Name, Parameters: queries.Args{"source": "nobody"}}, http.StatusBadRequest, "choose from")

	var choices []string
	if c.answers("choices?"+url.Values{"query": {q.Name}, "key": {"subject"}}.Encode(), nil, &choices); !slices.Equal(choices, []string{oddSubject}) {
		t.Errorf("the subjects to choose from are %q", choices)
	}
}

func TestCatalogHasTheComments(t *testing.T) {
	var listing catalog
	serve(t, study(t)).answers("catalog", nil, &listing)
	swds := listing.Relations[1]
	if swds.Name != "swds" || !strings.Contains(swds.Comment, "spike-wave") || swds.Columns[0].Comment == "" || listing.Recordings[0].Subject != oddSubject {
		t.Errorf("the catalog has %+v and %+v", swds, listing.Recordings)
	}
}

func TestCommitsAreNotKeptOut(t *testing.T) {
	w := fixture.Warehouse(t)
	c := serve(t, w)
	nothing := func(*warehouse.Tx) error { return nil }

	c.gives("select 1", "[[1]]")
	must(t, w.WithoutWaiting().Update(t.Context(), nothing))

	cancelled, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	c.call(cancelled, "query", question{SQL: endless})
	must(t, w.WithoutWaiting().Update(t.Context(), nothing))

	c.patience = 100 * time.Millisecond
	stopped, holding := make(chan error), make(chan struct{})
	go func() {
		stopped <- c.session(t.Context(), func(ctx context.Context, s *queries.Session) error {
			close(holding)
			_, err := s.Conn().ExecContext(ctx, endless)
			return err
		})
	}()
	<-holding
	must(t, w.Update(t.Context(), nothing))
	if err := <-stopped; !errors.Is(err, errGaveWay) {
		t.Errorf("the long query ended with %v", err)
	}
}
