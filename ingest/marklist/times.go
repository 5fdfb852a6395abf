package marklist

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/file/clock"
)

const halfDay = clock.Day / 2

// resolveTimes turns every onset and end into seconds from the recording's first sample.
func (l *layout) resolveTimes(file *File, g *group, recording Recording, times Times) error {
	entries := g.entries
	var timed []*entry
	forms := map[form]int{}
	for i := range entries {
		if e := &entries[i]; e.onset.form != absent {
			timed = append(timed, e)
			forms[e.onset.form]++
		}
		if e := &entries[i]; e.duration.form == twoParts {
			e.duration.seconds /= 60
		}
	}
	if len(timed) == 0 {
		return nil
	}
	if forms[colons]+forms[twoParts] > 0 {
		times = cmp.Or(times, headerTimes(l.header.Cell(l.onset)))
	}
	daysCount := l.daysCount(timed, recording)
	if forms[dated] > 0 || forms[ofDay] > 0 && times == "" {
		times = Clock
	} else if times == "" && daysCount && forms[colons] > 0 {
		times = Clock
		file.warn("times such as %s are read as clock time on their dates; --times says otherwise", timed[0].onset.text)
	}
	if forms[twoParts] > 0 && times != Clock {
		if err := asMinutes(timed, times); err != nil {
			return err
		}
		times = Elapsed
	}
	if times == "" && forms[colons] > 0 {
		var err error
		if times, err = inferTimes(file, timed, recording); err != nil {
			return err
		}
	}
	if times != Clock {
		l.moveToOrigin(file, g, recording)
		return nil
	}
	warnOfZones(file, timed[0].onset, recording)
	if l.staged && recording.Start.IsZero() && recording.Duration == 0 {
		// A hypnogram begins with its recording.
		recording.Start = time.UnixMicro(int64(math.Round(timed[0].onset.seconds * 1e6))).UTC()
		if g.Start, recording.Undated = recording.Start, forms[dated] == 0; l.dateUnknown {
			g.Start = time.Unix(0, 0).UTC().Add(clock.Seconds(timeOfDay(g.Start)))
		}
	}
	if g.FromMidnight = recording.Start.IsZero(); g.FromMidnight && recording.Duration > 0 {
		return errors.New("its times are times of day, but the recording's start time is unknown; give it with --start or in the sheet")
	} else if g.FromMidnight {
		file.warn("the recording's start time is unknown, so onsets count from midnight; give --start to count from the first sample")
	}
	if forms[dated] == 0 && !slices.ContainsFunc(timed, func(e *entry) bool { return e.day != timed[0].day }) && !daysCount {
		return fromClock(file, timed, recording)
	}
	for _, e := range timed {
		if e.onset.form == dated {
			continue
		}
		day, _, err := l.dates.Parse(e.day)
		if err != nil {
			return fmt.Errorf("line %d: other times have a date, and %s needs one too: %w", e.line, e.onset.text, err)
		}
		e.onset.seconds, e.onset.form = e.onset.seconds+unixSeconds(day.Truncate(24*time.Hour)), dated
	}
	fromDates(timed, recording)
	return nil
}

// daysCount reports whether a column of dates puts a mark on a later day of the recording.
// Otherwise one date on every row is the recording's, and says nothing of midnight.
func (l *layout) daysCount(entries []*entry, recording Recording) bool {
	if l.date < 0 || recording.Start.IsZero() || recording.Undated {
		return false
	}
	for _, e := range entries {
		day, _, err := l.dates.Parse(e.day)
		day = day.Truncate(24 * time.Hour)
		onset := unixSeconds(day) + e.onset.seconds - unixSeconds(recording.Start)
		if err == nil && day.After(recording.Start) && e.onset.seconds < clock.Day && onset <= recording.Duration {
			return true
		}
	}
	return false
}

// asMinutes reads 12:30 as minutes and seconds, if the user or the times say so.
func asMinutes(entries []*entry, times Times) error {
	certain := times == Elapsed
	for i, e := range entries {
		for _, s := range []*stamp{&e.onset, &e.end} {
			if s.form == twoParts {
				certain = certain || s.seconds >= clock.Day || strings.ContainsAny(s.text, ".,")
				s.seconds /= 60
			}
		}
		if i > 0 && times != Elapsed && entries[i-1].onset.seconds-e.onset.seconds > clock.Hour/2 {
			return fmt.Errorf("line %d: the times start again at %s, as if their hours were lost; save them as h:mm:ss, or give --times", e.line, e.onset.text)
		}
	}
	if !certain {
		return fmt.Errorf("line %d: %s may be minutes and seconds into the recording or a time of day; give --times elapsed or --times clock", entries[0].line, entries[0].onset.text)
	}
	return nil
}

func timeOfDay(t time.Time) float64 { return t.Sub(t.Truncate(24 * time.Hour)).Seconds() }

