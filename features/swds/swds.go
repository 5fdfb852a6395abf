// Package swds finds spike-wave discharges.
package swds

import (
	"context"
	"errors"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/published"
	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/timeline"
)

// Extractor fills the table swds.
type Extractor struct{}

// methods holds the published methods by name.
var methods = map[string]scan.Method[*Params]{"mca": mca}

// Params are the extractor's settings.
type Params struct {
	Method       string  `json:"method" help:"default, or a published method by name"`
	MinHz        float64 `json:"min_hz" help:"slowest rate of the spikes, in hertz"`
	MaxHz        float64 `json:"max_hz" help:"fastest rate of the spikes, in hertz"`
	HarmonicHz   float64 `json:"harmonic_hz" help:"where the band of the spikes' harmonics starts, in hertz"`
	MinEvidence  float64 `json:"min_evidence" help:"least evidence, summed over a run of spikes; a perfect cycle gives about 7"`
	Threshold    float64 `json:"threshold" help:"energy, in times the background, that spikes are measured against; raise it to keep only large discharges"`
	Release      float64 `json:"release" help:"share of its own spikes' energy down to which a discharge goes on"`
	MinRhythm    float64 `json:"min_rhythm" help:"least likeness of one cycle to the next, from 0 to 1"`
	MinSpikiness float64 `json:"min_spikiness" help:"least steadiness of the spikes' shape: 0 for bursts of noise, 1 if all point the same way"`
	MinDurationS float64 `json:"min_duration_s" help:"shortest discharge, in seconds, give or take a cycle"`
	MaxGapS      float64 `json:"max_gap_s" help:"discharges closer than this, in seconds, are one"`
	published.MCA
}

// Row is a row of the table swds.
type Row struct {
	OnsetS      float64 `col:"onset_s"`
	DurationS   float64 `col:"duration_s"`
	MeanHz      float64 `col:"mean_hz"`
	StartHz     float64 `col:"start_hz"`
	EndHz       float64 `col:"end_hz"`
	AmplitudeUV float64 `col:"amplitude_uv"`
	Cycles      int     `col:"cycles"`
	Score       float64 `col:"score"`
}

// nearMiss is a row of the table near_misses.
type nearMiss struct {
	OnsetS      float64 `col:"onset_s"`
	DurationS   float64 `col:"duration_s"`
	MeanHz      float64 `col:"mean_hz"`
	AmplitudeUV float64 `col:"amplitude_uv"`
	Cycles      int     `col:"cycles"`
	Score       float64 `col:"score"`
	Reason      string  `col:"reason"`
}

// usualEvidence is the default of Params.MinEvidence, and gives a score of a half.
const usualEvidence = 10

// Spec implements features.Extractor.
func (Extractor) Spec() features.Spec {
	return features.Spec{Name: "swds", Version: 2, Needs: []string{"artifacts"}}
}

// Defaults implements features.Extractor.
func (Extractor) Defaults(profile features.Profile) features.Params {
	p := &Params{
		Method: scan.Default, MinHz: 5.5, MaxHz: 11, HarmonicHz: 18,
		MinEvidence: usualEvidence, Threshold: usualThreshold, Release: 0.2, MinRhythm: 0.55, MinSpikiness: 0.5, MinDurationS: 1, MaxGapS: 0.8,
		MCA: published.DefaultMCA(),
	}
	switch profile {
	case features.Mouse:
		p.MinDurationS = 0.5
	case features.Human:
		p.ExpectedHz, p.WindowS = 3, 2
		p.MinHz, p.MaxHz, p.HarmonicHz, p.Threshold, p.MinDurationS = 2.5, 4.5, 9, 10, 2
	}
	return p
}

