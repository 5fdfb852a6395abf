package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eegdb/eegdb/internal/sim/simulate"
)

func simulatedEDF(t *testing.T, seconds float64) []byte {
	config, path := simulate.Rat(3, seconds, 400), filepath.Join(t.TempDir(), "rat.edf")
	config.SWDs.PerHour = 120
	if err := simulate.New(config).WriteEDF(path, "rat", time.Date(2024, 3, 1, 23, 30, 0, 0, time.UTC)); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// cutEDF returns a plain EDF file's records from one up to another, with the start that they have.
func cutEDF(whole []byte, from, to int) string {
	var headerBytes, records int
	_, _ = fmt.Sscan(string(whole[184:192]), &headerBytes)
	_, _ = fmt.Sscan(string(whole[236:244]), &records)
	const layout = "02.01.0615.04.05"
	start, _ := time.Parse(layout, string(whole[168:184]))
	header, size := slices.Clone(whole[:headerBytes]), (len(whole)-headerBytes)/records
	copy(header[168:], start.Add(time.Duration(from)*time.Second).Format(layout))
	copy(header[236:], fmt.Sprintf("%-8d", to-from))
	return string(header) + string(whole[headerBytes+from*size:headerBytes+to*size])
}

func TestADayCutIntoFilesGivesTheEventsOfTheWhole(t *testing.T) {
	const files, seconds = 24, 150
	const digest = `select count(*) > 100, sum(hash(kind, channel, onset_s, duration_s)), (select list(signal_sha256 order by channel) from channels) from events where source = 'default'`
	whole, atOnce, hourly := newLab(t), newLab(t), newLab(t)
	data := simulatedEDF(t, files*seconds)
	whole.run("ingest", whole.write("rat.edf", string(data)))
	for i := range files {
		// The names do not sort by time.
		name, part := fmt.Sprintf("rat/part%d.edf", i), cutEDF(data, i*seconds, (i+1)*seconds)
		atOnce.write(name, part)
		hourly.run("ingest", hourly.write(name, part), "--join")
		if i == 1 {
			hourly.run("marks", hourly.write("rat.csv", "onset,end,kind\n200,205,swd\n"))
			hourly.run("extract", "--only", "swds")
		}
	}
	atOnce.run("ingest", atOnce.path("rat"), "--join")
	var got []string
	for _, l := range []lab{whole, atOnce, hourly} {
		l.run("extract", "--only", "swds,spindles,theta_bursts")
		l.has("select recording, onset_s, duration_s from segments", "rat,0,3600")
		l.run("check")
		got = append(got, l.run("sql", "--format", "csv", digest))
	}
	if got[1] != got[0] || got[2] != got[0] || !strings.Contains(got[0], "true") {
		t.Errorf("the whole, the files at once and one at a time gave\n%s", strings.Join(got, ""))
	}
	hourly.has("select onset_s from marks where source = 'marks'", "200")
	hourly.warns([]string{"ingest", hourly.path("rat")}, "1 unchanged")
	if signals, _ := os.ReadDir(hourly.dir + "/signals"); len(signals) != 1 {
		t.Errorf("%d signals are kept", len(signals))
	}
}

func TestPausesAreGapsAndOverlapsAreTakenOnce(t *testing.T) {
	l, data := newLab(t), simulatedEDF(t, 300)
	l.write("r/a.edf", cutEDF(data, 0, 100))
	l.write("r/b.edf", cutEDF(data, 60, 150))
	l.write("r/c.edf", cutEDF(data, 200, 300))
	l.write("r/cohort.csv", "file,recording,subject\nc.edf,day,rat\na.edf,day,rat\nb.edf,day,rat\n")
	l.run("ingest", l.path("r"), l.write("whole.edf", string(data)))
	l.has("select onset_s, duration_s from segments where recording = 'day' order by 1", "0,150 200,100")
	l.has("select onset_s from recording_files order by 1", "0 60 200")
	l.has(`select count(*) = 250 * 400, bool_and(a.value = b.value) from samples('day', 'FrL') a join samples('whole', 'FrL') b
		on round(a.time_s * 400) = round(b.time_s * 400)`, "true,true")
}

func TestFilesThatCannotBeOneRecordingAreRefused(t *testing.T) {
	l, data := newLab(t), simulatedEDF(t, 300)
	l.run("ingest", l.write("r/b.edf", cutEDF(data, 100, 200)), "--join")
	l.fails("starts before its recording", "ingest", l.write("r/a.edf", cutEDF(data, 0, 100)), "--join")
	l.fails("lacks the channel", "ingest", l.signal("r/other.csv", 1), "--join")
	sameClock := cutEDF(data, 100, 200)[:256] + cutEDF(data, 200, 300)[256:]
	l.fails("holds other samples", "ingest", l.write("r/c.edf", sameClock), "--join")
	l.has("select recording, duration_s from recordings", "r,100")
}

func TestADateThatStoodStillAtMidnightIsNamed(t *testing.T) {
	l, data := newLab(t), simulatedEDF(t, 200)
	startingAt := func(part, start string) string { return part[:168] + start + part[184:] }
	l.write("r/a.edf", startingAt(cutEDF(data, 0, 100), "01.01.8523.59.00"))
	l.write("r/b.edf", startingAt(cutEDF(data, 100, 200), "01.01.8500.00.40"))
	l.warns([]string{"ingest", l.path("r"), "--join"}, "the date did not change at midnight")
}
