package accuracy

import (
	"context"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/agreement"
	"github.com/eegdb/eegdb/internal/calibrate/fit"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/simulate"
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
	p.row("default, refitted without the excerpt scored", func() ([]any, error) {
		t, err := LeaveOneExcerptOut(ctx, dreams)
		return excerpts(t), err
	})
	return p.err
}

// LeaveOneExcerptOut scores each excerpt with the human profile refitted on the others. The
// fit starts from round values, not from the defaults, which were chosen on all four.
func LeaveOneExcerptOut(ctx context.Context, dreams []Case) (map[string]agreement.Tally, error) {
	problem := fit.Problem{
		Config: extractors.Config{Profile: features.Human}, Workers: 1,
		Parameters: []string{"threshold", "min_share", "smooth_s", "min_duration_s"},
	}
	var err error
	if problem.Extractor, err = extractors.Find("spindles"); err != nil {
		return nil, err
	}
	for _, setting := range []string{"threshold=10", "min_share=0.5", "smooth_s=0.5", "min_duration_s=0.5"} {
		if err := problem.Config.Set("spindles." + setting); err != nil {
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
