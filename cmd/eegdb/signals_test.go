package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/realdata"
	"github.com/eegdb/eegdb/queries"
)

// spikes writes a minute at 500 Hz with 8 Hz spikes of some height from 10 to 15 and 30 to 35 s on Fr, 7 ms later and
// upside down on Oc; and a 20 Hz tone of 100 µV on Tone.
func (l lab) spikes(name string, height float64) {
	random := rand.New(rand.NewPCG(1, 2))
	spike := func(t float64) float64 {
		if t < 10 || t >= 15 && t < 30 || t >= 35 {
			return 0
		}
		return height * math.Exp(-math.Pow((math.Mod(t, 0.125)-0.0625)/0.01, 2))
	}
	var text strings.Builder
	text.WriteString("time_s,Fr (uV),Oc (uV),Tone (uV)\n")
	for i := range 30000 {
		t := float64(i) / 500
		fmt.Fprintf(&text, "%.3f,%.2f,%.2f,%.6f\n", t, spike(t)+random.NormFloat64(), -spike(t-0.007)+random.NormFloat64(), 100*math.Sin(2*math.Pi*20*t))
	}
	l.run("ingest", l.write(name+".csv", text.String()))
	l.run("marks", l.write(name+"_swd.csv", "onset,end\n10,15\n30,35\n"), "--recording", name)
}

func TestSignalsForEachRow(t *testing.T) {
	l := newLab(t)
	l.spikes("a", 1000)
	l.spikes("b", 800)
	l.spikes("c", -600)
	const each = " from marks, "
	l.has("select distinct round(band_power_of(recording, 'Tone', onset_s, onset_s + duration_s, 15, 25), 3) from marks", "5000")
	l.has("select count(*), min(time_s), round(max(time_s), 3)"+each+"samples_of(recording, null, onset_s, onset_s + 1)", "3000,10,30.998")
	l.has("select distinct arg_max(frequency_hz, density)"+each+"spectrum_of(recording, 'Tone', onset_s, onset_s + 4, window_s := 1) group by recording, onset_s", "20")
	l.has("select band_power_of('a', null, 70, 80, 1, 4) is null, band_power_of('a', null, 0, 9, 1, 400) is null, band_power_of(null, null, 0, 9, 1, 4) is null", "true,true,true")
	l.has("select max(abs(d.value - f.value + o.value)) < 1e-9 from samples('a', 'Fr-Oc') d positional join samples('a', 'Fr') f positional join samples('a', 'Oc') o", "true")
	l.fails("samples_of", "sql", "from marks, samples(recording, null, from_s := onset_s)")
	l.fails(`no channel "Cb"`, "sql", "select band_power_of('a', 'Cb', 0, 9, 1, 4)")

	// A spike train's mean is √π × 0.01 s × 8 Hz of its height, and the stretch is two whole cycles.
	l.has(`select n_animals, n_events, n_flipped, round(mean / (1 - sqrt(pi()) * 0.08) / 800, 1), unit
		from event_average(source := 'marks', by := 'none', before_s := 0.124, after_s := 0.124) where time_s = 0`, "3,6,1,1,µV")
	l.has("select round(sum(mean) / 4) from event_average(source := 'marks', by := 'none', channel := 'Tone', show := 'spectrum')", "5000")
	l.has("select channel, round(lead_ms, 1), leading_pct, n_events from channel_lead(source := 'marks', by := 'none') where n_events > 0", "Oc,-7,0,6")
	l.has("select distinct round(lead_ms) from channel_lead(source := 'marks', channel := 'Oc', show := 'events') where channel = 'Fr'", "7")
}

func TestADischargeOfTheSharedReferenceCancelsInADerivedChannel(t *testing.T) {
	lab{newCLI(t), realdata.Path(t, "..", "cases", "files", "bipolar")}.follow(
		step{"ingest @a.edf", ""}, step{"extract --only swds --channels Fr,Fr-Cb", "derived the channel in 1 recording"},
		step{"select channel, n_rows from runs where extractor = 'swds' order by 1", "Fr,1 Fr-Cb,0"},
		step{"select max(abs(d.value - f.value + c.value)) < 1e-6 from samples('a', 'Fr-Cb') d positional join samples('a', 'Fr') f positional join samples('a', 'Cb') c", "true"},
		step{"select n_swds from swd_stats(channel := 'Fr-Cb')", "0"},
		step{"extract --only swds --channels Fr-Cb", "0 runs done"}, step{"ingest @a.edf", "1 unchanged"}, step{"check", ""},
		step{"!extract --channels Fr-Xy", "difference of two"},
	)
}

func TestTheShellCompletesQueriesParametersAndValues(t *testing.T) {
	c := twoRatsCLI(t)
	a := &app{dir: c.dir, stderr: io.Discard}
	session, err := a.study().Session(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	sh := &shell{app: a, session: session, bindings: queries.Bindings{}}
	for line, want := range map[string]string{
		"from swd_st": "from swd_stats", "from compare(by := 'sex', min_an": "from compare(by := 'sex', min_animals := ",
		"from compare(strain := 'WA": "from compare(strain := 'WAG/Rij", ".query model by=sex,age_": ".query model by=sex,age_months", "select count(primary_ch": "select count(primary_channel",
	} {
		head, words, _ := sh.complete(t.Context(), line, len(line))
		if !slices.ContainsFunc(words, func(word string) bool { return head+word == want }) {
			t.Errorf("%q is completed as %q + %q", line, head, words)
		}
	}
}

func TestBoundParametersStayValues(t *testing.T) {
	rows := twoRatsCLI(t).rows("sql", "select $text as text, count(*) as n from swds where duration_s > $least limit $n; ", "--param", "text='; drop --", "--param", "least=2.5", "--param", "n=1")
	if rows[0]["text"] != "'; drop --" || rows[0]["n"] != 1.0 {
		t.Errorf("got %v", rows)
	}
}
