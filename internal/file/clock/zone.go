package clock

import (
	"regexp"
	"time"
)

// Wall returns what a clock in t's zone shows, held as UTC, as eegdb stores times.
func Wall(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.UTC().Add(time.Duration(offset) * time.Second)
}

// Instant undoes Wall: it returns the moment at which a clock in the zone shows wall.
func Instant(wall time.Time, zone *time.Location) time.Time {
	return time.Date(wall.Year(), wall.Month(), wall.Day(), wall.Hour(), wall.Minute(), wall.Second(), wall.Nanosecond(), zone)
}

var offsetInDate = regexp.MustCompile(`(?i):\d\d(?:[.,]\d+)?(?: ?[ap]\.? ?m\.?)? ?(?:(Z|UTC)|([-+])(\d\d)(?::?(\d\d))?)$`)

// Offset returns the seconds ahead of UTC that a date and time states, as in 2024-03-31T03:00:00+02:00.
func Offset(cell string) (seconds float64, ok bool) {
	m := offsetInDate.FindStringSubmatch(cell)
	if m == nil {
		return 0, false
	}
	if seconds = float64(3600*atoi(m[3]) + 60*atoi(m[4])); m[2] == "-" {
		seconds = -seconds
	}
	return seconds, true
}
