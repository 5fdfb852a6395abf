package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

// step is a command, in which @name is a file of the case, and what it must say.
// A command that begins with select is SQL, and says its rows; one that begins with ! must fail.
type step struct{ command, says string }

const (
	detect    = "extract --only swds,spindles"
	allMarks  = "select recording, kind, onset_s, duration_s from marks order by recording, onset_s, kind"
	allStages = "select string_agg(kind || ':' || onset_s || '+' || duration_s, '/' order by onset_s) from marks group by recording order by recording"
	fourBouts = "wake:0.0+16.0/nrem:16.0+20.0/rem:36.0+8.0/wake:44.0+4.0"
	moscow    = "2024-03-01_10-00-00"
)

// Each folder's README gives the right result.
var sharedCases = map[string][]step{
	"answers/ar-mixed-rates": {
		{"ingest @rec", ""}, {"extract --only swds,autoregression", ""},
		{"query ar_states by=none metric=prediction_error", "in 1 of 2 recordings, the sampling rate differs"},
	},
	"answers/marks-channel-dropped": {
		{"ingest --cohort @c.csv", ""}, {"marks @m", ""}, {"query swd_stats", "leaves out 3 marks in 1 recording without a signal, because only the channel FrL"},
	},
	"answers/marks-outside": {
		{"marks @../../../data/mark-lists/swd-all.csv", ""}, {"ingest --cohort @sheet.csv", ""},
		{"query compare", "6418 of the 6418 marks"}, {"query compare", "too few animals: 0 in group GAERS"}, {"!check", "outside the recording"},
		{"select count(swds_per_hour) from measures where strain = 'GAERS'", "0"},
	},
	"answers/pooled-ages": {{"ingest --cohort @c.csv", ""}, {"marks @m", ""}, {"query compare by=strain", "from a mean of 5.0 to 7.0 months"}},
	"answers/swd-in-denominator": {
		{"ingest @rec", ""}, {detect, ""}, {"select round(spindles_per_min) from measures", "8 8 8"},
	},
	"files/garbled-microvolt": {{"ingest @a.edf @b.edf --unit uV", ""}, {detect, ""}, {"select recording from swds order by 1", "a b"}},
	"files/gzip":              {{"ingest @a.edf.gz", ""}, {"marks @a.csv.gz", ""}, {"select recording, r.duration_s, kind from recordings r join marks using (recording)", "a,20,swd"}},
	"files/hypnogram-per-epoch": {
		{"!marks @words.csv", "--epoch-s"}, {"!marks @digits.csv --epoch-s 4", "--stages"},
		{"marks @words.csv --epoch-s 4", ""}, {"marks @digits.csv --epoch-s 4 --stages 1=wake,2=nrem,3=rem", ""}, {"marks @sleepsign.txt @sirenia.tsv", ""},
		{allStages, strings.TrimSpace(strings.Repeat(fourBouts+" ", 4))},
	},
	"files/hypnogram-visbrain": {
		{"marks @m1.txt @m2.hyp", ""}, {"select count(*) from marks where recording = 'm1'", "8"},
		{"select kind, onset_s, duration_s from marks where recording = 'm2' order by 2", "wake,0,40 nrem,40,50 rem,90,30"},
	},
	"files/implausible-amplitude": {
		{"ingest @small.edf", "the unit is wrong"}, {"ingest @large.edf", "the unit is wrong"}, {"extract --only swds,spectra", ""},
		{"select count(*) from swds", "2"}, {"query animal_values metric=delta_uv2", "no EEG has the amplitudes of 2 recordings"},
	},
	"files/labchart-empty-last-channel": {
		{"ingest @lastoff.txt @slow.txt @ampm.txt", "3 added"}, {"select round(value, 6) from samples('lastoff', 'Frontal') limit 2", "84.1 90.9"},
	},
	"files/open-ephys-sheet": {{"ingest @r", ""}, {"select subject from recordings order by 1", "A B"}},
	"files/openephys-aux-adc": {
		{"ingest @rat2", ""}, {detect, "1 more channel that"}, {"select distinct channel from runs where status = 'done'", "CH1"},
	},
	"files/openephys-blank-units":     {{"ingest @rat1", ""}, {"select unit from channels", "uV"}},
	"files/openephys-numbers-restart": {{"ingest @rat3", "sample numbers go back"}, {"select round(duration_s) from recordings", "5"}},
	"files/phase-from-utc": {
		{"ingest @mouse @unknown.edf", "its start is in UTC"}, {detect, ""},
		{"query swd_stats phase=dark lights_on=07:00", "light and dark may be swapped"},
		{"settings time_zone=America/Phoenix", ""}, {"select coalesce(hour(started_at), -1) from recordings order by recording", "15 -1"},
	},
	"files/primary-channel": {{"ingest @piezo.edf", ""}, {detect, ""}, {"select swd_count from measures", "2"}},
	"files/same-name-folders": {
		{"ingest @r", ""}, {"marks @scored", ""}, {"select recording from marks order by 1", "ratA_baseline ratB_baseline"},
	},
	"files/same-signal-twice": {
		{"ingest @r", "d1 and d2 are of one animal at one time"}, {"ingest @twin", "rat2 and rat2_marked hold the same samples"}, {detect, ""},
		{"query swd_stats by=subject", "events count twice in 1 pair of recordings: d1 and d2"},
		{"remove d1 d2", ""}, {"ingest @r --join", ""}, {detect, ""},
		{"select r.duration_s, swd_count from recordings r join measures using (recording) where recording = 'rat1'", "180,4"},
	},
	"files/several-animals-marks": {
		{"ingest @r", "1 of its annotations name no channel"}, {"marks @rig.csv --source expert", ""},
		{"select recording, source, kind, onset_s from marks where channel is not null order by all",
			"rig_A,annotations,swd,10 rig_A,expert,swd,10 rig_B,annotations,swd,30 rig_B,expert,swd,30 rig_B,expert,swd,45"},
	},
	"files/sheet-error-cell": {{"ingest --cohort @sheet.csv", "#DIV/0!"}, {"select distinct typeof(weight_g) from cohort", "DOUBLE"}},
	"files/sirenia-lists": {
		{"ingest @m1.edf @m2.edf @m3.tsv", ""}, {"marks @m1.txt @m2.txt", ""},
		{allStages, "wake:0.0+20.0/nrem:20.0+30.0/rem:50.0+10.0 wake:0.0+20.0/nrem:20.0+30.0/rem:50.0+10.0"},
		{"marks @m2_annotations.tsv", "2 swd"}, {"select started_at = '2024-03-25 09:00' from recordings where recording = 'm3'", "true"},
	},
	"files/small-layouts": {
		{"marks @pandas.tsv", "1 nrem, 1 wake"}, {"marks @secs.csv --kind swd", "1 swd"}, {"ingest @sixty.txt", "60 seconds"}, {"ingest @late.txt", ""},
		{"select recording, round(sample_rate_hz), round(n_samples / sample_rate_hz) from channels order by 1", "late,200,4 sixty,128,16"},
	},
	"files/space-thousands": {
		{"ingest --cohort @sheet.csv", ""}, {"marks @r1.csv", ""}, {"select max(onset_s) from marks", "1500.125"},
		{"select duration_s, dose from recordings join cohort using (recording) where recording = 'r1'", "21600,1000.125"},
	},
	"files/split-files": {
		{"ingest @r", "--join"}, {"remove part0 part1 part2", ""}, {"ingest @r --cohort @joined.csv", ""}, {detect, ""}, {"select count(*) from swds", "3"},
		{"marks @scored.csv", ""}, {"select recording, onset_s from marks order by 2", "rat1,10 rat1,130"},
	},
	"files/subsecond-start": {
		{"ingest @a.edf", ""}, {"marks @a.csv", ""}, {"select onset_s, millisecond(started_at) from marks join recordings using (recording)", "5,375 5,375"},
	},
	"files/time-origin": {
		{"ingest @cut.txt @m1.edf", "--shift-s -20"}, {"marks @m1.txt", ""}, {"marks @cut.csv --shift-s -20", ""}, {allMarks, "cut,swd,10,4 m1,swd,10,4"},
	},
	"files/utc-start": {
		{"ingest @" + moscow + " --recording r", "time_zone"}, {"marks @marks.csv --recording r", "is in UTC"},
		{"settings time_zone=Europe/Moscow", "import again"}, {"marks @marks.csv --recording r", ""}, {allMarks, "r,swd,300,5"},
	},
	"files/worksheet-per-recording": {{"ingest @rat1.edf @rat2.edf", ""}, {"marks @Markers.xlsx", ""}, {allMarks, "rat1,swd,5,3 rat2,swd,10,3"}},
	"files/wrong-cell-named":        {{"!ingest @sig.csv", `"1,204.93"`}},
}

