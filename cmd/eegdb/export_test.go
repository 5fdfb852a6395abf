package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/xuri/excelize/v2"

	"github.com/eegdb/eegdb/internal/testkit/programs"
	"github.com/eegdb/eegdb/internal/text/sqltext"
)

// markedStudy has four rats of each strain with an hour of marked discharges, and awkward text in its sheet.
func markedStudy(t *testing.T) lab {
	l := newLab(t)
	sheet, marks := "recording,strain,duration_h,start,genotype,cage,dose\n", "recording,kind,onset_s,duration_s\n"
	for rat, swds := range []int{9, 14, 6, 11, 1, 7, 2, 3} {
		sheet += fmt.Sprintf("r%d,%s,1,2024-03-25 08:30:00.25,%s,00%d,%d.5\n", rat, []string{"WAG/Rij", "Wistar"}[rat/4], []string{"+/-", "NA", "=1+1", "Крыса"}[rat%4], 7-rat, rat)
		for i := range swds {
			marks += fmt.Sprintf("r%d,swd,%d.125,%d.5\n", rat, 100*i+10, 2+rat)
		}
	}
	l.run("ingest", l.write("animals.csv", sheet))
	l.run("marks", l.write("expert.csv", marks), "--source", "expert")
	return l
}

func TestExportFormatsKeepValuesAndTypes(t *testing.T) {
	l := markedStudy(t)
	const query = "select genotype, cage, dose, started_at, 9007199254740993 as id, 0.1::float as f, null::int as nothing from cohort join recordings using (recording) order by recording limit 3 -- a comment"
	for _, format := range []string{"parquet", "arrow", "xlsx"} {
		l.run("export", "--sql", query, "-o", l.path("file."+format))
		l.write("stream."+format, l.run("export", "--sql", query, "--format", format))
	}
	for _, name := range []string{"file", "stream"} {
		l.has(fmt.Sprintf("select count(*) from (from %s intersect from (%s\n))", sqltext.String(l.path(name+".parquet")), query), "3")

		in, err := os.Open(l.path(name + ".arrow"))
		if err != nil {
			t.Fatal(err)
		}
		defer in.Close()
		reader, err := ipc.NewFileReader(in)
		if err != nil {
			t.Fatal(err)
		}
		batch, err := reader.RecordBatch(0)
		if err != nil {
			t.Fatal(err)
		}
		if got, want := fmt.Sprint(batch.Column(0), batch.Column(2), batch.Column(3).DataType(), batch.Column(6).NullN()), `["+/-" "NA" "=1+1"] [0.5 1.5 2.5] timestamp[us] 3`; got != want {
			t.Errorf("%s.arrow has %s, want %s", name, got, want)
		}

		book, err := excelize.OpenFile(l.path(name + ".xlsx"))
		if err != nil {
			t.Fatal(err)
		}
		defer book.Close()
		for cell, want := range map[string]string{"A4": "text =1+1", "B2": "text 007", "C2": "0.5", "D2": "2024-03-25 08:30:00", "E2": "text 9007199254740993", "F2": "0.1"} {
			got, _ := book.GetCellValue("result", cell)
			if kind, _ := book.GetCellType("result", cell); kind == excelize.CellTypeInlineString {
				got = "text " + got
			}
			if formula, _ := book.GetCellFormula("result", cell); got != want || formula != "" {
				t.Errorf("%s.xlsx has %q in %s, want %q", name, got+formula, cell, want)
			}
		}
	}

	stdout, stderr, _ := l.try("export", "cohort", "recording=r0")
	if !strings.Contains(stdout, ",'+/-") || !strings.Contains(stderr, "--verbatim") || !strings.Contains(l.run("export", "cohort", "recording=r0", "--verbatim"), ",+/-") {
		t.Errorf("the guard gave %q and %q", stdout, stderr)
	}
	l.run("export", "swd_stats", "by=strain", "source=expert", "-o", l.path("stats.parquet"))
	l.has("select strain, n_swds::int from "+sqltext.String(l.path("stats.parquet")), "WAG/Rij,40 Wistar,13")
	l.run("export", "marks", "--partition-by", "strain", "-o", l.path("hive"))
	l.has("select strain, count(*) from "+sqltext.String(l.path("hive/*/*.parquet"))+" group by 1 order by 1", "WAG/Rij,40 Wistar,13")
}

func TestExportDestroysNothing(t *testing.T) {
	l := markedStudy(t)
	kept := l.write("kept.csv", "mine")
	l.fails("Conversion", "export", "--sql", "select if(i < 200000, '1', 'x')::int from range(300000) t(i)", "-o", kept)
	l.fails("worksheet holds", "export", "--sql", "from range(1048576)", "-o", l.path("big.xlsx"))
	l.fails("not overwritten", "export", "cohort", "-o", l.path("animals.csv"))
	l.fails("part of the warehouse", "export", "cohort", "--format", "csv", "-o", filepath.Join(l.dir, "warehouse.duckdb"))
	l.fails(`no strain is "wag"`, "export", "marks", "strain=wag")
	if content, _ := os.ReadFile(kept); string(content) != "mine" || strings.Count(fileStamps(l.folder), "\n") != 3 {
		t.Errorf("failed exports left %q and\n%s", content, fileStamps(l.folder))
	}
	l.run("export", "-o", l.path("study"))
	l.run("export", "-o", l.path("study"), "--format", "parquet")
	l.write("study/analysis.R", "mine")
	l.fails("analysis.R", "export", "-o", l.path("study"))
}