// Validate implements features.Params.
func (p *Params) Validate() error {
	return errors.Join(
		scan.CheckMethod(p.Method, methods),
		scan.Between("min_hz", p.MinHz, scan.LowHz, 14),
		scan.Between("max_hz", p.MaxHz, p.MinHz, 14),
		scan.Between("harmonic_hz", p.HarmonicHz, p.MaxHz, 30),
		scan.Between("min_evidence", p.MinEvidence, 5, 1e6),
		scan.Between("threshold", p.Threshold, 1, 1e6),
		scan.Between("release", p.Release, 0.01, 1),
		scan.Between("min_rhythm", p.MinRhythm, 0, 1),
		scan.Between("min_spikiness", p.MinSpikiness, 0, 2),
		scan.Between("min_duration_s", p.MinDurationS, 0.3, 20),
		scan.Between("max_gap_s", p.MaxGapS, 0, 10),
		p.MCA.Validate(),
	)
}

// HighestHz returns the highest frequency that the extractor looks at.
func (p *Params) HighestHz() float64 { return scan.HighestHz(p.Method) }

// Extract implements features.Extractor.
func (Extractor) Extract(ctx context.Context, in features.Input, params features.Params) (features.Result, error) {
	p := params.(*Params)
	clean, err := scan.Clean(in, 5*p.HarmonicHz)
	if err != nil {
		return features.Result{}, err
	}
	result := features.Result{Analyzed: clean, Also: map[string][]features.Interval{}}
	find := (*trace).trains
	if method, ok := methods[p.Method]; ok {
		var found []features.Interval
		if found, result.Levels, err = method(ctx, scan.Phase(in, 0, 0.8), clean, p); err != nil {
			return features.Result{}, err
		}
		found, in = timeline.Intersect(timeline.Union(found), clean), scan.Phase(in, 0.8, 1)
		find = func(t *trace) []train { return t.given(found) }
	}
	readings, err := scanTape(ctx, in, clean, p, find, func(done []discharge) error { return emit(in, done, &result) })
	if p.Method == scan.Default {
		result.Levels = scan.History(readings, "rhythm_energy", "harmonic_energy")
	}
	return result, err
}

// emit stores discharges and near misses, and adds them to the result.
func emit(in features.Input, done []discharge, result *features.Result) error {
	var rows []Row
	var misses []nearMiss
	for _, d := range done {
		r := d.row(in.Channel)
		if d.missed == "" {
			rows, result.Events = append(rows, r), append(result.Events, d.Interval)
			continue
		}
		misses = append(misses, nearMiss{r.OnsetS, r.DurationS, r.MeanHz, r.AmplitudeUV, r.Cycles, r.Score, d.missed})
		result.Also[scan.NearMisses] = append(result.Also[scan.NearMisses], d.Interval)
	}
	return errors.Join(scan.Emit(in, "swds", rows), scan.Emit(in, "near_misses", misses))
}

// scanTape finds and measures the discharges of every stretch, and joins those that cross
// from one stretch into the next.
func scanTape(ctx context.Context, in features.Input, clean []features.Interval, p *Params,
	find func(*trace) []train, emit func([]discharge) error,
) ([]scan.Reading, error) {
	tape, err := scan.NewTape(in.Channel, clean)
	if err != nil {
		return nil, err
	}
	bank, err := newBank(p)
	if err != nil {
		return nil, err
	}
	type part struct {
		discharges []discharge
		readings   []scan.Reading
	}
	var all part
	flush := func(keep int) error {
		done := all.discharges[:max(len(all.discharges)-keep, 0)]
		all.discharges = all.discharges[len(done):]
		return emit(done)
	}
	traces := slices.Repeat([]trace{newTrace(p, tape.Duration() < briefS)}, max(in.Workers, 1))
	err = scan.Each(ctx, tape, in, func(s *scan.Stretch) (part, error) {
		t := &traces[s.Worker]
		if err := t.load(ctx, s, bank); err != nil {
			return part{}, err
		}
		discharges, err := t.measure(find(t))
		return part{discharges, s.Readings(t.waveLevel.far, t.spikeLevel.far)}, err
	}, func(next part) error {
		all.readings = append(all.readings, next.readings...)
		for _, d := range next.discharges {
			if last := len(all.discharges) - 1; last >= 0 && d.Onset < all.discharges[last].End {
				all.discharges[last].extend(d)
			} else {
				all.discharges = append(all.discharges, d)
			}
		}
		return flush(1)
	})
	if err != nil {
		return nil, err
	}
	return all.readings, flush(0)
}
