package marklist

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/eegdb/eegdb/internal/file/clock"
	"github.com/eegdb/eegdb/internal/text/vocabulary"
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
func intervals(file *File, entries []entry, staged bool) []Mark {
	marks := make([]Mark, 0, len(entries))
	counts, kindOfLabel := map[string]int{}, map[string]string{}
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
			if kindOfLabel[e.label] == "" {
				kindOfLabel[e.label] = kindOf(e.label)
			}
			marks = append(marks, newMark(e, kindOfLabel[e.label], duration))
			counts[marks[len(marks)-1].Kind]++
		}
	}
	if staged {
		return marks
	}
	meant := misspellings(counts)
	for _, kind := range slices.Sorted(maps.Keys(meant)) {
		line := marks[slices.IndexFunc(marks, func(m Mark) bool { return m.Kind == kind })].line
		file.warn("line %d: %q may be a misspelling of %s; it is kept as a kind of its own", line, kind, meant[kind])
	}
	return marks
}

// channel finds a channel by its label or, failing that, by a part of it that no other has, as Sirenia's EEG1 for "EEG EEG1A-B".
func (r Recording) channel(name string) int {
	found := slices.IndexFunc(r.Channels, func(label string) bool { return strings.EqualFold(label, name) })
	if found >= 0 || len(name) < 3 {
		return found
	}
	for i, label := range r.Channels {
		before, after, holds := strings.Cut(strings.ToLower(label), strings.ToLower(name))
		if !holds || before != "" && !strings.HasSuffix(before, " ") || after != "" && after[0] >= '0' && after[0] <= '9' || name[len(name)-1] > '9' && after != "" {
			continue
		}
		if found >= 0 {
			return -1
		}
		found = i
	}
	return found
}

// cutTo keeps the part of a hypnogram that its recording covers, if it covers any: a day's scores may serve an hour's file.
func cutTo(file *File, bouts []Mark, recording Recording) []Mark {
	end := cmp.Or(recording.Duration, math.Inf(1))
	var kept []Mark
	var lostS float64
	for _, m := range bouts {
		from, to := max(m.Onset, 0), min(m.Onset+m.Duration, end)
		if lostS += m.Duration - max(to-from, 0); to > from && (from != m.Onset || to != m.Onset+m.Duration) {
			m.Onset, m.Duration = from, to-from
		}
		if to > from {
			kept = append(kept, m)
		}
	}
	if len(kept) == 0 {
		return bouts
	}
	if lostS > 30 {
		file.warn("%s of its stages lie outside the recording, and are left out; check that it is this recording's, and the length of an epoch", clock.FormatTime(lostS))
	}
	return kept
}

func byOnset(a, b Mark) int { return cmp.Compare(a.Onset, b.Onset) }

// fit leaves out the marks that lie outside the recording or name a channel that it lacks.
func fit(file *File, marks []Mark, recording Recording) ([]Mark, error) {
	kept, outside := marks[:0], 0
	for _, m := range marks {
		channel := recording.channel(m.Channel)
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
			length = ", which lasts " + clock.FormatTime(recording.Duration)
		}
		return nil, fmt.Errorf("%d of its %d marks lie outside the recording%s; check the recording's name, --times and the unit of the times", outside, len(marks), length)
	}
	return kept, nil
}

// dropRepeats keeps the first of marks that are equal, or equal once rounded to seconds, and
// returns the rest in order of onset.
func dropRepeats(file *File, marks []Mark) []Mark {
	slices.SortStableFunc(marks, byOnset)
	// A time that ends in .5 may have gone either way.
	rounds := func(exact, whole float64) bool { return whole == math.Round(whole) && math.Abs(exact-whole) <= 0.502 }
	isRounded := func(a, b Mark) bool { // marks shorter than a second may be neighbours
		return a.Duration >= 1 && rounds(a.Onset, b.Onset) && rounds(a.Onset+a.Duration, math.Round((b.Onset+b.Duration)*1e6)/1e6)
	}
	// mostNear bounds the search in a list whose marks all pile up.
	const mostNear = 256
	kept := marks[:0]
next:
	for _, m := range marks {
		for i := len(kept) - 1; i >= max(len(kept)-mostNear, 0) && m.Onset-kept[i].Onset < 0.51; i-- {
			other := kept[i]
			equal := other.Onset == m.Onset && math.Abs(other.Duration-m.Duration) < 1e-6
			if other.Kind != m.Kind || other.Channel != m.Channel || !equal && !isRounded(m, other) && !isRounded(other, m) {
				continue
			}
			if m.line < other.line {
				kept[i], m, other = m, other, m
			}
			file.fault(m.line, "it repeats the mark on line %d", other.line)
			continue next
		}
		kept = append(kept, m)
	}
	slices.SortStableFunc(kept, byOnset)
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
