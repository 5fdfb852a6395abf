package delimited

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/eegdb/eegdb/internal/file/clock"
)

const day = clock.Day

var zonePattern = regexp.MustCompile(`^(?:Z|UTC|GMT|(?:UTC|GMT)?([-+])(\d\d):?(\d\d)?)$`)

// readings returns a date read day first and month first. An impossible reading is the zero time.
func readings(text string) (dates [2]time.Time) {
	if strings.Contains(text, " ") { // three numbers, in a signal
		return dates
	}
	if dates[0], dates[1] = clock.Readings(text); clock.Dotted(text) {
		dates[1] = time.Time{}
	}
	return dates
}

func isDate(cell string) bool { return readings(cell) != [2]time.Time{} }

// stamps turns clock times, with or without dates, into seconds from the first day's midnight.
type stamps struct {
	started, inUTC bool
	sixty          string // the first time whose seconds reach 60
	first, last    float64
	days           float64
	firstZone      float64
	date           string
	origin, dates  [2]time.Time // the first and the latest date in both readings
}

// start returns the first clock time, if its date is known and can be read in only one way.
func (s *stamps) start() time.Time {
	date := s.origin[0]
	if date.IsZero() {
		date = s.origin[1]
	} else if !s.origin[1].IsZero() && !s.origin[1].Equal(date) {
		return time.Time{}
	}
	if date.IsZero() {
		return date
	}
	return date.Add(clock.Seconds(s.first))
}

// read takes a cell such as 23:59:59.5 or 2024-03-01T23:59:59.5+01:00, and the date column's cell if there is one.
func (s *stamps) read(cell, date []byte) (float64, bool) {
	if i := bytes.IndexAny(cell, "T "); i > 0 && i < bytes.IndexByte(cell, ':') {
		date, cell = bytes.TrimRight(cell[:i], ","), bytes.TrimSpace(cell[i+1:])
	}
	var suffix []byte
	if i := bytes.IndexAny(cell, " AaPpZ+-"); i > 0 {
		cell, suffix = cell[:i], bytes.TrimSpace(cell[i:])
	}
	seconds, ok := clock.ParseSpan(cell)
	if !ok {
		return 0, false
	}
	if s.sixty == "" && bytes.Count(cell, []byte(":")) == 2 && bytes.HasPrefix(cell[bytes.LastIndexByte(cell, ':'):], []byte(":60")) {
		s.sixty = string(cell)
	}
	seconds, zone, ok := applySuffix(seconds, strings.ToUpper(string(suffix)))
	if !ok || string(date) != s.date && !s.moveTo(string(date)) {
		return 0, false
	}
	if !s.started {
		s.started, s.first, s.firstZone = true, seconds, zone
		s.inUTC = zone == 0 && zonePattern.Match(bytes.ToUpper(suffix))
	} else if len(date) == 0 && s.last < day && seconds < s.last-day/2 {
		s.days++
	}
	s.last = seconds
	return s.days*day + seconds - (zone - s.firstZone), true
}

// applySuffix reads AM, PM or a time zone after a clock time.
func applySuffix(seconds float64, suffix string) (_, zone float64, ok bool) {
	switch suffix {
	case "":
		return seconds, 0, true
	case "AM", "PM":
		return clock.From12Hours(seconds, suffix == "PM"), 0, true
	}
	m := zonePattern.FindStringSubmatch(suffix)
	if m == nil {
		return 0, 0, false
	}
	hours, _ := strconv.Atoi(m[1] + m[2])
	minutes, _ := strconv.Atoi(m[1] + m[3])
	return seconds, float64(3600*hours + 60*minutes), true
}

// moveTo goes to another date, in the reading that makes the smaller step.
func (s *stamps) moveTo(date string) bool {
	dates, step := readings(date), math.Inf(1)
	if !s.started {
		s.date, s.origin, s.dates = date, dates, dates
		return dates != [2]time.Time{}
	}
	var days [2]float64
	for i := range dates {
		if days[i] = math.Inf(1); !dates[i].IsZero() && !s.origin[i].IsZero() {
			days[i] = dates[i].Sub(s.dates[i]).Hours() / 24
		}
		if math.Abs(days[i]) < math.Abs(step) {
			step = days[i]
		}
	}
	for i := range dates {
		if days[i] != step {
			s.origin[i] = time.Time{}
		}
	}
	s.date, s.dates, s.days = date, dates, s.days+step
	return !math.IsInf(step, 0)
}
