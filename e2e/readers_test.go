//go:build unix

package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/programs"
)

// documentedSQL returns a page's block of SQL that holds some text.
func documentedSQL(t *testing.T, page, holding string) string {
	for _, block := range regexp.MustCompile("(?ms)^```sql\n(.*?)^```").FindAllStringSubmatch(string(must(os.ReadFile("../docs/"+page))), -1) {
		if strings.Contains(block[1], holding) {
			return strings.TrimRight(block[1], ";\n")
		}
	}
	t.Fatalf("%s has no SQL with %q", page, holding)
	return ""
}

func TestOtherReadersOpenTheExportsAndTheDocumentedSQL(t *testing.T) {
	if exec.Command("node", "-e", `for (const name of ["@duckdb/node-api", "apache-arrow", "hyparquet"]) require.resolve(name)`).Run() != nil {
		programs.Missing(t, "Node.js with @duckdb/node-api, apache-arrow and hyparquet on NODE_PATH")
	}
	l, gapped := newLab(t), "time_s,FrL (mV)\n"
	for i := range 3000 {
		gapped += fmt.Sprintf("%.3f,%.3f\n", float64(i)/200+float64(i/1000*7), math.Sin(float64(i))/10)
	}
	check(t, os.WriteFile(l.path("gapped.csv"), []byte(gapped), 0o666))
	l.run("ingest", simulatedRats(t, 2, 600), "gapped.csv")
	l.run("extract", "--only", "swds", "--recording", "rat0", "--recording", "rat1")
	const discharges = "from swds join cohort using (recording) order by recording, onset_s"
	for _, format := range []string{"arrow", "parquet"} {
		l.run("export", "--sql", discharges, "-o", "file."+format)
		piped, _ := l.run("export", "--sql", discharges, "--format", format)
		check(t, os.WriteFile(l.path("piped."+format), []byte(piped), 0o666))
	}
	l.run("export", "swds", "--partition-by", "diet", "-o", "parts")
	want := l.rows("sql", "select count(*) as n, sum(duration_s) as seconds, first(run_id order by recording, onset_s)::varchar as run from swds")[0]

	for _, recording := range []string{"gapped", "rat0"} {
		path := l.rows("sql", "select signal_path from channels where recording = $1", "--param", "1="+recording)[0]["signal_path"].(string)
		samplesSQL := strings.ReplaceAll(documentedSQL(t, "formats.md", "parquet_kv_metadata"), "000.parquet", "warehouse/"+path)
		var got struct {
			Found map[string]struct {
				Rows, Seconds float64
				Run, Diet     string
			}
			Samples  map[string]float64
			Measured float64
		}
		out := l.outside(nil, "node", must(filepath.Abs("testdata/readers.cjs")), samplesSQL, documentedSQL(t, "r-and-python.md", "join cohort"))
		check(t, json.Unmarshal([]byte(out), &got))
		for name, f := range got.Found {
			if f.Rows != want["n"] || math.Abs(f.Seconds-want["seconds"].(float64)) > 1e-6 || f.Run != want["run"] || f.Diet != "diet0" {
				t.Errorf("%s holds %+v, want %v", name, f, want)
			}
		}
		for name, value := range l.rows("sql", "select count(*) as n, sum(time_s) as times, sum(value * value) as squares from samples('"+recording+"', null)")[0] {
			if math.Abs(got.Samples[name]/value.(float64)-1) > 1e-9 || len(got.Found) != 6 || got.Measured != want["n"] {
				t.Errorf("%s: %s is %v, and a stock client finds %+v", recording, name, value, got)
			}
		}
	}
}

func TestTheLoadersReadParquetAndArrow(t *testing.T) {
	folder := os.Getenv("EEGDB_ARROW_BIN")
	if folder == "" {
		t.Skip("needs EEGDB_ARROW_BIN, a folder with a python that has pyarrow and pandas, and an Rscript that has arrow")
	}
	l := newLab(t)
	l.run("ingest", simulatedRats(t, 2, 600))
	l.run("extract", "--only", "swds")
	want := l.rows("sql", `select concat_ws(' ', count(*), first(run_id order by recording, onset_s), (select min(started_at) from recordings)) as line from swds`)[0]["line"].(string)
	for _, format := range []string{"parquet", "arrow"} {
		l.run("export", "study", "--format", format, "-o", format+"_study")
		wantText(t, l.outside(nil, filepath.Join(folder, "python"), "-c", "from "+format+`_study.load import load_study
s = load_study()
print(len(s["swds"]), s["swds"].sort_values(["recording", "onset_s"]).run_id.iloc[0], s["recordings"].started_at.min())`), want)
		wantText(t, l.outside([]string{"TZ=Asia/Tokyo"}, filepath.Join(folder, "Rscript"), "-e", `source("`+format+`_study/load.R"); s <- load_study("`+format+`_study")
cat(nrow(s$swds), s$swds$run_id[order(s$swds$recording, s$swds$onset_s)[1]], format(min(s$recordings$started_at), "%F %T"))`), want)
	}
}
