// Package evidence lets an extractor show its working. Whoever wants to see it leaves a Log in
// Input.Shared; the extractor then notes what it weighed in that stretch, and may skip the rest.
package evidence

import "math"

// None stands for a place, length or threshold that a point does not have.
var None = math.NaN()

// Point is one value of something that an extractor weighs.
type Point struct {
	Measure string
	TimeS   float64
	// At is a frequency, a lag or a number, for a measure that has several values at one time.
	At               float64
	Value, Threshold float64
	// DurationS and Note belong to a candidate: how long it is, and what became of it.
	DurationS float64
	Note      string
}

// Log holds the points from one time up to another.
type Log struct {
	FromS, ToS float64
	Points     []Point
}

type key struct{}

// Shared returns an Input.Shared that holds the log.
func (l *Log) Shared() map[any]any { return map[any]any{key{}: l} }

// In returns the log in an Input.Shared, or nil.
func In(shared map[any]any) *Log {
	l, _ := shared[key{}].(*Log)
	return l
}

// Wants reports whether there is a log, and some of the time from one second to another lies in it.
func (l *Log) Wants(fromS, toS float64) bool { return l != nil && toS >= l.FromS && fromS < l.ToS }

// Curve notes a measure's value at a time.
func (l *Log) Curve(measure string, timeS, value, threshold float64) {
	l.Surface(measure, timeS, None, value, threshold)
}

// Surface notes a measure's value at a time and a frequency or lag.
func (l *Log) Surface(measure string, timeS, at, value, threshold float64) {
	if l.Wants(timeS, timeS) {
		l.Points = append(l.Points, Point{Measure: measure, TimeS: timeS, At: at, Value: value, Threshold: threshold, DurationS: None})
	}
}

// Candidate notes something that might have been an event, and the verdict on it.
func (l *Log) Candidate(onsetS, endS, value, threshold float64, verdict string) {
	if l.Wants(onsetS, endS) {
		l.Points = append(l.Points, Point{"candidate", onsetS, None, value, threshold, endS - onsetS, verdict})
	}
}

// Found is the verdict on a candidate that became an event.
const Found = "found"