func (l lab) follow(steps ...step) {
	l.t.Helper()
	for _, s := range steps {
		args := strings.Fields(strings.TrimPrefix(s.command, "!"))
		for i, arg := range args {
			if name, ok := strings.CutPrefix(arg, "@"); ok {
				args[i] = l.path(name)
			}
		}
		switch args[0] {
		case "select":
			l.has(s.command, s.says)
		default:
			stdout, stderr, err := l.try(args...)
			if said := stdout + stderr + fmt.Sprint(err); (err != nil) != (s.command[0] == '!') || !strings.Contains(said, s.says) {
				l.t.Fatalf("eegdb %s said\n%s\nwant %q", s.command, said, s.says)
			}
		}
	}
}

func TestSharedCasesGiveTheirRightResults(t *testing.T) {
	for name, steps := range sharedCases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			lab{newCLI(t), realdata.Path(t, "..", "cases", name)}.follow(steps...)
		})
	}
}

func TestAFileThatHasGrownExtendsItsRecording(t *testing.T) {
	l := newLab(t)
	write := func(version string) {
		data, err := os.ReadFile(realdata.Path(t, "..", "cases", "files", "growing-file", version))
		if err != nil {
			t.Fatal(err)
		}
		l.write("a.edf", string(data))
	}
	write("early.edf")
	l.write("a.csv", "onset,end,kind\n5,8,swd\n")
	l.follow(step{"ingest @a.edf", "0:01:00"}, step{"marks @a.csv", ""})
	write("final.edf")
	l.follow(step{"ingest @a.edf", "has grown from 0:01:00 to 0:02:00"}, step{"select duration_s from recordings", "120"}, step{allMarks, "a,swd,5,3"}, step{"check", ""})
}