// sinceStart returns the time from one time of day to the next time that the clock shows another.
func sinceStart(start, shown float64) float64 {
	return math.Mod(math.Mod(shown-start, clock.Day)+clock.Day, clock.Day)
}

// inferTimes tells elapsed from clock times where only one reading is possible.
func inferTimes(file *File, entries []*entry, recording Recording) (Times, error) {
	start, first := timeOfDay(recording.Start), entries[0]
	var fitElapsed, fitClock int
	passesMidnight := false
	for i, e := range entries {
		t := e.onset.seconds
		if t >= clock.Day {
			return Elapsed, nil
		}
		if t < first.onset.seconds {
			first = e
		}
		if t <= recording.Duration {
			fitElapsed++
		}
		if sinceStart(start, t) <= recording.Duration {
			fitClock++
		}
		passesMidnight = passesMidnight || i > 0 && entries[i-1].onset.seconds-t > halfDay || e.end.form != absent && t-e.end.seconds > 23*clock.Hour
	}
	early := first.onset.seconds < clock.Hour && !passesMidnight
	most := func(n int) bool { return 10*n >= 9*len(entries) }
	var times Times
	switch known := !recording.Start.IsZero(); {
	case known && recording.Duration > 0 && most(fitElapsed) && !most(fitClock):
		times = Elapsed
	case known && recording.Duration > 0 && most(fitClock) && !most(fitElapsed):
		times = Clock
	case known && start == 0 && !passesMidnight:
		return Elapsed, nil // both readings agree
	case early && (!known || recording.Duration == 0 && sinceStart(start, first.onset.seconds) > halfDay):
		times = Elapsed
	case passesMidnight && entries[0].onset.seconds >= clock.Hour:
		times = Clock
	default:
		return "", fmt.Errorf("line %d: %s may be the time since the recording began or the time of day; give --times elapsed or --times clock", entries[0].line, entries[0].onset.text)
	}
	file.warn("times such as %s are read as %s time; --times says otherwise", entries[0].onset.text, times)
	return times, nil
}

func fromDates(entries []*entry, recording Recording) {
	earliest := slices.MinFunc(entries, func(a, b *entry) int { return cmp.Compare(a.onset.seconds, b.onset.seconds) }).onset
	start := unixSeconds(recording.Start)
	if recording.Start.IsZero() || recording.Undated {
		start = earliest.seconds - sinceStart(timeOfDay(recording.Start), earliest.seconds)
	}
	elapsed := func(s stamp) float64 { return s.seconds - start + recording.zoneShift(s, float64(earliest.offset)) }
	for _, e := range entries {
		if e.end.form == dated {
			e.end.seconds = elapsed(e.end)
		} else if e.end.form != absent {
			e.end.seconds = elapsed(e.onset) + math.Remainder(e.end.seconds-e.onset.seconds, clock.Day)
		}
		e.onset.seconds = elapsed(e.onset)
	}
}

func fromClock(file *File, entries []*entry, recording Recording) error {
	if slices.ContainsFunc(entries, func(e *entry) bool { return e.onset.seconds >= 2*clock.Day || e.onset.seconds < 0 }) {
		return errors.New("its times are not times of day; give --times elapsed")
	}
	start := timeOfDay(recording.Start)
	offsets := make([]float64, len(entries))
	leading := !recording.Start.IsZero()
	for i, e := range entries {
		offsets[i] = sinceStart(start, e.onset.seconds)
		// Marks just before the start are not a day later.
		if leading = leading && offsets[i] > clock.Day-clock.Hour; leading {
			offsets[i] -= clock.Day
		}
	}
	days, unordered := 0.0, 0
	for i, e := range entries {
		if (recording.Duration == 0 || recording.Duration > clock.Day) && i > 0 && offsets[i] < offsets[i-1] {
			if newDay(offsets, i) {
				days++
			} else if offsets[i-1]-offsets[i] > clock.Hour && unordered == 0 {
				unordered = e.line
			}
		}
		length := math.Remainder(e.end.seconds-e.onset.seconds, clock.Day)
		e.onset.seconds = offsets[i] + days*clock.Day
		e.onset.seconds += recording.zoneShift(stamp{seconds: unixSeconds(recording.Start) + e.onset.seconds}, 0)
		e.end.seconds = e.onset.seconds + length
	}
	if unordered > 0 {
		file.warn("line %d: the clock goes back, which is read as the same day; if it is the next, write dates with the times", unordered)
	}
	return nil
}

// newDay reports whether the clock has come round at i. One mistyped time must not move all that follow.
func newDay(offsets []float64, i int) bool {
	before := offsets[i-1]
	spike := i >= 2 && offsets[i-2] <= offsets[i] && before-offsets[i-2] > halfDay
	dip := i+1 < len(offsets) && offsets[i+1] >= before
	return before-offsets[i] > halfDay && !spike && !dip
}
