package sleep

import (
	"cmp"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/timeline"
)

// bout is an unbroken stretch of one stage.
type bout struct {
	features.Interval
	stage stage
	// confidence is the mean probability of the stage over the epochs that showed it.
	confidence float64
	epochs     float64
}

// joinBouts makes bouts of staged epochs. A discharge or a short artefact hides the stage, which is
// then taken to go on: that is also the stage from which a discharge arose.
func joinBouts(epochs []observation, prior map[string][]features.Interval, p *Params) []bout {
	var bouts []bout
	for _, e := range epochs {
		if e.stage == unstaged {
			continue
		}
		last := len(bouts) - 1
		if last >= 0 && isBridged(features.Interval{Onset: bouts[last].End, End: e.Onset}, prior, p) {
			bouts[last].End = e.Onset
		}
		if last < 0 || bouts[last].End != e.Onset || bouts[last].stage != e.stage {
			bouts = append(bouts, bout{Interval: e.Interval, stage: e.stage})
		}
		b := &bouts[len(bouts)-1]
		b.End, b.epochs = e.End, b.epochs+1
		b.confidence += (e.probability - b.confidence) / b.epochs
	}
	return slices.DeleteFunc(bouts, func(b bout) bool { return b.confidence < p.MinConfidence })
}

// isBridged reports whether a hole between staged epochs is explained by discharges, with at most
// MaxArtifactS of anything else. Each also costs the rest of the epochs that it touches.
func isBridged(hole features.Interval, prior map[string][]features.Interval, p *Params) bool {
	const mostS = 300
	if hole.Duration() == 0 || hole.Duration() > mostS+p.MaxArtifactS {
		return false
	}
	var hidden []features.Interval
	for _, v := range slices.Concat(timeline.Overlapping(prior["swds"], hole), timeline.Overlapping(prior[scan.NearMisses], hole)) {
		hidden = append(hidden, wholeEpochs(v))
	}
	return timeline.Total(timeline.Subtract([]features.Interval{hole}, timeline.Union(hidden))) <= p.MaxArtifactS
}

// givenBouts returns a lab's hypnogram. Time to which it gives two stages has none.
func givenBouts(prior map[string][]features.Interval) []bout {
	var bouts []bout
	for s := range unstaged {
		others := timeline.Union(prior[((s+1)%unstaged).String()], prior[((s+2)%unstaged).String()])
		for _, v := range timeline.Subtract(prior[s.String()], others) {
			bouts = append(bouts, bout{Interval: v, stage: s, confidence: math.NaN()})
		}
	}
	slices.SortFunc(bouts, func(a, b bout) int { return cmp.Compare(a.Onset, b.Onset) })
	return bouts
}
