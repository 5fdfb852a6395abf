// Package fit searches for the thresholds under which a detector agrees best with marks, and
// scores them on data that the search did not see.
package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/eegdb/eegdb/features"
	"github.com/eegdb/eegdb/internal/extractors"
	"github.com/eegdb/eegdb/internal/stat/agreement"
	"github.com/eegdb/eegdb/internal/timeline"
)

// factors are the multiples of a starting value that are tried, the nearest first. Parameters
// after the first try only the nearer ones.
var factors = []float64{1, 0.85, 1.18, 0.7, 1.4, 0.5, 2, 0.35, 2.8, 0.25, 4}

const (
	nearFactors = 7
	// leastGain is the rise in F1 for which a value is worth moving; less is chance.
	leastGain = 0.01
	rounds    = 2
)

// Recording is a marked channel.
type Recording struct {
	Name, Subject string
	// Use calls its argument with the channel, which need only be open meanwhile.
	Use func(func(features.Channel) error) error
	// Marks are sorted and disjoint. Scored is the time in which they are complete.
	Marks  []features.Interval
	Scored features.Interval
}

// Problem is what to fit.
type Problem struct {
	Extractor features.Extractor
	// Config holds the starting values.
	Config extractors.Config
	// Parameters names those to fit; empty means the method's thresholds.
	Parameters []string
	// ByTime maximises F1 by time, not by event.
	ByTime     bool
	Recordings []Recording
	Workers    int
	// Progress and Notify may be nil.
	Progress func(fraction float64)
	Notify   func(message string)
}

// Score is a detector's agreement with marks.
type Score struct{ Events, Seconds agreement.Tally }

func (s Score) plus(t Score) Score { return Score{s.Events.Plus(t.Events), s.Seconds.Plus(t.Seconds)} }

// Comparison holds the scores of the starting values and of fitted ones on the same data.
type Comparison struct {
	Name          string
	Start, Fitted Score
	// Values are the fitted ones, in the order of Result.Parameters.
	Values []float64
}

// Result is a finished fit.
type Result struct {
	Parameters []string
	Start      []float64
	// Split says what was left out in turn: "animal", "recording" or "time".
	Split string
	// Folds scores each part with values fitted on the others, and LeftOut pools them.
	Folds   []Comparison
	LeftOut Comparison
	// Final is fitted and scored on all the data, so its score flatters it.
	Final Comparison
	// Config is the starting one with the final values.
	Config extractors.Config
}

// Tally returns the tally that the problem maximises.
func (p Problem) Tally(s Score) agreement.Tally {
	if p.ByTime {
		return s.Seconds
	}
	return s.Events
}

// search runs the detector under each set of values at most once.
type search struct {
	Problem
	start  []float64
	priors []map[string][]features.Interval // for each recording
	folds  []fold
	scores map[string][]Score // by values, then by fold
}

// Solve fits the problem.
func Solve(ctx context.Context, p Problem) (Result, error) {
	s := &search{Problem: p, scores: map[string][]Score{}}
	if s.Progress == nil {
		s.Progress = func(float64) {}
	}
	if err := s.chooseParameters(); err != nil {
		return Result{}, err
	}
	if err := s.prepare(ctx); err != nil {
		return Result{}, err
	}
	r := Result{Parameters: s.Parameters, Start: s.start}
	var err error
	if r.Split, s.folds, err = split(s.Recordings); err != nil {
		return Result{}, err
	}
	for k, f := range s.folds {
		c, err := s.compare(ctx, func(i int) bool { return i != k }, func(i int) bool { return i == k })
		if err != nil {
			return Result{}, err
		}
		c.Name, r.LeftOut.Start, r.LeftOut.Fitted = f.name, r.LeftOut.Start.plus(c.Start), r.LeftOut.Fitted.plus(c.Fitted)
		r.Folds = append(r.Folds, c)
	}
	all := func(int) bool { return true }
	if r.Final, err = s.compare(ctx, all, all); err != nil {
		return Result{}, err
	}
	r.Config, err = s.configWith(r.Final.Values)
	return r, err
}

// thresholds returns the parameters that are fitted unless others are named.
func thresholds(extractor, method string) []string {
	switch {
	case method == "mca":
		return []string{"mca_variability"}
	case method == "emd":
		return []string{"emd_threshold"}
	case method != "default":
		return []string{"wavelet_threshold"}
	case extractor == "swds":
		return []string{"threshold", "min_evidence"}
	}
	return []string{"threshold", "min_share"}
}

func (s *search) chooseParameters() error {
	params, err := s.Config.Params(s.Extractor)
	if err != nil {
		return err
	}
	if len(s.Parameters) == 0 {
		s.Parameters = thresholds(s.Extractor.Spec().Name, extractors.Text(params, "method"))
	}
	var names []string
	values := map[string]float64{}
	for _, p := range extractors.Describe(params) {
		if x, ok := p.Value.(float64); ok {
			names, values[p.Name] = append(names, p.Name), x
		}
	}
	for i, name := range s.Parameters {
		x, ok := values[name]
		switch {
		case !ok:
			return fmt.Errorf("%s has no number %q to fit; choose from %s", s.Extractor.Spec().Name, name, strings.Join(names, ", "))
		case x == 0:
			return fmt.Errorf("%s is 0, and the search tries multiples of it; give it a starting value with --set", name)
		case slices.Contains(s.Parameters[:i], name):
			return fmt.Errorf("%s is named twice", name)
		}
		s.start = append(s.start, x)
	}
	return nil
}

