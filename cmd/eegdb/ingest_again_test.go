package main

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestARenamedFileStaysItsRecording(t *testing.T) {
	l := newLab(t)
	l.run("ingest", l.signal("a.csv", 1), "--subject", "r1")
	if err := os.Rename(l.path("a.csv"), l.path("z.csv")); err != nil {
		t.Fatal(err)
	}
	l.warns([]string{"ingest", l.folder}, `stays the recording "a"`, "1 unchanged")
	l.fails("count twice", "ingest", l.folder, "--subject", "r2")
	l.has("select recording, subject from recordings", "a,r1")
}

func TestCorrectingTheAnimalsOfOneFile(t *testing.T) {
	l := newLab(t)
	l.signal("rig.csv", 1)
	const owners = "select recording, subject, min(channel) from recordings join channels using (recording) group by all order by 1"
	l.write("cohort.csv", "file,subject,channels\nrig.csv,A,1-2\nrig.csv,B,3-4\n")
	l.run("ingest", l.folder)
	l.write("cohort.csv", "file,subject,channels\nrig.csv,A,3-4\nrig.csv,B,1-2\n")
	l.fails("--replace", "ingest", l.folder)
	l.run("ingest", l.folder, "--replace")
	l.has(owners, "rig_A,A,Fr2 rig_B,B,Fr1")
	l.write("cohort.csv", "file,subject,channels\nrig.csv,A,3-4\nrig.csv,C,1-2\n")
	l.warns([]string{"ingest", l.folder}, "subject changes from B to C")
	l.has(owners, "rig_A,A,Fr2 rig_B,C,Fr1")
	l.run("check")
}

func TestATimeColumnGivesTheStartAndSoTheAge(t *testing.T) {
	l := newLab(t)
	for name, pattern := range map[string]string{"iso.csv": "2024-03-01 10:00:00.%02d,%d\n", "unix.csv": "1709287200.%02d,%d\n"} {
		text := "timestamp,EEG\n"
		for i := range 100 {
			text += fmt.Sprintf(pattern, i, i%7)
		}
		l.write(name, text)
	}
	l.write("cohort.csv", "file,born\niso,2023-03-02\nunix,2023-03-02\n")
	l.run("ingest", l.folder)
	l.has("select started_at, age_months, count(*) from recordings group by all", "2024-03-01 10:00:00,11.99,2")
}

func TestAWarningOfManyFilesIsNotRepeated(t *testing.T) {
	l := newLab(t)
	for i := range 5 {
		l.write(fmt.Sprintf("s%d.txt", i), strings.Repeat(fmt.Sprintf("1.5\n%d\n-3\n", i), 50))
	}
	if _, stderr, err := l.try("ingest", l.folder, "--rate", "100"); err != nil || strings.Count(stderr, "no unit") != 2 || strings.Count(stderr, ".txt") != 5 {
		t.Errorf("got %v\n%s", err, stderr)
	}
}

func TestAListMaySpellARecordingSeveralWays(t *testing.T) {
	l := newLab(t)
	l.run("ingest", l.signal("a.csv", 1))
	l.run("marks", l.write("list.csv", "recording,onset,duration,kind\na,0,0.5,swd\nA,1,0.5,swd\na.csv,1,0.5,swd\n"))
	l.has("select recording, count(*) from marks group by all", "a,2")
}

func TestAListOfAnimalsGoesToTheirRecordings(t *testing.T) {
	l := newLab(t)
	l.run("ingest", l.signal("a.csv", 1), "--subject", "r1")
	list := l.write("list.csv", "rat,onset,duration,kind\nR1,0,0.5,swd\nr2,1,0.5,swd\n")
	l.run("marks", list)
	l.has("select recording, subject, onset_s from marks join recordings using (recording) order by 1", "a,r1,0 r2,r2,1")
	l.run("ingest", l.signal("b.csv", 2), "--subject", "r1")
	l.fails("add a column recording", "marks", list)
}
