package accuracy

import (
	"context"
	"encoding/csv"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/timeline"
)

const epochS = 4

var stageNames = []string{"wake", "nrem", "rem"}

// ScoredEpoch is 4 s of a mouse's day: its stage, the power in five bands, and that of the EMG.
type ScoredEpoch struct {
	Stage  string
	Powers [6]float64
}

// MouseDay returns the scored epochs under data that have powers.
func MouseDay(data string) ([]ScoredEpoch, error) {
	file, err := os.Open(filepath.Join(data, "sleep", "mouse-day-bands.csv"))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	lines, err := csv.NewReader(file).ReadAll()
	var day []ScoredEpoch
	for _, line := range lines {
		e := ScoredEpoch{Stage: line[0]}
		for k := range e.Powers {
			e.Powers[k], _ = strconv.ParseFloat(line[k+1], 64)
		}
		if e.Powers[0] > 0 {
			day = append(day, e)
		}
	}
	return day, err
}

// Resynthesise returns noise with each epoch's powers. The table does not state its bands' edges;
// these are the customary ones, which are not the stager's.
func Resynthesise(day []ScoredEpoch, rate int, seed uint64) (eeg, emg features.Samples) {
	edges := []float64{0.5, 4, 8, 13, 30, 60}
	random, transform := rand.New(rand.NewPCG(seed, 2)), fourier.NewFFT(epochS*rate)
	eeg.RateHz, emg.RateHz = float64(rate), float64(rate)
	for _, e := range day {
		spectrum := make([]complex128, epochS*rate/2+1)
		for band := range len(edges) - 1 {
			lo, hi := int(edges[band]*epochS), int(edges[band+1]*epochS)
			for k := lo; k < hi; k++ {
				spectrum[k] = cmplx.Rect(math.Sqrt(e.Powers[band]*random.ExpFloat64()/float64(2*(hi-lo))), 2*math.Pi*random.Float64())
			}
		}
		for _, v := range transform.Sequence(nil, spectrum) {
			eeg.Values, emg.Values = append(eeg.Values, float32(v)), append(emg.Values, float32(math.Sqrt(e.Powers[5])*random.NormFloat64()))
		}
	}
	return eeg, emg
}

// Stage returns the stage in the middle of each epoch, or "" where there is none. emg may be nil.
func Stage(ctx context.Context, profile features.Profile, eeg, emg features.Signal) ([]string, error) {
	pass := extractors.Pass{Channel: features.Channel{Signal: eeg}, Workers: 2}
	if emg != nil {
		pass.EMG = &features.Channel{Signal: emg}
	}
	found, err := pass.Collect(ctx, extractors.Config{Profile: profile}, "sleep")
	segments := eeg.Segments()
	stages := make([]string, int(segments[len(segments)-1].Interval(eeg.Rate()).End/epochS))
	for name, bouts := range found.Outcomes["sleep"].Also {
		for i := range stages {
			if middle := (float64(i) + 0.5) * epochS; len(timeline.Overlapping(bouts, features.Interval{Onset: middle, End: middle + 1e-6})) > 0 {
				stages[i] = name
			}
		}
	}
	return stages, err
}

// Kappa is Cohen's, over the epochs scored as a stage. An unstaged epoch counts as a disagreement.
func Kappa(stages []string, day []ScoredEpoch) float64 {
	var n, agreed, chance float64
	found, scored := map[string]float64{}, map[string]float64{}
	for i, e := range day {
		if slices.Contains(stageNames, e.Stage) {
			n, found[stages[i]], scored[e.Stage] = n+1, found[stages[i]]+1, scored[e.Stage]+1
			if stages[i] == e.Stage {
				agreed++
			}
		}
	}
	for _, name := range stageNames {
		chance += found[name] * scored[name] / n / n
	}
	return (agreed/n - chance) / (1 - chance)
}

// Share returns the share of the epochs that have one of some stages.
func Share(stages []string, names ...string) float64 {
	others := slices.DeleteFunc(slices.Clone(stages), func(s string) bool { return slices.Contains(names, s) })
	return 1 - float64(len(others))/float64(len(stages))
}

// Only returns the epochs of one stage.
func Only(day []ScoredEpoch, stage string) []ScoredEpoch {
	return slices.DeleteFunc(slices.Clone(day), func(e ScoredEpoch) bool { return e.Stage != stage })
}
