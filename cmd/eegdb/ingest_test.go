package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/eegdb/eegdb/internal/file/edfwrite"
	"github.com/eegdb/eegdb/warehouse"
)

// lab is a folder of a lab's files beside a warehouse.
type lab struct {
	cli
	folder string
}

func newLab(t *testing.T) lab { return lab{newCLI(t), t.TempDir()} }

func (l lab) path(name string) string { return filepath.Join(l.folder, name) }

func (l lab) write(name, content string) string {
	l.t.Helper()
	if err := os.MkdirAll(filepath.Dir(l.path(name)), 0o777); err != nil {
		l.t.Fatal(err)
	}
	if err := os.WriteFile(l.path(name), []byte(content), 0o666); err != nil {
		l.t.Fatal(err)
	}
	return l.path(name)
}

// signal writes two seconds of four channels at 100 Hz, whose values depend on seed.
func (l lab) signal(name string, seed int) string {
	text := "time_s,Oc1 (uV),Fr1 (uV),Oc2 (uV),Fr2 (uV)\n"
	for i := range 200 {
		text += fmt.Sprintf("%.2f,%d,%d,%d,%d\n", float64(i)/100, i%7*seed, i%5-seed, i%11, i%3)
	}
	return l.write(name, text)
}

// has checks a query's rows, written as CSV lines joined by spaces.
func (l lab) has(query, want string) {
	l.t.Helper()
	_, rows, _ := strings.Cut(l.run("sql", "--format", "csv", "--verbatim", query), "\n")
	if got := strings.ReplaceAll(strings.TrimSpace(rows), "\n", " "); got != want {
		l.t.Errorf("%s\ngave %s\nwant %s", query, got, want)
	}
}

// warns checks that a command succeeds and that its messages hold each of wants.
func (l lab) warns(args []string, wants ...string) {
	l.t.Helper()
	_, stderr, err := l.try(args...)
	for _, want := range wants {
		if err != nil || !strings.Contains(stderr, want) {
			l.t.Errorf("eegdb %q gave %v\n%swant success and %q", args, err, stderr, want)
		}
	}
}

// fileStamps changes when any file under dir is written.
func fileStamps(dir string) (stamps string) {
	_ = filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() {
			stamps += fmt.Sprintln(path, info.Size(), info.ModTime())
		}
		return nil
	})
	return stamps
}

func TestIngestTakesWhatItCanAndRepeatsNothing(t *testing.T) {
	l := newLab(t)
	l.signal("a.csv", 1)
	l.signal("day2/b.csv", 2)
	l.signal("c.csv", 3)
	l.write("Cohort.CSV", "file,subject,strain,primary channel\nA.CSV,r1,wag-rij,\nday2\\b,r2,Wistar,oc2\ngone.edf,r3,Wistar,\n")
	l.warns([]string{"ingest", "--dry-run", l.folder}, "gone.edf (line 4)", "c.csv", "3 added")
	if _, err := os.Stat(l.dir); err == nil {
		t.Error("a dry run made the warehouse")
	}
	broken := l.write("broken.edf", "not an EDF file")
	l.fails("broken.edf", "ingest", l.folder)
	l.has("select recording, subject, strain, primary_channel from recordings join subjects using (subject) order by 1", "a,r1,WAG/Rij,Fr1 b,r2,Wistar,Oc2 c,c,,Fr1")
	_ = os.Remove(broken)
	before := fileStamps(l.dir)
	l.warns([]string{"ingest", l.folder}, "3 unchanged")
	if after := fileStamps(l.dir); after != before {
		t.Errorf("ingesting again wrote to the warehouse:\n%s\n%s", before, after)
	}
}

func TestNamesAndCopies(t *testing.T) {
	l := newLab(t)
	first, other, twin := l.signal("a.csv", 1), l.signal("x/a.csv", 2), l.signal("copy.csv", 1)
	l.run("ingest", first)
	l.fails("--replace", "ingest", other)
	l.fails("count twice", "ingest", twin)
	l.run("ingest", other, "--recording", `../it's "b"`)
	l.warns([]string{"ingest", other}, "1 unchanged")
	l.warns([]string{"ingest", twin, "--allow-copies"}, "same content")
	l.warns([]string{"ingest", l.signal("a.csv", 5), "--replace"}, "1 replaced")
	l.has("select count(*), count(distinct sha256), min(recording) from recordings", `3,3,"../it's ""b"""`)

	signals, _ := filepath.Glob(filepath.Join(l.dir, "signals", "*", "000.parquet"))
	for _, path := range signals {
		_ = os.Remove(path)
	}
	l.warns([]string{"ingest", first, twin, other, "--replace"}, "3 restored")
	l.run("check")
}

