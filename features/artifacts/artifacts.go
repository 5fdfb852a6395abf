// Package artifacts finds the stretches that are left out of thresholds, events and analysed time.
package artifacts

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/features/internal/scan"
	"github.com/eegdb/eegdb/internal/dsp/wavelet"
	"github.com/eegdb/eegdb/internal/timeline"
)

// Extractor fills the table artifacts.
type Extractor struct{}

// Params are the extractor's settings. Every level is relative, so gain does not matter.
type Params struct {
	StuckS    float64 `json:"stuck_s" help:"a value held this long, in seconds, is flat or clipped; clipped spikes are shorter"`
	Flat      float64 `json:"flat" help:"a range under this share of the usual one is flat"`
	Huge      float64 `json:"huge" help:"a range of this many times the usual one is huge; 5 times more if it looks like a discharge"`
	Pop       float64 `json:"pop" help:"a lone jump of this many times the rhythm around it is huge"`
	Broadband float64 `json:"broadband" help:"65-95 Hz energy of this many times its median is broadband, unless spikes explain it"`
	MarginS   float64 `json:"margin_s" help:"time left out on each side of an artefact, in seconds"`
}

// Row is a row of the table artifacts.
type Row struct {
	OnsetS    float64 `col:"onset_s"`
	DurationS float64 `col:"duration_s"`
	Reason    string  `col:"reason"`
}

// reason is why a stretch is left out. Where several apply, the first one here is given.
type reason int

const (
	missing reason = iota
	clipped
	flat
	dropout
	broadband
	huge
	reasons
)

var reasonNames = [reasons]string{"nan", "clipped", "flat", "dropout", "broadband", "huge"}

const (
	leastRate = 32
	// islandS is the shortest stretch kept between two artefacts.
	islandS = 0.5
)

// Spec implements features.Extractor.
func (Extractor) Spec() features.Spec { return features.Spec{Name: "artifacts", Version: 2} }

// Defaults implements features.Extractor.
func (Extractor) Defaults(profile features.Profile) features.Params {
	p := &Params{StuckS: 0.15, Flat: 0.02, Huge: 15, Pop: 10, Broadband: 10, MarginS: 0.2}
	if profile == features.Human {
		p.Pop = 25 // K-complexes reach 15
	}
	return p
}

// Validate implements features.Params.
func (p *Params) Validate() error {
	return errors.Join(
		scan.Between("stuck_s", p.StuckS, 0.01, 2),
		scan.Between("flat", p.Flat, 0, 0.5),
		scan.Between("huge", p.Huge, 2, 1e9),
		scan.Between("pop", p.Pop, 2, 1e9),
		scan.Between("broadband", p.Broadband, 2, 1e9),
		scan.Between("margin_s", p.MarginS, 0, 60),
	)
}

// HighestHz returns the highest frequency that the extractor looks at.
func (*Params) HighestHz() float64 { return bandHz[muscleBand][1] }

// Extract implements features.Extractor.
func (Extractor) Extract(ctx context.Context, in features.Input, params features.Params) (features.Result, error) {
	p, rate := params.(*Params), in.Channel.Rate()
	if !(rate >= leastRate) {
		return features.Result{}, features.Skip(fmt.Sprintf("sampling rate too low: %.4g Hz, and %d Hz is needed", rate, leastRate))
	}
	whole := timeline.Intervals(in.Channel.Segments(), rate)
	total := timeline.Total(whole)
	if total == 0 {
		return features.Result{}, features.Skip("too short: no samples")
	}
	m, err := newMeter(in, p)
	if err != nil {
		return features.Result{}, err
	}
	j, done := newJudge(p, total), 0.0
	err = wavelet.Stream(ctx, in.Channel, m.bank, in.Workers, m.measure, func(part measured) error {
		j.add(part)
		done += part.durationS
		in.Progress(min(done/total, 1))
		return nil
	})
	if err != nil {
		return features.Result{}, err
	}
	j.decide(len(j.frames))
	if j.isCalibration() {
		if err := spareTones(in.Channel, &j.found, p.MarginS); err != nil {
			return features.Result{}, err
		}
	}

	rows, events := merge(j.found, whole, p.MarginS)
	if len(rows) > 0 {
		err = in.Emit("artifacts", rows)
	}
	return features.Result{
		Analyzed: timeline.Subtract(whole, events), Events: events,
		Levels: scan.History(j.readings, "usual_range", "muscle_energy"),
	}, err
}

// merge widens what was found by the margin and gives each instant one reason.
func merge(found [reasons][]features.Interval, whole []features.Interval, marginS float64) ([]Row, []features.Interval) {
	var rows []Row
	var events []features.Interval
	for _, v := range timeline.Intersect(join(timeline.Union(found[:]...), marginS), whole) {
		var parts []Row
		left := []features.Interval{v}
		for why := range reasons {
			// A lesser reason gets a row only where it lasts well beyond the greater ones.
			own := timeline.Overlapping(found[why], v)
			for _, part := range timeline.Intersect(own, left) {
				if part.Duration() >= islandS || len(left) == 1 && left[0] == v {
					parts = append(parts, Row{OnsetS: part.Onset, Reason: reasonNames[why]})
				}
			}
			left = timeline.Subtract(left, own)
		}
		if len(parts) == 0 {
			continue // only the margin of an artefact beyond a gap
		}
		slices.SortFunc(parts, func(a, b Row) int { return cmp.Compare(a.OnsetS, b.OnsetS) })
		parts = slices.CompactFunc(parts, func(a, b Row) bool { return a.Reason == b.Reason })
		parts[0].OnsetS = v.Onset
		for i, end := len(parts)-1, v.End; i >= 0; i-- {
			parts[i].DurationS, end = end-parts[i].OnsetS, parts[i].OnsetS
		}
		rows, events = append(rows, parts...), append(events, v)
	}
	return rows, events
}

// join widens sorted intervals and closes the islands between them.
func join(set []features.Interval, marginS float64) []features.Interval {
	var out []features.Interval
	for _, v := range set {
		if last := len(out) - 1; last >= 0 && v.Onset-marginS-out[last].End < islandS {
			out[last].End = v.End + marginS
		} else {
			out = append(out, features.Interval{Onset: v.Onset - marginS, End: v.End + marginS})
		}
	}
	return out
}
