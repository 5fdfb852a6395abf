package accuracy

import (
	"context"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/run/calibrate/fit"
	"github.com/eegdb/eegdb/internal/sim/simulate"
	"github.com/eegdb/eegdb/internal/stat/agreement"
)

// methods lists each extractor's methods.
var methods = map[string][]string{
	"swds":         {"default", "mca"},
	"spindles":     {"default", "wavelet", "emd", "combined"},
	"theta_bursts": {"default", "wavelet"},
}

func detector(extractor, method string, profile features.Profile) Detector {
	return Detector{extractor, profile, []string{"method=" + method}}
}

// page writes Markdown. After an error it does nothing more.
type page struct {
	w   io.Writer
	err error
}

func (p *page) table(title string, columns ...string) {
	if p.err == nil {
		_, p.err = fmt.Fprintf(p.w, "\n### %s\n\n| %s |\n|%s\n", title, strings.Join(columns, " | "), strings.Repeat(" --- |", len(columns)))
	}
}

// row writes the cells that measure returns after the name. Floats get three decimals.
func (p *page) row(name string, measure func() ([]any, error)) {
	if p.err != nil {
		return
	}
	cells, err := measure()
	if err != nil {
		p.err = fmt.Errorf("%s: %w", name, err)
		return
	}
	for _, cell := range cells {
		if x, isFloat := cell.(float64); isFloat {
			if cell = fmt.Sprintf("%.3f", x); math.IsNaN(x) {
				cell = "–"
			}
		}
		name += fmt.Sprint(" | ", cell)
	}
	_, p.err = fmt.Fprintf(p.w, "| %s |\n", name)
}

// WriteReal prints every method's accuracy on the real recordings under data.
func WriteReal(ctx context.Context, w io.Writer, data string) error {
	rats, err := WAGRij(ctx, data)
	if err != nil {
		return err
	}
	theta, err := NoSWD(ctx, data)
	if err != nil {
		return err
	}
	dreams, err := Dreams(data)
	if err != nil {
		return err
	}
	p := &page{w: w}
	p.table("Real: discharges, by time", "Method", "F1, Ati4x1", "F1, Ati4x3", "F1, pooled", "Sensitivity", "Precision", "Events in waking and theta")
	for _, method := range methods["swds"] {
		p.row(method, func() ([]any, error) {
			d := detector("swds", method, features.Rat)
			t, err := d.Score(ctx, rats, agreement.ByTime)
			if err != nil {
				return nil, err
			}
			none, err := d.Score(ctx, theta, agreement.ByEvent)
			return []any{t["ati4x1"].F1(), t["ati4x3"].F1(), t[Pooled].F1(), t[Pooled].Sensitivity(), t[Pooled].Precision(), int(none[Pooled].Found)}, err
		})
	}
	writePlanted(ctx, p, data)
	writeLive(ctx, p, data)
	writeSleep(ctx, p, data)
	p.table("Real: human spindles, by event", "Method", "F1, excerpt 1", "2", "3", "7", "F1, pooled", "Sensitivity", "Precision")
	excerpts := func(t map[string]agreement.Tally) (cells []any) {
		for _, c := range dreams {
			cells = append(cells, t[c.Name].F1())
		}
		return append(cells, t[Pooled].F1(), t[Pooled].Sensitivity(), t[Pooled].Precision())
	}
	for _, method := range methods["spindles"] {
		p.row(method, func() ([]any, error) {
			t, err := detector("spindles", method, features.Human).Score(ctx, dreams, ByDreamsEvent)
			return excerpts(t), err
		})
	}
	for _, fitted := range [][]string{{"threshold"}, {"threshold", "min_share"}} {
		p.row("default, "+strings.Join(fitted, " and ")+" refitted without the excerpt scored", func() ([]any, error) {
			t, err := LeaveOneExcerptOut(ctx, dreams, fitted...)
			return excerpts(t), err
		})
	}
	return p.err
}

// LeaveOneExcerptOut scores each excerpt with parameters of the human profile refitted on the others. The
// fit starts from round values, not from the defaults, which were chosen on all four.
func LeaveOneExcerptOut(ctx context.Context, dreams []Case, parameters ...string) (map[string]agreement.Tally, error) {
	problem := fit.Problem{
		Config: extractors.Config{Profile: features.Human}, Workers: 1,
		Parameters: parameters,
	}
	var err error
	if problem.Extractor, err = extractors.Find("spindles"); err != nil {
		return nil, err
	}
	starts := map[string]string{"threshold": "10", "min_share": "0.5"}
	for _, name := range parameters {
		if err := problem.Config.Set("spindles." + name + "=" + starts[name]); err != nil {
			return nil, err
		}
	}
	for _, c := range dreams {
		problem.Recordings = append(problem.Recordings, fit.Recording{
			Name: c.Name, Subject: c.Name, Marks: c.Truth, Scored: features.Interval{End: dreamsScoredS},
			Use: func(use func(features.Channel) error) error { return use(c.Channel) },
		})
	}
	result, err := fit.Solve(ctx, problem)
	tallies := map[string]agreement.Tally{Pooled: result.LeftOut.Fitted.Events}
	for _, fold := range result.Folds {
		tallies[fold.Name] = fold.Fitted.Events
	}
	return tallies, err
}