func TestReadingOptionsCountOnlyWhereTheyMatter(t *testing.T) {
	l := newLab(t)
	bare, timed := l.write("bare.txt", strings.Repeat("1.5\n-2\n7\n3\n", 100)), l.signal("timed.csv", 1)
	l.fails("--rate", "ingest", bare)
	l.run("ingest", l.folder, "--rate", "100", "--unit", "mV")
	l.warns([]string{"ingest", l.folder}, "2 unchanged")
	l.warns([]string{"ingest", timed, "--unit", "V"}, "1 unchanged")
	l.fails("--replace reads it again", "ingest", bare, "--rate", "400")
	l.run("ingest", bare, "--rate", "400", "--replace")
	l.has("select duration_s, (select max(value) from samples('bare', 'ch1')) from recordings where recording = 'bare'", "1,7000")
}

func TestACorrectedSheetUpdatesAndKeepsRuns(t *testing.T) {
	l := newLab(t)
	l.signal("a.csv", 1)
	l.signal("b.csv", 2)
	sheet := l.write("cohort.csv", "file,subject,strain,age_months,deit,primary_channel\na.csv,r1,Wistar,5,keto,Oc1\nb.csv,R1,,7,keto,\n")
	l.run("ingest", l.folder)
	l.run("extract", "--only", "swds")
	runs := l.run("sql", "from runs order by all")
	l.has("from cohort order by 1", "a,r1,Wistar,,5,,keto b,r1,Wistar,,7,,keto")

	l.write("cohort.csv", "file,subject,strain\na.csv,r1,Wistar\nb.csv,r1,GAERS\n")
	l.fails("two strains", "ingest", l.folder)
	l.fails("two strains", "ingest", l.signal("x/c.csv", 3), "--subject", "r1", "--strain", "GAERS")
	l.write("cohort.csv", "file,subject,strain,age_months,diet,primary_channel\na.csv,r1,WAGRij,,keto,\nb.csv,r2,,9,,\n")
	l.warns([]string{"ingest", sheet}, "a: strain changes from Wistar to WAG/Rij", "2 updated")
	l.has("select *, diet from cohort order by 1", "a,r1,WAG/Rij,,,,keto,keto b,r2,,,9,,,")
	l.has("select distinct primary_channel from recordings", "Fr1")
	if after := l.run("sql", "from runs order by all"); after != runs {
		t.Errorf("the runs changed:\n%s\n%s", runs, after)
	}

	l.run("ingest", "--cohort", l.write("animals.tsv", "animal\tsex\nr2\tF\n"))
	l.has("select subject, sex, diet from cohort order by 1", "r1,,keto r2,female,")
	l.fails("no channel", "ingest", "--cohort", l.write("bad.csv", "recording,primary_channel\na,Cz\n"))
}

func TestSeveralAnimalsInOneFile(t *testing.T) {
	l := newLab(t)
	file := l.signal("rig.csv", 1)
	l.write("cohort.csv", "file,subject,channels\nrig.csv,r1,\nrig.csv,r2,\n")
	l.fails("its own channels", "ingest", l.folder)
	l.write("cohort.csv", "file,subject,channels,born,date\nrig.csv,r1,\"oc1, Fr1\",2024-01-01,2024-07-01\nrig.csv,r2,3-4,,\n")
	l.run("ingest", l.folder)
	const query = "select recording, subject, age_months, primary_channel, string_agg(channel_index, '' order by channel_index) from recordings join channels using (recording) group by all order by 1"
	l.has(query, "rig_r1,r1,5.98,Fr1,01 rig_r2,r2,,Fr2,23")
	l.warns([]string{"ingest", file}, "2 unchanged")

	// A written sheet says all of it again.
	for _, name := range []string{"out/sheet.csv", "out/sheet.xlsx"} {
		l.write("out/.keep", "")
		l.run("ingest", l.folder, "--write-sheet", l.path(name))
		l.fails("not overwritten", "ingest", file, "--write-sheet", l.path(name))
		fresh := lab{newCLI(t), l.folder}
		fresh.run("ingest", file, "--cohort", l.path(name))
		fresh.has(query, "rig_r1,r1,5.98,Fr1,01 rig_r2,r2,,Fr2,23")
	}
}