// The seconds were counted from each file's rows with pandas and awk.
func TestRealHypnogramsGiveTheTimeInEachStage(t *testing.T) {
	l := lab{newCLI(t), realdata.Path(t, "hypnograms")}
	for command, want := range map[string]string{
		"accusleepy.csv --epoch-s 2.5 --stages 1=rem,2=wake,3=nrem": "8603 2210 3588",
		"bids_events.tsv --stages 1=wake,2=nrem,3=rem,4=artifact":   "90612 8335 155996",
		"datetime_bouts.tsv":  "3576 570 3054",
		"visbrain.txt":        "3576 570 3054",
		"faster2_stage.csv":   "8056 1064 5240",
		"misleep.txt":         "26605 3996 55849",
		"sirenia_export.tsv":  "44020 6280 36100",
		"sirenia_scorer1.txt": "37420 4490 44490",
		"sirenia_scorer2.txt": "36570 4530 45300",
		"sleepsign_tab.txt":   "36884 6276 44228",
	} {
		file := strings.Fields(command)[0]
		l.follow(step{"marks @" + command, ""})
		l.has(`select round(sum(duration_s)) from marks where kind in ('wake', 'nrem', 'rem') and recording = '`+
			strings.TrimSuffix(file, filepath.Ext(file))+`' group by kind order by kind`, want)
	}
	l.follow(step{"marks @sirenia_scorer1.txt --recording day --source one", ""}, step{"marks @sirenia_scorer2.txt --recording day --source two", ""})
	// That is the kappa of the files' own 10 s epochs; score takes epochs of 4 s.
	if kappa := l.rows("query", "score", "kind=nrem", "source=one", "reference=two", "recording=day")[0]["kappa"].(float64); math.Abs(kappa-0.91936) > 1e-4 {
		t.Errorf("the two scorers agree at a kappa of %v", kappa)
	}
}

func TestASheetNamesAFileThatWasPackedLater(t *testing.T) {
	l := newLab(t)
	l.write("r/a.edf.gz", string(realdata.Bytes(t, "..", "cases", "files", "gzip", "a.edf.gz")))
	l.write("r/cohort.csv", "file,subject\na.edf,rat7\n")
	l.run("ingest", l.path("r"))
	l.has("select recording, subject from cohort", "a,rat7")
}
