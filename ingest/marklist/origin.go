package marklist

import (
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/file/clock"
)

var (
	// MNE states the first; FASTER2 and MiSleep the others.
	statedOrigin     = regexp.MustCompile(`(?i)orig_time\W+(\d{4}-\d\d-\d\d[ T][\d:.]+)`)
	hypnogramsOrigin = regexp.MustCompile(`(?i)(?:start|acquisition time):\s*(\d{4}-\d\d-\d\d[ T][\d:.]+)`)
)

// origin returns the moment from which a title says that the list's seconds count, or zero.
func (l *layout) origin() time.Time {
	for _, row := range l.table.Rows[:min(len(l.table.Rows), maxTitleRows)] {
		text := strings.Join(row.Cells, " ")
		m := statedOrigin.FindStringSubmatch(text)
		if m == nil && l.staged {
			m = hypnogramsOrigin.FindStringSubmatch(text)
		}
		if m != nil {
			origin, _, _ := clock.Dates{}.Parse(m[1])
			return origin
		}
	}
	return time.Time{}
}

// moveToOrigin counts a list's seconds from the recording's start in place of its own.
func (l *layout) moveToOrigin(file *File, g *group, recording Recording) {
	origin := l.origin()
	if origin.IsZero() || recording.Start.IsZero() || recording.Undated {
		return
	}
	shift := origin.Sub(recording.Start).Seconds()
	switch {
	case math.Abs(shift) < 1e-5:
	case recording.Duration > 0 && shift > recording.Duration || shift < -30*clock.Day:
		file.warn("it says that its times count from %s, far from the recording's start, %s; they are taken to count from the recording's",
			origin.Format(time.DateTime), recording.Start.Format(time.DateTime))
	default:
		file.warn("its times count from %s, so they are moved by %g s", origin.Format(time.DateTime), shift)
		g.shift(shift)
	}
}

func (g *group) shift(seconds float64) {
	for i := range g.entries {
		g.entries[i].onset.seconds += seconds
		g.entries[i].end.seconds += seconds
	}
}

// settleDates tells day from month, where the cells allow both, by the recording's start or else, in a
// hypnogram, by the reading in which its epochs follow each other.
func (l *layout) settleDates(recording Recording) {
	if len(l.body) == 0 {
		return
	}
	column := l.onset
	if l.date >= 0 {
		column = l.date
	}
	first, last := l.body[0].Cell(column), l.body[len(l.body)-1].Cell(column)
	if !l.dates.Doubts(first) {
		return
	}
	var fitting []clock.Dates
	for _, order := range clock.Orders {
		from, _, _ := order.Parse(first)
		to, _, err := order.Parse(last)
		since := from.Sub(recording.Start).Seconds()
		switch {
		case err != nil:
		case !recording.Start.IsZero() && !recording.Undated:
			if since > -clock.Day && since < max(recording.Duration, 7*clock.Day) {
				fitting = append(fitting, order)
			}
		case l.staged && math.Abs(to.Sub(from).Seconds()) < 27*clock.Day:
			fitting = append(fitting, order)
		}
	}
	switch {
	case len(fitting) == 1:
		l.dates = fitting[0]
	case len(fitting) == 2 && l.staged && (recording.Start.IsZero() || recording.Undated):
		// Within one day both readings give the same times; only the date stays unknown.
		l.dates, l.dateUnknown = fitting[0], true
	}
}

// zoneShift returns what turns the difference between a stamp and the recording's start, both as
// their clocks show them, into the time that passed. firstOffset is that of the list's earliest stamp.
func (r Recording) zoneShift(s stamp, firstOffset float64) float64 {
	offsetAt := func(wall time.Time) float64 {
		_, offset := clock.Instant(wall, r.Zone).Zone()
		return float64(offset)
	}
	switch hasZone := r.Zone != nil && !r.Start.IsZero() && !r.Undated && !r.StartInUTC; {
	case s.zoned && hasZone:
		return offsetAt(r.Start) - float64(s.offset)
	case s.zoned && r.StartInUTC:
		return -float64(s.offset)
	case s.zoned:
		return firstOffset - float64(s.offset)
	case hasZone:
		return offsetAt(r.Start) - offsetAt(time.UnixMicro(int64(s.seconds*1e6)).UTC())
	}
	return 0
}

// warnOfZones speaks up where a list's clock and the recording's may be in different zones.
func warnOfZones(file *File, first stamp, recording Recording) {
	const remedy = "; if the lab's clock differs from UTC, set its zone, as in `eegdb settings time_zone=Europe/Amsterdam`, and import the marks again"
	switch {
	case recording.StartInUTC && !first.zoned:
		file.warn("the recording's start, %s, is in UTC, and times such as %s are set against it as they stand%s", recording.Start.Format(time.TimeOnly), first.text, remedy)
	case first.zoned && first.offset == 0 && recording.Zone == nil && !recording.StartInUTC && !recording.Start.IsZero():
		file.warn("times such as %s are in UTC, and are set against the recording's start as they stand%s", first.text, remedy)
	}
}
