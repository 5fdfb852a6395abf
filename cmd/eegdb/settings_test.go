package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestABareExtractKeepsTheStudysSettings(t *testing.T) {
	l := newLab(t)
	l.run("ingest", l.write("rat.edf", string(simulatedEDF(t, 120))))
	l.write("lab.toml", "[swds]\nmin_duration_s = 2.5\n")
	const kept = `select contains(params, '"min_duration_s":2.5') from runs where extractor = 'swds' limit 1`
	l.follow(
		step{"extract --only swds --config @lab.toml", "eegdb settings"},
		step{"settings --from @lab.toml", "min_duration_s = 2.5"},
		step{"extract --only swds", "0 runs done"}, step{kept, "true"},
		step{"extract --only swds --set swds.min_duration_s=3", ""}, step{kept, "false"},
		step{"!settings swds.min_duratoin_s=1", "min_duration_s"},
		step{"!settings time_zone=Mars", "Europe/Amsterdam"},
		step{"!settings profile=cat", "mouse"},
		step{"settings", "min_duration_s = 2.5"},
		step{"settings swds.min_duration_s=", "no settings"},
	)
}

func TestQueriesAndFiguresFollowTheSettings(t *testing.T) {
	l := newLab(t)
	l.write("c.csv", "recording,treatment,duration_s,started_at\na,high,3600,2024-03-01 07:30\nb,vehicle,3600,2024-03-01 07:30\n")
	l.write("m.csv", "recording,source,onset,end,kind\na,one,10,15,swd\nb,one,2000,2005,swd\na,two,10,15,swd\nb,two,20,25,swd\n")
	l.follow(step{"ingest --cohort @c.csv", ""}, step{"marks @m.csv", ""},
		step{"settings source=one lights_on=08:00 order.treatment=vehicle labels.treatment.high=2mg/kg", ""})
	rows := l.rows("query", "swd_stats", "by=treatment", "phase=light")
	if rows[0]["treatment"] != "vehicle" || rows[0]["n_swds"] != 1.0 || rows[1]["n_swds"] != 0.0 {
		t.Errorf("the settings gave %v", rows)
	}
	if rows = l.rows("query", "swd_stats", "by=treatment", "phase=light", "source=two"); rows[0]["n_swds"] != 0.0 {
		t.Errorf("a parameter did not win: %v", rows)
	}
	figure := filepath.Join(l.folder, "f.svg")
	l.run("plot", "animal_values", "by=treatment", "phase=light", "-o", figure)
	svg, _ := os.ReadFile(figure)
	for _, want := range []string{"2mg/kg", "Source: one", "the light phase"} {
		if !strings.Contains(string(svg), want) {
			t.Errorf("the figure does not say %q", want)
		}
	}
	for _, format := range []string{"csv", "parquet", "arrow", "xlsx"} {
		l.run("export", "swd_stats", "by=treatment", "-o", l.path("out."+format))
	}
}

func TestACaveatReachesEveryOutput(t *testing.T) {
	const caveat = "differ in age"
	l := newLab(t)
	l.write("c.csv", "recording,strain,age_months,duration_s\na,WAG/Rij,9,3600\nb,Wistar,3,3600\n")
	l.write("m.csv", "recording,onset,end,kind\na,10,15,swd\nb,20,25,swd\n")
	l.follow(step{"ingest --cohort @c.csv", ""}, step{"marks @m.csv", ""}, step{"query swd_stats", caveat})
	if got := l.rows("query", "swd_stats")[0]["warning"].(string); !strings.Contains(got, caveat) {
		t.Errorf("JSON has the warning %q", got)
	}
	for file, command := range map[string]string{"f.svg": "plot animal_values", "t.csv": "export swd_stats", "r.html": "report"} {
		l.follow(step{command + " -o @" + file, ""})
		if text, _ := os.ReadFile(l.path(file)); !strings.Contains(string(text), caveat) {
			t.Errorf("%s lacks the caveat", command)
		}
	}
}

func TestAStartInUTCInASheetIsMovedToTheLabsClock(t *testing.T) {
	l := newLab(t)
	l.write("c.csv", "recording,duration_s,started_at\na,60,2024-07-01T07:00:00Z\nb,60,2024-07-01T07:00:00+02:00\n")
	const hours = "select hour(started_at) from recordings order by recording"
	l.follow(step{"ingest --cohort @c.csv", ""}, step{hours, "7 7"},
		step{"settings time_zone=Europe/Amsterdam", ""}, step{hours, "9 7"},
		step{"ingest --cohort @c.csv", ""}, step{hours, "9 7"})
}

func TestMarksKeepTheirKindAndTheirInstant(t *testing.T) {
	for name, c := range map[string]struct{ list, flags, want string }{
		"--kind beside stages":    {"onset,end,state\n10,15,NREM\n30,35,Wake\n", "--kind swd", "r,swd,10,5 r,swd,30,5"},
		"a header beside stages":  {"swd_start,swd_end,stage\n10,15,NREM\n", "", "r,swd,10,5"},
		"offsets across a change": {"start,end,kind\n2024-03-31T01:30:00+01:00,2024-03-31T01:30:05+01:00,swd\n2024-03-31T03:30:00+02:00,2024-03-31T03:30:05+02:00,swd\n", "", "r,swd,1800,5 r,swd,5400,5"},
		"the clock across it":     {"start,end,kind\n2024-03-31 03:30:00,2024-03-31 03:30:05,swd\n", "", "r,swd,5400,5"},
		"UTC":                     {"start,end,kind\n2024-03-31T00:30:00Z,2024-03-31T00:30:05Z,swd\n", "", "r,swd,1800,5"},
		"Unix time":               {"start,end,kind\n1711845000,1711845005,swd\n", "", "r,swd,1800,5"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := newLab(t)
			l.write("c.csv", "recording,duration_s,started_at\nr,9000,2024-03-31 01:00\n")
			l.write("r.csv", c.list)
			l.follow(step{"settings time_zone=Europe/Amsterdam", ""}, step{"ingest --cohort @c.csv", ""}, step{"marks @r.csv " + c.flags, ""}, step{allMarks, c.want})
		})
	}
}