func TestExportedIntervalsImportAgain(t *testing.T) {
	l := markedStudy(t)
	l.fails("one recording", "export", "marks", "-o", l.path("all_events.tsv"))
	for _, format := range []string{"bids", "edf"} {
		l.run("export", "marks", "source=expert", "--format", format, "-o", l.path(format))
		files, _ := filepath.Glob(l.path(format + "/r*"))
		l.run(append([]string{"marks", "--source", format}, files...)...)
	}
	l.has("select distinct count(*) from marks group by recording, kind, onset_s, duration_s", "3")

	l.run("marks", l.write("odd.csv", "onset,duration,kind\n1,2,swd\n"), "--recording", "../up")
	l.run("export", "marks", "recording=../up", "--format", "bids", "-o", l.path("odd"))
	if files, _ := filepath.Glob(l.path("odd/_up-*_events.tsv")); len(files) != 1 {
		t.Errorf("the recording's name did not stay a name:\n%s", fileStamps(l.folder))
	}
}

// interpret runs a script in the lab's folder and returns the words that it prints.
func (l lab) interpret(program, script string) []string {
	var stderr strings.Builder
	cmd := exec.Command(program, l.write("script", script))
	cmd.Dir, cmd.Stderr, cmd.Env = l.folder, &stderr, append(os.Environ(), "LC_ALL=C.UTF-8")
	out, err := cmd.Output()
	if err != nil {
		l.t.Fatalf("%s: %v\n%s", program, err, stderr.String())
	}
	return strings.Fields(string(out))
}

func TestOtherProgramsReadTheExport(t *testing.T) {
	study := markedStudy(t)
	study.run("export", "study", "-o", study.path("study"))
	study.run("export", "marks", "recording=r6", "-o", study.path("r6.edf"))
	p := study.rows("query", "compare", "metric=swds_per_hour", "by=strain", "source=expert")[0]["p_value"].(float64)
	check := func(t *testing.T, words []string, want string) {
		got, _ := strconv.ParseFloat(words[0], 64)
		if rest := strings.Join(words[1:], " "); math.Abs(got-p) > 1e-9 || rest != want {
			t.Errorf("got p = %v and %s\nwant p = %v and %s", got, rest, p, want)
		}
	}
	t.Run("R", func(t *testing.T) {
		l := lab{cli{t, study.dir}, study.folder}
		check(t, l.interpret(programs.R(t), `
			source("study/load.R")
			s <- load_study("study")
			d <- merge(s$cohort, s$recordings[c("recording", "duration_s")])
			d$rate <- as.vector(table(s$marks$recording)[d$recording]) / d$duration_s * 3600
			cat(format(wilcox.test(rate ~ strain, d)$p.value, digits = 15), d$genotype[1:4], anyNA(d$genotype), d$cage[1], all(is.na(d$sex)),
				class(d$dose), class(s$swds$cycles), class(s$swds$run_id), format(s$recordings$started_at[1], "%H:%M:%OS2"))`),
			"+/- NA =1+1 Крыса FALSE 007 TRUE numeric integer character 08:30:00.25")
	})
	t.Run("pandas", func(t *testing.T) {
		l := lab{cli{t, study.dir}, study.folder}
		check(t, l.interpret(programs.Python(t, "pandas", "scipy"), `
from scipy.stats import mannwhitneyu
from study.load import load_study
s = load_study()
d = s["cohort"].set_index("recording")
rate = s["marks"].groupby("recording").size() / s["recordings"].set_index("recording").duration_s * 3600
print(mannwhitneyu(*[g.to_numpy(float) for _, g in rate.groupby(d.strain)]).pvalue, *d.genotype[:4], d.genotype.isna().any(), d.cage.iloc[0], d.sex.isna().all(),
      d.dose.dtype, s["swds"].cycles.dtype, s["swds"].run_id.dtype, s["recordings"].started_at[0].time())`),
			"+/- NA =1+1 Крыса False 007 True float64 Int64 Int64 08:30:00.250000")
	})
	t.Run("MNE", func(t *testing.T) {
		l := lab{cli{t, study.dir}, study.folder}
		words := l.interpret(programs.Python(t, "mne"), `
import mne
a = mne.read_annotations("r6.edf")
print(*a.onset, *a.duration, *a.description)`)
		if got, want := strings.Join(words, " "), "10.125 110.125 8.5 8.5 swd swd"; got != want {
			t.Errorf("MNE read %s, want %s", got, want)
		}
	})
}
