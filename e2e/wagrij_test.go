package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

func TestRealRatsFromFilesToAnswers(t *testing.T) {
	l := newLab(t)
	stdout, _ := l.run("run", realdata.Path(t, "wagrij"))
	wantText(t, stdout, "ati4x1", "ati4x3", "report.html")
	for _, table := range []string{"swds", "spindles", "theta_bursts", "wave_trains"} {
		if l.number("select count(*) from "+table) == 0 {
			t.Errorf("%s is empty", table)
		}
	}
	if n := l.number(`select count(*) from events a join swds b using (recording, channel)
		where kind <> 'swd' and a.onset_s < b.onset_s + b.duration_s and b.onset_s < a.onset_s + a.duration_s`); n > 0 {
		t.Errorf("%v spindles or theta bursts lie in a discharge", n)
	}

	before := l.contents()
	_, stderr := l.run("run", realdata.Path(t, "wagrij"))
	wantText(t, stderr, "2 unchanged", "0 runs done")
	l.wantContents(before)

	l.run("marks", realdata.Path(t, "wagrij-marks"), "--source", "expert")
	for _, channel := range []string{"FrL", "FrR"} {
		for _, row := range l.rows("query", "score", "kind=swd", "reference=expert", "channel="+channel) {
			if f1, _ := row["time_f1"].(float64); f1 < 0.85 {
				t.Errorf("%s: the discharges do not lie where the expert put them: %v", channel, row)
			}
		}
	}

	for _, query := range [][]string{
		{"swd_stats", "by=strain"}, {"spindle_stats", "by=status"}, {"epilepsy_status"},
		{"laminar_histogram", "kind=swd+spindle"}, {"laminar_fit", "kind=swd"},
		{"auc_diagram", "by=subject", "a=Ati4x1", "b=Ati4x3", "parameter=frequency_hz"}, {"auc_diagram", "kind=swd"},
	} {
		if len(l.rows(append([]string{"query"}, query...)...)) == 0 {
			t.Errorf("%v gave no rows", query)
		}
	}
	for _, file := range []string{"swds.parquet", "swds.csv"} {
		l.run("export", "swds", "-o", file)
		if exported, stored := l.number("select count(*) from '"+file+"'"), l.number("select count(*) from swds"); exported != stored {
			t.Errorf("%s has %v of %v rows", file, exported, stored)
		}
	}
}

func TestAStockClientReadsEveryTableAndView(t *testing.T) {
	l := newLab(t)
	l.run("run", simulatedRats(t, 2, 300), "--no-report")
	copied := filepath.Join(t.TempDir(), "other-name.duckdb")
	check(t, os.WriteFile(copied, must(os.ReadFile(l.database())), 0o666))
	db := stockClient(copied)
	defer db.Close()
	for _, name := range texts(t, db, "select table_name from information_schema.tables") {
		rows := texts(t, db, "select t::varchar from "+name+" t")
		if want := l.number("select count(*) from " + name); float64(len(rows)) != want {
			t.Errorf("%s has %d rows in the copy and %v in eegdb", name, len(rows), want)
		}
	}
}

func TestAMovedWarehouseKeepsItsSignals(t *testing.T) {
	l := newLab(t)
	recordings := simulatedRats(t, 1, 120)
	l.run("ingest", recordings)
	check(t, os.RemoveAll(recordings))
	check(t, os.Rename(l.path("warehouse"), l.path("moved")))
	t.Setenv("EEGDB_WAREHOUSE", "moved")
	l.run("extract")
	l.run("check")
	if n := l.number("select count(*) from samples('rat0', null)"); n != 120*400 {
		t.Errorf("%v samples", n)
	}
}