// prepare runs the extractor and those it needs once, and drops the recordings that it skips.
func (s *search) prepare(ctx context.Context) error {
	name, recordings := s.Extractor.Spec().Name, s.Recordings
	s.Recordings = nil
	for _, r := range recordings {
		var found extractors.Found
		err := r.Use(func(channel features.Channel) (err error) {
			pass := extractors.Pass{Channel: channel, Workers: s.Workers}
			found, err = pass.Collect(ctx, s.Config, name)
			return err
		})
		if err != nil {
			return fmt.Errorf("%s: %w", r.Name, err)
		}
		if why := found.Outcomes[name].Skipped; why != "" {
			if s.Notify != nil {
				s.Notify(fmt.Sprintf("warning: %s is left out: %s", r.Name, why))
			}
			continue
		}
		s.Recordings, s.priors = append(s.Recordings, r), append(s.priors, found.Prior())
	}
	if len(s.Recordings) == 0 {
		return errors.New("none of the marked recordings can be analysed")
	}
	return nil
}

// compare fits on the folds in train, one parameter at a time, and scores on those in test.
func (s *search) compare(ctx context.Context, train, test func(fold int) bool) (Comparison, error) {
	best, bestF1 := s.start, math.Inf(-1)
	for range rounds {
		for i := range s.Parameters {
			tried := factors
			if i > 0 {
				tried = factors[:nearFactors]
			}
			for _, factor := range tried {
				values := slices.Clone(best)
				if values[i] = s.start[i]; factor != 1 {
					values[i], _ = strconv.ParseFloat(strconv.FormatFloat(factor*s.start[i], 'g', 3, 64), 64)
				}
				if _, err := s.configWith(values); err != nil {
					continue // outside the parameter's range
				}
				score, err := s.score(ctx, values, train)
				if err != nil {
					return Comparison{}, err
				}
				if f1 := s.Tally(score).F1(); f1 > bestF1+leastGain {
					best, bestF1 = values, f1
				}
			}
		}
	}
	start, err := s.score(ctx, s.start, test)
	if err != nil {
		return Comparison{}, err
	}
	fitted, err := s.score(ctx, best, test)
	return Comparison{Start: start, Fitted: fitted, Values: best}, err
}

func (s *search) configWith(values []float64) (extractors.Config, error) {
	config := s.Config
	for i, name := range s.Parameters {
		if err := config.Set(fmt.Sprintf("%s.%s=%v", s.Extractor.Spec().Name, name, values[i])); err != nil {
			return config, err
		}
	}
	_, err := config.Params(s.Extractor)
	return config, err
}

// score pools the chosen folds under the given values.
func (s *search) score(ctx context.Context, values []float64, chosen func(fold int) bool) (pooled Score, err error) {
	key := fmt.Sprint(values)
	if s.scores[key] == nil {
		if s.scores[key], err = s.run(ctx, values); err != nil {
			return Score{}, err
		}
		// How many runs the search takes is not known, so the bar only approaches its end.
		s.Progress(-math.Expm1(-float64(len(s.scores)) / float64(len(factors)*len(values))))
	}
	for k, score := range s.scores[key] {
		if chosen(k) {
			pooled = pooled.plus(score)
		}
	}
	return pooled, nil
}

// run returns each fold's score under the given values.
func (s *search) run(ctx context.Context, values []float64) ([]Score, error) {
	config, err := s.configWith(values)
	if err != nil {
		return nil, err
	}
	params, err := config.Params(s.Extractor)
	if err != nil {
		return nil, err
	}
	found := make([][]features.Interval, len(s.Recordings))
	for i, r := range s.Recordings {
		err := r.Use(func(channel features.Channel) error {
			pass := extractors.Pass{Channel: channel, Workers: s.Workers}
			defer pass.Close()
			outcome, err := pass.Run(ctx, extractors.Step{Extractor: s.Extractor, Params: params, Given: s.priors[i]}, nil)
			found[i] = outcome.Events
			return err
		})
		if err != nil {
			return nil, fmt.Errorf("%s: %w", r.Name, err)
		}
	}
	scores := make([]Score, len(s.folds))
	for k, f := range s.folds {
		for _, p := range f.parts {
			events, marks, window := found[p.recording], s.Recordings[p.recording].Marks, []features.Interval{p.Interval}
			scores[k] = scores[k].plus(Score{
				Events:  agreement.ByEvent(startingIn(events, p.Interval), startingIn(marks, p.Interval)),
				Seconds: agreement.ByTime(timeline.Intersect(events, window), timeline.Intersect(marks, window)),
			})
		}
	}
	return scores, nil
}
