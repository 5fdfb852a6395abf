package format

import (
	"fmt"
	"maps"
	"math"
	"slices"
)

// MostEventsInAChannel is more than anyone marks. A channel with more holds spikes or a camera's clock, and is left out.
const MostEventsInAChannel = 100_000

// MarkerText names one of Spike2's markers, whose code is often a key of the keyboard.
func MarkerText(channel string, code int) string {
	if code > ' ' && code <= '~' {
		return fmt.Sprintf("%s %c", channel, code)
	}
	return fmt.Sprintf("%s %d", channel, code)
}

// WarnOfOrigin tells how to import marks that follow the file's own clock, if that does not start at the first sample.
func (r *Recording) WarnOfOrigin(seconds float64) {
	if math.Abs(seconds) >= 0.05 {
		r.Warn("its first sample lies at %g s on its own clock, and eegdb counts from that sample; import marks timed by that clock with --shift-s %g", seconds, -seconds)
	}
}

// Edges collects the changes of digital lines as annotations.
type Edges struct {
	Recording *Recording
	lines     map[string][]Annotation
}

// Add notes that a line went on or off.
func (e *Edges) Add(line string, onset float64, on bool) {
	if e.lines == nil {
		e.lines = map[string][]Annotation{}
	}
	if text := line + " off"; len(e.lines[line]) <= MostEventsInAChannel {
		if on {
			text = line + " on"
		}
		e.lines[line] = append(e.lines[line], Annotation{Onset: onset, Text: text})
	}
}

// Finish adds the annotations to the recording.
func (e *Edges) Finish() error {
	for _, line := range slices.Sorted(maps.Keys(e.lines)) {
		if len(e.lines[line]) > MostEventsInAChannel {
			e.Recording.Warn("the line %s has over %d events, and is left out", line, MostEventsInAChannel)
			continue
		}
		for _, a := range e.lines[line] {
			if err := e.Recording.Annotate(a.Onset, 0, a.Text); err != nil {
				return err
			}
		}
	}
	return nil
}
