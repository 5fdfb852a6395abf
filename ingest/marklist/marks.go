package marklist

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/grid"
	"github.com/eegdb/eegdb/internal/vocabulary"
)

// roundingSlack is how far a duration may be from end less start when both are rounded to seconds.
const roundingSlack = 1.01

func newMark(e entry, kind string, duration float64) Mark {
	// Nanoseconds keep what a file can state and drop the noise of subtraction.
	round := func(seconds float64) float64 { return math.Round(seconds*1e9) / 1e9 }
	if e.onset.form == dated {
		round = func(seconds float64) float64 { return math.Round(seconds*1e6) / 1e6 }
	}
	return Mark{Kind: kind, Onset: round(e.onset.seconds), Duration: round(duration), Channel: e.channel, Label: e.label, line: e.line}
}

// intervals makes a mark of each row that has an end or a duration.
func intervals(file *File, entries []entry) []Mark {
	var marks []Mark
	counts := map[string]int{}
	for _, e := range entries {
		duration := e.duration.seconds
		if e.end.form != absent {
			duration = e.end.seconds - e.onset.seconds
		}
		switch {
		case duration < 0 && e.end.form != absent:
			file.fault(e.line, "its end, %s, is before its start, %s", e.end.text, e.onset.text)
		case duration < 0 || duration > maxSeconds:
			file.fault(e.line, "%s is not a possible duration", cmp.Or(e.end.text, e.duration.text))
		case e.duration.form != absent && math.Abs(duration-e.duration.seconds) > roundingSlack:
			file.fault(e.line, "its duration, %s, is not the time from %s to %s", e.duration.text, e.onset.text, e.end.text)
		default:
			marks = append(marks, newMark(e, kindOf(e.label), duration))
			counts[marks[len(marks)-1].Kind]++
		}
	}
	meant := misspellings(counts)
	for _, kind := range slices.Sorted(maps.Keys(meant)) {
		line := marks[slices.IndexFunc(marks, func(m Mark) bool { return m.Kind == kind })].line
		file.warn("line %d: %q may be a misspelling of %s; it is kept as a kind of its own", line, kind, meant[kind])
	}
	return marks
}

// fit leaves out the marks that lie outside the recording or name a channel that it lacks.
func fit(file *File, marks []Mark, recording Recording) ([]Mark, error) {
	var kept []Mark
	outside := 0
	for _, m := range marks {
		channel := slices.IndexFunc(recording.Channels, func(name string) bool { return strings.EqualFold(name, m.Channel) })
		switch {
		case m.Onset < 0:
			file.fault(m.line, "it starts %g s before the recording", -m.Onset)
			outside++
		case recording.Duration > 0 && m.Onset > recording.Duration:
			file.fault(m.line, "it starts at %g s, after the recording's end at %g s", m.Onset, recording.Duration)
			outside++
		case channel < 0 && m.Channel != "" && len(recording.Channels) > 0:
			file.fault(m.line, "the recording has no channel %q, only %q", m.Channel, recording.Channels)
		default:
			if channel >= 0 {
				m.Channel = recording.Channels[channel]
			}
			kept = append(kept, m)
		}
	}
	if 2*outside > len(marks) {
		length := ""
		if recording.Duration > 0 {
			length = ", which lasts " + grid.FormatTime(recording.Duration)
		}
		return nil, fmt.Errorf("%d of its %d marks lie outside the recording%s; check the recording's name, --times and the unit of the times", outside, len(marks), length)
	}
	return kept, nil
}

// dropRepeats keeps the first of marks that are equal, or equal once rounded to seconds, and
// returns the rest in order of onset.
func dropRepeats(file *File, marks []Mark) []Mark {
	type place struct {
		kind, channel string
		onset, end    float64
	}
	exact, rounded := map[place]int{}, map[place]int{}
	var kept []Mark
	for _, m := range marks {
		at := place{m.Kind, m.Channel, m.Onset, math.Round((m.Onset+m.Duration)*1e6) / 1e6}
		first := cmp.Or(exact[at], rounded[at])
		var roundings []place
		// A time that ends in .5 may have gone either way, and marks shorter than a second may be neighbours.
		for i := 0; i < 4 && m.Duration >= 1; i++ {
			r := place{m.Kind, m.Channel, math.Round(at.onset + float64(i%2)*0.004 - 0.002), math.Round(at.end + float64(i/2)*0.004 - 0.002)}
			roundings, first = append(roundings, r), cmp.Or(first, exact[r])
		}
		if first != 0 {
			file.fault(m.line, "it repeats the mark on line %d", first)
			continue
		}
		exact[at], kept = m.line, append(kept, m)
		for _, r := range roundings {
			rounded[r] = m.line
		}
	}
	slices.SortStableFunc(kept, func(a, b Mark) int { return cmp.Compare(a.Onset, b.Onset) })
	return kept
}

// checkScale catches times in another unit than seconds, which make marks vanish or pile up.
func checkScale(file *File, marks []Mark) error {
	tiny := 0
	latest := map[[2]string]Mark{}
	overlaps, example := 0, ""
	for _, m := range marks {
		if m.Duration > 0 && m.Duration < 0.01 && (m.Duration < 0.0009 || vocabulary.Kind(m.Kind) != "") {
			tiny++
		}
		key := [2]string{m.Kind, m.Channel}
		before, ok := latest[key]
		if ok && m.Onset < before.Onset+before.Duration-1e-3 {
			if overlaps++; overlaps == 1 {
				example = fmt.Sprintf("line %d overlaps line %d", m.line, before.line)
			}
		}
		if !ok || m.Onset+m.Duration > before.Onset+before.Duration {
			latest[key] = m
		}
	}
	const remedy = "if the times are a spreadsheet's days, format them as h:mm:ss; name any other unit in the header, as in duration_ms"
	switch {
	case 2*tiny > len(marks):
		return fmt.Errorf("most of its marks last under a hundredth of a second; %s", remedy)
	case overlaps >= 3 && 4*overlaps >= 3*len(marks):
		return fmt.Errorf("nearly all its marks overlap (%s); %s", example, remedy)
	case overlaps > 0:
		file.warn("%s; marks that overlap another of their kind (%d) are kept, and each counts", example, overlaps)
	}
	return nil
}
