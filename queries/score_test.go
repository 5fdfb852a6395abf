package queries_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/stat/agreement"
	qt "github.com/eegdb/eegdb/internal/testkit/querytest"
	"github.com/eegdb/eegdb/internal/timeline"
)

func TestScore(t *testing.T) {
	s := qt.Given(t,
		qt.Recording("a", "a", "x", 1, 1800), qt.Recording("b", "b", "x", 1, 1800), qt.Recording("c", "c", "x", 1, 1800),
		qt.Runs("swds", "default", "true"),
		// The detector took the end of a for an artefact.
		`update analyzed_spans set duration_s = 1500 where run_id in (select run_id from runs where recording = 'a');
		insert into mark_lists values ('a', 'one', 'f'), ('b', 'one', 'f'), ('a', 'two', 'f');
		insert into marks (recording, source, kind, onset_s, duration_s) values
			('a', 'one', 'swd', 10, 10), ('a', 'one', 'swd', 100, 10), ('a', 'one', 'swd', 1600, 10),
			('a', 'two', 'swd', 15, 7), ('a', 'two', 'swd', 200, 1)`,
		qt.Rows("swds", "default", "recording, onset_s, duration_s, score", `values
			('a', 9, 4, 0.1), ('a', 14, 8, 1), ('a', 109, 11, 1), ('a', 200, 5, 1), ('b', 5, 2, 1), ('c', 5, 2, 1)`))
	s.Expect("score reference=one", `
		level     | recording | n_reference | n_found | n_matched | sensitivity | precision | f1        | time_sensitivity | time_precision | false_per_hour | onset_error_s | end_error_s | duration_bias_s | warning
		recording | a         | 3           | 4       | 1         | 0.3333333   | 0.25      | 0.2857143 | 0.3333333        | 0.3571429      | 6              | 4             | 2           | -2              | NULL
		recording | b         | 0           | 1       | 0         | NULL        | 0         | 0         | NULL             | 0              | 2              | NULL          | NULL        | NULL            | NULL
		recording | c         | NULL        | NULL    | NULL      | NULL        | NULL      | NULL      | NULL             | NULL           | NULL           | NULL          | NULL        | NULL            | ~one has not analysed
		pooled    | NULL      | 3           | 5       | 1         | 0.3333333   | 0.2       | 0.25      | 0.3333333        | 0.3333333      | 4              | 4             | 2           | -2              | ~1 of 3`)
	for args, want := range map[string]string{
		"reference=one+two to_s=1000": "3 | 4 | 2",
		"reference=one min_iou=0":     "3 | 4 | 2",
		"reference=one min_score=0.5": "3 | 3 | 1",
		"source=two reference=one":    "3 | 2 | 1",
	} {
		s.Expect("score recording=a "+args, "n_reference | n_found | n_matched\n"+want+"\n"+want)
	}
	// The precisions of a and b are 0.25 and 0, and b has no sensitivity.
	s.Expect("score reference=one table=animals", "sensitivity | sensitivity_sd | precision | precision_sd\n0.3333333 | NULL | 0.125 | 0.1767767")
	s.Fails("score", "choose from one, two")
	s.Fails("score kind=spindle", "no other source")
}

func TestScoreAgreesWithTheScorerInGo(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var rows []string
	draw := func(source string) (list []timeline.Interval) {
		for at := 0.0; at < 900; {
			onset := at + float64(1+random.IntN(20))/10
			at = onset + float64(1+random.IntN(40))/10
			list, rows = append(list, timeline.Interval{Onset: onset, End: at}), append(rows, fmt.Sprintf("('a', '%s', 'swd', %v, %v)", source, onset, at-onset))
		}
		return list
	}
	found, truth := draw("found"), draw("truth")
	s := qt.Given(t, qt.Recording("a", "a", "x", 1, 1000), "insert into marks (recording, source, kind, onset_s, duration_s) values "+strings.Join(rows, ","))
	want := fmt.Sprintln(agreement.ByEvent(found, truth).F1(), "|", agreement.ByTime(found, truth).F1())
	s.Expect("score source=found", "f1 | time_f1\n"+want+want)
}