// WriteSimulated prints every method's accuracy on simulated recordings.
func WriteSimulated(ctx context.Context, w io.Writer) error {
	const seed, noiseHours = 11, 24
	p := &page{w: w}
	for _, extractor := range []string{"swds", "spindles", "theta_bursts"} {
		columns := []string{"Method", "F1", "Sensitivity", "Precision", "Frequency error, Hz", "Duration, found/true", "Events an hour in noise", "Count change with rate and gain"}
		if extractor == "spindles" {
			columns = append(columns, "F1, slow ones")
		}
		p.table("Simulated: "+strings.NewReplacer("swds", "discharges", "_", " ").Replace(extractor)+", by event", columns...)
		for _, method := range methods[extractor] {
			p.row(method, func() ([]any, error) {
				d := detector(extractor, method, features.Rat)
				r, err := d.Recover(ctx, Study(seed)...)
				if err != nil {
					return nil, err
				}
				noise, err := d.Recover(ctx, simulate.Noise(seed, noiseHours*3600, 400))
				if err != nil {
					return nil, err
				}
				change, _, err := d.Invariance(ctx, simulate.Rat(seed, 2*3600, 400))
				return []any{
					r.F1(), r.Sensitivity(), r.Precision(), r.FrequencyErrorHz(), r.DurationRatio(),
					fmt.Sprintf("%.1f", noise.Tally.Found/noiseHours), fmt.Sprintf("%.1f %%", 100*change), r.Slow.F1(),
				}[:len(columns)-1], err
			})
		}
	}
	return p.err
}

func writePlanted(ctx context.Context, p *page, data string) {
	p.table("Real discharges, cut up and laid in noise; and mice, model-labelled", "Discharges", "Known", "Found", "Holding a spindle or theta burst", "Found elsewhere")
	for _, name := range PlantedFiles {
		p.row(name, func() ([]any, error) {
			c, err := Planted(ctx, data, name)
			if err != nil {
				return nil, err
			}
			f, err := Follow(ctx, extractors.Config{}, c)
			return []any{f.Known, f.Found, f.Mistaken, f.Extra}, err
		})
	}
	for _, label := range []string{"EEG1", "EEG2"} {
		p.row("mice, "+label, func() ([]any, error) {
			cases, err := MouseClips(ctx, data, label)
			if err != nil {
				return nil, err
			}
			f, err := Follow(ctx, extractors.Config{Profile: features.Mouse}, cases...)
			return []any{f.Known, f.Found, f.Mistaken, f.Extra}, err
		})
	}
	p.table("Real sleep, alone and with synthetic waking", "Gain of the discharge, %", "Spindles alone", "with waking", "Discharge alone, s", "with waking")
	for _, gain := range []string{"050", "070", "100"} {
		p.row(gain, func() ([]any, error) {
			spindles, durations, err := WakingShare(ctx, data, gain)
			return []any{int(spindles[0]), int(spindles[1]), durations[0], durations[1]}, err
		})
	}
}

func writeSleep(ctx context.Context, p *page, data string) {
	p.table("Resynthesised: a mouse's day", "Staged from", "Kappa", "NREM alone: share given another stage", "Waking alone")
	for _, from := range []string{"EEG and EMG", "EEG"} {
		p.row(from, func() ([]any, error) {
			day, err := MouseDay(data)
			var stages [3][]string
			for i, part := range [][]ScoredEpoch{day, Only(day, "nrem"), Only(day, "wake")} {
				if err != nil {
					return nil, err
				}
				eeg, emg := Resynthesise(part, 128, 1)
				if from == "EEG" {
					stages[i], err = Stage(ctx, features.Mouse, eeg, nil)
				} else {
					stages[i], err = Stage(ctx, features.Mouse, eeg, emg)
				}
			}
			return []any{Kappa(stages[0], day), Share(stages[1], "wake", "rem"), Share(stages[2], "nrem", "rem")}, err
		})
	}
}
