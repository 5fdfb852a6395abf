package fit

import (
	"slices"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/spindles"
	"github.com/eegdb/eegdb/internal/sim/simulate"
)

// marked returns a simulated recording whose spindles are marked.
func marked(name, subject string, seed uint64, spindleUV float64) Recording {
	config := simulate.Rat(seed, 600, 400)
	config.Spindles.AmplitudeUV, config.Spindles.PerHour = spindleUV, 400
	r := simulate.New(config)
	channel := features.Channel{Signal: r.Samples()}
	return Recording{
		Name: name, Subject: subject, Marks: r.Intervals(simulate.Spindle), Scored: features.Interval{End: 600},
		Use: func(use func(features.Channel) error) error { return use(channel) },
	}
}

func solve(t *testing.T, recordings ...Recording) Result {
	t.Helper()
	result, err := Solve(t.Context(), Problem{Extractor: spindles.Extractor{}, Recordings: recordings})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestFitFindsFaintSpindles(t *testing.T) {
	r := solve(t, marked("a", "rat a", 1, 230), marked("b", "rat b", 2, 230))
	before, after := r.LeftOut.Start.Events.F1(), r.LeftOut.Fitted.Events.F1()
	if r.Split != "animal" || after < before+0.1 || r.Final.Values[0] >= r.Start[0] {
		t.Errorf("F1 went from %.2f to %.2f: %+v", before, after, r)
	}
	params, err := r.Config.Params(spindles.Extractor{})
	if err != nil || params.(*spindles.Params).Threshold != r.Final.Values[0] {
		t.Errorf("the config holds %+v, %v", params, err)
	}
}

func TestMarksLeftOutDoNotReachTheFit(t *testing.T) {
	a, b := marked("a", "rat a", 1, 230), marked("b", "rat b", 2, 230)
	honest := solve(t, a, b)
	a.Marks = a.Marks[:3]
	spoilt := solve(t, a, b)
	if !slices.Equal(spoilt.Folds[0].Values, honest.Folds[0].Values) || slices.Equal(spoilt.Folds[1].Values, honest.Folds[1].Values) {
		t.Errorf("with rat a's marks changed, the fits went from %v to %v", honest.Folds, spoilt.Folds)
	}
}

func TestSplit(t *testing.T) {
	recording := func(name, subject string, marks int) Recording {
		r := Recording{Name: name, Subject: subject, Scored: features.Interval{End: 100}}
		for i := range marks {
			r.Marks = append(r.Marks, features.Interval{Onset: float64(10 * i), End: float64(10*i + 2)})
		}
		return r
	}
	for want, recordings := range map[string][]Recording{
		"animal: x; y; wistar":                   {recording("w", "wistar", 0), recording("1", "x", 1), recording("2", "x", 1), recording("3", "y", 1)},
		"recording: 1; 2; w":                     {recording("1", "x", 1), recording("2", "x", 1), recording("w", "wistar", 0)},
		"time: 1 0-6 s; 1 6-16 s, w; 1 16-100 s": {recording("1", "x", 3), recording("w", "wistar", 0)},
		": ":                                     {recording("1", "x", 1)},
	} {
		by, folds, err := split(recordings)
		var names []string
		var seconds float64
		for _, f := range folds {
			names = append(names, f.name)
			for _, p := range f.parts {
				seconds += p.Duration()
			}
		}
		if got := by + ": " + strings.Join(names, "; "); got != want || (err == nil) != (seconds == float64(100*len(recordings))) {
			t.Errorf("got %q over %g s, %v; want %q", got, seconds, err, want)
		}
	}
}