func TestEachFolderHasItsOwnSheet(t *testing.T) {
	l := newLab(t)
	l.signal("one/a.csv", 1)
	l.signal("two/b.csv", 2)
	l.write("one/cohort.csv", "file,strain\na.csv,Wistar\n")
	l.write("two/cohort.csv", "file,strain\nb.csv,GAERS\na.csv,GAERS\n")
	l.warns([]string{"ingest", l.folder}, "a.csv (line 3)")
	l.warns([]string{"ingest", l.path("two")}, "a.csv (line 3)")
	l.has("select recording, strain from cohort order by 1", "a,Wistar b,GAERS")
}

func TestIngestStagesWhileTheDatabaseIsHeld(t *testing.T) {
	l := newLab(t)
	l.run("ingest", l.signal("a.csv", 1))
	w, err := warehouse.Open(l.dir, warehouse.Options{})
	if err != nil {
		t.Fatal(err)
	}
	err = w.Update(t.Context(), func(*warehouse.Tx) error {
		l.fails("another eegdb", "ingest", l.signal("b.csv", 2), l.signal("copy.csv", 1), "--strain", "Wistar", "--wait", "0s")
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	l.warns([]string{"commit"}, "same content")
	l.has("select recording, strain from cohort order by 1", "a, b,Wistar")
}

func TestMarks(t *testing.T) {
	l := newLab(t)
	l.run("ingest", l.signal("a.csv", 1))
	list := l.write("lists/A_events.tsv", "onset\tduration\ttrial_type\tchannel\n0.5\t1\tSWD\tfr1\n9\t1\tswd\tn/a\n")
	l.fails("faulty lines", "marks", list, "--strict")
	l.warns([]string{"marks", list}, "line 3: it starts at 9 s, after")
	if out := l.run("marks", list); !strings.Contains(out, "unchanged") {
		t.Errorf("importing again gave %s", out)
	}
	l.warns([]string{"marks", l.write("same.csv", "onset,end,channel\n0.5,1.5,Fr1\n"), "--recording", "a", "--kind", "swd"}, "already")
	l.has("select recording, source, kind, onset_s, channel from marks", "a,marks,swd,0.5,Fr1")

	l.run("extract", "--only", "swds", "--as", "loose")
	for _, source := range []string{"default", "Reviewed", "loose"} {
		l.fails("detector's events", "marks", list, "--source", source)
	}

	// A recording without a signal gets its length and start from a sheet.
	l.warns([]string{"marks", l.write("all.csv", "recording,strain,kind,onset_s,duration_s\nold,wistar,swd,10,5\n")}, "without a signal")
	l.run("ingest", l.write("old.csv", "recording,subject,duration_h,start\nold,r9,2,23:00\n"))
	l.run("marks", l.write("lists/old.csv", "start,end\n00:30:00,00:30:04\n"), "--kind", "swd", "--times", "clock", "--source", "night")
	l.has("select subject, strain, r.duration_s, onset_s from marks join recordings r using (recording) join subjects using (subject) where source = 'night'", "r9,Wistar,7200,5400")
	l.fails("the strain", "marks", l.write("all.csv", "recording,strain,kind,onset_s,duration_s\nold,GAERS,swd,10,5\n"))
}

func TestClockMarksWithoutAStartAreNotForgotten(t *testing.T) {
	l := newLab(t)
	list := l.write("old.csv", "start,end\n09:30:00,09:30:04\n")
	l.warns([]string{"marks", list, "--kind", "swd", "--times", "clock"}, "from midnight")
	l.warns([]string{"ingest", l.write("sheet.csv", "recording,duration_h,start\nold,2,09:00\n")}, "import again", "go on to 34200 s")
	l.run("marks", list, "--kind", "swd")
	l.has("select onset_s from marks", "1800")
}

func TestAFileOfAnnotationsMarksItsRecording(t *testing.T) {
	l := newLab(t)
	l.signal("a.csv", 1)
	l.write("cohort.csv", "file,start\na.csv,2024-03-25 08:00:00\n")
	err := edfwrite.Create(l.path("a_annotations.edf"), edfwrite.File{Start: time.Date(2024, 3, 25, 8, 0, 1, 0, time.UTC),
		Annotations: []edfwrite.Annotation{{Onset: 0.25, Text: "swd1"}, {Onset: 0.75, Text: "swd2"}, {Onset: 0.9, Text: "Injection"}}})
	if err != nil {
		t.Fatal(err)
	}
	l.run("ingest", l.folder)
	l.warns([]string{"ingest", l.folder}, "2 unchanged")
	l.run("marks", l.path("a_annotations.edf"), "--source", "expert")
	l.has("select recording, source, kind, onset_s, duration_s from marks order by all",
		"a,annotations,Injection,1.9,0 a,annotations,swd,1.25,0.5 a,expert,Injection,1.9,0 a,expert,swd,1.25,0.5")
}
