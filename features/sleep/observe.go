package sleep

import (
	"context"
	"math"
	"sort"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/epoch"
	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/timeline"
)

// The signs by which an epoch is staged.
const (
	delta = iota
	theta
	sigma
	beta
	gamma
	muscle
	signCount
)

// signs holds the logarithms of an epoch's powers, so that gain only shifts them. One that is unknown is NaN.
type signs [signCount]float64

var bands = [...]kinds.Band{delta: kinds.Delta, theta: kinds.Theta, sigma: kinds.Sigma, beta: kinds.Beta, gamma: kinds.Gamma}

// observation is an epoch without an artefact or a discharge.
type observation struct {
	features.Interval
	signs
	stage       stage
	probability float64
}

// leastMuscleHz is the least sampling rate of an EMG.
const leastMuscleHz = 50

func observe(ctx context.Context, in features.Input) (epochs []observation, err error) {
	clean, err := scan.Clean(in, 2*kinds.Beta.HighHz)
	if err != nil {
		return nil, err
	}
	// A flat-topped window gives steadier powers than Hann's, as it uses more of the epoch.
	options := epoch.Options{Usable: timeline.Subtract(clean, scan.Spikes(in)), MaxHz: kinds.Gamma.HighHz, Taper: 0.25}
	var samples []float32
	err = epoch.Stream(ctx, in, options, func(batch []epoch.Epoch) error {
		for _, e := range batch {
			o := observation{Interval: e.Interval, stage: unstaged}
			for k, band := range bands {
				o.signs[k] = logarithm(e.Power(band))
			}
			if math.IsNaN(o.signs[delta] + o.signs[theta] + o.signs[sigma] + o.signs[beta]) {
				continue
			}
			o.signs[muscle] = math.NaN()
			if in.EMG != nil && in.EMG.Rate() >= leastMuscleHz {
				if samples, err = read(in.EMG, e.Interval, samples); err != nil {
					return err
				}
				o.signs[muscle] = tone(samples, in.EMG.Rate())
			}
			epochs = append(epochs, o)
		}
		return nil
	})
	return epochs, err
}

func logarithm(power float64) float64 {
	if power > 0 && !math.IsInf(power, 0) {
		return math.Log(power)
	}
	return math.NaN()
}

// read returns, in dst, the samples of v that lie in the segment in which it starts.
func read(signal features.Signal, v features.Interval, dst []float32) ([]float32, error) {
	segments := signal.Segments()
	i := sort.Search(len(segments), func(i int) bool { return segments[i].Interval(signal.Rate()).End > v.Onset })
	if i == len(segments) {
		return dst[:0], nil
	}
	part := segments[i].Within(v, signal.Rate())
	dst = scan.Zeroed(dst, int(part.Len))
	return dst, signal.ReadAt(dst, part.First)
}

func wholeEpochs(v features.Interval) features.Interval {
	return features.Interval{Onset: math.Floor(v.Onset/epoch.LengthS) * epoch.LengthS, End: math.Ceil(v.End/epoch.LengthS) * epoch.LengthS}
}
