// Package sleep stages a rodent's recording into wake, NREM and REM sleep, from that recording alone.
package sleep

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/epoch"
	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/kinds"
	"github.com/eegdb/eegdb/internal/timeline"
)

// Extractor fills the table sleep_bouts.
type Extractor struct{}

// Params are the extractor's settings.
type Params struct {
	Method        string  `json:"method" help:"default, or none to stage nothing"`
	Source        string  `json:"source" help:"default, or a source of marks whose wake, nrem and rem take the place of eegdb's own stages"`
	EMG           string  `json:"emg" help:"the EMG channel: auto to tell it by its label, none, or its name"`
	MinConfidence float64 `json:"min_confidence" help:"a bout with a lower confidence is left unstaged"`
	MaxArtifactS  float64 `json:"max_artifact_s" help:"an artefact up to this long, in seconds, keeps the stage before it"`
}

// Row is a row of the table sleep_bouts.
type Row struct {
	OnsetS     float64 `col:"onset_s"`
	DurationS  float64 `col:"duration_s"`
	Stage      string  `col:"stage"`
	Confidence float64 `col:"confidence"`
}

type stage int

const (
	wake stage = iota
	nrem
	rem
	unstaged
)

func (s stage) String() string { return scan.Stages[s] }

// noMethod is the human profile's method: the rules here are a rodent's.
const noMethod = "none"

// Spec implements features.Extractor.
func (Extractor) Spec() features.Spec {
	return features.Spec{Name: "sleep", Version: 1, Needs: []string{"artifacts", "swds"}}
}

// Defaults implements features.Extractor.
func (Extractor) Defaults(profile features.Profile) features.Params {
	p := &Params{Method: scan.Default, Source: scan.Default, EMG: "auto", MinConfidence: 0.6, MaxArtifactS: 20}
	if profile == features.Human {
		p.Method = noMethod
	}
	return p
}

// Validate implements features.Params.
func (p *Params) Validate() error {
	return errors.Join(
		scan.CheckMethod(p.Method, map[string]scan.Method[*Params]{noMethod: nil}),
		scan.Between("min_confidence", p.MinConfidence, 0, 1),
		scan.Between("max_artifact_s", p.MaxArtifactS, 0, 600),
	)
}

// HighestHz returns the highest frequency of the EEG that the extractor looks at.
func (*Params) HighestHz() float64 { return kinds.Gamma.HighHz }

// Extract implements features.Extractor.
func (Extractor) Extract(ctx context.Context, in features.Input, params features.Params) (result features.Result, err error) {
	p := params.(*Params)
	var bouts []bout
	switch {
	case p.Source != scan.Default:
		if bouts = givenBouts(in.Prior); len(bouts) == 0 {
			err = features.Skip("the source " + p.Source + " has no sleep stages in this recording")
		}
	case p.Method == noMethod:
		err = features.Skip("only rodent sleep is staged; --set sleep.source=NAME takes a hypnogram from marks")
	default:
		bouts, result.Levels, err = stageChannel(ctx, in, p)
	}
	if err != nil {
		return result, err
	}
	var rows []Row
	result.Also = map[string][]features.Interval{}
	recorded := timeline.Intervals(in.Channel.Segments(), in.Channel.Rate())
	for _, b := range bouts {
		for _, v := range timeline.Intersect([]features.Interval{b.Interval}, recorded) {
			rows = append(rows, Row{v.Onset, v.Duration(), b.stage.String(), b.confidence})
			result.Analyzed = epoch.Extend(result.Analyzed, v)
			result.Also[b.stage.String()] = append(result.Also[b.stage.String()], v)
		}
	}
	return result, scan.Emit(in, "sleep_bouts", rows)
}

// blockEpochs is the most epochs that one model is fitted to, a day's: electrodes change over weeks.
const blockEpochs = 24 * 3600 / epoch.LengthS

func stageChannel(ctx context.Context, in features.Input, p *Params) ([]bout, map[string]any, error) {
	epochs, err := observe(ctx, in)
	if err != nil {
		return nil, nil, err
	}
	var models []string
	blocks := math.Ceil(float64(len(epochs)) / blockEpochs)
	for block := range slices.Chunk(epochs, max(int(math.Ceil(float64(len(epochs))/max(blocks, 1))), 1)) {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		models = append(models, stageBlock(block))
	}
	bouts := joinBouts(epochs, in.Prior, p)
	if len(bouts) == 0 {
		return nil, nil, features.Skip("no sleep stages can be told apart; that takes some minutes of NREM sleep, and of waking or REM sleep")
	}
	levels := map[string]any{"models": models, "emg": nil}
	if in.EMG != nil {
		levels["emg"] = in.EMG.Name
	}
	return bouts, levels, nil
}
