// Package features defines what an extractor is: a signal in, events out.
// Each subpackage is one extractor.
package features

import "context"

// Profile names the species whose defaults apply.
type Profile string

// The profiles.
const (
	Rat   Profile = "rat"
	Mouse Profile = "mouse"
	Human Profile = "human"
)

// Extractor finds one kind of thing in a channel. Its rows depend on the signal and the
// parameters alone, not on the number of workers or on where blocks fall.
type Extractor interface {
	Spec() Spec
	// Defaults returns a pointer to a new struct of parameters.
	Defaults(Profile) Params
	// Extract returns a Skip error, before it emits a row, when it cannot analyse the channel.
	Extract(context.Context, Input, Params) (Result, error)
}

// Spec describes an extractor.
type Spec struct {
	// Name is used by --only and --set.
	Name string
	// Version rises whenever the same parameters would give other rows.
	Version int
	// Needs names the extractors whose events this one reads from Input.Prior.
	Needs []string
	// Optional extractors run only when asked for by name.
	Optional bool
	// WholeRecording extractors run once, on the primary channel, and get Input.Peers.
	WholeRecording bool
}

// Params is a pointer to a flat struct of numbers, strings and booleans in physical units.
// Each field has a `json` tag, its name for users, and a `help` tag. A field named
// "method" becomes the run's method. One named "source", when it is not "default", makes
// Input.Prior["swds"] that source's discharges or, for the extractor sleep, "wake", "nrem" and "rem" its stages.
type Params interface {
	Validate() error
}

// Input is what an extractor works on.
type Input struct {
	Channel Channel
	// Peers are the recording's other EEG channels, for WholeRecording extractors.
	Peers []Channel
	// EMG is the animal's muscle channel, for an extractor with the parameter "emg"; nil if there is none.
	EMG *Channel
	// Prior holds the sorted, disjoint events of each extractor in Spec.Needs.
	// An extractor that skipped the channel has no entry.
	Prior map[string][]Interval
	// Workers is the number of goroutines to keep busy, at least 1.
	Workers int
	// Emit appends rows to a table. rows is a slice of structs whose `col` tags name the
	// columns; fields are float64, float32, int, int32, int64, bool, string or []float32; NaN and nil are
	// stored as NULL, unless the tag null:"never" rules them out, which is quicker. Call it from one goroutine at a time; rows may be reused afterwards.
	Emit func(table string, rows any) error
	// Progress takes the fraction done so far.
	Progress func(fraction float64)
	// Shared lets the extractors of one pass over a channel hand work on to each other.
	Shared map[any]any
}

// Result sums up an extractor's pass.
type Result struct {
	// Analyzed is the time in which an event could have been found, sorted and disjoint.
	Analyzed []Interval
	// Events are the intervals that later extractors see in Input.Prior.
	Events []Interval
	// Also holds further entries for their Input.Prior, such as "near_misses" or "nrem".
	Also map[string][]Interval
	// Levels are the thresholds that the pass settled on; they are stored as JSON.
	Levels map[string]any
}

// Skip is the error that says why a channel cannot be analysed.
type Skip string

func (s Skip) Error() string { return string(s) }
