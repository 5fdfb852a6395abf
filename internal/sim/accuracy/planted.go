package accuracy

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/timeline"
)

// PlantedFiles are the recordings, under cases/detection, in which real cycles or pieces of discharges lie in noise.
var PlantedFiles = []string{
	"irregular-swd/steady", "irregular-swd/irregular",
	"short-blunt-swd-missed/sleep_FrL_1500ms", "short-blunt-swd-missed/sleep_FrL_2000ms",
	"short-blunt-swd-missed/sleep_FrL_3000ms", "short-blunt-swd-missed/sleep_FrL_5000ms",
	"short-swd-as-spindles/b_0500ms", "short-swd-as-spindles/b_1200ms", "short-swd-as-spindles/b_2000ms",
}

func casesFolder(data string) string { return filepath.Join(data, "..", "cases", "detection") }

// Planted returns one of PlantedFiles.
func Planted(ctx context.Context, data, name string) (Case, error) {
	folder, file := filepath.Split(filepath.Join(casesFolder(data), name))
	channels, err := readRecording(ctx, filepath.Join(folder, "rec", file+".edf"))
	if err != nil {
		return Case{}, err
	}
	truth, err := readIntervals(filepath.Join(folder, "marks", file+".csv"), ",swd")
	return Case{file, channels[0], truth}, err
}

// MouseClips returns one channel of each mouse with short discharges. The labels are a model's.
func MouseClips(ctx context.Context, data, label string) ([]Case, error) {
	text, err := os.ReadFile(filepath.Join(data, "mouse-swd", "model-labels.csv"))
	if err != nil {
		return nil, err
	}
	var cases []Case
	for _, mouse := range []string{"Fyodor", "Ronde", "Sherlock"} {
		channels, err := readRecording(ctx, filepath.Join(data, "mouse-swd", mouse+".edf"), label)
		if err != nil {
			return nil, err
		}
		c := Case{Name: mouse, Channel: channels[0]}
		for line := range strings.Lines(string(text)) {
			if fields := strings.Split(strings.TrimSpace(line), ","); fields[0] == mouse {
				onset, _ := strconv.ParseFloat(fields[2], 64)
				duration, _ := strconv.ParseFloat(fields[3], 64)
				c.Truth = append(c.Truth, features.Interval{Onset: onset, End: onset + duration})
			}
		}
		cases = append(cases, c)
	}
	return cases, nil
}

// Fate counts what became of known discharges.
type Fate struct {
	// Mistaken ones hold a spindle or a theta burst. Extra counts the discharges found elsewhere.
	Known, Found, Mistaken, Extra int
}

// Follow runs all detectors on cases.
func Follow(ctx context.Context, config extractors.Config, cases ...Case) (f Fate, err error) {
	touching := func(set, others []features.Interval) (n int) {
		for _, v := range set {
			n += min(len(timeline.Overlapping(others, v)), 1)
		}
		return n
	}
	for _, c := range cases {
		found, err := (&extractors.Pass{Channel: c.Channel}).Collect(ctx, config, "theta_bursts")
		if err != nil {
			return f, err
		}
		events := found.Prior()
		f.Known += len(c.Truth)
		f.Found += touching(c.Truth, events["swds"])
		f.Mistaken += touching(c.Truth, timeline.Union(events["spindles"], events["theta_bursts"]))
		f.Extra += len(events["swds"]) - touching(events["swds"], c.Truth)
	}
	return f, nil
}

// WakingShare returns the spindle count and the mean discharge duration of the same sleep, first
// alone and then with waking between its bouts. gain is 050, 070 or 100.
func WakingShare(ctx context.Context, data, gain string) (spindles, durationS [2]float64, err error) {
	for i, share := range []string{"100", "050"} {
		channels, err := readRecording(ctx, filepath.Join(casesFolder(data), "waking-share", "rec", "swd_gain"+gain+"_sleep"+share+".edf"))
		if err != nil {
			return spindles, durationS, err
		}
		found, err := (&extractors.Pass{Channel: channels[0]}).Collect(ctx, extractors.Config{}, "spindles")
		if err != nil {
			return spindles, durationS, err
		}
		events := found.Prior()
		spindles[i], durationS[i] = float64(len(events["spindles"])), timeline.Total(events["swds"])/float64(len(events["swds"]))
	}
	return spindles, durationS, nil
}
