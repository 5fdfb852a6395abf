// Package kinds declares what eegdb finds and what it measures of that. The stored views, queries,
// figures, report, review, calibration and export all read these declarations, so a new kind or
// metric is one entry here.
package kinds

import (
	"fmt"
	"slices"
)

// Shape says what a row of a kind's table is.
type Shape string

// The shapes.
const (
	// Events are intervals that a detector finds. They are in the view events, and can be reviewed and calibrated.
	Events Shape = "events"
	// Epochs tile the recording. One counts only if it lies wholly in the time asked for.
	Epochs Shape = "epochs"
	// Stages are the states of sleep. They are in the view events, and together tile the time that was analysed.
	Stages Shape = "stages"
	// Other rows are read by queries of their own.
	Other Shape = "other"
)

// Kind is something that an extractor finds.
type Kind struct {
	// Name is what users give to kind= and during=.
	Name  string `json:"name"`
	Shape Shape  `json:"shape"`
	// Extractor writes it to the table stored_TABLE. Columns named as in the view events carry over to that.
	Extractor string `json:"-"`
	Table     string `json:"-"`
	// Where, unless empty, is the SQL that picks its rows from the table. Bulky is a column that is read only on demand.
	Where, Bulky string `json:"-"`
	// Label names it on an axis, and Title in a heading. Noun and Nouns stand in a sentence.
	Label       string `json:"label"`
	Title       string `json:"title"`
	Noun, Nouns string `json:"-"`
	// Colour is #rrggbb.
	Colour string `json:"colour"`
	// Classes lists the values of its column class, in order.
	Classes []string `json:"-"`
	// Long events last for seconds. They are shown more widely, and scored by time, since people join neighbouring ones.
	Long bool `json:"long"`
	// Hidden events cannot be found during a discharge, so that time is left out of their rates.
	Hidden bool `json:"-"`
}

// The kinds that some analysis is specifically about.
const (
	Artifact       = "artifact"
	SWD            = "swd"
	Spindle        = "spindle"
	ThetaBurst     = "theta_burst"
	NearMiss       = "near_miss"
	Wake           = "wake"
	NREM           = "nrem"
	REM            = "rem"
	Epoch          = "epoch"
	WaveTrain      = "wave_train"
	Autoregression = "autoregression"
)

// All lists the kinds in the order in which they are shown.
var All = []Kind{{
	Name: SWD, Shape: Events, Extractor: "swds", Table: "swds", Colour: "#d55e00", Long: true,
	Label: "SWD", Title: "Spike-wave discharges", Noun: "discharge", Nouns: "discharges",
}, {
	Name: Spindle, Shape: Events, Extractor: "spindles", Table: "spindles", Colour: "#0072b2", Hidden: true,
	Label: "spindle", Title: "Sleep spindles", Noun: "spindle", Nouns: "spindles", Classes: []string{"slow", "transitional", "fast"},
}, {
	Name: ThetaBurst, Shape: Events, Extractor: "theta_bursts", Table: "theta_bursts", Colour: "#009e73", Hidden: true,
	Label: "5–9 Hz burst", Title: "5–9 Hz bursts", Noun: "theta burst", Nouns: "theta bursts",
}, {
	Name: NearMiss, Shape: Other, Extractor: "swds", Table: "near_misses", Colour: "#f0b78a",
	Label: "near miss", Title: "Near misses", Noun: "near miss", Nouns: "near misses",
}, {
	Name: Wake, Shape: Stages, Extractor: "sleep", Table: "sleep_bouts", Where: "stage = 'wake'", Colour: "#e6c229", Long: true,
	Label: "wake", Title: "Waking", Noun: "waking bout", Nouns: "waking bouts",
}, {
	Name: NREM, Shape: Stages, Extractor: "sleep", Table: "sleep_bouts", Where: "stage = 'nrem'", Colour: "#56b4e9", Long: true,
	Label: "NREM", Title: "NREM sleep", Noun: "NREM bout", Nouns: "NREM bouts",
}, {
	Name: REM, Shape: Stages, Extractor: "sleep", Table: "sleep_bouts", Where: "stage = 'rem'", Colour: "#cc79a7", Long: true,
	Label: "REM", Title: "REM sleep", Noun: "REM bout", Nouns: "REM bouts",
}, {
	Name: Epoch, Shape: Epochs, Extractor: "spectra", Table: "epochs", Where: "clean", Bulky: "spectrum",
	Label: "EEG", Title: "Spectra", Noun: "epoch", Nouns: "epochs",
}, {
	Name: WaveTrain, Shape: Other, Extractor: "wave_trains", Table: "wave_trains",
	Label: "wave train", Title: "Wave trains", Noun: "wave train", Nouns: "wave trains",
}, {
	Name: Artifact, Shape: Other, Extractor: "artifacts", Table: "artifacts", Colour: "#999999",
	Label: "artefact", Title: "Artefacts", Noun: "artefact", Nouns: "artefacts",
}, {
	Name: Autoregression, Shape: Other, Extractor: "autoregression", Table: "ar_models",
	Label: "autoregressive model", Title: "Autoregressive models", Noun: "model", Nouns: "models",
}}

// Find returns the kind of that name. Marks may have kinds that are not declared.
func Find(name string) (Kind, bool) {
	return first(func(k Kind) bool { return k.Name == name })
}

// OfExtractor returns the first kind that an extractor finds.
func OfExtractor(extractor string) (Kind, bool) {
	return first(func(k Kind) bool { return k.Extractor == extractor })
}

// OfTable returns the first kind in a table, under any of the table's three names.
func OfTable(table string) (Kind, bool) {
	return first(func(k Kind) bool {
		return slices.Contains([]string{k.Table, "all_" + k.Table, "stored_" + k.Table}, table)
	})
}

func first(matches func(Kind) bool) (Kind, bool) {
	if i := slices.IndexFunc(All, matches); i >= 0 {
		return All[i], true
	}
	return Kind{}, false
}

// Shaped returns the kinds that have any of the shapes.
func Shaped(shapes ...Shape) []Kind {
	return slices.DeleteFunc(slices.Clone(All), func(k Kind) bool { return !slices.Contains(shapes, k.Shape) })
}

// Names returns the names of the kinds that have any of the shapes.
func Names(shapes ...Shape) (names []string) {
	for _, k := range Shaped(shapes...) {
		names = append(names, k.Name)
	}
	return names
}

// Extractors returns the extractors of the kinds that have any of the shapes.
func Extractors(shapes ...Shape) (names []string) {
	for _, k := range Shaped(shapes...) {
		if !slices.Contains(names, k.Extractor) {
			names = append(names, k.Extractor)
		}
	}
	return names
}

// Count writes "1 discharge" or "2 discharges".
func (k Kind) Count(n int) string {
	if n == 1 {
		return "1 " + k.Noun
	}
	return fmt.Sprint(n, " ", k.Nouns)
}
