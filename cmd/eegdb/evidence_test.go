package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/realdata"
)

func TestEvidenceAgreesWithTheStoredDischarges(t *testing.T) {
	l := newLab(t)
	l.run("ingest", realdata.Path(t, "wagrij"))
	l.run("extract", "--only", "swds")
	for _, r := range l.rows("sql", "from recordings") {
		l.has(fmt.Sprintf(`with told as (from evidence('%[1]s', null, from_s := 0, to_s := 600) where note = 'found'),
			stored as (from swds where recording = '%[1]s' and channel = 'FrL')
			select count(*) > 0, bool_and(coalesce(abs(told.duration_s - stored.duration_s) < 0.02 and value >= threshold, false))
			from told full join stored on abs(time_s - onset_s) < 0.02`, r["recording"]), "true,true")
	}
}

func TestEvidenceRecoversAKnownModel(t *testing.T) {
	l, random := newLab(t), rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	text.WriteString("time_s,Fr (uV)\n")
	var last, before float64
	for i := range 6000 {
		last, before = 1.2*last-0.7*before+10*random.NormFloat64(), last
		fmt.Fprintf(&text, "%.3f,%.4f\n", float64(i)/200, last)
	}
	l.run("ingest", l.write("a.csv", text.String()))
	const working = " from evidence('a', null, from_s := 0, to_s := 30, kind := 'autoregression') where "
	l.has("select round(value, 1)"+working+"note in ('x[n-1]', 'x[n-2]') order by note", "1.2 -0.7")
	l.has("select round(stddev(value))::int"+working+"measure = 'residual'", "10")
	l.has("select count(*), max(abs(value) / threshold) < 2"+working+"measure = 'autocorrelation'", "20,true")
	l.fails("kind must be one of", "sql", "from evidence('a', null, kind := 'nrem')")
}
